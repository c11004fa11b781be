package hierarchy

import (
	"math"

	"quench/solver/disorder"
	"quench/solver/fmath"
	"quench/solver/internal/quad"
)

const (
	// cellWidth, in y = log(ε/peak), lets one rule integrate exp(−εu) to rounding whatever u is.
	cellWidth = 2
	// smoothness is the share of a sum that the last terms of a cell's polynomial may have. The rule has twice
	// the polynomial's degree, so its error is near the square of this.
	smoothness = 1e-8
	// negligible is the share of a sum that its tail may have.
	negligible = 1e-13
	// sharp is the fall of the log weight past which a peak is narrower than the rounding of its neighbours.
	sharp = 1e7
)

// continuum is a continuous g. Each sum gets its own rule, refined until it meets the tolerance, out of cells that
// lie on one binary grid in y, so that most are met again.
type continuum struct {
	shape *disorder.Shape
	peak  float64
	// edges holds the y of the bins' edges, and means their mean ε, once asked for.
	edges, means []float64
	cells        map[[2]float64]*cell
}

type cell struct {
	oscillators [quad.N]oscillator
	logDensity  quad.Values
}

func newContinuum(shape *disorder.Shape, scale float64, bins int) *continuum {
	c := &continuum{shape: shape, peak: scale * shape.Peak, means: make([]float64, bins), cells: map[[2]float64]*cell{}}
	for i := range bins + 1 {
		c.edges = append(c.edges, shape.Quantile(float64(i)/float64(bins)))
	}
	return c
}

func (c *continuum) eps(y float64) float64 { return float64(c.peak * fmath.Exp(y)) }
func (c *continuum) count() int            { return len(c.means) }
func (c *continuum) inverseDiverges() bool { return c.shape.Power <= 1 }

func (c *continuum) describe(mode int) (weight, eps float64) {
	if c.means[mode] == 0 {
		s := c.sum(query{mode: mode, controlled: 2, f: func(o *oscillator) terms { return terms{1, o.eps} }})
		c.means[mode] = s.terms[1] / s.terms[0]
	}
	return 1 / float64(c.count()), c.means[mode]
}

func (c *continuum) span() (low, high, top float64) {
	return c.eps(c.edges[0]), c.eps(c.edges[c.count()]), 1e3 * c.eps(c.shape.Quantile(1-1e-15))
}

func (c *continuum) cell(from, to float64) *cell {
	key := [2]float64{from, to}
	found := c.cells[key]
	if found == nil {
		found = new(cell)
		for j, x := range quad.Nodes {
			y := min(mad(x, to-from, from), to)
			found.oscillators[j].eps, found.logDensity[j] = c.eps(y), c.shape.LogDensity(y)
		}
		if len(c.cells) >= 1<<14 {
			clear(c.cells)
		}
		c.cells[key] = found
	}
	return found
}

// integral is a sum in progress. Its weight, g(y) exp(−decay·ε), has one maximum, at summit.
type integral struct {
	*continuum
	query
	sums
	summit float64
}

func (c *continuum) sum(q query) sums {
	low, high := c.edges[0], c.edges[c.count()]
	if q.mode != whole {
		low, high = c.edges[q.mode], c.edges[q.mode+1]
	}
	in := integral{continuum: c, query: q}
	in.summit = in.findSummit(low, high)
	in.logScale = in.logWeight(in.summit)
	if in.logScale < -sharp || !(low < high) {
		in.terms = q.f(&oscillator{eps: c.eps(in.summit)})
		return in.sums
	}
	first := float64(math.Floor(in.summit/cellWidth) * cellWidth)
	if first >= high {
		first -= cellWidth
	}
	in.refine(max(first, low), min(first+cellWidth, high))
	in.march(first+cellWidth, high, cellWidth)
	in.march(first, low, -cellWidth)
	return in.sums
}

func (in *integral) logWeight(y float64) float64 {
	return mad(-in.decay, in.eps(y), in.shape.LogDensity(y))
}

