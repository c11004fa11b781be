package hierarchy

import "quench/solver/internal/quad"

// oscillator is a mode, a node of a quadrature or a test oscillator. It remembers its last states, which saves
// following the trajectory from its start and changes no bit.
type oscillator struct {
	eps float64
	// In the system `in`, origin is the state at u = 0, and boundary that after the first `passed` panels.
	in               *system
	passed           int
	origin, boundary state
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
	if o.in != s {
		o.origin = s.initial(o)
		o.in, o.passed, o.boundary = s, 0, o.origin
	}
	if o.passed > n {
		o.passed, o.boundary = 0, o.origin
	}
	for ; o.passed < n; o.passed++ {
		o.boundary = s.panels[o.passed].carry(o.eps, o.boundary)
	}
	return o.boundary
}
