// Package inverse finds the disorder whose equilibrium relaxation is a measured curve: a non-negative, regularised
// inverse Laplace transform. docs/fit.md describes the method.
package inverse

import (
	"math"
	"slices"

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
	return Curve{Kind: kind, Samples: samples, Weighting: weighting}.Fit()
}

// Fit finds the modes behind the curve. Any error is the data's fault.
func (c Curve) Fit() (*Solution, error) {
	c.Samples, c.Loss = slices.Clone(c.Samples), slices.Clone(c.Loss)
	Sort(c.Samples)
	Sort(c.Loss)
	if err := c.check(); err != nil {
		return nil, err
	}
	s := &Solution{Kind: c.Kind}
	if c.Kind == Intensity {
		s.Baseline = baseline(c.Samples)
		c = c.less(s.Baseline)
	}
	start := screened{ceiling: math.Inf(1)}
	if c.Kind.InTime() && !c.KeepFirst && c.height() >= minHeight {
		start = screen(c)
		s.Skipped, c.Samples = start.skipped, c.Samples[start.skipped:]
	}
	if err := c.check(); err != nil {
		return nil, err
	}

	height := c.height()
	p := newProblem(c, height)
	floor := start.floor / height
	if floor > 0 {
		p.weigh(floor)
	} else {
		floor = p.chooseWeights(c.Weighting)
	}
	rough := p.widest(start.ceiling)
	if !p.decays(rough) {
		return nil, ErrNoDecay
	}
	p, rough = p.zoom(p.prune(rough))
	variance := p.variance(rough)
	best, smoothing := p.smooth(rough, variance)
	if single, ok := p.singleMode(rough, variance); ok {
		best, smoothing = single, 0
	}

	s.Slowest, s.Fastest, s.Smoothing = p.slowest, p.fastest, smoothing
	s.Floor, s.Resolution = floor*height, resolution(math.Sqrt(p.signal()/variance))
	s.origin = &origin{p, height, c.Weighting, rough, best}
	s.fill(best.amplitudes)
	if s.Modes == nil {
		return nil, ErrNoDecay
	}
	return s, nil
}

// less takes a baseline off the samples, in place. Residuals relative to a g2 near 1 are as good as absolute.
func (c Curve) less(baseline float64) Curve {
	for i := range c.Samples {
		c.Samples[i].Y -= baseline
	}
	if baseline > 0 && c.Weighting == Relative {
		c.Weighting = Absolute
	}
	return c
}

// origin is what a Solution was made from.
type origin struct {
	problem   *problem
	height    float64
	weighting Weighting
	// rough is the fit before it was smoothed, and smooth the solution.
	rough, smooth trial
}

// unit is that of the problem's amplitudes, in the data's units.
func (o *origin) unit() float64 {
	if o.problem.kind == Intensity {
		return math.Sqrt(o.height)
	}
	return o.height
}

// fill gives a solution the amplitudes of a fit, in the data's units.
func (s *Solution) fill(amplitudes []float64) {
	rates, height, unit := s.origin.problem.rates, s.origin.height, s.origin.unit()
	s.Modes = nil
	for j, rate := range rates {
		if a := amplitudes[j]; a > leastFloor*leastNoise {
			s.Modes = append(s.Modes, Mode{rate, a * unit})
		}
	}
	extra := amplitudes[len(rates):]
	s.Plateau, s.Conductivity = extra[plateauColumn]*unit, extra[conductivityColumn]*height
	s.Background = s.Baseline + (extra[raisedColumn]-extra[loweredColumn])*height
}

// resolution gives the least ratio of two rates that can be told apart. The singular values of the Laplace transform
// fall as sqrt(π/cosh(πω)) with the frequency ω in log r; this is half the period at which they meet the noise.
func resolution(signalToNoise float64) float64 {
	return math.Exp(math.Pi * math.Pi / math.Acosh(math.Pi*max(signalToNoise*signalToNoise, 4)))
}

// widest gives the best fit with rates up to a ceiling.
//
// An intensity cannot fix both a plateau and a background, nor a background under a decay that outlasts the window.
// So it gets a background only in place of those, and only if the data demands it.
func (p *problem) widest(ceiling float64) trial {
	all := p.everything().within(0, p.index(ceiling))
	best := p.solve(all, 0, nil)
	if p.kind != Intensity {
		return best
	}
	p.expandAbove(p.levels[len(p.levels)-1])
	other := p.solve(support{first: min(p.index(p.slowest), all.last), last: all.last, background: true}, 0, nil)
	// The two differ by less than the grid's own error if the plateau is high, and then that must not decide.
	allowance, last := significant*p.variance(other), p.levels[len(p.levels)-1]
	for i, level := range p.levels {
		miss := p.weights[i] * (level - last) * gridError / 2
		allowance += miss * miss
	}
	if other.misfit+allowance < best.misfit {
		best = other
	}
	p.expandAbout(best.amplitudes)
	return best
}

// decays reports whether the data demands any mode, beyond the constants.
func (p *problem) decays(best trial) bool {
	flat := *p
	if p.kind == Intensity { // a constant is no harder to fit than for the field itself
		flat.kind, flat.normal = Correlation, nil
	}
	s := p.everything().within(0, -1)
	s.background = s.background || p.kind == Intensity
	return flat.solve(s, 0, nil).misfit > best.misfit+significant*p.variance(best)
}

// zoom gives a problem whose rates are those of a fit's band, or finer ones if that is narrow, and the fit on them.
func (p *problem) zoom(best trial) (*problem, trial) {
	rates := p.rates[best.first : best.last+1]
	if len(rates) <= fineRates {
		rates = floats.LogSpan(make([]float64, fineRates), rates[0], rates[len(rates)-1])
	}
	fine := p.onGrid(rates)
	f, _ := p.curve(best.amplitudes)
	fine.normal = fine.linearise(f, nil)
	return fine, fine.solve(best.within(0, len(rates)-1), 0, nil)
}

// singleMode gives the best fit with one rate, if that is as good as any, and much of it is over by the first time.
// Smoothing would spread such a mode, and the extrapolation to t = 0 would blow up the faster side.
func (p *problem) singleMode(rough trial, variance float64) (best trial, ok bool) {
	const extrapolated = 0.3 // the least product of the rate and the first time
	if !p.kind.InTime() || p.knots[0].x == 0 || p.rates[rough.last] < extrapolated*p.fastest {
		return best, false
	}
	best.misfit = math.Inf(1)
	for j := p.index(extrapolated * p.fastest); j < rough.last; j++ {
		t := trial{support: rough.within(j, j+1)}
		t.amplitudes = p.system(p.normal, t.support, 0).solve(p.normal.c, rough.amplitudes)
		t.misfit = p.misfit(t.amplitudes)
		if t.misfit < best.misfit {
			best = t
		}
	}
	return best, best.misfit <= rough.misfit+significant*variance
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
