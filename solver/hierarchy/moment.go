package hierarchy

import (
	"sort"

	"quench/solver/internal/theory"
)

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
	// onward measures time and the clock from this moment, in a fixed bath.
	onward *timeline
}

// at returns the system at a time.
func (s *system) at(time float64) *moment {
	if s.latest != nil && s.latest.time == time {
		return s.latest
	}
	var m *moment
	if s.ramp == nil {
		m = s.atClock(s.clock.at(time).elapsed)
		m.measure(s.bath)
		m.onward = s.newTimeline(m.u, m.theta)
	} else {
		m = s.within(s.ramp.locate(time))
		bath := s.bath
		bath.Temperature = s.ramp.temperature(s.ramp.place(time))
		m.measure(bath)
	}
	m.time, s.latest = time, m
	return m
}

// atClock returns the oscillators at the clock u of a fixed bath. The moment has no time, Θ or rates.
func (s *system) atClock(u float64) *moment {
	if u == 0 {
		return s.within(nil, 0)
	}
	p := s.panelAt(u)
	m := s.within(p, u-p.from)
	m.u = u
	return m
}

// within returns the oscillators some length into a panel, or at u = 0 if that is nil.
func (s *system) within(p *panel, length float64) *moment {
	if p == nil {
		return &moment{system: s, accepted: s.pastAccepted}
	}
	m := &moment{system: s, u: p.from + length, passed: p.index, rest: p.first(length)}
	m.accepted = p.accepted + s.accepted(&m.rest)
	return m
}

// measure finds Θ and the rates.
func (m *moment) measure(bath theory.Bath) {
	m.theta = m.system.theta(func(o *oscillator) float64 { return m.of(o).temperature }, m.u, nil)
	m.rates = bath.Rates(m.theta)
}

// reach returns the clock since the start, over all stages.
func (m *moment) reach() float64 { return m.pastClock + m.u }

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
