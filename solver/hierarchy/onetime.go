package hierarchy

import (
	"math"

	"quench/solver/internal/theory"
	"quench/solver/model"
)

// measureState adds the rows of series and modes.
func (r *run) measureState(m *moment) {
	result := &r.state.Result
	if r.observe.Series {
		result.Series = append(result.Series, m.series())
	}
	for mode := 0; r.observe.Modes && mode < m.modes.count(); mode++ {
		result.Modes = append(result.Modes, m.mode(mode))
	}
}

func (m *moment) series() model.SeriesRow {
	s := m.modes.sum(query{mode: whole, reach: m.reach(), controlled: 4, f: func(o *oscillator) terms {
		half := m.of(o).temperature / 2
		return terms{half, half * o.eps, half * o.eps * o.eps, half * o.eps * o.eps * o.eps}
	}})
	drive, finite := m.rates.Drive, theory.Finite
	row := model.SeriesRow{
		T: m.time, Energy: finite(s.value(0)), Theta: m.theta, Q2: finite(s.value(1)), Q3: finite(s.value(2)), Q4: finite(s.value(3)),
		Acceptance: m.rates.Acceptance, Accepted: finite(m.accepted), DriveTemperature: drive, TEff: finite(2 * (drive - s.value(0))),
		Threshold: math.NaN(), ThresholdAsymptotic: math.NaN(),
	}
	if m.adiabatic == nil {
		row.Threshold, row.ThresholdAsymptotic = m.threshold(drive), m.threshold(m.theta)
	}
	return row
}

func (m *moment) mode(mode int) model.ModeRow {
	diverges := m.diverges(mode)
	s := m.modes.sum(query{mode: mode, reach: m.reach(), controlled: 3, f: func(o *oscillator) terms {
		now := m.of(o)
		t := terms{1, now.temperature, now.temperature / (2 * o.eps), now.gap, now.noise}
		if diverges {
			t[2] = 0
		}
		return t
	}})
	row := model.ModeRow{T: m.time, Mode: mode, W: theory.Finite(s.value(2)), TMode: s.terms[1] / s.terms[0], Region: math.NaN()}
	row.Weight, row.Eps = m.modes.describe(mode)
	row.TEff = m.effective(row.TMode)
	if diverges {
		row.W = math.NaN()
	}
	// In equilibrium, or too near it to tell, a mode is in neither region.
	if gap := s.terms[3]; math.Abs(gap) > s.terms[4] {
		row.DWDT, row.Region = theory.Finite(m.rates.Clock*s.value(3)/2), 2
		if gap < 0 {
			row.Region = 1
		}
	}
	return row
}

// effective returns 2D − T.
func (m *moment) effective(temperature float64) float64 {
	return theory.Finite(m.rates.Drive + m.rates.Drive - temperature)
}

// relations adds the temperatures of the fluctuation relations (the paper's section V).
// A bin's part of δH has a Θ of its own.
func (r *run) relations(m *moment) {
	add := func(relation model.Relation, mode int, temperature float64) {
		nan := math.NaN()
		row := model.FluctuationRow{S: m.time, Relation: relation, Mode: mode, Eps: nan, TFit: nan, TFitSigma: nan, TTheory: temperature}
		if mode != whole {
			_, row.Eps = m.modes.describe(mode)
		}
		r.state.Result.Fluctuations = append(r.state.Result.Fluctuations, row)
	}
	add(model.EnergyRelation, whole, m.theta)
	for mode := range m.modes.count() {
		s := m.modes.sum(query{mode: mode, reach: m.reach(), controlled: 2, f: func(o *oscillator) terms {
			return terms{o.eps, o.eps * m.of(o).temperature}
		}})
		add(model.ModeEnergyRelation, mode, theory.Finite(s.terms[1]/s.terms[0]))
	}
	for mode := range m.modes.count() {
		add(model.MagnetisationRelation, mode, m.rates.Drive)
	}
}
