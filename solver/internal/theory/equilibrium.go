package theory

import (
	"math"

	"quench/solver/disorder"
	"quench/solver/fmath"
	"quench/solver/model"
)

// Equilibrium returns what follows from a point's parameters at N = ∞: ε̂, the friction γ = 2T / (Δ² erfc α) with
// α² = a/4T, the mean relaxation time (γ/K) ⟨ε⁻²⟩/⟨ε⁻¹⟩ and the free energy (T/2) (⟨log ε⟩ − log(2πT/K)).
// At T = 0 the friction is infinite, and so NaN, and the free energy is its limit, 0.
// See section II for the free energy, section IV B for the relaxation time, and appendix B for the friction.
func Equilibrium(p model.Point) (model.Equilibrium, error) {
	g, err := disorder.New(p.Disorder)
	if err != nil {
		return model.Equilibrium{}, err
	}
	nan := math.NaN()
	e := model.Equilibrium{EpsMean: g.Mean(), Friction: nan, LogFriction: nan, TauRelax: nan}
	t := p.Temperature
	if t == 0 {
		return e, nil
	}
	// γ = 2K / (du/dt).
	bath := Bath{t, p.Stiffness, p.Delta, e.EpsMean}
	first, second := g.InverseMoments()
	e.LogFriction = Finite(fmath.Log(2*p.Stiffness) - bath.Rates(t).LogClock)
	e.Friction = Finite(fmath.Exp(e.LogFriction))
	e.TauRelax = bath.TauRelax(second / first)
	e.FreeEnergy = Finite(t / 2 * (g.MeanLog() - fmath.Log(2*math.Pi*t/p.Stiffness)))
	return e, nil
}

// TauRelax returns the mean relaxation time in equilibrium, given ⟨ε⁻²⟩/⟨ε⁻¹⟩. It is NaN at T = 0.
func (b Bath) TauRelax(inverseRatio float64) float64 {
	return Finite(fmath.Exp(fmath.Log(2*inverseRatio) - b.Rates(b.Temperature).LogClock))
}

// StartTheta returns Θ at a point's start, for the model without disorder.
func StartTheta(p model.Point, epsMean float64) float64 {
	return p.Start.Temperature + float64(p.Stiffness*epsMean*p.Start.Amplitude*p.Start.Amplitude)
}

// Finite returns x, or NaN if x is infinite.
func Finite(x float64) float64 {
	if math.IsInf(x, 0) {
		return math.NaN()
	}
	return x
}
