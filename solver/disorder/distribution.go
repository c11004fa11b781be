package disorder

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"quench/solver/fmath"
)

// Distribution is a g(ε). It never changes, and is safe for concurrent use.
type Distribution struct {
	// Either eps and weights are set, or density is.
	eps, weights []float64
	density      *density
	mean         float64
}

// New checks a Spec and builds its distribution. It ignores Spread and Lifetime: a method scales each region's ε itself.
func New(s Spec) (*Distribution, error) {
	_, d, err := s.resolve()
	return d, err
}

func build(c Spec, f Family) (*Distribution, error) {
	params := make([]float64, len(f.Params))
	for i, p := range f.Params {
		params[i] = c.Params[p.Name]
	}
	if !f.Continuous {
		eps, err := f.values(params)
		if err != nil {
			return nil, err
		}
		return listed(eps, equalWeights(len(eps))), nil
	}
	g, err := f.density(params)
	if err != nil {
		return nil, err
	}
	if g.mean == 0 {
		g.mean = g.moment(1)
	}
	if c.Levels == 0 {
		return &Distribution{density: g, mean: g.mean}, nil
	}
	eps := g.levels(c.Levels)
	if eps[0] < leastEps {
		return nil, paramErrorf("levels", "puts the lowest value below the limit of %g", leastEps)
	}
	return &Distribution{eps: eps, weights: equalWeights(len(eps)), mean: g.mean}, nil
}

func listed(eps, weights []float64) *Distribution {
	d := &Distribution{eps: eps, weights: weights}
	d.mean = d.average(func(eps float64) float64 { return eps })
	return d
}

func equalWeights(n int) []float64 { return slices.Repeat([]float64{1 / float64(n)}, n) }

// average returns ⟨f(ε)⟩ over the modes.
func (d *Distribution) average(f func(float64) float64) float64 {
	terms := make([]float64, len(d.eps))
	for i, eps := range d.eps {
		terms[i] = d.weights[i] * f(eps)
	}
	return sum(terms) / sum(d.weights)
}

// Modes returns the values, rising, and their weights. Both are nil for a continuous family without levels.
func (d *Distribution) Modes() (eps, weights []float64) {
	return slices.Clone(d.eps), slices.Clone(d.weights)
}

// Count returns the number of modes, which is 0 for a continuous family without levels.
func (d *Distribution) Count() int { return len(d.eps) }

// Counts shares n oscillators among the modes by largest remainder, ties going to the lower ε. A mode left empty is
// an error. A continuous family without levels has no counts, and gives nil.
func (d *Distribution) Counts(n int64) ([]int64, error) {
	if d.density != nil {
		return nil, nil
	}
	if n < int64(len(d.eps)) {
		return nil, fmt.Errorf("%d oscillators cannot fill %d modes", n, len(d.eps))
	}
	// Whole numbers keep a tie a tie.
	parts, whole := fractions(d.weights)
	if parts == nil {
		for _, w := range d.weights {
			parts = append(parts, uint64(math.Round(w*1e15)))
			whole += parts[len(parts)-1]
		}
	}
	counts, remainders, order := make([]int64, len(parts)), make([]uint64, len(parts)), make([]int, len(parts))
	left := n
	for i, part := range parts {
		hi, lo := bits.Mul64(uint64(n), part)
		quotient, remainder := bits.Div64(hi, lo, whole)
		counts[i], remainders[i], order[i] = int64(quotient), remainder, i
		left -= counts[i]
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(remainders[b], remainders[a]) })
	for _, i := range order[:left] {
		counts[i]++
	}
	if i := slices.Index(counts, 0); i >= 0 {
		return nil, fmt.Errorf("%d oscillators leave the mode at eps=%g, of weight %g, empty", n, d.eps[i], d.weights[i])
	}
	return counts, nil
}

// Quantile returns the ε below which lies the share p of the weight. At 0 and 1 it gives the ends of the range,
// which may be 0 and +Inf; in between it is at least 1e-150.
func (d *Distribution) Quantile(p float64) float64 {
	g := d.density
	switch {
	case g == nil:
		for i, w := range d.weights {
			p -= w
			if p <= 0 {
				return d.eps[i]
			}
		}
		return d.eps[len(d.eps)-1]
	case p <= 0:
		return g.low
	case p >= 1:
		return g.high
	case g.quantile != nil:
		return max(g.quantile(p), leastEps)
	}
	return min(max(g.eps(g.invert(p)), leastEps), g.high)
}

// Mean returns ⟨ε⟩.
func (d *Distribution) Mean() float64 { return d.mean }

// MeanLog returns ⟨log ε⟩.
func (d *Distribution) MeanLog() float64 {
	if d.density != nil {
		return d.density.meanLog()
	}
	return d.average(fmath.Log)
}

// InverseMoments returns ⟨1/ε⟩ and ⟨1/ε²⟩. One that diverges, or is beyond float64, is NaN.
func (d *Distribution) InverseMoments() (first, second float64) {
	g := d.density
	switch {
	case g == nil:
		return d.average(func(eps float64) float64 { return 1 / eps }),
			d.average(func(eps float64) float64 { return 1 / (eps * eps) })
	case g.power <= 1:
		return math.NaN(), math.NaN()
	case g.inverse != nil:
		first, second = g.inverse()
	default:
		first, second = g.moment(-1), g.moment(-2)
	}
	if math.IsInf(first, 0) {
		first = math.NaN()
	}
	if g.power <= 2 || math.IsInf(second, 0) {
		second = math.NaN()
	}
	return first, second
}
