package hierarchy

import (
	"sort"

	"quench/solver/internal/quad"
	"quench/solver/internal/theory"
)

// oscillator is a mode, a node of a quadrature or a test oscillator. It remembers its last states, which saves
// following the trajectory from its start and changes no bit.
type oscillator struct {
	eps float64
	// boundary is the state after the first `passed` panels. It is unset while passed is 0.
	passed   int
	boundary state
	// seen is the state at the moment seenAt.
	seenAt *moment
	seen   state
}

// state describes an oscillator at one time.
type state struct {
	temperature float64
	// gap is D − T, integrated on its own because it can be far below the rounding of either, and noise bounds its error.
	gap, noise float64
}

// stretch is the drive over some length of the clock u.
type stretch struct {
	length float64
	// D is drive + rise(x), and slope is dD/dx, with x from 0 to 1.
	drive       float64
	rise, slope quad.Series
	// noise bounds the error of slope.
	noise float64
}

// carry integrates dT/du = ε (D − T) over the stretch, exactly.
func (s *stretch) carry(eps float64, before state) state {
	var memory quad.Series
	z := float64(eps * s.length)
	left, lost := quad.Memory(z, &memory)
	relaxed := mad(left, before.temperature-s.drive, s.drive)
	if z < 0.5 {
		relaxed = mad(lost, s.drive-before.temperature, before.temperature)
	}
	return state{
		temperature: mad(z, quad.Dot(&memory, &s.rise), relaxed),
		gap:         mad(left, before.gap, quad.Dot(&memory, &s.slope)),
		noise:       mad(left, before.noise, float64(memory[0]*s.noise)),
	}
}

// after returns an oscillator's state once n panels have passed.
func (s *system) after(o *oscillator, n int) state {
	if o.passed == 0 || o.passed > n {
		t := s.startTemperature(o.eps)
		o.passed, o.boundary = 0, state{t, s.startDrive - t, 1e-14 * s.startDrive}
	}
	for ; o.passed < n; o.passed++ {
		o.boundary = s.panels[o.passed].carry(o.eps, o.boundary)
	}
	return o.boundary
}

// moment is the system at one time.
type moment struct {
	*system
	time, u float64
	// The moment lies `rest` beyond the end of the first `passed` panels.
	passed int
	rest   stretch

	// accepted is ∫ A dt.
	theta, accepted float64
	rates           theory.Rates
	// onward measures time and the clock from this moment.
	onward *timeline
}

// at returns the system at a time.
func (s *system) at(time float64) *moment {
	if s.latest != nil && s.latest.time == time {
		return s.latest
	}
	m := &moment{system: s, time: time, u: s.clock.at(time).elapsed}
	if m.u > 0 {
		p := s.panelAt(m.u)
		m.passed, m.rest = p.index, p.upTo(m.u)
		m.accepted = p.accepted + s.accepted(&m.rest)
	}
	m.theta = s.theta(func(o *oscillator) float64 { return m.of(o).temperature }, m.u, nil)
	m.rates = s.bath.Rates(m.theta)
	m.onward = s.newTimeline(m.u, m.theta)
	s.latest = m
	return m
}

// panelAt returns the first panel that reaches u, and solves up to it.
func (s *system) panelAt(u float64) *panel {
	for len(s.panels) == 0 || s.panels[len(s.panels)-1].to < u {
		s.extend()
	}
	return s.panels[sort.Search(len(s.panels), func(i int) bool { return s.panels[i].to >= u })]
}

// accepted returns ∫ A dt = ∫ D du / KΔ² over a stretch.
func (s *system) accepted(over *stretch) float64 {
	return (over.drive + over.rise[0]) * over.length / (s.bath.Stiffness * s.bath.Delta * s.bath.Delta)
}

// of returns the state of an oscillator.
func (m *moment) of(o *oscillator) state {
	if m.adiabatic != nil {
		o = m.adiabatic
	}
	if o.seenAt != m {
		o.seenAt, o.seen = m, m.rest.carry(o.eps, m.after(o, m.passed))
	}
	return o.seen
}
