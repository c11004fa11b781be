package solver

import (
	"fmt"
	"math"
	"testing"

	"quench/solver/model"
)

// matchInLanes checks that a replica gives the same result beside those before it, when all are saved and restored
// after every slice. The golden tests call it, and so it runs on every CPU that they do.
func matchInLanes(t *testing.T, s *Solver, seed uint64, replica int64, want *model.Result) {
	must := func(run model.Run, err error) model.Run {
		if err != nil {
			t.Fatal(err)
		}
		return run
	}
	var runs []model.Run
	for i := range replica + 1 {
		runs = append(runs, must(s.Start(seed, i, math.Inf(1))))
	}
	for finished := 0; finished < len(runs); {
		var err error
		if finished, err = s.Advance(runs); err != nil {
			t.Fatal(err)
		}
		for i, run := range runs {
			state, err := run.Save()
			if err != nil {
				t.Fatal(err)
			}
			runs[i] = must(s.Restore(seed, int64(i), math.Inf(1), state))
		}
	}
	if fmt.Sprint(runs[replica].Result()) != fmt.Sprint(want) {
		t.Errorf("%s gives other bits side by side", s.point)
	}
}
