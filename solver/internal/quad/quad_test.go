package quad

import (
	"math"
	"testing"

	gonum "gonum.org/v1/gonum/integrate/quad"
)

func TestTheRuleIsExactToDegree29(t *testing.T) {
	var v Values
	for j, x := range Nodes {
		v[j] = 30 * math.Pow(x, 29)
	}
	if got := v.Integral(); math.Abs(got-1) > 1e-14 {
		t.Errorf("the integral is %v", got)
	}
}

func TestMemoryIsTheIntegralOfEachPolynomial(t *testing.T) {
	for _, z := range []float64{0, 1e-30, 1e-9, 0.3, 5, 15.9, 16, 40, 3000, 1e12} {
		var memory Series
		Memory(z, &memory)
		for k, got := range memory {
			want := gonum.Fixed(func(x float64) float64 { return math.Exp(-z*x) * Basis(1 - x)[k] }, 0, min(1, 50/z), 100, nil, 0)
			if !(math.Abs(got-want) <= 1e-10*memory[0]) {
				t.Errorf("z = %g, term %d: got %g, want %g", z, k, got, want)
			}
		}
	}
}
