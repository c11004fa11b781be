package e2e

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"quench/schema/tables"
	"quench/solver"
)

// digest lists the rows and a hash of each table that has any.
func (s *shell) digest(store string) string {
	lines := map[string]bool{}
	for _, table := range tables.All() {
		if text := s.ok("export", store, "--table", table.Name); strings.Count(text, "\n") > 1 {
			lines[fmt.Sprintf("%s %d %.8x\n", table.Name, strings.Count(text, "\n")-1, sha256.Sum256([]byte(text)))] = true
		}
	}
	return strings.Join(slices.Sorted(maps.Keys(lines)), "")
}

// The fixture has two generations. The first is complete, and the second was stopped in the middle of a replica.
// finished.txt comes from an unbroken run of the second campaign. None of these files may ever be made again.
func TestAStoreOfFormat1IsReadWholeAndFinished(t *testing.T) {
	t.Parallel()
	const fixture, solverVersion = "cmd/quench/e2e/testdata/format1", 1
	s := newShell(t)
	if err := os.CopyFS(s.path("store"), os.DirFS(source(fixture+"/store"))); err != nil {
		t.Fatal(err)
	}
	s.start("verify", "store").wait(0).says("all sound")
	s.ok("report", "store", "--out", "report")
	if got, want := s.digest("store"), sourceText(t, fixture+"/stopped.txt"); got != want {
		t.Errorf("the store holds\n%swant\n%s", got, want)
	}
	if solver.Version != solverVersion {
		s.start("resume", "store").wait(2).says(fmt.Sprint("solver version ", solverVersion))
		return
	}

	site := newSite(t)
	w := site.worker("--store", s.dir)
	site.start("resume", s.path("store"), "--temporal", site.address).wait(0)
	w.says("task resumed from its checkpoint")
	if got, want := s.digest("store"), sourceText(t, fixture+"/finished.txt"); got != want {
		t.Errorf("the finished store holds\n%swant\n%s", got, want)
	}
}
