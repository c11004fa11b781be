package montecarlo

import (
	"math"
	"sort"

	"quench/solver/fmath"
	"quench/solver/model"
)

// mark holds the cost of the moves up to a time in a stage, and the number accepted.
type mark struct{ time, cost, accepted float64 }

// curve is a list of marks that begins at time 0.
type curve []mark

// at interpolates a curve.
func (c curve) at(time float64) mark {
	i := sort.Search(len(c), func(i int) bool { return c[i].time > time })
	if i == 0 || i == len(c) {
		return c[max(i-1, 0)]
	}
	from, to := c[i-1], c[i]
	part := (time - from.time) / (to.time - from.time)
	return mark{time, from.cost + float64(part*(to.cost-from.cost)), from.accepted + float64(part*(to.accepted-from.accepted))}
}

// curves forecasts each stage of the history, and last the time from t = 0 on, for a region of the given scale.
func (e *estimate) curves(scale float64) []curve {
	p := e.point
	f := newForecast(p, e.classes, e.drawn, scale)
	curves := make([]curve, len(p.History)+1)
	for i := range curves {
		stage := model.Stage{From: p.Temperature, To: p.Temperature, Duration: e.last}
		if i < len(p.History) {
			stage = p.History[i]
		}
		c := make(curve, 1, 32)
		f.run(stage, func(time, accepted float64) {
			before, moves := c[len(c)-1], float64(time*f.size)
			accepted = min(float64(accepted*f.size), moves)
			c = append(c, mark{before.time + time, before.cost + e.movingCost(moves, accepted), before.accepted + accepted})
		})
		// Deep in a quench, each acceptance leaves a small system 1/e of the states below it.
		moves := float64(stage.Duration * f.size)
		c[len(c)-1].cost += e.movingCost(moves, fmath.Log1p(moves))
		curves[i] = c
	}
	return curves
}

// movingCost gives the cost of some moves, of which some are accepted.
func (e *estimate) movingCost(moves, accepted float64) float64 {
	// An envelope is looser for a small system.
	candidates := float64(accepted * (1.5 + 8/math.Sqrt(float64(e.point.Size)+3)))
	switch e.point.Sampler {
	case model.Skipping:
		return float64(min(moves, candidates) * e.candidateCost())
	case model.Auto:
		return min(float64(moves*e.plainCost()), float64(candidates*e.candidateCost()))
	}
	return float64(moves * e.plainCost())
}
