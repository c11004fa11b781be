package disorder

import (
	"math"
	"slices"
	"sync"

	"quench/solver/fmath"
	"quench/solver/internal/quad"
)

// density is a continuous g, written in y = log(ε/peak). That variable resolves both a width of 1e-20 of the peak
// and a tail of a thousand decades.
type density struct {
	// peak is where ε g(ε) has its one maximum, and low and high are the ends of the range.
	peak, low, high float64
	// log is the logarithm of the density of y, less its value at y = 0.
	log func(y float64) float64
	// power says that g ∝ ε^(power−1) toward 0. It is +Inf if g vanishes faster than any power.
	power float64

	// These are closed forms. What a family leaves out is integrated numerically.
	mean     float64
	quantile func(p float64) float64
	inverse  func() (first, second float64)

	once  sync.Once
	table cumulative
}

// negligible is the fall of a log density past which a tail is dropped.
const negligible = 50

// panel is an interval of y on which a polynomial matches a density to 12 digits.
type panel struct {
	from, to float64
	// logs holds the log density at the nodes.
	logs quad.Values
}

func (g *density) eps(y float64) float64 { return g.peak * fmath.Exp(y) }

// y is the inverse of eps.
func (g *density) y(eps float64) float64 {
	if eps > g.peak/2 {
		return fmath.Log1p((eps - g.peak) / g.peak)
	}
	return fmath.Log(eps / g.peak)
}

// panels covers the y that matter to ⟨ε^k⟩, which must converge, with panels of the density times e^(ky).
func (g *density) panels(k float64) []panel {
	below := g.march(k, g.y(g.low), -1)
	slices.Reverse(below)
	return append(below, g.march(k, g.y(g.high), 1)...)
}

// march lays panels from y = 0 toward end, each as wide as accuracy allows, until the rest is negligible.
func (g *density) march(k, end, direction float64) []panel {
	log := func(y float64) float64 { return float64(g.log(y)) + float64(k*y) }
	var panels []panel
	var at, here, top float64
	for width := 1.0; at != end && here > top-negligible; width /= 2 {
		next := at + float64(direction*width)
		if direction*(next-end) > 0 {
			next = end
		}
		there := log(next)
		if !(math.Abs(there-here) <= 4) {
			continue
		}
		p := panel{from: min(at, next), to: max(at, next)}
		var values quad.Values
		for j, x := range quad.Nodes {
			p.logs[j] = log(p.from + float64(x*(p.to-p.from)))
			values[j] = fmath.Exp(p.logs[j] - here)
		}
		// Far from y = 0, the rounding of y itself sets a floor.
		if values.Roughness() > 1e-12*(1+math.Abs(at))*values[quad.N/2] {
			continue
		}
		panels = append(panels, p)
		at, here, top, width = next, there, max(top, there), 3*width
	}
	return panels
}

// logIntegral returns the logarithm of the integral over panels.
func logIntegral(panels []panel) float64 {
	var top, total float64
	for _, p := range panels {
		top = max(top, slices.Max(p.logs[:]))
	}
	for _, p := range panels {
		for j, w := range quad.Weights {
			total += float64(w * (p.to - p.from) * fmath.Exp(p.logs[j]-top))
		}
	}
	return top + fmath.Log(total)
}

// moment returns ⟨ε^k⟩.
func (g *density) moment(k float64) float64 {
	return fmath.Pow(g.peak, k) * fmath.Exp(logIntegral(g.panels(k))-logIntegral(g.panels(0)))
}

func (g *density) meanLog() float64 {
	var total, moment float64
	for _, p := range g.cumulative().pieces {
		for j, x := range quad.Nodes {
			w := float64(quad.Weights[j] * (p.to - p.from) * fmath.Exp(p.logs[j]))
			total += w
			moment += float64(w * (p.from + float64(x*(p.to-p.from))))
		}
	}
	return fmath.Log(g.peak) + moment/total
}

// levels returns the mean ε in each of n slices of equal weight.
func (g *density) levels(n int) []float64 {
	// The panels are those of g, and then those of the tail that matters to ε g alone.
	panels := g.panels(0)
	for _, p := range g.panels(1) {
		if end := panels[len(panels)-1].to; p.to > end {
			panels = append(panels, panel{from: end, to: p.to})
		}
	}
	eps := make([]float64, n)
	at := panels[0].from
	for i := range eps {
		edge := panels[len(panels)-1].to
		if i < n-1 {
			edge = g.invert(float64(i+1) / float64(n))
		}
		var weight, moment float64
		for at < edge {
			for panels[0].to <= at {
				panels = panels[1:]
			}
			to := min(edge, panels[0].to, at+4) // e^y needs short panels too
			for j, x := range quad.Nodes {
				y := at + float64(x*(to-at))
				w := float64(quad.Weights[j] * (to - at) * fmath.Exp(g.log(y)))
				weight += w
				moment += float64(w * fmath.Exp(y))
			}
			at = to
		}
		eps[i] = g.peak * (moment / weight)
		if i > 0 {
			eps[i] = max(eps[i], eps[i-1]) // slices may be narrower than rounding
		}
	}
	return eps
}

// expm1mx returns e^y − 1 − y without cancellation.
func expm1mx(y float64) float64 {
	if math.Abs(y) > 0.25 {
		return fmath.Expm1(y) - y
	}
	series := 1.0
	for k := 14.0; k > 2; k-- {
		series = 1 + series*y/k
	}
	return float64(series * y * y / 2)
}
