package inverse

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// CumulantRate is the rate that a light-scattering instrument reports: minus the slope at t = 0 of a parabola fitted
// to the logarithm of the measured decay, up to the decay time. It reports false if the data is not in time, or has
// too few points there.
func (s *Solution) CumulantRate() (rate float64, ok bool) {
	if s.origin == nil || !s.Kind.InTime() {
		return 0, false
	}
	p, height := s.origin.problem, s.origin.height
	end := min(s.DecayTime(), 1/s.Slowest)
	var design, logs []float64
	distinct := 0
	for i, k := range p.knots {
		if k.x > end {
			break
		}
		if i == 0 || k.x > p.knots[i-1].x {
			distinct++
		}
		// The logarithm is expanded about the fitted curve, since noise may take a point below zero.
		decay := s.Decay(k.x)
		slope := decay
		if s.Kind == Intensity {
			slope *= 2 * (decay + s.Plateau)
		}
		residual := k.y*height + s.Baseline - s.At(k.x)
		weight, t := p.weights[i]*slope/height, k.x/end
		design = append(design, weight, weight*t, weight*t*t)
		logs = append(logs, weight*(math.Log(decay)+residual/slope))
	}
	if distinct < minSamples {
		return 0, false
	}
	var parabola mat.VecDense
	if err := parabola.SolveVec(mat.NewDense(len(logs), 3, design), mat.NewVecDense(len(logs), logs)); err != nil {
		return 0, false
	}
	rate = -parabola.AtVec(1) / end
	return rate, rate > 0 && !math.IsInf(rate, 0)
}
