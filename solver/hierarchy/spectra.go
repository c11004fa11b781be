package hierarchy

import (
	"fmt"
	"math"
	"slices"

	"quench/solver/fmath"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// spectra adds the rows of one waiting time, at every frequency, and a warning if some cannot be computed.
func (r *run) spectra(m *moment) {
	result, omegas := &r.state.Result, r.observe.Frequencies
	unresolved := make([]bool, len(omegas))
	if r.observe.Spectra {
		result.Spectra = append(result.Spectra, r.spectrum(m, whole, unresolved)...)
	}
	if r.observe.SpectraModes {
		count := m.modes.count()
		rows := make([]model.SpectrumModeRow, len(omegas)*count)
		for mode := range count {
			_, eps := m.modes.describe(mode)
			for i, row := range r.spectrum(m, mode, unresolved) {
				rows[i*count+mode] = model.SpectrumModeRow{SpectrumRow: row, Mode: mode, Eps: eps}
			}
		}
		result.SpectraModes = append(result.SpectraModes, rows...)
	}
	if slices.Contains(unresolved, true) {
		result.Warnings = append(result.Warnings, fmt.Sprintf(
			"some spectra at s = %g are null: float64 cannot resolve them, as when the system melts or freezes abruptly after s", m.time))
	}
}

// spectrum sums over a mode, or the whole, and marks the frequencies at which it has to leave NaN.
func (r *run) spectrum(m *moment, mode int, unresolved []bool) []model.SpectrumRow {
	eps := m.bath.EpsMean
	if mode != whole {
		_, eps = m.modes.describe(mode)
	}
	// The integrands first change on the shortest of these times.
	first := min(fmath.Exp(-m.rates.LogClock)/eps, horizon)
	var waves []transform
	var scale float64
	if lifetime := r.point.Disorder.Lifetime; lifetime > 0 {
		first = min(first, fmath.Exp(-m.clock.logClock)/eps, lifetime)
		f := renewing{m, mode, 1 / lifetime, cursor{timeline: m.onward}, cursor{timeline: m.clock}, 0}
		waves, scale = []transform{{signal: f, first: first, sharp: true}}, 1/m.bath.Stiffness
		if m.rates.Clock < smallestNormal {
			waves = append(waves, transform{signal: powerAlone{f}, first: first, sharp: true})
		}
	} else {
		f := aging{m, mode, cursor{timeline: m.onward}}
		waves, scale = []transform{{signal: f, first: first}, {signal: f, first: first, sharp: true}}, m.rates.Clock/(2*m.bath.Stiffness)
	}
	rows := make([]model.SpectrumRow, len(unresolved))
	for i, omega := range r.observe.Frequencies {
		var integrals pair
		var ok bool
		for k := 0; k < len(waves) && !ok; k++ {
			integrals, ok = waves[k].sine(omega)
		}
		if !ok {
			integrals, unresolved[i] = pair{math.NaN(), math.NaN()}, true
		}
		if r.point.Disorder.Lifetime > 0 && m.diverges(mode) {
			integrals[1] = math.NaN()
		}
		rows[i] = model.SpectrumRow{
			S: m.time, Omega: omega, Power: theory.Finite(scale * integrals[1]),
			Loss: theory.Finite(scale * (integrals[0] * omega)), TFourier: theory.Finite(integrals[1] / integrals[0]),
		}
	}
	return rows
}

// aging is the signal of a region that lives for ever: Σ g d and Σ g T d, each times u′(s+τ)/u′(s).
//
// The spectra (the paper's section IV C and appendix D) hold I = ∫ cos(Ωτ) d dτ. Integrated by parts,
// I = (ε/2Ω) ∫ sin(Ωτ) u′(s+τ) d dτ, which converges absolutely, has no 1/ε to diverge, and does not cancel
// at a high frequency.
type aging struct {
	*moment
	mode int
	lag  cursor
}

func (a aging) value(time float64) pair {
	at := a.lag.read(time)
	s := a.modes.sum(query{mode: a.mode, decay: at.elapsed / 2, reach: a.reach() + at.elapsed, controlled: 2, f: func(o *oscillator) terms {
		return terms{1, a.of(o).temperature}
	}})
	if at.elapsed > 0 {
		s.logScale += at.logClock - a.rates.LogClock
	}
	return pair{s.value(0), s.value(1)}
}

func (a aging) calm(time float64) bool { return a.lag.calm(time) }

func (a aging) from(time float64) signal {
	a.lag = a.lag.from(time)
	return a
}

// cursor reads a timeline whose origin can be moved on, while the clock is still counted from the first origin.
type cursor struct {
	timeline *timeline
	passed   float64
}

func (c cursor) read(time float64) reading {
	at := c.timeline.at(time)
	at.elapsed += c.passed
	return at
}

// from gives the cursor whose time 0 is this one's time.
func (c cursor) from(time float64) cursor {
	t := c.timeline
	at := t.at(time)
	return cursor{t.newTimeline(t.origin+at.elapsed, t.thetaAt(at)), c.passed + at.elapsed}
}

// calm reports whether the system is past any abrupt change at a time. A very hot one freezes abruptly, and a frozen
// one in a warm bath melts abruptly.
func (c cursor) calm(time float64) bool {
	t := c.timeline
	at := t.at(time)
	theta, bath := t.thetaAt(at), t.bath.Temperature
	return theta <= 10*max(t.bath.MoveEnergy(), bath) && (theta >= bath || at.logClock >= t.bath.Rates(bath).LogClock-2)
}
