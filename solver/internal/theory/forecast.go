package theory

import (
	"math"

	"quench/solver/fmath"
)

// Forecast estimates Θ and the accepted moves per oscillator at time t, from Θ = theta0 at time 0. It is for cost
// models: it follows the model without disorder in some tens of coarse steps, and is good to tens of per cent.
func (b Bath) Forecast(theta0, t float64) (theta, accepted float64) {
	if t <= 0 || theta0 == 0 && b.Temperature == 0 {
		return theta0, 0
	}
	// The gap Θ − T shrinks steadily. The time and the moves that one e-fold of it takes are each taken to vary
	// exponentially within a step.
	a, gap := b.MoveEnergy(), theta0-b.Temperature
	perFold := func(gap float64) (logTime, logMoves float64) {
		theta := b.Temperature + gap
		r := b.Rates(theta)
		// (Θ − D)/(Θ − T) tends to 2Θ/a in the cold, where rounding would hide it.
		pull := 2 * theta / a
		if pull > 1e-6 || gap < 0 {
			pull = max((theta-r.Drive)/gap, 1e-12)
		}
		logTime = -r.LogClock - fmath.Log(b.EpsMean*pull)
		return logTime, logTime + r.LogAcceptance
	}
	moving := func() bool { return math.Abs(gap)*(1+a/(4*b.Temperature)) > 0.05*b.Temperature || b.Temperature == 0 }
	if moving() {
		logTime, logMoves := perFold(gap)
		for i := 0; i < 200 && moving() && logTime < 700; i++ {
			folds := 0.35
			if gap > 30*a {
				folds = max(1, float64(fmath.Log(gap/(30*a))/2))
			}
			next := float64(gap * fmath.Exp(-folds))
			nextTime, nextMoves := perFold(next)
			timeSlope, movesSlope := (nextTime-logTime)/folds, (nextMoves-logMoves)/folds
			took := integrateExp(logTime, timeSlope, folds)
			if !(took < t) {
				part := t * fmath.Exp(-logTime)
				if math.Abs(timeSlope) > 1e-9 {
					part = fmath.Log1p(max(part*timeSlope, -1)) / timeSlope
				}
				part = min(part, folds)
				return b.Temperature + float64(gap*fmath.Exp(-part)), accepted + integrateExp(logMoves, movesSlope, part)
			}
			t, accepted = t-took, accepted+integrateExp(logMoves, movesSlope, folds)
			gap, logTime, logMoves = next, nextTime, nextMoves
		}
	}
	if theta = b.Temperature + gap; !moving() && accepted > 0 {
		theta = b.Temperature
	}
	return theta, accepted + float64(t*b.Rates(theta).Acceptance)
}

// integrateExp returns the integral of exp(start + slope·x) from 0 to width.
func integrateExp(start, slope, width float64) float64 {
	if math.Abs(slope) < 1e-9 {
		return float64(width * fmath.Exp(start))
	}
	return fmath.Exp(start) * fmath.Expm1(slope*width) / slope
}
