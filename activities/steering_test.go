package activities

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"quench/activities/archive"
	"quench/infra/store"
	"quench/schema/campaign"
	"quench/schema/plan"
	"quench/schema/tables"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// submitOnly adds a campaign to a store's plan, and withdraws the rest.
func submitOnly(t *testing.T, s store.Store, c *campaign.Campaign) {
	t.Helper()
	if g := must(ledger(t, s).Only(c, "test")); g != nil {
		check(t, archive.New(s).Extend(t.Context(), g))
	}
}

// A worker is held at each of its store calls in turn, while its work is withdrawn and a shorter campaign is finished.
// Then the first campaign is asked for again.
func TestAWorkerWakesAfterItsWorkWasWithdrawn(t *testing.T) {
	t.Parallel()
	long, short := load(t, fmt.Sprintf(small, 3, 5.0)), load(t, fmt.Sprintf(small, 2, 1.0))
	wantLong, wantShort := glob(t, finished(t, long)), glob(t, finished(t, short))
	withdrawals := 0
	for n, calls := 1, 1; n <= calls; n++ {
		s, want := newStore(t), wantLong
		check(t, submit(t.Context(), s, long))
		calls = 0
		held := hooked{s, func(_, _ string, call func() error) error {
			calls++
			if calls == n {
				submitOnly(t, s, short)
				if len(ledger(t, s).Latest().Withdrawn) > 0 {
					want = wantShort
					withdrawals++
				}
				check(t, resume(t.Context(), s, newHost()))
			}
			return call()
		}}
		check(t, newHost().Runner(archive.New(held)).run(t.Context(), "0001-000000"))
		if n <= calls {
			hasRows(t, s, want)
			check(t, launch(t.Context(), s, newHost(), long))
			hasRows(t, s, wantLong)
		}
	}
	if withdrawals < 8 {
		t.Errorf("only %d withdrawals", withdrawals)
	}
}

func TestWorkThatIsBroughtBackKeepsItsCheckpoint(t *testing.T) {
	const text = `
grid: {disorder: {family: constant, eps: 1}, temperature: %s, system_size: 100, sampler: direct}
observe: {times: [10, 5000]}`
	first, calm, host, s := load(t, fmt.Sprintf(text, "1")), newHost(), eager(), newStore(t)
	fresh := newStore(t)
	check(t, launch(t.Context(), fresh, calm, first))
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	err := launch(ctx, hooked{s, func(_, _ string, call func() error) error {
		if host.Stats.Slices.Load() > 1 {
			stop()
		}
		return call()
	}}, host, first)
	if !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	submitOnly(t, s, load(t, fmt.Sprintf(text, "2, until: 10")))
	check(t, resume(t.Context(), s, newHost()))
	if summary := ledger(t, s).Summary(); summary.State != plan.Complete || summary.PointsWithdrawn != 1 {
		t.Fatalf("%+v", summary)
	}
	check(t, launch(t.Context(), s, host, first))
	got := glob(t, s)
	for key, row := range glob(t, fresh) {
		if got[key] != row {
			t.Errorf("%s is %q, want %s", key, got[key], row)
		}
	}
	if left := must(s.List(t.Context(), "_quench/checkpoints/")); host.Stats.Slices.Load() != calm.Stats.Slices.Load() || len(left) > 0 {
		t.Errorf("%d slices against %d, and the checkpoints %v", host.Stats.Slices.Load(), calm.Stats.Slices.Load(), left)
	}
}

func TestPrecisionGivesTheCountOfAFreshRun(t *testing.T) {
	t.Parallel()
	const text = `
grid: {disorder: {family: constant, eps: 1}, temperature: 1, start: equilibrium, system_size: [10, 1000], %s}
observe: {times: [0, 0.1], tables: [series]}`
	precise := load(t, fmt.Sprintf(text, "precision: 0.03"))
	fresh := finished(t, precise)
	for point, progress := range ledger(t, fresh).Progress() {
		// One replica's relative spread is √(2/N).
		needed := max(32, 2/float64(point.Size)/(0.03*0.03))
		if got := float64(progress.Replicas); got < 0.8*needed || got > 2*needed || progress.Short || progress.Growing {
			t.Errorf("N = %d needs %.0f replicas, and has %+v", point.Size, needed, progress)
		}
	}
	hasRows(t, finished(t, load(t, fmt.Sprintf(text, "replicas: 20, until: 0")), precise), glob(t, fresh))

	capped := finished(t, load(t, fmt.Sprintf(text, "precision: 0.03, max_replicas: 50")))
	isShort := func(when string) {
		check(t, resume(t.Context(), capped, newHost()))
		if s := ledger(t, capped).Summary(); s.State != plan.Complete || s.PointsShort != 1 || s.Replicas < 50+32 {
			t.Errorf("%s: %+v", when, s)
		}
	}
	isShort("at max_replicas")
	submitOnly(t, capped, load(t, fmt.Sprintf(text, "delta: 2")))
	isShort("after another file with --only")
	for _, path := range must(filepath.Glob(filepath.Join(capped.URL(), "_quench/commits/0001-means*"))) {
		check(t, os.Truncate(path, 0))
	}
	isShort("after the commit of its means was spoilt")
}

