package e2e

import (
	"compress/gzip"
	"crypto/sha256"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"quench/schema/plan"
)

// The stores under testdata, and the rows beside them, were written by released builds. None of those files may
// ever be made again, and no later build may refuse them. Means that were wrong have been corrected since, so the
// tables of means are held to those of a fresh run instead.
const frozen = "cmd/quench/e2e/testdata/"

// thaw copies a frozen store to the shell's folder, as "store".
func (s *shell) thaw(fixture string) {
	s.t.Helper()
	if err := os.CopyFS(s.path("store"), os.DirFS(source(frozen+fixture+"/store"))); err != nil {
		s.t.Fatal(err)
	}
}

// isSound requires a store to be in some state, and its replicas to give the same bits when they are run again.
func (s *shell) isSound(store, state string, recompute int) {
	s.t.Helper()
	var verdict struct {
		OK         bool
		State      string
		Recomputed int
	}
	s.json(&verdict, "verify", store, "--recompute", fmt.Sprint(recompute))
	if !verdict.OK || verdict.State != state || verdict.Recomputed == 0 {
		s.t.Errorf("verify says %+v of %s, which should be %s", verdict, store, state)
	}
}

// hasDigests compares a store's tables with lines of name, rows and hash. It gives the names of the tables of means.
func (s *shell) hasDigests(store, file string) (means []string) {
	s.t.Helper()
	for want := range strings.Lines(sourceText(s.t, frozen+file)) {
		table, _, _ := strings.Cut(want, " ")
		if strings.HasSuffix(table, "_mean") {
			means = append(means, table)
			continue
		}
		text := s.ok("export", store, "--table", table)
		if got := fmt.Sprintf("%s %d %.8x\n", table, strings.Count(text, "\n")-1, sha256.Sum256([]byte(text))); got != want {
			s.t.Errorf("the store holds %sand %s has %s", got, file, want)
		}
	}
	return means
}

// hasMeansOf requires two stores to have the same rows in some tables of means.
func (s *shell) hasMeansOf(store, fresh string, tables ...string) {
	s.t.Helper()
	for _, table := range tables {
		got, want := s.ok("export", store, "--table", table), s.ok("export", fresh, "--table", table)
		if got != want || strings.Count(want, "\n") < 2 {
			s.t.Errorf("%s holds\n%.3000s\nand a fresh run gives\n%.3000s", table, got, want)
		}
	}
}

// The first generation of this store is complete, and the second was stopped in the middle of a replica.
// finished.txt comes from an unbroken run of the second campaign, which observes every table.
func TestAStoreOfFormat1IsReadWholeAndFinished(t *testing.T) {
	t.Parallel()
	site := newSite(t)
	site.thaw("format1")
	site.start("verify", "store").wait(0).says("all sound")
	site.ok("report", "store", "--out", "report")
	site.hasDigests("store", "format1/stopped.txt")

	w := site.worker("--store", site.dir)
	site.start("resume", site.path("store"), "--temporal", site.address).wait(0)
	w.says("task resumed from its checkpoint")
	means := site.hasDigests("store", "format1/finished.txt")
	site.launch("store/_quench/plan/0002.yaml", site.path("fresh")).wait(0)
	site.hasMeansOf("store", "fresh", means...)
	site.isSound("store", plan.Complete, 2)
}

// This store has renewing sites, a round of precision and a withdrawn task. It was killed while eight replicas were
// side by side in the middle of a ramp. finished.txt comes from an unbroken run of its last campaign.
func TestAStoreOfFormat2IsReadWholeAndFinished(t *testing.T) {
	t.Parallel()
	site := newSite(t)
	site.thaw("format2")
	site.hasDigests("store", "format2/stopped.txt")
	site.isSound("store", plan.Incomplete, 2)

	w := site.worker("--store", site.dir)
	site.start("resume", site.path("store"), "--temporal", site.address).wait(0)
	w.says("task resumed from its checkpoint")
	means := site.hasDigests("store", "format2/finished.txt")
	site.launch("store/_quench/plan/0003.yaml", site.path("fresh")).wait(0)
	site.hasMeansOf("store", "fresh", means...)
}

func cellsOf(t *testing.T, text io.Reader) [][]string {
	t.Helper()
	rows, err := csv.NewReader(text).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

// hasRows compares a store with a folder of exported tables. Of a table of means, it takes the columns up to the
// energy's error, which were right.
func (s *shell) hasRows(store, folder string) {
	s.t.Helper()
	files, _ := filepath.Glob(filepath.Join(source(frozen+folder), "*.csv.gz"))
	if len(files) == 0 {
		s.t.Fatalf("no tables in %s", folder)
	}
	for _, file := range files {
		table := strings.TrimSuffix(filepath.Base(file), ".csv.gz")
		text, err := gzip.NewReader(strings.NewReader(sourceText(s.t, frozen+folder+"/"+filepath.Base(file))))
		if err != nil {
			s.t.Fatal(err)
		}
		got, want := cellsOf(s.t, strings.NewReader(s.ok("export", store, "--table", table))), cellsOf(s.t, text)
		if len(got) != len(want) || !slices.Equal(got[0], want[0]) {
			s.t.Errorf("%s has %d lines of %v, and %s has %d of %v", table, len(got), got[0], folder, len(want), want[0])
			continue
		}
		width := len(want[0])
		if table == "series_mean" {
			width = slices.Index(want[0], "energy_err") + 1
		}
		for i := range want {
			if !slices.Equal(got[i][:width], want[i][:width]) {
				s.t.Errorf("%s differs from %s at line %d:\n got %v\nwant %v", table, folder, i+1, got[i], want[i])
				break
			}
		}
	}
}

// This store was stopped in the middle of six replicas at once: of the samplers direct, grouped and skipping, of
// auto when warm and when cold, and of the hierarchy. extended.yaml adds replicas, later times and new points.
func TestEverySamplerOfTheFirstReleaseIsFinishedAndExtended(t *testing.T) {
	t.Parallel()
	site := newSite(t)
	site.thaw("samplers")
	site.hasRows("store", "samplers/stopped")
	site.isSound("store", plan.Incomplete, 2)

	w := site.worker("--store", site.dir)
	site.start("resume", site.path("store"), "--temporal", site.address).wait(0)
	eventually(t, "the worker has logged six tasks as resumed", func() bool {
		return strings.Count(w.stdout.String()+w.stderr.String(), "task resumed from its checkpoint") >= 6
	})
	site.hasRows("store", "samplers/finished")

	extended := source(frozen + "samplers/extended.yaml")
	site.launch(extended, site.path("store")).wait(0)
	site.hasRows("store", "samplers/extended")
	site.isSound("store", plan.Complete, 100)

	site.launch(extended, site.path("fresh")).wait(0)
	site.hasMeansOf("store", "fresh", "series_mean", "modes_mean", "twotime_mean", "twotime_modes_mean", "spectra_mean", "regions_mean")
}
