package inverse

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"
)

// prune takes from a fit each feature that the data does not demand: the constants, the fastest rates, the slowest
// rates. Otherwise noise at an end of the window would pass for a mode far outside it, of any size.
func (p *problem) prune(best trial) trial {
	allowance := significant * p.variance(best)
	best = p.withoutSlowConstant(p.withoutBackground(best, allowance), allowance)
	best = p.narrow(best, significant*p.earlyVariance(best), func(s support, n int) support { return s.within(s.first, s.last-n) })
	return p.narrow(best, allowance, func(s support, n int) support { return s.within(s.first+n, s.last) })
}

// instead gives the fit on another support if the allowance pays for it, and otherwise the same fit.
func (p *problem) instead(best trial, s support, allowance float64) (_ trial, ok bool) {
	if s.first >= s.last {
		return best, false
	}
	if t := p.solve(s, 0, best.amplitudes); t.misfit <= best.misfit+allowance {
		return t, true
	}
	return best, false
}

// withoutBackground tries a fit against frequency without its background. Modes far outside the window would mimic a
// constant, so they may not stand in for one.
func (p *problem) withoutBackground(best trial, allowance float64) trial {
	if s := best.support; s.background && p.kind != Intensity {
		s.background, s.last = false, p.index(3*p.rates[p.index(p.fastest)])
		best, _ = p.instead(best, s, allowance)
	}
	return best
}

// withoutSlowConstant tries a fit without its plateau or conductivity.
func (p *problem) withoutSlowConstant(best trial, allowance float64) trial {
	if !best.plateau && !best.conductivity {
		return best
	}
	// In noise, slow modes can mimic a plateau, so a high one stays if the curve has levelled off.
	level, isLevel := p.instead(best, best.within(p.index(4*p.slowest), best.last), allowance)
	share := level.amplitudes[len(p.rates)+plateauColumn] / floats.Sum(level.amplitudes)
	if isLevel && p.kind.InTime() && p.kind.measured(share, 0) > 0.1 {
		return level
	}
	s := best.support
	s.plateau, s.conductivity, s.first = false, false, p.index(p.rates[p.index(p.slowest)]/10)
	if p.kind == Intensity && !isLevel { // light scattering that is still falling will reach its baseline, however late
		s.first = 0
	}
	best, _ = p.instead(best, s, allowance)
	return best
}

// narrow takes as many rates from one end of a fit's band as the allowance pays for, less the margin.
func (p *problem) narrow(best trial, allowance float64, without func(s support, n int) support) trial {
	spare := sort.Search(best.last-best.first, func(n int) bool {
		return !(p.solve(without(best.support, n+1), 0, best.amplitudes).misfit <= best.misfit+allowance)
	})
	widening := int(math.Ceil(math.Log(margin) / math.Log(p.rates[1]/p.rates[0])))
	best = p.solve(without(best.support, max(0, spare-widening)), 0, best.amplitudes)
	p.expandAbout(best.amplitudes)
	return best
}
