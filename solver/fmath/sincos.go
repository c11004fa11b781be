package fmath

import "math"

// The Taylor series of (sin r − r)/r³ and (cos r − 1)/r², in r².
var (
	sinTerms = [...]float64{
		-1.0 / 6, 1.0 / 120, -1.0 / 5040, 1.0 / 362880, -1.0 / 39916800, 1.0 / 6227020800,
		-1.0 / 1307674368000, 1.0 / 355687428096000,
	}
	cosTerms = [...]float64{
		-1.0 / 2, 1.0 / 24, -1.0 / 720, 1.0 / 40320, -1.0 / 3628800, 1.0 / 479001600,
		-1.0 / 87178291200, 1.0 / 20922789888000,
	}
)

// Sincos returns the sine and cosine of x, within 3e-16. Both are NaN beyond |x| = 2^48, where one ulp of x is a
// sixteenth of a radian.
func Sincos(x float64) (sin, cos float64) {
	if !(math.Abs(x) <= 0x1p48) {
		return math.NaN(), math.NaN()
	}
	// π/2 in two parts.
	const head, tail = 0x1.921fb54442d18p+0, 0x1.1a62633145c07p-54
	k := math.RoundToEven(float64(x * (2 / math.Pi)))
	r := mad(-k, tail, math.FMA(-k, head, x))
	r2 := r * r
	sin, cos = mad(r*r2, polynomial(r2, sinTerms[:]), r), mad(r2, polynomial(r2, cosTerms[:]), 1)
	quadrant := int64(k)
	if quadrant&1 != 0 {
		sin, cos = cos, -sin
	}
	if quadrant&2 != 0 {
		sin, cos = -sin, -cos
	}
	return sin, cos
}
