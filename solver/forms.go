package solver

import (
	"math"

	"quench/solver/fmath"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// The closed forms at N = ∞ that results are compared with. They are those of Garriga and Ritort
// (arXiv cond-mat/0509517), and docs/model.md derives them. epsMean is ε̂, as Equilibrium gives it.

// LateEnergy is the energy long after a quench to T = 0: K Δ² ε̂ / (16 (L + ½ log L)), with L = log(2t/√π).
func LateEnergy(p model.Point, epsMean, t float64) float64 {
	l := lateLog(t)
	return moveEnergy(p, epsMean) / (float64(8*l) + float64(4*fmath.Log(l)))
}

// LateAcceptance is the acceptance long after a quench to T = 0, whatever the disorder: 1 / (4tL).
func LateAcceptance(t float64) float64 { return 1 / (4 * t * lateLog(t)) }

func lateLog(t float64) float64 { return fmath.Log(2 * t / math.SqrtPi) }

// Friction is the γ = 2T / (Δ² A) of a system in equilibrium that accepts the share A of its moves.
func Friction(p model.Point, acceptance float64) float64 {
	return 2 * p.Temperature / (p.Delta * p.Delta * acceptance)
}

// Equipartition is the w = g Θ / 2ε of a mode that has the temperature Θ.
func Equipartition(weight, eps, theta float64) float64 { return weight * theta / (2 * eps) }

// MoveDensity is the density of the energy δH that a proposed move adds: a Gaussian with the mean a = K Δ² ε̂ / 2 and
// the variance 2aΘ.
func MoveDensity(p model.Point, epsMean, theta, change float64) float64 {
	a := moveEnergy(p, epsMean)
	variance := float64(2 * a * theta)
	return fmath.Exp(-(change-a)*(change-a)/(2*variance)) / math.Sqrt(2*math.Pi*variance)
}

func moveEnergy(p model.Point, epsMean float64) float64 {
	return theory.Bath{Stiffness: p.Stiffness, Delta: p.Delta, EpsMean: epsMean}.MoveEnergy()
}
