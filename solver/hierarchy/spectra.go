package hierarchy

import (
	"quench/solver/fmath"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// spectra adds the rows of one waiting time, at every frequency.
func (r *run) spectra(m *moment) {
	result, omegas := &r.state.Result, r.observe.Frequencies
	if r.observe.Spectra {
		result.Spectra = append(result.Spectra, m.spectrum(whole, omegas)...)
	}
	if !r.observe.SpectraModes {
		return
	}
	count := m.modes.count()
	rows := make([]model.SpectrumModeRow, len(omegas)*count)
	for mode := range count {
		_, eps := m.modes.describe(mode)
		for i, row := range m.spectrum(mode, omegas) {
			rows[i*count+mode] = model.SpectrumModeRow{SpectrumRow: row, Mode: mode, Eps: eps}
		}
	}
	result.SpectraModes = append(result.SpectraModes, rows...)
}

// spectrum sums over a mode, or the whole. Integrated by parts, I = (ε/2Ω) ∫ sin(Ωτ) u'(s+τ) d dτ, which converges
// absolutely, has no 1/ε to diverge, and does not cancel at a high frequency.
func (m *moment) spectrum(mode int, omegas []float64) []model.SpectrumRow {
	remaining := func(elapsed float64) sums {
		return m.modes.sum(query{mode: mode, decay: elapsed / 2, reach: m.reach() + elapsed, controlled: 2, f: func(o *oscillator) terms {
			return terms{1, m.of(o).temperature}
		}})
	}
	eps := m.bath.EpsMean
	if mode != whole {
		_, eps = m.modes.describe(mode)
	}
	logClock := m.rates.LogClock
	wave := transform{first: min(fmath.Exp(-logClock)/eps, horizon), calm: m.calmAfter, f: func(time float64) pair {
		at := m.onward.at(time)
		s := remaining(at.elapsed)
		if at.elapsed > 0 {
			s.logScale += at.logClock - logClock
		}
		return pair{s.value(0), s.value(1)}
	}}
	rows, scale := make([]model.SpectrumRow, len(omegas)), m.rates.Clock/(2*m.bath.Stiffness)
	for i, omega := range omegas {
		integrals, ok := wave.sine(omega)
		if !ok {
			fail("the spectrum at s = %g and omega = %g cannot be integrated to tolerance", m.time, omega)
		}
		rows[i] = model.SpectrumRow{
			S: m.time, Omega: omega, Power: theory.Finite(scale * integrals[1]),
			Loss: theory.Finite(scale * (integrals[0] * omega)), TFourier: theory.Finite(integrals[1] / integrals[0]),
		}
	}
	return rows
}

// calmAfter reports whether the system is past any abrupt change, some time after the moment. A very hot one
// freezes abruptly, and a frozen one in a warm bath melts abruptly.
func (m *moment) calmAfter(time float64) bool {
	at, theta, bath := m.onward.at(time), m.theta, m.bath.Temperature
	if u := m.u + at.elapsed; at.elapsed > 0 {
		p := m.panelAt(u)
		theta = p.theta.At((u - p.from) / p.length)
	}
	return theta <= 10*max(m.bath.MoveEnergy(), bath) && (theta >= bath || at.logClock >= m.bath.Rates(bath).LogClock-2)
}
