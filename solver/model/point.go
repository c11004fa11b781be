// Package model says what is asked of a solver and what it answers: the parameters of a point, what to observe,
// the rows of a result, and the interface that every method implements.
package model

import (
	"errors"

	"quench/solver/disorder"
)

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

// parameters describes the fields of Point, but for Disorder and History. The method stays first.
var parameters = []*Parameter{
	{
		Name: "method", Help: "mc at finite N; hierarchy and adiabatic at N = ∞.",
		Words: []string{MonteCarlo, Hierarchy, Adiabatic}, Default: MonteCarlo, Format: 1, speltOut: true,
		Get: func(p Point) any { return p.Method },
		Set: func(p *Point, v any) { p.Method = v.(string) },
	},
	Parameter{
		Name: "temperature", Symbol: "$T$", Help: "T, of the bath from t = 0. With a history, the default is where that ends.",
		Check: notNegative, Required: true, Format: 1, speltOut: true,
		implied: func(p Point) bool { return len(p.History) > 0 && p.Temperature == p.History[len(p.History)-1].To },
	}.at(func(p *Point) *float64 { return &p.Temperature }),
	{
		Name: "system_size", Symbol: "$N$", Help: "N. The method mc needs it, and the others ignore it.",
		Whole: true, Check: positive, Limit: 1e12, Required: true, FiniteN: true, Format: 1, speltOut: true,
		Get: func(p Point) any { return onlyIf(p.Method == MonteCarlo, float64(p.Size)) },
		Set: func(p *Point, v any) { p.Size = int64(v.(float64)) },
	},
	Parameter{
		Name: "delta", Symbol: "Δ", Help: "Δ, the size of a move.",
		Check: positive, Default: 1.0, Format: 1, speltOut: true,
	}.at(func(p *Point) *float64 { return &p.Delta }),
	Parameter{
		Name: "stiffness", Symbol: "$K$", Help: "K, which multiplies every ε.",
		Check: positive, Default: 1.0, Format: 1, speltOut: true,
	}.at(func(p *Point) *float64 { return &p.Stiffness }),
	{
		Name: "start.amplitude", Symbol: "$x_{0}$", Help: "Every x starts at ± this.",
		Check: notNegative, Default: 1.0, Format: 1, speltOut: true,
		Get: func(p Point) any { return onlyIf(p.Start.Temperature == 0, p.Start.Amplitude) },
		Set: func(p *Point, v any) { p.Start = Start{Amplitude: v.(float64)} },
	},
	{
		Name: "start.temperature", Symbol: "$T_{0}$", Help: "Start in equilibrium at this temperature.",
		Check: notNegative, Format: 1, speltOut: true,
		Get: func(p Point) any { return onlyIf(p.Start.Temperature != 0, p.Start.Temperature) },
		Set: func(p *Point, v any) { p.Start = Start{Temperature: v.(float64)} },
	},
	{
		Name: "sampler", Help: "How mc makes its moves.",
		Words: []string{Auto, Direct, Grouped, Skipping}, Default: Auto, FiniteN: true, Format: 1, speltOut: true,
		Get: func(p Point) any { return onlyIf(p.Method == MonteCarlo, p.Sampler) },
		Set: func(p *Point, v any) { p.Sampler = v.(string) },
	},
}

func onlyIf(present bool, value any) any {
	if !present {
		return nil
	}
	return value
}

func positive(x float64) error {
	if x <= 0 {
		return errors.New("must be positive")
	}
	return nil
}

func notNegative(x float64) error {
	if x < 0 {
		return errors.New("must not be negative")
	}
	return nil
}
