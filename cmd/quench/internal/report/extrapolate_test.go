package report

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"quench/cmd/quench/internal/chart"
)

func TestTheExtrapolationHasAnHonestError(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	measure := func(bend float64) extrapolation {
		var means []chart.Point
		for _, size := range []float64{100, 200, 500, 2000} {
			err := 1e-3 / math.Sqrt(size)
			means = append(means, chart.Point{X: 1 / size, Y: 0.5 - 3/size + bend/(size*size) + err*random.NormFloat64(), Err: err})
		}
		return extrapolate(means)
	}
	var misses []float64
	poor := 0
	for range 2000 {
		fit := measure(0)
		misses = append(misses, (fit.limit-0.5)/fit.limitErr)
		if fit.poor() {
			poor++
		}
	}
	if mean, spread := stat.MeanStdDev(misses, nil); !(math.Abs(mean) < 0.1 && math.Abs(spread-1) < 0.06) || poor > 40 {
		t.Errorf("the misses are %.2f ± %.2f errors, and %d fits are called poor", mean, spread, poor)
	}
	if !measure(100).poor() {
		t.Error("a bent curve passes for a line")
	}
	if fit := extrapolate([]chart.Point{{X: 0.1, Y: 1, Err: 0.1}}); !math.IsNaN(fit.limit) {
		t.Errorf("one size gives the limit %g", fit.limit)
	}
}