func TestDeletedResultsAreMadeAgain(t *testing.T) {
	t.Parallel()
	s := finished(t, load(t, fmt.Sprintf(small, 2, 1.0)), load(t, fmt.Sprintf(small, 3, 5.0)))
	want := glob(t, s)
	for _, file := range must(s.List(t.Context(), "")) {
		if filepath.Ext(file.Key) != ".parquet" {
			continue
		}
		check(t, s.Delete(t.Context(), file.Key))
		if summary := ledger(t, s).Summary(); summary.State != plan.Incomplete || !slices.Equal(summary.MissingFiles, []string{file.Key}) {
			t.Fatalf("without %s: %+v", file.Key, summary)
		}
		check(t, resume(t.Context(), s, newHost()))
		hasRows(t, s, want)
	}
}

func TestMixedCopiesAreNamedAndCanBothBeKept(t *testing.T) {
	const text = `
grid: {disorder: {family: constant, eps: 1}, temperature: %s, system_size: 10, replicas: %d}
observe: {times: [1]}`
	shared := load(t, fmt.Sprintf(text, "0", 2))
	mine, yours := load(t, fmt.Sprintf(text, "[0, 1]", 3)), load(t, fmt.Sprintf(text, "[0, 2]", 2))
	s, other := finished(t, shared, mine), finished(t, shared, yours)
	copyOnto(t, other, s)
	a := archive.New(s)
	_, err := a.Ledger(t.Context())
	conflict, ok := errors.AsType[*archive.Conflict](err)
	if !ok || conflict.Generation != 2 {
		t.Fatalf("mixed copies gave %v", err)
	}
	for _, key := range must(a.SetAside(t.Context(), conflict)) {
		check(t, launch(t.Context(), s, newHost(), load(t, string(must(s.Get(t.Context(), key))))))
	}
	hasRows(t, s, glob(t, finished(t, mine, yours)))
}

// copyOnto copies one store's files onto another.
func copyOnto(t *testing.T, from, to store.Store) {
	for _, file := range must(from.List(t.Context(), "")) {
		check(t, to.Put(t.Context(), file.Key, must(from.Get(t.Context(), file.Key))))
	}
}

func TestAnOldCopyCannotBringBackWithdrawnRows(t *testing.T) {
	long, short, s := load(t, fmt.Sprintf(small, 3, 5.0)), load(t, fmt.Sprintf(small, 2, 1.0)), newStore(t)
	check(t, submit(t.Context(), s, long))
	submitOnly(t, s, short)
	check(t, resume(t.Context(), s, newHost()))
	want := glob(t, s)
	copyOnto(t, finished(t, long), s)
	if summary := ledger(t, s).Summary(); summary.State == plan.Complete || len(summary.StrayFiles) != 2 {
		t.Fatalf("%+v", summary)
	}
	check(t, resume(t.Context(), s, newHost()))
	hasRows(t, s, want)
	if aside := must(s.List(t.Context(), "_quench/conflicts/")); len(aside) != 3 {
		t.Errorf("two files and their commit should be kept aside, not %v", aside)
	}
}

func TestACopyThatLacksItsLastGenerationIsMended(t *testing.T) {
	// The first campaign ends before the waiting time, so the means of twotime must go too.
	first, second := load(t, fmt.Sprintf(small, 2, 1.0)), load(t, fmt.Sprintf(small, 3, 5.0))
	for _, c := range []*campaign.Campaign{first, second} {
		c.Observe.WaitingTimes = []float64{2}
	}
	s := finished(t, first, second)
	for _, key := range must(filepath.Glob(filepath.Join(s.URL(), "_quench/plan/0002*"))) {
		check(t, os.Remove(key))
	}
	a := archive.New(s)
	for _, finding := range must(a.Verify(t.Context(), ledger(t, s))).Findings {
		check(t, a.Repair(t.Context(), finding))
	}
	check(t, resume(t.Context(), s, newHost()))
	hasRows(t, s, glob(t, finished(t, first)))
	check(t, launch(t.Context(), s, newHost(), second))
	hasRows(t, s, glob(t, finished(t, second)))
}

