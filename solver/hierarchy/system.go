package hierarchy

import (
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// region holds the oscillators of one copy of the model, which all the stages of its history share.
type region struct {
	start model.Start
	// modes holds the oscillators, and driving those that act on the rest. They differ in the adiabatic limit,
	// where one oscillator at ε̂ sets the temperature of all.
	modes, driving population
	adiabatic      *oscillator
	ladder         map[int]*oscillator
}

// system is a region during one stage of its history, or after the last, solved as far as it has been asked about.
// Its time and its clock u both begin at 0.
type system struct {
	*region
	// bath has the temperature at which the stage begins.
	bath theory.Bath
	// before is the moment that the system goes on from, or nil if it begins from the start.
	before *moment
	// pastClock and pastAccepted are u and ∫ A dt up to that moment, over all earlier stages.
	pastClock, pastAccepted float64
	// fieldHeat is h²/K for a field h that is switched on as the system begins.
	fieldHeat float64

	// startDrive is D at u = 0.
	startDrive float64
	panels     []*panel
	// Time is kept by clock in a fixed bath, and by ramp in a changing one.
	clock  *timeline
	ramp   *ramp
	latest *moment
}

// newSystem begins a region whose ε are multiplied by scale, in the first stage of its history if it has one.
func newSystem(m *method, scale float64) *system {
	p := &m.point
	s := &system{region: &region{start: p.Start, ladder: map[int]*oscillator{}}}
	s.bath = theory.Bath{Stiffness: p.Stiffness, Delta: p.Delta, EpsMean: scale * m.disorder.Mean()}
	if shape := m.disorder.Shape(); shape != nil {
		s.modes = newContinuum(shape, scale, m.observe.Bins)
	} else {
		eps, weights := m.disorder.Modes()
		if m.coarse && len(eps) > coarseModes {
			eps, weights = coarsen(eps, weights)
		}
		s.modes = newDiscrete(eps, weights, scale)
	}
	s.driving = s.modes
	if p.Method == model.Adiabatic {
		one := newDiscrete([]float64{s.bath.EpsMean}, []float64{1}, 1)
		s.driving, s.adiabatic = one, &one.oscillators[0]
	}
	s.begin(m.stage(0), s.theta(func(o *oscillator) float64 { return s.startTemperature(o.eps) }, 0, nil))
	return s
}

// then gives the system that goes on from the moment through a stage, with a field switched on if that is not 0.
// Shifting x by h/Kε removes the field, and raises each T_ε by h²/Kε.
func (m *moment) then(stage model.Stage, field float64) *system {
	s := &system{region: m.region, bath: m.bath, before: m, pastClock: m.reach(), pastAccepted: m.accepted}
	s.fieldHeat = field * field / m.bath.Stiffness
	s.begin(stage, m.theta+s.fieldHeat/m.bath.EpsMean)
	return s
}

func (s *system) begin(stage model.Stage, theta float64) {
	s.bath.Temperature = stage.From
	if !s.bath.InRange(theta) {
		fail("the energy of a move or of the start is beyond the range of float64")
	}
	s.startDrive = s.drive(theta)
	if stage.Ramp() {
		s.ramp = newRamp(s, stage, theta)
	} else {
		s.clock = s.newTimeline(0, theta)
	}
}

// approach does one small part of the work of reaching a time, and reports whether none was left.
func (s *system) approach(time float64) (reached bool) {
	switch {
	case s.ramp != nil && !s.ramp.covers(time):
		s.ramp.lengthen()
	case s.ramp == nil && !s.clock.covers(time):
		s.clock.lengthen()
	default:
		return true
	}
	return false
}

func (s *system) startTemperature(eps float64) float64 {
	return mad(s.bath.Stiffness*eps*s.start.Amplitude, s.start.Amplitude, s.start.Temperature)
}

// initial returns an oscillator's state at u = 0.
func (s *system) initial(o *oscillator) state {
	if s.before == nil {
		t := s.startTemperature(o.eps)
		return state{t, s.startDrive - t, 1e-14 * s.startDrive}
	}
	was := s.before.of(o)
	skipped := s.before.ramp != nil && s.before.ramp.skipped
	if s.startDrive == s.before.rates.Drive && s.fieldHeat == 0 && !skipped {
		return was
	}
	// D has jumped, so the gap starts afresh.
	t := was.temperature + s.fieldHeat/o.eps
	return state{t, s.startDrive - t, float64(tolerance * s.startDrive)}
}

func (s *system) drive(theta float64) float64 {
	drive, _, _ := s.bath.Factors(theta)
	return drive
}

// theta returns Θ = Σ g ε T / Σ g ε. The quadrature serves up to the clock u, and each of its nodes goes to visit.
func (s *system) theta(temperature func(*oscillator) float64, u float64, visit func(*oscillator, float64)) float64 {
	sums := s.driving.sum(query{mode: whole, reach: s.pastClock + u, controlled: 2, visit: visit, f: func(o *oscillator) terms {
		share := o.eps / s.bath.EpsMean
		return terms{share, share * temperature(o)}
	}})
	return sums.terms[1] / sums.terms[0]
}

// diverges reports whether Σ g T/ε, the variance of x, is infinite in a mode or the whole. It is wherever the
// softest oscillators are too many and not cold.
func (s *system) diverges(mode int) bool {
	warm := s.start.Temperature > 0
	if s.adiabatic != nil {
		warm = warm || s.start.Amplitude > 0 || s.bath.Temperature > 0 || s.before != nil && s.before.theta > 0
	}
	return warm && mode <= 0 && s.modes.inverseDiverges()
}
