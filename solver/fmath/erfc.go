package fmath

import "math"

// Erfcx returns the scaled complementary error function exp(x²) erfc(x), within 5 ulp.
// It overflows below x = −26.6.
func Erfcx(x float64) float64 {
	switch {
	case x < 0:
		e := expSquare(x, 1)
		return e + e - Erfcx(-x)
	case x == 0:
		return 1
	case x > 1e9:
		return 1 / math.SqrtPi / x
	}
	return polynomial((x-4)/(x+4), erfcxTerms[:]) / (1 + (x + x))
}

// Erfc returns the complementary error function, within 6 ulp.
func Erfc(x float64) float64 {
	if x < 0 {
		return 2 - Erfc(-x)
	}
	return float64(expSquare(x, -1) * Erfcx(x))
}

// expSquare returns exp(sign·x²), without the error of rounding x².
func expSquare(x, sign float64) float64 {
	square := float64(sign * x * x)
	return exp(square, math.FMA(sign*x, x, -square))
}
