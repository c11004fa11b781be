package fmath

import "math"

// atanhTerms is the Taylor series of (2 atanh(s) − 2s)/s³ in s².
var atanhTerms = [...]float64{
	2.0 / 3, 2.0 / 5, 2.0 / 7, 2.0 / 9, 2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19, 2.0 / 21,
}

// reduce writes a positive, finite x as 2^k (1+f), with 1+f between √½ and √2.
func reduce(x float64) (k, f float64) {
	const sqrtHalf = 0x3fe6a09e667f3bcd
	var shift int64
	if x < 0x1p-1022 {
		x, shift = x*0x1p54, 54
	}
	bits := int64(math.Float64bits(x))
	e := (bits - sqrtHalf) >> 52
	return float64(e - shift), math.Float64frombits(uint64(bits-e<<52)) - 1
}

// Log returns the natural logarithm of x, within 1 ulp.
func Log(x float64) float64 {
	if !(x > 0 && x <= math.MaxFloat64) {
		switch {
		case x == 0:
			return math.Inf(-1)
		case x < 0:
			return math.NaN()
		}
		return x
	}
	k, f := reduce(x)
	// log(1+f) = 2 atanh(s) for s = f/(2+f), and 2s = f − (1−s) f²/2.
	s := f / (2 + f)
	s2 := s * s
	// This is polynomial(s2, atanhTerms) written out, since every candidate of the skipping sampler waits for it.
	c, s4 := &atanhTerms, s2*s2
	even := mad(mad(mad(mad(c[8], s4, c[6]), s4, c[4]), s4, c[2]), s4, c[0])
	odd := mad(mad(mad(mad(c[9], s4, c[7]), s4, c[5]), s4, c[3]), s4, c[1])
	series, half := mad(odd, s2, even), float64(0.5*f*f)
	rest := mad(s, mad(s2, series, half), float64(k*ln2Lo))
	return mad(k, ln2Hi, f-(half-rest))
}

// Log1p returns log(1+x), within 2 ulp also for a small x.
func Log1p(x float64) float64 {
	u := 1 + x
	if u == 0 || u > 0x1p53 {
		return Log(u)
	}
	return Log(u) + (x-(u-1))/u
}