// findSummit searches by golden sections. Without decay the summit is at y = 0, and decay moves it down.
func (in *integral) findSummit(low, high float64) float64 {
	high = min(max(0, low), high)
	if in.decay == 0 || low >= high {
		return high
	}
	// Where decay·ε is far below the density's slope, the weight still rises.
	low = max(low, min(high, -fmath.Log(in.decay*in.peak))-12)
	const golden = 0.3819660112501051
	best := mad(golden, high-low, low)
	ends, top := [2]float64{low, high}, in.logWeight(best)
	tops := [2]float64{in.logWeight(low), in.logWeight(high)}
	for range 400 {
		if top-min(tops[0], tops[1]) <= mad(1e-12, math.Abs(top), 0.01) && max(tops[0], tops[1]) <= top+0.01 {
			break
		}
		far := 0
		if ends[1]-best > best-ends[0] {
			far = 1
		}
		y := mad(golden, ends[far]-best, best)
		if here := in.logWeight(y); here > top || here == top && far == 0 && math.IsInf(top, -1) {
			ends[1-far], tops[1-far], best, top = best, top, y, here
		} else {
			ends[far], tops[far] = y, here
		}
	}
	return best
}

// march adds whole cells from `at` toward end, until the rest is negligible or, toward ε = 0, a known power.
//
// The rest is negligible (small) once the weight has fallen by e⁶⁰ and a cell adds nothing. But a g that is a low power
// of ε would need thousands of cells for that. Far below 1/reach the integrand is itself a power of ε, so successive
// cells add a geometric series. Its tail is guessed from the last two, and is added once two guesses agree (settled).
func (in *integral) march(at, end, step float64) {
	var previous, guess terms
	for ; (end-at)*step > 0; at += step {
		from, to := at, min(at+step, end)
		if step < 0 {
			from, to = max(at+step, end), at
		}
		if eps := in.eps(from); !(eps > 1e-290 && eps < 1e290) {
			fail("a sum over the disorder does not converge within the range of float64")
		}
		part := in.refine(from, to)
		small := in.logWeight(at+step) < in.logScale-60
		settled := math.IsInf(end, -1) && in.eps(at)*max(in.reach, 1/in.peak) < 1e-5
		var tail terms
		for k, p := range part {
			if ratio := p / previous[k]; ratio > 0 && ratio < 1 {
				tail[k] = p * ratio / (1 - ratio)
			}
			if k < in.controlled {
				total := in.terms[k] + tail[k]
				small = small && p <= negligible*in.terms[k]
				settled = settled && math.Abs(total-guess[k]) <= 10*negligible*total && (p == 0 || tail[k] > 0)
				guess[k] = total
			}
		}
		if settled {
			for k := range tail {
				in.terms[k] += tail[k]
			}
		}
		if small || settled {
			return
		}
		previous = part
	}
}

// refine adds an interval, in halves if need be, and returns what it added.
func (in *integral) refine(from, to float64) (part terms) {
	c := in.cell(from, to)
	var weights quad.Values
	var values [len(terms{})]quad.Values
	var highest float64
	for j := range weights {
		o := &c.oscillators[j]
		weight := fmath.Exp(mad(-in.decay, o.eps, c.logDensity[j]) - in.logScale)
		weights[j], highest = weight*(to-from), max(highest, weight)
		if weight > 0 {
			for k, term := range in.f(o) {
				values[k][j] = weights[j] * term
			}
		}
	}
	// A narrow summit could hide between two nodes.
	resolved := highest > 0.1 || in.summit < from || in.summit > to
	for k := range values {
		part[k] = values[k].Integral()
		if k < in.controlled {
			resolved = resolved && !(values[k].Roughness() > mad(1e-14, math.Abs(in.logScale), smoothness)*(in.terms[k]+part[k]))
		}
	}
	if resolved {
		for k := range part {
			in.terms[k] += part[k]
		}
		for j := 0; j < quad.N && in.visit != nil; j++ {
			if weight := weights[j] * quad.Weights[j] * fmath.Exp(in.logScale); weight > 0 {
				in.visit(&c.oscillators[j], weight)
			}
		}
		return part
	}
	middle := float64((from + to) / 2)
	if !(from < middle && middle < to) {
		fail("the disorder cannot be resolved near eps = %g", in.eps(middle))
	}
	// The half with more weight goes first, since the tolerance is relative to the sum so far.
	halves := [2][2]float64{{from, middle}, {middle, to}}
	if in.summit > middle {
		halves[0], halves[1] = halves[1], halves[0]
	}
	part = in.refine(halves[0][0], halves[0][1])
	for k, p := range in.refine(halves[1][0], halves[1][1]) {
		part[k] += p
	}
	return part
}
