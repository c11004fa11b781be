package hierarchy

import (
	"math"

	"quench/solver/fmath"
	"quench/solver/internal/renewal"
	"quench/solver/internal/rng"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// maxKept bounds the oscillators in the regions that a method keeps solved, a region counting as 1000 more.
const maxKept = 250_000

// siteOf gives a replica of a point with a lifetime: a place where regions appear and disappear, as the paper's
// section VII proposes.
func (m *method) siteOf(replica model.Replica) *renewal.Site {
	d := m.point.Disorder
	return &renewal.Site{Key: rng.NewKey(replica.Seed, m.text), Replica: replica.Index, Lifetime: d.Lifetime, Spread: d.Spread}
}

// regionOf gives the solution for newborn regions of one scale. Without a spread, one serves every site.
func (m *method) regionOf(scale float64) *system {
	if m.regions[scale] == nil {
		if m.regions == nil || len(m.regions)*(1000+m.disorder.Count()) > maxKept {
			m.regions = map[float64]*system{}
		}
		m.regions[scale] = newSystem(m, scale)
	}
	return m.regions[scale]
}

// livingAt gives the region that lives on the run's site at a time, at its age then. It is nil if that needed more
// work than one call should do.
func (r *run) livingAt(time float64) *moment {
	if r.living == nil || r.living.time != time {
		region := r.site.At(time)
		s := r.regionOf(region.Scale)
		if !s.approach(region.Age) {
			return nil
		}
		m := *s.at(region.Age)
		m.time = time
		r.living, r.livingRegion = &m, region
	}
	return r.living
}

func (r *run) recordRenewal(m *moment) {
	r.state.Result.Renewals = append(r.state.Result.Renewals, r.renewals.Row(r.livingRegion, m.time))
}

// correlateAcrossDeath adds the two-time rows from the moment m to a time t at which another region lives.
// The two share nothing, but a field stays on, and has acted on the newborn since its birth.
func (r *run) correlateAcrossDeath(m *moment, t float64, newborn renewal.Region) {
	s := r.regionOf(newborn.Scale)
	elapsed, result := s.clock.at(newborn.Age).elapsed, &r.state.Result
	row := func(mode int) model.TwoTimeRow {
		row := model.TwoTimeRow{S: m.time, T: t, Susceptibility: s.susceptibility(mode, elapsed), TEff: math.NaN()}
		if m.diverges(mode) {
			row.Correlation = math.NaN()
		}
		return row
	}
	if r.observe.TwoTime {
		result.TwoTime = append(result.TwoTime, row(whole))
	}
	for mode := 0; r.observe.TwoTimeModes && mode < s.modes.count(); mode++ {
		_, eps := s.modes.describe(mode)
		result.TwoTimeModes = append(result.TwoTimeModes, model.TwoTimeModeRow{TwoTimeRow: row(mode), Mode: mode, Eps: eps, RelaxationTime: math.NaN()})
	}
}

// births returns what births add to t_eff = ∂C/∂s over G: C°(lag, 0)/(ℓ G), with C° the correlation of a newborn.
// kept is Σ g d, so that G = u′ kept/2K.
func (m *moment) births(mode int, lag, lifetime float64, kept sums) float64 {
	if mode <= 0 && m.modes.inverseDiverges() && m.newbornTemperature(0) > 0 {
		return math.NaN()
	}
	elapsed := m.clock.at(lag).elapsed
	newborn := m.modes.sum(query{mode: mode, decay: elapsed / 2, reach: elapsed, controlled: 1, f: func(o *oscillator) terms {
		return terms{m.newbornTemperature(o.eps) / o.eps}
	}})
	if newborn.terms[0] == 0 {
		return 0
	}
	logRatio := fmath.Log(2*newborn.terms[0]/kept.terms[0]) + (newborn.logScale - kept.logScale)
	return theory.Finite(fmath.Exp(logRatio - m.rates.LogClock - fmath.Log(lifetime)))
}

func (s *system) newbornTemperature(eps float64) float64 {
	if s.adiabatic != nil {
		eps = s.adiabatic.eps
	}
	return s.startTemperature(eps)
}

// renewing is the signal of a site whose region dies at the rate ν. With C and χ those of the region alive at s,
// and χ° that of the same region from its birth, its two functions of τ are K times
//
//	e^(−ντ) (χ′ + ν (χ° − χ))    the sample's response, whose sine transform is the loss
//	e^(−ντ) (ν C − C′)           the rate at which the sample's correlation decays
type renewing struct {
	*moment
	mode            int
	rate            float64
	living, newborn cursor
	// origin is the τ of the cursors' time 0.
	origin float64
}

func (r renewing) value(time float64) pair {
	survival := fmath.Exp(float64(-r.rate * (r.origin + time)))
	if survival == 0 {
		return pair{}
	}
	at, young, diverges := r.living.read(time), r.newborn.read(time), r.diverges(r.mode)
	kept := r.modes.sum(query{mode: r.mode, decay: at.elapsed / 2, reach: r.reach() + at.elapsed, controlled: 3, f: func(o *oscillator) terms {
		if diverges {
			return terms{1}
		}
		temperature := r.of(o).temperature
		return terms{1, temperature, temperature / o.eps}
	}})
	// χ° − χ = Σ g (d − d°)/Kε, with the larger of d and d° taken out, so that nothing cancels.
	lead := young.elapsed - at.elapsed
	ahead := r.modes.sum(query{mode: r.mode, decay: min(at.elapsed, young.elapsed) / 2, reach: max(at.elapsed, young.elapsed), controlled: 1,
		f: func(o *oscillator) terms { return terms{-fmath.Expm1(float64(-math.Abs(lead)/2*o.eps)) / o.eps} }})
	half := float64(fmath.Exp(at.logClock) / 2)
	return pair{
		float64(survival * mad(half, kept.value(0), float64(r.rate*math.Copysign(ahead.value(0), lead)))),
		float64(survival * mad(half, kept.value(1), float64(r.rate*kept.value(2)))),
	}
}

func (r renewing) calm(time float64) bool { return r.living.calm(time) && r.newborn.calm(time) }

func (r renewing) from(time float64) signal {
	r.living, r.newborn, r.origin = r.living.from(time), r.newborn.from(time), r.origin+time
	return r
}

// smallestNormal is the size below which a float64 has lost digits to underflow.
const smallestNormal = 0x1p-1022

// powerAlone is the signal of a site whose response has too few digits left to integrate, and is taken as 0.
// Deaths still give it power.
type powerAlone struct{ signal }

func (f powerAlone) value(time float64) pair  { return pair{0, f.signal.value(time)[1]} }
func (f powerAlone) from(time float64) signal { return powerAlone{f.signal.from(time)} }
