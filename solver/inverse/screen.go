package inverse

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mat"
)

const (
	// maxSuspects is how many of the first knots are tested against the rest, at most. The last two must pass.
	maxSuspects = 12
	// faulty is the rise in χ² that marks a knot as a fault, and tainted that which marks the next ones along with it.
	faulty, tainted = 16, 6
	// leastFault is the least relative deviation for which a knot is set aside.
	leastFault = 0.003
	// nearlyOver is the greatest product of a rate and the first time at which the mode can still be measured.
	nearlyOver = 3
)

// screen tests the first samples of a sorted curve in time. A correlator's first channels are often dead, or raised by
// afterpulsing, and a mode fitted to them alone would decide the amplitude and the mean rate.
func screen(c Curve) screened {
	height := c.height()
	p := newProblem(c, height)
	for suspects := min(maxSuspects, len(p.knots)/4); suspects >= 3; suspects /= 3 {
		rest := p.from(suspects)
		floor := rest.chooseWeights(c.Weighting)
		best := rest.widest(math.Inf(1))
		if !rest.decays(best) || c.Weighting != ByErrors && !rest.showsNoise(best) {
			continue
		}
		bad, ceiling := newScreening(p, rest, rest.prune(best), floor).verdict()
		if bad == 0 && math.IsInf(ceiling, 0) {
			continue // the first knots are kept as a whole, and yet the very first may be at fault
		}
		result := screened{ceiling: ceiling}
		if bad > 0 {
			between := (p.knots[bad-1].x + p.knots[bad].x) / 2
			result.skipped = sort.Search(len(c.Samples), func(i int) bool { return c.Samples[i].X > between })
		}
		if len(p.knots) > 25*suspects && c.Weighting == Mixed {
			result.floor = floor * height
		}
		return result
	}
	return screened{ceiling: math.Inf(1)}
}

// screened is what screen finds.
type screened struct {
	// skipped counts the samples to set aside, and ceiling is the fastest rate for which the others leave room.
	skipped int
	ceiling float64
	// floor is that of the noise, if the curve is so long that its first samples could not change it, and otherwise 0.
	floor float64
}

// from gives the problem without its first knots, and without weights.
func (p problem) from(first int) *problem {
	p.kernel = p.kernel.Slice(0, len(p.rates)+extraColumns, first, len(p.knots)).(*mat.Dense)
	p.knots, p.weights, p.normal = p.knots[first:], nil, nil
	p.levels = trend(p.knots)
	return &p
}

// screening puts the suspects back one by one, from the latest.
type screening struct {
	whole           *problem
	floor, variance float64
	// fits has the fit from each suspect on, and last that of the rest.
	fits []trial
	// pace is the greatest product of a rate and the first time that a fit may have.
	pace float64
	// support is that of the fits, but for its fastest rate.
	support support
	// underway says that the rest of the curve decays across the suspects, so that they are the best of the evidence.
	underway bool
}

func newScreening(whole, rest *problem, best trial, floor float64) *screening {
	suspects := len(whole.knots) - len(rest.knots)
	s := &screening{whole: whole, floor: floor, variance: rest.earlyVariance(best), fits: make([]trial, suspects+1)}
	// An earlier point may show modes that are faster in proportion, so that a broad spectrum passes.
	s.pace = max(0.1, margin*rest.rates[best.last]*rest.knots[0].x)
	copy(whole.levels[suspects:], rest.levels)
	s.support = best.support
	if !best.background {
		s.support.first, s.support.plateau = 0, true
	}
	s.fits[suspects] = s.fitFrom(suspects, s.ceiling(suspects), best)
	expected := whole.fitted(best.amplitudes)
	s.underway = expected[0]-expected[suspects] > 0.2*(expected[0]-expected[len(expected)-1])
	for i := suspects - 1; i >= 0; i-- {
		// A suspect is weighed by the greater of its value and the one expected, so that no fault makes a weight huge.
		whole.levels[i] = max(whole.fitted(s.fits[i+1].amplitudes)[i], whole.levels[i+1], whole.knots[i].y)
		s.fits[i] = s.fitFrom(i, s.ceiling(i), s.fits[i+1])
	}
	// Shot noise raises an intensity at lag 0, so a fast mode must show at the next lags too.
	if whole.kind == Intensity && whole.knots[0].x == 0 {
		if slow := s.fitFrom(1, 0, best); slow.misfit < s.fits[1].misfit+faulty*s.variance {
			s.fits[0], s.fits[1] = s.fitFrom(0, 0, slow), slow
		}
	}
	return s
}

