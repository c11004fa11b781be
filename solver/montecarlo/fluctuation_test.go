package montecarlo

import (
	"fmt"
	"math"
	"testing"

	"quench/solver/model"
)

// Over many seeds, the misses of each fit, in units of its own error, must have mean 0 and spread 1.
// The relations hold at N = ∞, and the sizes here keep the corrections, of order α²/N, below the errors.
func TestFluctuationTemperaturesAndTheirErrors(t *testing.T) {
	for _, c := range []struct {
		point      model.Point
		s, accepts float64
	}{
		{point(binaryG, 10000, 5, 0, model.Auto), 10, 1e-2},
		{point(binaryG, 100000, 5, 0, model.Auto), 1e9, 1e-10},
		{thermal(point(binaryG, 4000, 2, 0.5, model.Grouped), 0.1), 1, 1},
		{thermal(point(uniform, 2000, 3, 0, model.Auto), 0.5), 0, 1e-1},
	} {
		t.Run(fmt.Sprint(c.point.Size, " at ", c.s), func(t *testing.T) {
			t.Parallel()
			const seeds = 150
			o := model.Observe{Times: []float64{c.s}, WaitingTimes: []float64{c.s}, Bins: 2, Series: true, Fluctuations: true}
			m, exact, results := prepare(t, c.point, o), limit(t, c.point, o), make([]*model.Result, seeds)
			for seed := range results {
				results[seed] = finish(t, start(t, m, model.Replica{Seed: uint64(seed), Scale: 1, Until: c.s}))
			}
			if acceptance, _ := meanOf(column(results, acceptanceOf)); acceptance > c.accepts {
				t.Errorf("the acceptance is %g", acceptance)
			}
			for i, want := range exact.Fluctuations {
				of := func(value func(model.FluctuationRow) float64) []float64 {
					return column(results, func(r *model.Result) float64 { return value(r.Fluctuations[i]) })
				}
				name := fmt.Sprint(want.Relation, " of mode ", want.Mode)
				mean, err := meanOf(of(func(r model.FluctuationRow) float64 { return (r.TFit - r.TTheory) / r.TFitSigma }))
				sigma, _ := meanOf(of(func(r model.FluctuationRow) float64 { return r.TFitSigma / r.TTheory }))
				spread := err * math.Sqrt(seeds)
				t.Logf("%s: error %.1f%%, misses %.2f ± %.2f", name, 100*sigma, mean, spread)
				if !(math.Abs(mean) < 0.45 && spread > 0.8 && spread < 1.2 && sigma < 0.1) {
					t.Errorf("%s: the error is not honest", name)
				}
				for _, complaint := range far(name, of(func(r model.FluctuationRow) float64 { return r.TFit }), want.TTheory, 0.01*want.TTheory) {
					t.Error(complaint)
				}
			}
		})
	}
}
