package montecarlo

import (
	"math"

	"quench/solver/fmath"
	"quench/solver/internal/kernel"
)

// maxTilt keeps λc finite where nothing else bounds λ: at T = 0 with every x = 0.
const maxTilt = 1e250

// tilt is the proposal reweighted by exp(−λ δH), which is again Gaussian. With ρ = 1/(1 + λc), h = 1 − ρ and
// s = √ρ, normals z give the move y′ = ρy + sz, and
//
//	v = λ δH = −drop + g·z + ½ Σ h z² + ½ Σ h χ²,   g = h s y.
type tilt struct {
	*system
	// beta is the inverse temperature of the bath, which λ may not pass. In a ramp it is the least of the window.
	beta float64
	// thinning is what decay gains at the bath of the move in hand. It is 0 outside a ramp.
	thinning float64

	// These follow from λ.
	lambda  float64
	h, s, a []float64 // a² = λch
	// logVolume is ½ Σ n log ρ. rise and riseVariance are the mean and variance of the last two terms of v.
	logVolume, rise, riseVariance float64
	// decay is (β − λ)/λ: a move of v > 0 is accepted with chance exp(−decay·v).
	decay float64

	// These follow from λ and the state. Z = E[exp(−λ δH)] bounds the chance that a move is accepted.
	logZ, drop    float64
	gg, hgg, hhgg float64 // Σ g², Σ h g² and Σ h² g²
}

// set changes λ.
func (t *tilt) set(lambda float64) {
	if t.h == nil {
		n := len(t.c)
		room := make([]float64, 3*n)
		t.h, t.s, t.a = room[:n:n], room[n:2*n:2*n], room[2*n:]
	}
	t.lambda, t.decay = lambda, (t.beta-lambda)/lambda
	var logs, sum, squares, excess float64
	for i, c := range t.c {
		x := float64(lambda * c)
		rho := 1 / (1 + x)
		h, s := float64(x*rho), math.Sqrt(rho)
		t.h[i], t.s[i], t.a[i] = h, s, x*s
		if i < len(t.counts) {
			n := t.counts[i]
			logs, sum, squares = logs+float64(n*fmath.Log1p(x)), sum+float64(n*h), squares+float64(n*h*h)
			continue
		}
		sum, squares = sum+h, squares+float64(h*h)
		// One logarithm serves many oscillators: excess is the product of their 1 + λc, less 1.
		excess += x + float64(excess*x)
		if excess > 1e30 {
			logs, excess = logs+fmath.Log1p(excess), 0
		}
	}
	if excess > 0 {
		logs += fmath.Log1p(excess)
	}
	t.logVolume, t.rise, t.riseVariance = float64(-0.5*logs), float64(0.5*sum), float64(0.5*squares)
}

// measure takes in the state y.
func (t *tilt) measure(y []float64) {
	var aa, bb float64
	aa, bb, t.gg, t.hgg, t.hhgg = kernel.Moments(y, t.h, t.s, t.a)
	t.logZ, t.drop = t.logVolume+float64(0.5*aa), float64(0.5*(aa+bb))
}

// variance gives the variance of v. Its mean is rise − drop.
func (t *tilt) variance() float64 { return t.gg + t.riseVariance }

// tuned reports whether λ is near the one that minimises Z: whether the mean of v is within the given number of
// standard deviations of 0, or λ can rise no further.
func (t *tilt) tuned(tolerance float64) bool {
	mean := t.rise - t.drop
	return mean*mean <= tolerance*tolerance*t.variance() || mean > 0 && t.lambda == t.limit()
}

func (t *tilt) limit() float64 { return min(t.beta, maxTilt) }

// reset tunes λ from the state alone, starting at 1/2Θ.
func (t *tilt) reset(y []float64) {
	t.set(min(t.stiffness/(2*t.force(y)), t.limit()))
	t.measure(y)
	t.tune(y)
}

// tune moves λ toward the minimum of Z, which is convex. Any λ gives the same law, and a poor one only costs time.
func (t *tilt) tune(y []float64) {
	low, high := 0.0, math.Inf(1)
	for i := 0; i < 60 && !t.tuned(0.1); i++ {
		// drop/rise is proportional to λ both where every λc is small and where every one is large.
		ratio := t.rise / t.drop
		if ratio > 1 {
			low = t.lambda
		} else {
			high = t.lambda
		}
		next := t.lambda * ratio
		switch bracketed := low > 0 && high <= maxTilt; {
		case bracketed && (i > 3 || !(next > low && next < high)):
			next = math.Sqrt(low) * math.Sqrt(high)
		case i > 3:
			next = t.lambda * fmath.Pow(ratio, float64(i-2))
		}
		t.set(min(max(next, t.lambda*1e-30), t.limit()))
		t.measure(y)
	}
}

// chance gives W exp(v), the chance that a tilted move is accepted.
func (t *tilt) chance(v float64) float64 {
	if v > 0 {
		v *= -(t.decay + t.thinning)
	}
	return fmath.Exp(v)
}
