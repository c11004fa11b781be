package hierarchy

import (
	"math"

	"quench/solver/fmath"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// correlate adds the rows that relate a waiting time to the time t.
func (r *run) correlate(m *moment, t float64) {
	if r.site != nil {
		if later := r.site.At(t); later.Key != r.livingRegion.Key {
			r.correlateAcrossDeath(m, t, later)
			return
		}
	}
	result := &r.state.Result
	elapsed := m.onward.at(t - m.time).elapsed
	if r.observe.TwoTime {
		result.TwoTime = append(result.TwoTime, r.twoTime(m, whole, t, elapsed))
	}
	pace := m.rates.Clock
	if elapsed > 0 {
		pace = elapsed / (t - m.time)
	}
	for mode := 0; r.observe.TwoTimeModes && mode < m.modes.count(); mode++ {
		_, eps := m.modes.describe(mode)
		result.TwoTimeModes = append(result.TwoTimeModes, model.TwoTimeModeRow{
			TwoTimeRow: r.twoTime(m, mode, t, elapsed), Mode: mode, Eps: eps, RelaxationTime: theory.Finite(2 / (eps * pace)),
		})
	}
}

// twoTime sums over a mode, or the whole, with d = exp(−ε elapsed/2). See the paper's section IV B for C and G,
// and IV C for t_eff.
func (r *run) twoTime(m *moment, mode int, t, elapsed float64) model.TwoTimeRow {
	diverges, stiffness, decay := m.diverges(mode), m.bath.Stiffness, float64(elapsed/2)
	kept := m.modes.sum(query{mode: mode, decay: decay, reach: m.reach() + elapsed, controlled: 3, f: func(o *oscillator) terms {
		temperature := m.of(o).temperature
		if diverges {
			return terms{1, temperature}
		}
		return terms{1, temperature, temperature / o.eps}
	}})
	row := model.TwoTimeRow{
		S: m.time, T: t,
		Correlation:    theory.Finite(kept.value(2) / stiffness),
		Response:       theory.Finite(m.rates.Clock * kept.value(0) / (2 * stiffness)),
		Susceptibility: m.susceptibility(mode, elapsed),
		TEff:           m.effective(kept.terms[1] / kept.terms[0]),
	}
	if diverges {
		row.Correlation = math.NaN()
	}
	if r.site != nil {
		row.TEff += m.births(mode, t-m.time, r.site.Lifetime, kept)
	}
	return row
}

// susceptibility returns χ = Σ g (1 − d)/Kε over a mode, or the whole, for a gain of the clock.
func (s *system) susceptibility(mode int, elapsed float64) float64 {
	decay := float64(elapsed / 2)
	lost := s.modes.sum(query{mode: mode, reach: elapsed, controlled: 1, f: func(o *oscillator) terms {
		return terms{-fmath.Expm1(float64(-decay*o.eps)) / o.eps}
	}})
	return theory.Finite(lost.value(0) / s.bath.Stiffness)
}
