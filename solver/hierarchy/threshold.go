package hierarchy

import "math"

// probe is how far a test oscillator lies below some temperature.
type probe struct{ eps, below, noise float64 }

// threshold returns the smallest ε in the range of g at which T_ε crosses a level from below. It is NaN if there is
// none, or if the system is so near equilibrium that the crossing is not known to four digits. With D for the level,
// it is the ε* of the paper's section IV A, at which ∂w/∂t = 0.
func (m *moment) threshold(level float64) float64 {
	offset := level - m.rates.Drive
	measure := func(o *oscillator) probe {
		s := m.of(o)
		return probe{o.eps, s.gap + offset, mad(1e-14, level, s.noise)}
	}
	// T_ε changes with ε only from where εu or the start's Kεx² begins to count. Past εu = 1000 it is D − D'/ε.
	low, high, top := m.modes.span()
	reached := m.startTemperature(1) - m.start.Temperature + float64(m.accepted*m.bath.Stiffness*m.bath.Delta*m.bath.Delta)
	first := max(1e-3*min(1/m.reach(), level/reached), low)
	if !(first > 0 && first < math.MaxFloat64) {
		return math.NaN()
	}
	last := measure(&oscillator{eps: low})
	for rung := rungBelow(first) + 1; last.eps < high; rung++ {
		o := m.rung(rung)
		end := o.eps >= high || o.eps*m.u > 1e3 || o.eps > 1e200 || m.before != nil && o.eps > top
		if end {
			o = &oscillator{eps: min(max(o.eps, top), high)}
		}
		next := measure(o)
		if last.below > last.noise && next.below < -next.noise {
			return crossing(last, next, func(eps float64) probe { return measure(&oscillator{eps: eps}) })
		}
		if end {
			break
		}
		if math.Abs(next.below) > next.noise {
			last = next
		}
	}
	return math.NaN()
}

// rungs is the number of test oscillators for each doubling of ε.
const rungs = 4

func rungBelow(eps float64) int {
	fraction, exponent := math.Frexp(eps)
	return rungs*exponent + int(2*rungs*fraction) - rungs
}

// rung returns a test oscillator of a fixed ladder, which the scans at all times share.
func (s *system) rung(n int) *oscillator {
	if s.ladder[n] == nil {
		step := (n%rungs + rungs) % rungs
		s.ladder[n] = &oscillator{eps: math.Ldexp(float64(rungs+step)/(2*rungs), (n-step)/rungs)}
	}
	return s.ladder[n]
}

// crossing finds the root between two probes, by the Illinois method.
func crossing(a, b probe, measure func(float64) probe) float64 {
	for range 200 {
		// a.below and b.below have opposite signs, so nothing cancels.
		next := measure(mad(a.eps, b.below, float64(-b.eps*a.below)) / (b.below - a.below))
		if next.below == 0 || math.Abs(next.eps-b.eps) <= 1e-11*next.eps {
			if near := measure(next.eps * (1 - 1e-4)); near.below > near.noise {
				return next.eps
			}
			break
		}
		if (next.below > 0) == (b.below > 0) {
			a.below /= 2
		} else {
			a = b
		}
		b = next
	}
	return math.NaN()
}
