// Package model says what is asked of a solver and what it answers: the parameters of a point, what to observe,
// the rows of a result, and the interface that every method implements.
package model

import "quench/solver/disorder"

// The methods.
const (
	MonteCarlo = "mc"
	Hierarchy  = "hierarchy"
	Adiabatic  = "adiabatic"
)

// The samplers of the Monte Carlo method.
const (
	Auto     = "auto"
	Direct   = "direct"
	Grouped  = "grouped"
	Skipping = "skipping"
)

// Start is the state before any history, and that of a newborn region.
// At most one field is positive; with both zero, every oscillator starts at x = 0.
type Start struct {
	// Amplitude sets x = ±Amplitude with random signs.
	Amplitude float64 `json:"amplitude,omitempty"`
	// Temperature draws x from equilibrium at that temperature.
	Temperature float64 `json:"temperature,omitempty"`
}

// Point is one set of parameters of the model, with the method that solves it.
type Point struct {
	Method      string        `json:"method"`
	Disorder    disorder.Spec `json:"disorder"`
	Temperature float64       `json:"temperature"`
	// Size is N. It is 0 for the methods at N = ∞.
	Size      int64   `json:"system_size,omitempty"`
	Delta     float64 `json:"delta"`
	Stiffness float64 `json:"stiffness"`
	Start     Start   `json:"start"`
	// History leads from Start to t = 0. From then on the bath is at Temperature.
	History []Stage `json:"history,omitempty"`
	// Sampler is empty for the methods at N = ∞.
	Sampler string `json:"sampler,omitempty"`
}

// Random reports whether the point's replicas differ from one another.
func (p Point) Random() bool { return p.Method == MonteCarlo || p.Disorder.Mosaic() }