func TestNoMeanIsHandedOutOverTheReplicasThatSurvive(t *testing.T) {
	s := finished(t, load(t, fmt.Sprintf(small, 2, 5.0)), load(t, fmt.Sprintf(small, 4, 5.0)))
	check(t, s.Delete(t.Context(), "_quench/commits/0001-000000.json"))
	l := ledger(t, s)
	check(t, archive.New(s).Reader(l).FinishedMeans(t.Context(), tables.Series.Mean, l.Points[0], func(row []float64) {
		t.Errorf("got %v", row)
	}))
}

func TestMeansAppearAsPointsFinishAndAreAveragedOnce(t *testing.T) {
	const text = `
grid:
  - {disorder: {family: constant, eps: 1}, temperature: 0, system_size: [20, 30], replicas: 4}
  - {disorder: {family: constant, eps: 1}, temperature: 1, system_size: 1000}
observe: {times: [1, 1e8], tables: [series]}`
	s := newStore(t)
	check(t, submit(t.Context(), s, load(t, text)))
	reads := 0
	runner := newHost().Runner(archive.New(hooked{s, func(name, key string, call func() error) error {
		if name == "Get" && strings.HasPrefix(key, "series/") {
			reads++
		}
		return call()
	}}))
	check(t, runAll(t.Context(), runner, ledger(t, s).Pending("")[:2]))
	check(t, runner.WriteDueMeans(t.Context()))
	before, means := glob(t, s), 0
	for key := range before {
		if strings.HasPrefix(key, "series_mean") {
			means++
		}
	}
	if means != 4 || reads == 0 {
		t.Fatalf("%d means from %d reads, want two points at two times", means, reads)
	}
	l := ledger(t, s)
	reads = 0
	if _, _, _, err := runner.archive.Average(t.Context(), l, l.Groups[0]); err != nil || reads > 0 {
		t.Errorf("writing the group again read %d files of replicas: %v", reads, err)
	}
}

func TestNoTaskListsAFolderOfOthers(t *testing.T) {
	s := newStore(t)
	check(t, submit(t.Context(), s, load(t, fmt.Sprintf(small, 2, 5.0))))
	var listed []string
	a := archive.New(hooked{s, func(name, key string, call func() error) error {
		if name == "List" {
			listed = append(listed, key)
		}
		return call()
	}})
	check(t, a.Probe(t.Context()))
	listed = nil
	check(t, eager().Runner(a).run(t.Context(), "0001-000000"))
	if listed = slices.Compact(listed); !slices.Equal(listed, []string{"_quench/checkpoints/0001-000000/"}) {
		t.Errorf("the task listed %v", listed)
	}
}

func TestAPlanWithAnUnknownParameterIsRefused(t *testing.T) {
	s := newStore(t)
	record := `{"number":1,"points":[{"id":"p0","viscosity":3}]}`
	sealed := fmt.Sprintf(`{"format":2,"sha256":"%x","record":%s}`, sha256.Sum256([]byte(record)), record)
	check(t, s.Put(t.Context(), "_quench/plan/0001.json", []byte(sealed)))
	if err := archive.New(s).Probe(t.Context()); !errors.As(err, new(*plan.Refusal)) || !strings.Contains(err.Error(), "viscosity") {
		t.Errorf("got %v", err)
	}
}

// The first release reads records up to format 1, and takes no task from a store whose plan it cannot read.
func TestAnOlderOrNewerBuildRefusesWhatItWouldMisread(t *testing.T) {
	s := finished(t, load(t, fmt.Sprintf(small, 2, 1.0)))
	for _, path := range must(filepath.Glob(filepath.Join(s.URL(), "_quench/plan/*.json"))) {
		rest, ok := strings.CutPrefix(string(must(os.ReadFile(path))), `{"format":2,`)
		if !ok {
			t.Fatalf("%s does not say format 2", path)
		}
		check(t, os.WriteFile(path, []byte(`{"format":99,`+rest), 0o666))
	}
	if err := archive.New(s).Probe(t.Context()); !errors.As(err, new(*plan.Refusal)) || !strings.Contains(err.Error(), "format 99") {
		t.Errorf("a newer plan gave %v", err)
	}
}
