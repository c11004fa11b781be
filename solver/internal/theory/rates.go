// Package theory holds the formulas at N = ∞ that the methods share. docs/model.md derives them, and has a
// glossary. Sections are those of Garriga and Ritort, Mode-Dependent Nonequilibrium Temperature in Aging Systems,
// arXiv cond-mat/0509517.
package theory

import (
	"math"

	"quench/solver/fmath"
)

// Bath holds what the rates depend on, besides the state.
type Bath struct {
	Temperature, Stiffness, Delta, EpsMean float64
}

// Rates says how a state evolves: dT_m/dt = Clock ε_m (Drive − T_m). That is the equation for the mode energy
// w(ε, t) in section IV A, with the acceptance of section III.
type Rates struct {
	// Acceptance is A, Drive is D and Clock is du/dt.
	Acceptance, Drive, Clock float64
	// These stay finite where Acceptance and Clock underflow.
	LogAcceptance, LogClock float64
}

// MoveEnergy returns a = K Δ² ε̂ / 2, the mean energy that a proposed move adds.
func (b Bath) MoveEnergy() float64 { return float64(b.Stiffness * b.Delta * b.Delta * b.EpsMean / 2) }

// InRange reports whether a and Θ are far enough inside the range of float64 to compute with.
func (b Bath) InRange(theta float64) bool {
	a := b.MoveEnergy()
	return a > 1e-300 && a < 1e300 && theta < 1e300
}

// Rates returns the rates at Θ = theta, for any T ≥ 0 and Θ ≥ 0. With both 0, nothing moves.
func (b Bath) Rates(theta float64) Rates {
	drive, factor, exponent := b.Factors(theta)
	// A = D (du/dt) / (K Δ²).
	share := drive / (b.Stiffness * b.Delta * b.Delta)
	r := Rates{Drive: drive, LogClock: exponent + fmath.Log(factor)}
	r.LogAcceptance = min(r.LogClock+fmath.Log(share), 0)
	if exponent > -600 {
		r.Clock = float64(factor * fmath.Exp(exponent))
		r.Acceptance = min(r.Clock*share, 1)
	} else {
		r.Clock, r.Acceptance = fmath.Exp(r.LogClock), fmath.Exp(r.LogAcceptance)
	}
	return r
}

// Factors returns D, and du/dt as factor·exp(exponent), with a factor that neither overflows nor underflows.
//
// With α² = a/4Θ and z = α (2Θ/T − 1), du/dt = K Δ² exp(−α²) erfcx(z) / T and D = T (1 + erfcx(α)/erfcx(z)) / 2.
// Both are continued smoothly to T < 0, so that a ramp to 0 may be solved a little past its end.
func (b Bath) Factors(theta float64) (drive, factor, exponent float64) {
	t, a, step := b.Temperature, b.MoveEnergy(), b.Stiffness*b.Delta*b.Delta
	if theta <= 0 {
		if t == 0 {
			return 0, 1, math.Inf(-1)
		}
		return float64(t / 2), 2 / t * step, -a / t
	}
	alpha2 := a / (4 * theta)
	alpha := math.Sqrt(alpha2)
	ratio := theta / t
	z := alpha * (ratio + ratio - 1)
	switch {
	case t < 0 && z > -1e9: // the asymptotic series of erfcx is odd
		p := -fmath.Erfcx(-z)
		return float64(t * (1 + fmath.Erfcx(alpha)/p) / 2), step * p / t, -alpha2
	case z > 1e9 || t < 0: // erfcx(z) = 1/(z √π), and so at T = 0
		scale := float64(math.SqrtPi * alpha * (theta + theta - t))
		return float64((t + float64(scale*fmath.Erfcx(alpha))) / 2), step / scale, -alpha2
	case z >= 0:
		p := fmath.Erfcx(z)
		return float64(t * (1 + fmath.Erfcx(alpha)/p) / 2), step * p / t, -alpha2
	}
	// erfcx(z) may overflow here, so its exponent joins the other: z² − α² = (a/T) (Θ/T − 1).
	p := fmath.Erfc(z)
	return float64(t * (1 + fmath.Erfcx(alpha)*fmath.Exp(-z*z)/p) / 2), step * p / t, float64(a / t * (ratio - 1))
}
