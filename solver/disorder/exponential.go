package disorder

import "quench/solver/fmath"

// exponential is g ∝ exp(−ε/mean).
var exponential = Family{
	Name:       "exponential",
	Help:       "g ∝ exp(−ε/mean).",
	Params:     []Param{{Name: "mean", Check: magnitude}},
	Continuous: true,
	density: func(p []float64) (*density, error) {
		mean := p[0]
		d := gammaDensity(1, mean)
		d.quantile = func(p float64) float64 { return -mean * fmath.Log1p(-p) }
		return d, nil
	},
}
