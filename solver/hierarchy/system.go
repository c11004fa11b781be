package hierarchy

import (
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// system is one region of the model, solved as far as it has been asked about.
type system struct {
	bath  theory.Bath
	start model.Start
	// modes holds the oscillators, and driving those that act on the rest. They differ in the adiabatic limit,
	// where one oscillator at ε̂ sets the temperature of all.
	modes, driving population
	adiabatic      *oscillator

	// startDrive is D at u = 0.
	startDrive float64
	panels     []*panel
	clock      *timeline
	latest     *moment
	ladder     map[int]*oscillator
}

func newSystem(m *method, scale float64) *system {
	p := &m.point
	s := &system{start: p.Start, ladder: map[int]*oscillator{}}
	s.bath = theory.Bath{Temperature: p.Temperature, Stiffness: p.Stiffness, Delta: p.Delta, EpsMean: scale * m.disorder.Mean()}
	if shape := m.disorder.Shape(); shape != nil {
		s.modes = newContinuum(shape, scale, m.observe.Bins)
	} else {
		eps, weights := m.disorder.Modes()
		s.modes = newDiscrete(eps, weights, scale)
	}
	s.driving = s.modes
	if p.Method == model.Adiabatic {
		one := newDiscrete([]float64{s.bath.EpsMean}, []float64{1}, 1)
		s.driving, s.adiabatic = one, &one.oscillators[0]
	}
	theta := s.theta(func(o *oscillator) float64 { return s.startTemperature(o.eps) }, 0, nil)
	if cost := s.bath.Cost(); !(cost > 1e-300 && cost < 1e300 && theta < 1e300) {
		fail("the energy of a move or of the start is beyond the range of float64")
	}
	s.startDrive = s.drive(theta)
	s.clock = s.newTimeline(0, theta)
	return s
}

func (s *system) startTemperature(eps float64) float64 {
	return mad(s.bath.Stiffness*eps*s.start.Amplitude, s.start.Amplitude, s.start.Temperature)
}

func (s *system) drive(theta float64) float64 {
	drive, _, _ := s.bath.Factors(theta)
	return drive
}

// theta returns Θ = Σ g ε T / Σ g ε. The quadrature serves up to the clock u, and each of its nodes goes to visit.
func (s *system) theta(temperature func(*oscillator) float64, u float64, visit func(*oscillator, float64)) float64 {
	sums := s.driving.sum(query{mode: whole, reach: u, controlled: 2, visit: visit, f: func(o *oscillator) terms {
		share := o.eps / s.bath.EpsMean
		return terms{share, share * temperature(o)}
	}})
	return sums.terms[1] / sums.terms[0]
}

// diverges reports whether Σ g T/ε, the variance of x, is infinite in a mode or the whole. It is wherever the
// softest oscillators are too many and not cold.
func (s *system) diverges(mode int) bool {
	warm := s.start.Temperature > 0 || s.adiabatic != nil && (s.start.Amplitude > 0 || s.bath.Temperature > 0)
	return warm && mode <= 0 && s.modes.crowded()
}
