// Package inverse finds the disorder whose equilibrium relaxation is a measured curve: a non-negative, regularised
// inverse Laplace transform. docs/fit.md describes the method.
package inverse

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
)

// Weighting says how large the noise of each sample is taken to be.
type Weighting int

// The weightings.
const (
	// Mixed takes noise ∝ sqrt(signal² + floor²), and finds the floor from the data.
	Mixed Weighting = iota
	Absolute
	Relative
	ByErrors
)

const (
	// leastFloor bounds the ratio of two samples' noise, and leastNoise their ratio to the signal: beyond it the
	// misfit is that of the grid and of rounding.
	leastFloor = 1e-100
	leastNoise = 1e-5
	// significant is the rise in χ² that the loss of a feature must cause for the data to demand it.
	significant = 9
	// margin widens the band of rates that the data demands, to leave a smooth distribution room for its tails.
	margin = 2
)

// Fit finds the modes behind the samples, which may be in any order. Any error is the data's fault.
func Fit(kind Kind, samples []Sample, weighting Weighting) (*Solution, error) {
	samples = slices.Clone(samples)
	Sort(samples)
	if err := check(samples, weighting); err != nil {
		return nil, err
	}
	height := 0.0
	for _, s := range samples {
		height = max(height, s.Y)
	}
	s := &Solution{Kind: kind}
	if s.Slowest, s.Fastest = extent(samples); kind != Spectrum {
		s.Slowest, s.Fastest = 1/s.Fastest, 1/s.Slowest
	}
	p := newProblem(kind, knots(samples, weighting, height), grid(s.Slowest, s.Fastest), s.Slowest, s.Fastest)
	floor := map[Weighting]float64{Absolute: math.Inf(1), Relative: leastFloor, ByErrors: math.Inf(1)}[weighting]
	if weighting == Mixed {
		floor = p.likeliestFloor()
	}
	p.weigh(floor)
	best := p.solve(p.everything(), 0, nil)
	variance := p.variance(best)
	if flat := p.solve(support{0, -1, kind != Spectrum, kind != Correlation}, 0, nil); flat.misfit <= best.misfit+significant*variance {
		return nil, errNoDecay
	}
	best = p.prune(best, significant*variance)
	if best.last-best.first < fineRates {
		rates := floats.LogSpan(make([]float64, fineRates), p.rates[best.first], p.rates[best.last])
		p = newProblem(kind, p.knots, rates, s.Slowest, s.Fastest)
		p.weigh(floor)
		best = p.solve(support{0, fineRates - 1, best.plateau, best.background}, 0, nil)
		variance = p.variance(best)
	}
	best, s.Smoothing = p.smooth(best, variance)

	s.Floor, s.Resolution = floor*height, resolution(math.Sqrt(p.signal()/variance))
	if p.fill(s, best, height); s.Modes == nil {
		return nil, errNoDecay
	}
	return s, nil
}

// fill gives a solution the amplitudes of a fit, in the data's units.
func (p *problem) fill(s *Solution, best trial, height float64) {
	unit := height
	if p.kind == Intensity {
		unit = math.Sqrt(height)
	}
	for j, rate := range p.rates {
		if a := best.amplitudes[j]; a > leastFloor*leastNoise {
			s.Modes = append(s.Modes, Mode{rate, a * unit})
		}
	}
	_, background := p.curve(best.amplitudes)
	s.Plateau, s.Background = best.amplitudes[len(p.rates)+plateauColumn]*unit, background*height
}

// resolution gives the least ratio of two rates that can be told apart. The singular values of the Laplace transform
// fall as sqrt(π/cosh(πω)) with the frequency ω in log r; this is half the period at which they meet the noise.
func resolution(signalToNoise float64) float64 {
	return math.Exp(math.Pi * math.Pi / math.Acosh(math.Pi*max(signalToNoise*signalToNoise, 4)))
}

// prune takes from a fit each feature whose loss raises the misfit by no more than the allowance: the background,
// the fastest rates, the plateau, the slowest rates. Otherwise noise at an end of the window would pass for a mode
// far outside it, of any size.
func (p *problem) prune(best trial, allowance float64) trial {
	try := func(s support) (trial, bool) {
		t := p.solve(s, 0, best.amplitudes)
		return t, t.misfit <= best.misfit+allowance
	}
	drop := func(s support) bool {
		t, ok := try(s)
		if ok {
			best = t
		}
		return ok
	}
	// Modes far outside the window would mimic a constant, so they may not stand in for one.
	s := best.support
	if s.background = false; p.kind == Spectrum {
		s.last = p.index(3 * p.rates[p.inside[1]])
	}
	if best.background {
		drop(s)
	}
	s = best.support
	if s.plateau, s.first = false, p.index(p.rates[p.inside[0]]/10); best.plateau {
		drop(s)
	}

	s = best.support
	widening := int(math.Ceil(math.Log(margin) / math.Log(p.rates[1]/p.rates[0])))
	// spare counts the rates that can go from one end, less the margin.
	spare := func(without func(n int) support) int {
		return max(0, sort.Search(s.last-s.first, func(n int) bool { _, ok := try(without(n + 1)); return !ok })-widening)
	}
	s.last -= spare(func(n int) support { return support{s.first, s.last - n, s.plateau, s.background} })
	best, _ = try(s)
	s.first += spare(func(n int) support { return support{s.first + n, s.last, s.plateau, s.background} })
	best, _ = try(s)
	return best
}

// smooth gives the smoothest fit whose χ² exceeds the unsmoothed one by no more than its degrees of freedom, which
// is by how much the true curve is expected to.
// That allowance may not be spent in one place: no value moves by more than twice its noise.
func (p *problem) smooth(rough trial, variance float64) (best trial, smoothing float64) {
	limit := rough.misfit + float64(rough.used())*variance
	residuals := p.residuals(rough.amplitudes)
	best = rough
	low, high := -12.0, 6.0 // log10 of the smoothing
	for high-low > 0.1 {
		middle := (low + high) / 2
		t := p.solve(rough.support, math.Pow(10, middle), best.amplitudes)
		if t.misfit <= limit && floats.Distance(p.residuals(t.amplitudes), residuals, math.Inf(1)) <= 2*math.Sqrt(variance) {
			best, smoothing, low = t, math.Pow(10, middle), middle
		} else {
			high = middle
		}
	}
	return best, smoothing
}
