package tables

import (
	"math"

	"quench/solver/fmath"
	"quench/solver/model"
)

// This file adapts rules to points with a lifetime, whose sample may lack the young regions, the deaths or the
// survivors that shift a mean. Each adapter leaves other points alone.

// A review corrects an estimate that has an error, given its key and the number of sites.
type review func(e estimate, k meanKey, sites float64) estimate

type reviewed struct {
	estimator
	review review
}

func (r reviewed) result(cell int, k meanKey, sites float64) estimate {
	e := r.estimator.result(cell, k, sites)
	if math.IsNaN(e.mean + e.err) {
		return e
	}
	return r.review(e, k, sites)
}

func onSites(r rule, prepare func(setting) review) rule {
	return func(s setting) estimator {
		if s.point.Disorder.Lifetime == 0 {
			return r(s)
		}
		return reviewed{r(s), prepare(s)}
	}
}

// aged declares a column of series. Its scatter over the ages is known, and so is the least error that it can have.
func aged(name string, r rule, get func(*model.SeriesRow) float64) source[model.SeriesRow] {
	return number(name, errorAtLeastOf(get, r), get)
}

// errorAtLeastOf replaces an error that is under half the one which a value's scatter over the ages gives.
func errorAtLeastOf(value func(*model.SeriesRow) float64, r rule) rule {
	return onSites(r, func(s setting) review {
		a, ok := r(s).(*average)
		steep := ok && a.steep
		return func(e estimate, k meanKey, sites float64) estimate {
			if !s.ages.solve() {
				return estimate{e.mean, math.NaN(), errorOfYoung}
			}
			least := s.ages.scatterAt(k[0], 0, value).deviation / math.Sqrt(sites)
			switch {
			case e.err >= least/2:
				return e
			case steep && least > math.Abs(e.mean)/2:
				return null(carriedByRare)
			}
			return estimate{e.mean, least, errorFromAges}
		}
	})
}

// enoughYoung is the number of sites, with the ages that carry a variance, that a sample must expect to hold.
// With 1 or 2, up to a seventh of the means lie over three errors off.
const enoughYoung = 4

// doubt gives the relative error that a value owes to ages of which the sample expects too few, and otherwise 0.
func (s scatter) doubt(sites float64) float64 {
	if s.deviation == 0 || sites*s.share >= enoughYoung {
		return 0
	}
	return s.deviation / math.Abs(s.mean) / math.Sqrt(sites)
}

// following adapts a rule to a value whose scatter over the ages is not known, and is judged by the energy's and
// the acceptance's. The acceptance is blurred over the time that blur gives. Where the sample is too small for
// either, the error stays only if other noise makes it larger than their doubt.
func following(blur func(meanKey) float64, r rule) rule {
	return onSites(r, func(s setting) review {
		doubtAt := doubts(s, blur)
		return func(e estimate, k meanKey, sites float64) estimate {
			if e.err < doubtAt(k, sites)*math.Abs(e.mean) {
				return estimate{e.mean, math.NaN(), errorOfYoung}
			}
			return e
		}
	})
}

// vanishing is following for a value that is 0 in old regions, and so gives no scale to compare its noise with.
func vanishing(r rule) rule {
	return onSites(r, func(s setting) review {
		doubtAt := doubts(s, instant)
		return func(e estimate, k meanKey, sites float64) estimate {
			if doubtAt(k, sites) > 0 {
				return estimate{e.mean, math.NaN(), errorOfYoung}
			}
			return e
		}
	})
}

// doubts gives the doubt at a key. It remembers the last, which all the modes share.
func doubts(s setting, blur func(meanKey) float64) func(k meanKey, sites float64) float64 {
	var asked [3]float64
	var doubt float64
	return func(k meanKey, sites float64) float64 {
		if !s.ages.solve() {
			return math.Inf(1)
		}
		if now := [3]float64{k[0], blur(k), sites}; now != asked {
			energy := s.ages.scatterAt(k[0], 0, func(r *model.SeriesRow) float64 { return r.Energy })
			acceptance := s.ages.scatterAt(k[0], blur(k), func(r *model.SeriesRow) float64 { return r.Acceptance })
			asked, doubt = now, max(energy.doubt(sites), acceptance.doubt(sites))
		}
		return doubt
	}
}

// The times over which a value sums a region's moves. A state does not depend on their present rate at all.
func instant(meanKey) float64  { return 0 }
func lag(k meanKey) float64    { return k[1] - k[0] }
func period(k meanKey) float64 { return 1 / k[1] }
func state(meanKey) float64    { return math.Inf(1) }

// deathsDoubt is the relative error below which a sample has seen none of the deaths between s and t, although they
// matter: it is under both half the share that die, and what one death would give.
func deathsDoubt(s setting, k meanKey, sites float64) float64 {
	return min(-fmath.Expm1(-lag(k)/s.point.Disorder.Lifetime)/2, 0.7/sites)
}

// mortal adapts a rule to a two-time value that a death between s and t resets.
func mortal(r rule) rule {
	return onSites(r, func(s setting) review {
		return func(e estimate, k meanKey, sites float64) estimate {
			switch {
			case lag(k) > 0 && e.mean == 0 && e.err == 0:
				return estimate{0, math.NaN(), errorOfNoSurvivor}
			case e.err < deathsDoubt(s, k, sites)*math.Abs(e.mean):
				return estimate{e.mean, math.NaN(), errorOfNoDeath}
			}
			return e
		}
	})
}

// mortalTime is mortal for a relaxation time τ. A relative change of the correlation changes it τ/(t − s) times as much.
func mortalTime(r rule) rule {
	return onSites(r, func(s setting) review {
		return func(e estimate, k meanKey, sites float64) estimate {
			if e.err/e.mean < deathsDoubt(s, k, sites)*e.mean/lag(k) {
				return estimate{e.mean, math.NaN(), errorOfNoDeath}
			}
			return e
		}
	})
}
