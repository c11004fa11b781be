package disorder

import (
	"math"

	"quench/solver/fmath"
)

// uniform is flat between low, which may be 0, and high.
var uniform = Family{
	Name:       "uniform",
	Help:       "Flat, from low to high.",
	Params:     []Param{{Name: "low", Check: magnitudeOrZero}, {Name: "high", Check: magnitude}},
	Continuous: true,
	density: func(p []float64) (*density, error) {
		low, high := p[0], p[1]
		if high <= low {
			return nil, paramErrorf("high", "must be above low (%g)", low)
		}
		d := &density{
			peak: high, low: low, high: high, power: math.Inf(1), mean: (low + high) / 2,
			log:      func(y float64) float64 { return y },
			quantile: func(p float64) float64 { return low + float64(p*(high-low)) },
			inverse: func() (first, second float64) {
				return fmath.Log1p((high-low)/low) / (high - low), 1 / (low * high)
			},
		}
		if low == 0 {
			d.power = 1
		}
		return d, nil
	},
}
