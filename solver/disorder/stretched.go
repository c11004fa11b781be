package disorder

import (
	"errors"
	"math"

	"quench/solver/fmath"
)

// stretched is g ∝ ε^(−1/2) exp(−barrier/ε^(b/(1−b))) up to the cutoff. Its equilibrium correlation ends as a
// stretched exponential of exponent b.
var stretched = Family{
	Name: "stretched",
	Help: "g ∝ ε^(−1/2) exp(−barrier/ε^(b/(1−b))) up to the cutoff, where b is the exponent.",
	Params: []Param{
		{Name: "barrier", Check: magnitude}, {Name: "exponent", Check: stretchingExponent}, {Name: "cutoff", Check: magnitude},
	},
	Continuous: true,
	density: func(p []float64) (*density, error) {
		barrier, beta, cutoff := p[0], p[1]/(1-p[1]), p[2]
		height := barrier * fmath.Pow(cutoff, -beta)
		if !(height >= 1e-250 && height <= 1e250) {
			return nil, paramErrorf("barrier", "over cutoff^(b/(1-b)) is beyond the limits of 1e-250 and 1e250")
		}
		return &density{peak: cutoff, high: cutoff, power: math.Inf(1), log: func(y float64) float64 {
			return float64(y/2) - float64(height*fmath.Expm1(-beta*y))
		}}, nil
	},
}

func stretchingExponent(b float64) error {
	if b >= 1 {
		return errors.New("must be below 1")
	}
	return within(0.01, 0.99)(b)
}
