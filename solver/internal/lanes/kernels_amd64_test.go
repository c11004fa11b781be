package lanes

import (
	"math"
	"math/rand/v2"
	"testing"

	"quench/solver/fmath"
)

// Package montecarlo compares whole chains. These try arguments that a chain seldom has, and see last bits that it
// seldom shows.

const all = ^Mask(0)

func needLanes(t *testing.T) {
	if !Available() {
		t.Skip("this CPU, or QUENCH_SIMD, allows no lanes")
	}
}

func TestExpHasTheBitsOfFmath(t *testing.T) {
	needLanes(t)
	random := rand.New(rand.NewPCG(1, 2))
	x := Column{0, math.Copysign(0, -1), 5e-324, -700, -708.4, -745, -746, 709.7, 710, math.Inf(-1), math.Inf(1), math.NaN()}
	for range 5000 {
		var got Column
		Exp(&got, &x, all)
		for lane := range x {
			if want := fmath.Exp(x[lane]); math.Float64bits(got[lane]) != math.Float64bits(want) {
				t.Fatalf("exp(%v) is %v, want %v", x[lane], got[lane], want)
			}
			x[lane] = math.Ldexp(random.NormFloat64(), random.IntN(30)-20)
		}
	}
}

func TestWaitHasTheBitsOfFmath(t *testing.T) {
	needLanes(t)
	random := rand.New(rand.NewPCG(1, 2))
	c := Chains{Mass: Column{0, 5e-324, 1e-300, 0x1p-53, 0.5, 1 - math.Sqrt2/2, 1 - 0x1p-53}}
	for range 5000 {
		for lane := range Count {
			// A wait beyond 2⁵³ shows every bit of the logarithm.
			c.Next[lane], c.Exponential[lane] = 0, 1e20*random.ExpFloat64()
		}
		on := Mask(random.Uint32() | 0xff)
		Wait(&c, on)
		for lane, got := range c.Next {
			var want float64
			if on.Has(lane) {
				want = math.Floor(c.Exponential[lane]/math.Abs(fmath.Log1p(-c.Mass[lane]))) + 1
			}
			if got != want {
				t.Fatalf("the wait for the mass %v is %v, want %v", c.Mass[lane], got, want)
			}
			c.Mass[lane] = math.Ldexp(random.Float64(), -max(0, random.IntN(120)-60))
		}
	}
}
