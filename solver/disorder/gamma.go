package disorder

import "math"

// gamma is g ∝ ε^(shape−1) exp(−ε/scale).
var gamma = Family{
	Name:       "gamma",
	Help:       "g ∝ ε^(shape−1) exp(−ε/scale).",
	Params:     []Param{{Name: "shape", Check: within(0.01, 1e12)}, {Name: "scale", Check: magnitude}},
	Continuous: true,
	density:    func(p []float64) (*density, error) { return gammaDensity(p[0], p[1]), nil },
}

func gammaDensity(shape, scale float64) *density {
	return &density{
		peak: shape * scale, high: math.Inf(1), power: shape, mean: shape * scale,
		log: func(y float64) float64 { return -shape * expm1mx(y) },
		inverse: func() (first, second float64) {
			first = 1 / ((shape - 1) * scale)
			return first, first / ((shape - 2) * scale)
		},
	}
}
