package montecarlo

import (
	"math"
	"testing"

	"quench/solver/model"
)

func TestTheForecastCountsTheAcceptedMoves(t *testing.T) {
	t.Parallel()
	rest := point(binaryG, 500, 1, 0.008, model.Auto)
	rest.Start = model.Start{}
	for name, c := range map[string]struct {
		point model.Point
		time  float64
	}{
		"a quench":               {point(binaryG, 1000, 5, 0, model.Auto), 1e30},
		"a hot start":            {thermal(point(uniform, 30, 1, 0, model.Auto), 1e4), 1e6},
		"a soft mode":            {thermal(point(discrete([]float64{1e-4, 1}), 500, 1, 0, model.Auto), 1), 1e30},
		"a soft mode, half way":  {thermal(point(discrete([]float64{1e-4, 1}), 20, 1, 0, model.Auto), 1), 1e5},
		"a rare stiff mode":      {point(discrete([]float64{0.01, 1}, 24, 1), 1e4, 1, 1e-4, model.Auto), 1e18},
		"a small cold system":    {point(binaryG, 10, 1, 0.003, model.Auto), 1e6},
		"small cold draws":       {point(uniform, 10, 1, 0.01, model.Auto), 1e4},
		"a long tail":            {point(family("lognormal", map[string]float64{"median": 1, "sigma": 2}), 50, 1, 0.03, model.Auto), 1e4},
		"too early to melt":      {rest, 1e9},
		"a slow cooling":         {after(thermal(point(binaryG, 300, 5, 0, model.Auto), 0.1), rampTo(0.1, 0, 1e10)), 1e12},
		"a heating from a glass": {after(point(binaryG, 300, 5, 0, model.Auto), hold(0, 1e20), rampTo(0, 0.15, 1e8)), 1},
	} {
		o := series(c.time)
		m := prepare(t, c.point, o)
		e := newEstimate(&c.point, &o, m.disorder, math.Inf(1))
		var got float64
		for _, stage := range e.curves(1) {
			got += stage[len(stage)-1].accepted / float64(c.point.Size)
		}
		want, _ := meanOf(column(solve(t, c.point, o, 12), acceptedOf))
		t.Logf("%s: %.3g moves for each oscillator, and %.3g in the forecast", name, want, got)
		if !(got < 2*want+0.1 && want < 2*got+0.1) {
			t.Fail()
		}
	}
}

func TestTheCostIsFiniteInEveryCorner(t *testing.T) {
	for _, size := range []int64{2, 1e15} {
		for _, start := range []model.Start{{}, {Amplitude: 1e-100}, {Amplitude: 1e100}, {Temperature: 1e-200}, {Temperature: 1}} {
			for _, temperature := range []float64{0, 1e-250, 1e-3, 1e200} {
				p := point(discrete([]float64{1e-40, 1}), size, 1, temperature, model.Auto)
				p.Start = start
				for _, p := range []model.Point{p, renewing(p, 0, 3), renewing(p, 1e-50, 1), after(p, rampTo(0, 1, 1e-50), hold(0, 0), rampTo(1, 0, 1e50))} {
					// No sampler is slower than making every move.
					limit := 1 + 1e-5*1e100*float64(size)
					if cost := Cost(p, everythingUpTo(1e100), math.Inf(1)); !(cost > 0 && cost < limit) {
						t.Errorf("%v costs %g s", p, cost)
					}
				}
			}
		}
	}
}

func everythingUpTo(end float64) model.Observe {
	o := everything()
	o.Times = append(o.Times, end)
	return o
}