// ceiling is the fastest rate of a fit that starts at a knot.
func (s *screening) ceiling(first int) float64 {
	return s.pace / max(s.whole.knots[first].x, 1/s.whole.fastest)
}

func (s *screening) fitFrom(first int, ceiling float64, start trial) trial {
	p := s.whole.from(first)
	p.levels = s.whole.levels[first:]
	p.weigh(s.floor)
	p.expandAbout(start.amplitudes)
	return p.solve(s.support.within(s.support.first, max(start.last, p.index(ceiling))), 0, start.amplitudes)
}

// cost is the rise in χ² from putting a suspect back.
func (s *screening) cost(i int) float64 { return (s.fits[i].misfit - s.fits[i+1].misfit) / s.variance }

// verdict gives the number of knots to set aside, and the ceiling on the rates of the others.
func (s *screening) verdict() (bad int, ceiling float64) {
	suspects := len(s.fits) - 1
	for bad = suspects; bad > 0 && s.cost(bad-1) < faulty; {
		bad--
	}
	for bad > 0 && bad < suspects && s.cost(bad) > tainted {
		bad++
	}
	if bad == 0 && s.showFastDecay() {
		return 0, max(s.finalCeiling(0), nearlyOver*s.whole.fastest)
	}
	if bad == 0 {
		return 0, s.finalCeiling(0)
	}
	expected := s.whole.fitted(s.fits[bad].amplitudes)
	deviations := make([]float64, bad)
	for i := range deviations {
		deviations[i] = math.Abs(s.whole.knots[i].y/expected[i] - 1)
	}
	switch {
	case !(slices.Max(deviations) > leastFault):
		return 0, s.finalCeiling(0)
	case bad > suspects-2, s.underway && bad > 3, s.isProcess(bad, deviations[0]):
		return 0, math.Inf(1)
	case expected[bad] < expected[0]/2: // too much of the decay would be lost with them
		return 0, math.Inf(1)
	}
	return bad, s.finalCeiling(bad)
}

// showFastDecay reports whether the suspects, of which none is a fault by itself, together demand a rate above the
// ceiling. The first alone cannot, since it may be noise.
func (s *screening) showFastDecay() bool {
	gain := func(first int) float64 {
		free := s.fitFrom(first, nearlyOver*s.whole.fastest, s.fits[first])
		return (s.fits[first].misfit - free.misfit) / s.variance
	}
	return gain(0) > significant && gain(1) > 1
}

// finalCeiling leaves room for a mode that is nearly over by the first time, if the decay is underway there.
func (s *screening) finalCeiling(first int) float64 {
	if s.underway {
		return s.ceiling(first) * max(1, nearlyOver/s.pace)
	}
	return s.ceiling(first)
}

// isProcess reports whether the first knots, though the rest does not bear them out, are enough to measure a decay of
// their own. excess is the first one's relative deviation.
func (s *screening) isProcess(count int, excess float64) bool {
	fromZero := s.whole.knots[0].x == 0
	enough := count >= 6 || s.whole.kind == Correlation && count >= 3 && (fromZero || excess > 0.2)
	shotNoise := s.whole.kind == Intensity && fromZero && count == 1
	if shotNoise || !enough && !s.underway {
		return false
	}
	ceiling := nearlyOver * s.whole.fastest
	if fromZero { // nothing is extrapolated
		ceiling = math.Inf(1)
	}
	with := s.fitFrom(0, ceiling, s.fits[count])
	return with.misfit-s.fits[count].misfit < (faulty+2*float64(count))*s.variance
}
