package disorder

import (
	"math"

	"quench/solver/fmath"
)

// gaussian is a normal distribution cut at 0 and renormalised. Its mean parameter, that of the uncut normal, may be
// negative. Since g(0) > 0, ⟨1/ε⟩ diverges however narrow it is.
var gaussian = Family{
	Name:       "gaussian",
	Help:       "A normal distribution of that mean and sd, cut at 0.",
	Params:     []Param{{Name: "mean", Check: within(-maxMagnitude, maxMagnitude)}, {Name: "sd", Check: magnitude}},
	Continuous: true,
	density: func(p []float64) (*density, error) {
		mean, sd := p[0], p[1]
		m := mean / sd
		if m < -1e6 {
			return nil, paramErrorf("mean", "is below the limit of -1e6 sd")
		}
		// ε g(ε) peaks at ε = r·sd, where r (r − m) = 1.
		r := float64((math.Abs(m) + math.Sqrt(float64(m*m)+4)) / 2)
		if m < 0 {
			r = 1 / r
		}
		d := &density{peak: r * sd, high: math.Inf(1), power: 1, log: func(y float64) float64 {
			z := r * fmath.Expm1(y)
			return -expm1mx(y) - float64(z*z/2)
		}}
		if m > 9 { // the cut removes less than rounding does
			d.mean = mean
		}
		return d, nil
	},
}
