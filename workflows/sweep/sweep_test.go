package sweep

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"quench/activities/archive"
	"quench/schema/campaign"
	"quench/schema/tables"
)

// TestMain keeps the user's own cluster out of the tests and the example.
func TestMain(m *testing.M) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "TEMPORAL_") {
			_ = os.Unsetenv(name)
		}
	}
	if err := os.Setenv("TEMPORAL_CONFIG_FILE", os.DevNull); err != nil {
		panic(err)
	}
	m.Run()
}

func load(t *testing.T, text string) *campaign.Campaign {
	t.Helper()
	path := filepath.Join(t.TempDir(), "a.yaml")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	c, err := campaign.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// The run is stopped as soon as the quick point's replicas are in, before the workflow would get to their means.
// The slow point has a task for each worker.
func TestAnInterruptedRunLeavesTheMeansThatAreDue(t *testing.T) {
	c := load(t, `
grid: {disorder: {family: constant, eps: 1}, temperature: [0, 1], system_size: 100, replicas: 2}
observe: {times: [1, 1e9]}`)
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	location := t.TempDir()
	_, err := Run(ctx, c, location, Options{Workers: 2, CheckpointEvery: time.Hour, Progress: func(p Progress) {
		if p.ReplicasDone == 2 {
			cancel()
		}
	}})
	if _, ok := errors.AsType[*Unfinished](err); !ok || !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	s, err := Open(t.Context(), location)
	if err != nil {
		t.Fatal(err)
	}
	rows := 0
	for row, err := range s.Rows(t.Context(), tables.Series.Mean) {
		if err != nil || row.Point.Temperature != 0 || row.Value("replicas") != 2 {
			t.Fatal(row, err)
		}
		rows++
		break
	}
	last, _, err := lastLaunches(t.Context(), s.Archive)
	if rows != 1 || last.CheckpointSeconds != 3600 {
		t.Errorf("%d rows of means, after %+v (%v)", rows, last, err)
	}
}

func TestARunIsActiveForThreeOfItsOwnCheckpoints(t *testing.T) {
	updated := time.Now().Add(-20 * time.Minute)
	for seconds, want := range map[float64]bool{0: false, 30: false, 600: true} {
		if seemsActive(archive.Launch{CheckpointSeconds: seconds}, updated) != want {
			t.Errorf("with checkpoints every %g s, active is not %v", seconds, want)
		}
	}
}

func TestEachCostlyPointIsGivenWhatWouldMakeItCheap(t *testing.T) {
	for grid, want := range map[string]string{
		"disorder: {family: constant, eps: 1}, temperature: [0, 1], system_size: 100":                    "until: 32000",
		"disorder: {family: constant, eps: 1}, temperature: 0, system_size: 100, sampler: direct":        "sampler: auto",
		"disorder: {family: gamma, shape: 2, scale: 1}, temperature: 1, system_size: 1e5":                "disorder.levels: 32",
		"disorder: {family: constant, eps: 1}, temperature: {from: 1, to: 2, count: 50}, system_size: 9": "until: 32000",
	} {
		c := load(t, "grid: {"+grid+"}\nobserve: {times: [1, 31622.8, 1e8]}")
		p, err := Plan(t.Context(), c, t.TempDir(), Options{})
		if err != nil {
			t.Fatal(err)
		}
		costly, found := p.Costliest(), false
		for _, point := range costly {
			for _, saving := range point.Savings {
				found = found || saving.Change == want && saving.Seconds < point.Seconds/3
			}
		}
		if len(costly) != 1 || !found {
			t.Errorf("%s: %+v", grid, costly)
		}
	}
}
