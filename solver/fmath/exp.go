// Package fmath holds elementary functions that give the same bits on every CPU.
//
// Those of package math do not: they have assembly versions, and the compiler fuses their multiplications and
// additions on some architectures. The functions here use only operations that IEEE 754 defines to the last bit,
// and wrap each product in a conversion, which forbids fusing it.
package fmath

import (
	"math"

	"quench/solver/internal/exp2"
)

// log 2 in two parts. The first has 32 bits, so that its product with an exponent is exact.
const (
	ln2Hi = 0x1.62e42feep-1
	ln2Lo = 0x1.a39ef35793c76p-33
)

// mad returns x·y + z, rounded twice.
func mad(x, y, z float64) float64 { return float64(x*y) + z }

// polynomial returns Σ c[k] x^k for an even number of terms, as two independent chains in x².
func polynomial(x float64, c []float64) float64 {
	square := x * x
	even, odd := c[len(c)-2], c[len(c)-1]
	for k := len(c) - 4; k >= 0; k -= 2 {
		even, odd = mad(even, square, c[k]), mad(odd, square, c[k+1])
	}
	return mad(odd, x, even)
}

// Exp returns e^x, within 0.6 ulp.
func Exp(x float64) float64 { return exp(x, 0) }

// exp returns e^(x+tail) for a tail far below 1, as 2^(n/64) e^r with |r| ≤ (log 2)/128.
func exp(x, tail float64) float64 {
	if !(x > -746 && x < 710) {
		if x < 0 {
			return 0
		}
		return x + math.Inf(1)
	}
	const shift = 0x1.8p52 // adding it rounds to an integer
	k := mad(x, 64/math.Ln2, shift) - shift
	r := mad(k, -ln2Hi/64, x) + mad(k, -ln2Lo/64, tail)
	r2 := r * r
	p := mad(r2, mad(r2, mad(r2, 1.0/720, mad(r, 1.0/120, 1.0/24)), mad(r, 1.0/6, 0.5)), r)
	n := int(k)
	power := &exp2.Table[n&63]
	y := power[0] + mad(power[0], p, power[1])
	if e := n >> 6; e > -1022 && e < 1023 {
		return float64(y * math.Float64frombits(uint64(e+1023)<<52))
	}
	return math.Ldexp(y, n>>6)
}

// expm1Terms is the Taylor series of (e^x − 1 − x)/x².
var expm1Terms = [...]float64{
	1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800,
	1.0 / 39916800, 1.0 / 479001600, 1.0 / 6227020800, 1.0 / 87178291200, 1.0 / 1307674368000,
}

// Expm1 returns e^x − 1, within 2 ulp also for a small x.
func Expm1(x float64) float64 {
	if math.Abs(x) < 0.5 {
		return mad(x*x, polynomial(x, expm1Terms[:]), x)
	}
	return Exp(x) - 1
}

// Pow returns x^y for x ≥ 0, and NaN for a negative x. It is within 1 ulp for |y| up to 30, and within |y|/30 ulp
// beyond.
func Pow(x, y float64) float64 {
	if y == 0 || x == 1 {
		return 1
	}
	if rough := y * Log(x); !(math.Abs(rough) < 746) {
		return Exp(rough)
	}
	k, f := reduce(x)
	// log(1+f) = 2 atanh(s), with s = f/(2+f) carried in two parts.
	d := 2 + f
	s := f / d
	sTail := (math.FMA(-s, d, f) - float64(s*(f-(d-2)))) / d
	s2 := s * s
	head, tail := twoSum(float64(k*ln2Hi), s+s)
	tail += mad(k, ln2Lo, mad(s*s2, polynomial(s2, atanhTerms[:]), 2*sTail/(1-float64(s2))))
	head, tail = twoSum(head, tail)
	product := float64(y * head)
	return exp(product, mad(y, tail, math.FMA(y, head, -product)))
}

// twoSum returns a + b and its rounding error.
func twoSum(a, b float64) (sum, rest float64) {
	sum = a + b
	part := sum - a
	return sum, (a - (sum - part)) + (b - part)
}
