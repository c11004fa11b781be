package fmath

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestAgainstMath(t *testing.T) {
	sin := func(x float64) float64 { y, _ := Sincos(x); return y }
	cos := func(x float64) float64 { _, y := Sincos(x); return y }
	for _, c := range []struct {
		name               string
		got, want          func(float64) float64
		low, high          float64
		relative, absolute float64
	}{
		{"Exp", Exp, math.Exp, -745, 709, 5e-16, 5e-324},
		{"Expm1", Expm1, math.Expm1, -40, 40, 5e-16, 0},
		{"Log", Log, math.Log, 0, 1e300, 3e-16, 0},
		{"Log near 1", Log, math.Log, 0.5, 2, 3e-16, 0},
		{"Log1p", Log1p, math.Log1p, -1, 1e3, 5e-16, 0},
		{"Erfc", Erfc, math.Erfc, -6, 26, 1.5e-15, 0},
		{"Erfcx", Erfcx, func(x float64) float64 { return math.Exp(x*x) * math.Erfc(x) }, -5, 5, 4e-15, 0},
		{"Sin", sin, math.Sin, -1e6, 1e6, 0, 4e-16},
		{"Cos", cos, math.Cos, -1e6, 1e6, 0, 4e-16},
		{"Pow", func(x float64) float64 { return Pow(x, 2.5) }, func(x float64) float64 { return x * x * math.Sqrt(x) }, 0, 1e100, 6e-16, 0},
		{"NormalQuantile", func(p float64) float64 { return math.Erfc(-NormalQuantile(p)/math.Sqrt2) / 2 }, func(p float64) float64 { return p }, 0, 1, 1e-13, 0},
	} {
		random := rand.New(rand.NewPCG(1, 2))
		for i := range 100_000 {
			x := c.low + (c.high-c.low)*random.Float64()
			if i%2 == 0 && c.low <= 0 {
				x *= math.Exp(-40 * random.Float64())
			}
			if got, want := c.got(x), c.want(x); !(math.Abs(got-want) <= c.absolute+c.relative*math.Abs(want)) {
				t.Errorf("%s(%v) = %v, want %v", c.name, x, got, want)
				break
			}
		}
	}
}

func TestSpecialValues(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	farSine, _ := Sincos(1e15)
	for i, c := range [][2]float64{
		{Exp(0), 1}, {Exp(-inf), 0}, {Exp(inf), inf}, {Exp(nan), nan}, {Exp(709.9), inf}, {Exp(-745), 5e-324},
		{Expm1(-inf), -1}, {Expm1(1e-300), 1e-300},
		{Log(1), 0}, {Log(0), -inf}, {Log(-1), nan}, {Log(inf), inf}, {Log(nan), nan}, {Log(5e-324), -744.4400719213812},
		{Log1p(-1), -inf}, {Log1p(-2), nan}, {Log1p(inf), inf}, {Log1p(1e-300), 1e-300},
		{Pow(0, 0), 1}, {Pow(0, 2), 0}, {Pow(0, -1), inf}, {Pow(-1, 0.5), nan}, {Pow(inf, -1), 0}, {Pow(2, 1e9), inf},
		{Pow(10, 3), 1000}, {Pow(10, 22), 1e22}, {Pow(10, -5), 1e-5}, {Pow(9, 0.5), 3}, {Pow(2, -1000), 0x1p-1000},
		{Erfc(0), 1}, {Erfc(inf), 0}, {Erfc(-inf), 2}, {Erfc(nan), nan}, {Erfcx(-27), inf}, {Erfcx(inf), 0},
		{farSine, nan},
		{NormalQuantile(0), -inf}, {NormalQuantile(0.5), 0}, {NormalQuantile(1), inf}, {NormalQuantile(2), nan},
	} {
		if c[0] != c[1] && (!math.IsNaN(c[0]) || !math.IsNaN(c[1])) {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
}

func TestErfcxFollowsItsAsymptoticSeries(t *testing.T) {
	for x := 10.0; x < 1e12; x *= 1.1 {
		sum, term := 1.0, 1.0
		for k := 1.0; k < 30; k++ {
			term *= -(2*k - 1) / (2 * x * x)
			sum += term
		}
		if got, want := Erfcx(x), sum/x/math.SqrtPi; math.Abs(got/want-1) > 1.5e-15 {
			t.Fatalf("Erfcx(%v) = %v, want %v", x, got, want)
		}
	}
}
