package disorder

import (
	"math"

	"quench/solver/fmath"
)

// lognormal has a normal log ε, of standard deviation sigma.
var lognormal = Family{
	Name:       "lognormal",
	Help:       "log ε is normal, with the median log(median) and the deviation sigma.",
	Params:     []Param{{Name: "median", Check: magnitude}, {Name: "sigma", Check: within(minMagnitude, maxSigma)}},
	Continuous: true,
	density: func(p []float64) (*density, error) {
		median, sigma := p[0], p[1]
		excess := fmath.Exp(sigma * sigma / 2)
		return &density{
			peak: median, high: math.Inf(1), power: math.Inf(1), mean: median * excess,
			log:      func(y float64) float64 { return -(y / sigma) * (y / sigma) / 2 },
			quantile: func(p float64) float64 { return median * fmath.Exp(sigma*fmath.NormalQuantile(p)) },
			inverse: func() (first, second float64) {
				return excess / median, fmath.Exp(2*sigma*sigma) / (median * median)
			},
		}, nil
	},
}
