package tables

import (
	"math"

	"quench/solver/fmath"
)

// solverNoise is the relative difference below which two values at N = ∞ may differ by the solver's own error.
const solverNoise = 1e-8

// ratioOfMeans estimates Σ w x / Σ w, for a column x that is itself a ratio with the denominator w.
type ratioOfMeans struct {
	cells[weighted]
	column int
	// term gives a row's w x and w.
	term func(row []float64) term
	// rare, if set, finds weights that rare replicas carry.
	rare tailTest
	// several says that some cell has more than one replica to leave out.
	several bool
}

type weighted struct {
	ratio
	weights tail
	// first is the first value of x, and differ says that another replica has another.
	first  float64
	differ bool
	// known counts the replicas with a value, and lacking those whose part of the ratio is unknown.
	known, lacking int32
}

// weigh gives the term of a value with its weight. A weight of 0 needs no value.
func weigh(x, weight float64) term {
	if weight == 0 {
		return term{}
	}
	return term{float64(weight * x), weight}
}

// outOfRange reports whether a ratio has overflowed or its weight has underflowed, so that weigh would lose their product.
func outOfRange(x, weight float64) bool { return math.IsNaN(x) || math.Abs(weight) < smallestNormal }

// terms gives a row's parts of the numerator and the denominator, and whether both are known.
func (r *ratioOfMeans) terms(row []float64) (numerator, weight float64, ok bool) {
	t := r.term(row)
	return t.numerator, t.weight, t.numerator-t.numerator == 0 && !math.IsNaN(t.weight)
}

func (r *ratioOfMeans) add(s sample) {
	c, x := &r.cells[s.cell], s.row[r.column]
	numerator, weight, ok := r.terms(s.row)
	if ok {
		c.add(numerator, weight)
		c.weights.add(weight)
		r.several = r.several || c.n > 1
	} else {
		c.lacking++
	}
	if math.IsNaN(x) {
		c.differ = c.differ || !ok || numerator != 0
		return
	}
	if c.known == 0 {
		c.first = x
	}
	c.known++
	c.differ = c.differ || x != c.first
}

func (r *ratioOfMeans) needsJackknife() bool { return r.several }

func (r *ratioOfMeans) leaveOut(s sample) {
	if numerator, weight, ok := r.terms(s.row); ok {
		r.cells[s.cell].leaveOut(numerator, weight)
	}
}

func (r *ratioOfMeans) result(cell int, _ meanKey, _ float64) estimate {
	c := &r.cells[cell]
	switch {
	case c.known == 0:
		return null("")
	case c.known == 1 && !c.differ:
		return estimate{mean: c.first, err: math.NaN()}
	case !c.differ: // Equal values have that mean, whatever their weights.
		return estimate{mean: c.first}
	case c.lacking > 0:
		return null(someAreNull)
	}
	mean, err := c.result()
	switch {
	case math.IsNaN(mean):
		return null(noWeight)
	case r.rare != nil && !(err <= solverNoise*math.Abs(mean)) && r.rare(&c.weights):
		return estimate{mean, math.NaN(), errorOfRare}
	}
	return estimate{mean: mean, err: err}
}

// fromMeanCorrelation is the rule for a relaxation time: (t − s)/log(C(s,s)/C(t,s)), with the means of C.
// A mean of the replicas' own times would be biased, since each has one only while it is above its noise.
func fromMeanCorrelation(s setting) estimator {
	return &relaxationTime{
		column: s.column, correlation: s.table.Index("correlation"), response: s.table.Index("response"),
		renews: s.point.Disorder.Lifetime > 0,
	}
}

type relaxationTime struct {
	cells[decay]
	column, correlation, response int
	several, renews               bool
}

type decay struct {
	// left is C(t,s)/C(s,s), and times holds the relaxation times, over t − s, with each replica left out.
	left  ratio
	times moments
	// own is the latest replica's own time, and measured says that it comes from Monte Carlo.
	own               float64
	measured, lacking bool
}

// terms gives a replica's C(t,s) and C(s,s).
func (r *relaxationTime) terms(s sample) (later, first float64) {
	later = s.row[r.correlation]
	if s.empty && math.IsNaN(later) {
		later = 0
	}
	return later, s.anchor
}

func (r *relaxationTime) add(s sample) {
	c := &r.cells[s.cell]
	later, first := r.terms(s)
	c.left.add(later, first)
	c.own, c.measured = s.row[r.column], math.IsNaN(s.row[r.response])
	c.lacking = c.lacking || math.IsNaN(later+first)
	r.several = r.several || c.left.n > 1
}

func (r *relaxationTime) needsJackknife() bool { return r.several }

func (r *relaxationTime) leaveOut(s sample) {
	c := &r.cells[s.cell]
	if left := c.left.leaveOut(r.terms(s)); left > 0 && left < 1 {
		c.times.add(-1 / fmath.Log(left))
	}
}

func (r *relaxationTime) result(cell int, k meanKey, replicas float64) estimate {
	const leastErrors = 4
	c, elapsed := &r.cells[cell], k[1]-k[0]
	switch {
	case replicas == 1 && r.renews:
		return null(oneSite)
	case replicas == 1 && (elapsed > 0 || !c.measured):
		return estimate{mean: c.own, err: math.NaN()}
	case elapsed == 0 || c.lacking:
		return null("")
	}
	left, err := c.left.result()
	if math.IsNaN(left) {
		return null("")
	}
	if !(left > leastErrors*err && 1-left > max(leastErrors*err, solverNoise)) || c.times.n < replicas {
		return null(lostInNoise)
	}
	return estimate{mean: -elapsed / fmath.Log(left), err: elapsed * c.times.jackknife()}
}
