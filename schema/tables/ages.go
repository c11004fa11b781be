package tables

import (
	"context"
	"math"
	"slices"
	"sort"

	"quench/solver"
	"quench/solver/fmath"
	"quench/solver/model"
)

// ages says how much the sites of a point with a lifetime differ because their regions differ in age. A sample
// cannot: it may hold none of the young. So it is found from the median region, solved at N = ∞ from its birth.
type ages struct {
	point   model.Point
	observe model.Observe
	// life holds that region's rows, at rising ages from 0. It is nil until solved, and if solving fails.
	life   []model.SeriesRow
	solved bool
}

// oldest is the age, in lifetimes, beyond which there are no regions to speak of.
const oldest = 30

// solve reports whether the region's life is known.
func (a *ages) solve() bool {
	if a.solved {
		return a.life != nil
	}
	a.solved = true
	p, lifetime := a.point, a.point.Disorder.Lifetime
	p.Disorder.Lifetime, p.Disorder.Spread = 0, 0
	if p.Method == model.MonteCarlo {
		p.Method, p.Size, p.Sampler = model.Hierarchy, 0, ""
	}
	last := min(slices.Max(slices.Concat([]float64{0}, a.observe.Times, a.observe.WaitingTimes)), oldest*lifetime)
	o := model.Observe{Series: true, Bins: 1, Times: []float64{0}}
	for age := min(lifetime, 1) / 1000; o.Times[len(o.Times)-1] < last; age *= 1.25 {
		o.Times = append(o.Times, min(age, model.MaxTime))
	}
	s, err := solver.New(p, o)
	if err != nil {
		return false
	}
	result, err := s.Solve(context.Background(), 0, 0)
	if err != nil {
		return false
	}
	a.life = result.Series
	return true
}

// scatter describes a value over all the ages that sites have at one time. It is zero if the value has no scatter.
type scatter struct {
	mean, deviation float64
	// share is that of the sites which carry the variance: 1 over the kurtosis.
	share float64
}

// scatterAt gives the scatter at the time t of a value that sees all ages below blur as blur.
// An age a < t has the density exp(−a/ℓ)/ℓ, and the other sites still hold their first regions.
func (a *ages) scatterAt(t, blur float64, value func(*model.SeriesRow) float64) scatter {
	lifetime := a.point.Disorder.Lifetime
	t = min(t, oldest*lifetime)
	if blur >= t {
		return scatter{}
	}
	var values, weights []float64
	add := func(age, weight float64) {
		if x := a.valueAt(max(age, blur), value); !math.IsNaN(x) && weight > 0 {
			values, weights = append(values, x), append(weights, weight)
		}
	}
	for i := 1; i < len(a.life) && a.life[i-1].T < t; i++ {
		from, to := a.life[i-1].T, min(a.life[i].T, t)
		add((from+to)/2, -fmath.Exp(-from/lifetime)*fmath.Expm1((from-to)/lifetime))
	}
	add(t, fmath.Exp(-t/lifetime))
	return scatterOf(values, weights)
}

// valueAt interpolates between the rows of the region's life.
func (a *ages) valueAt(age float64, value func(*model.SeriesRow) float64) float64 {
	i := max(1, sort.Search(len(a.life)-1, func(i int) bool { return a.life[i].T >= age }))
	before, after := &a.life[i-1], &a.life[i]
	return value(before) + float64((age-before.T)/(after.T-before.T)*(value(after)-value(before)))
}

func scatterOf(values, weights []float64) scatter {
	var total, mean, widest float64
	for i, x := range values {
		total += weights[i]
		mean += float64(weights[i] * x)
	}
	mean /= total
	for _, x := range values {
		widest = max(widest, math.Abs(x-mean))
	}
	// Deviations are in units of the widest, so that their powers stay within float64.
	var second, fourth float64
	for i, x := range values {
		d := (x - mean) / widest
		part := float64(weights[i] / total * d * d)
		second += part
		fourth += float64(part * d * d)
	}
	deviation := widest * math.Sqrt(second)
	if !(deviation > solverNoise*math.Abs(mean)) {
		return scatter{}
	}
	return scatter{mean, deviation, second / fourth * second}
}
