package hierarchy

import (
	"quench/solver/fmath"
	"quench/solver/model"
)

const whole = model.WholeSystem

// population is a g(ε) over which sums can be taken.
type population interface {
	// count returns the number of modes, or of bins.
	count() int
	// describe returns a mode's weight and mean ε.
	describe(mode int) (weight, eps float64)
	// span returns the ends of the range of ε, which may be 0 and +Inf, and an ε above all that matter.
	span() (low, high, top float64)
	// inverseDiverges reports whether Σ g/ε diverges.
	inverseDiverges() bool
	sum(query) sums
}

// terms holds the values of several functions, to be summed at once.
type terms [6]float64

// query asks for Σ g exp(−decay·ε) f over a mode, or over the whole.
type query struct {
	mode  int
	decay float64
	f     func(*oscillator) terms
	// The first `controlled` terms are positive, and are summed to tolerance. The rest share their nodes.
	controlled int
	// reach is the latest clock u that f depends on. Below ε = 1/reach, f tends to a power of ε.
	reach float64
	// visit, if set, is given every node with its weight.
	visit func(*oscillator, float64)
}

// sums is the answer to a query: terms times exp(logScale). Ratios of terms survive the underflow of that factor.
type sums struct {
	terms    terms
	logScale float64
}

func (s *sums) value(i int) float64 { return float64(s.terms[i] * fmath.Exp(s.logScale)) }

// discrete is a list of modes.
type discrete struct {
	oscillators []oscillator
	weights     []float64
}

func newDiscrete(eps, weights []float64, scale float64) *discrete {
	d := &discrete{make([]oscillator, len(eps)), weights}
	for i, e := range eps {
		d.oscillators[i].eps = e * scale
	}
	return d
}

func (d *discrete) count() int            { return len(d.weights) }
func (d *discrete) inverseDiverges() bool { return false }

func (d *discrete) describe(mode int) (weight, eps float64) {
	return d.weights[mode], d.oscillators[mode].eps
}

func (d *discrete) span() (low, high, top float64) {
	high = d.oscillators[len(d.oscillators)-1].eps
	return d.oscillators[0].eps, high, high
}

func (d *discrete) sum(q query) sums {
	from, to := q.mode, q.mode+1
	if q.mode == whole {
		from, to = 0, len(d.weights)
	}
	softest := d.oscillators[from].eps
	s := sums{logScale: float64(-q.decay * softest)}
	for i := from; i < to; i++ {
		o, weight := &d.oscillators[i], d.weights[i]
		if q.decay > 0 {
			weight *= fmath.Exp(float64(q.decay * (softest - o.eps)))
			if weight == 0 {
				break
			}
		}
		if q.visit != nil {
			q.visit(o, weight)
		}
		for k, term := range q.f(o) {
			s.terms[k] = mad(weight, term, s.terms[k])
		}
	}
	return s
}
