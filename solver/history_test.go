package solver

import (
	"math"
	"testing"

	"quench/solver/model"
)

func TestEveryMethodAndSizeGetsOneDuration(t *testing.T) {
	p, _ := softGlass()
	p.Disorder.Eps, p.Start, p.History = []float64{0.1, 1}, model.Start{Temperature: 1}, []model.Stage{{UntilFictive: 0.2}}
	for i, method := range []string{model.MonteCarlo, model.Adiabatic, model.Hierarchy} {
		p.Method, p.Disorder.Spread = method, float64(i)
		resolved, err := ResolveHistory(p)
		if err != nil || math.Abs(resolved.History[0].Duration-6807.1253) > 1e-3 || resolved.ID() != p.ID() || p.History[0].Duration != 0 {
			t.Fatalf("%v: %+v, %v", p, resolved.History, err)
		}
		resolved.History[0].Duration = 5
		if kept, _ := ResolveHistory(resolved); kept.History[0].Duration != 5 {
			t.Error("a stored duration was replaced")
		}
	}
}
