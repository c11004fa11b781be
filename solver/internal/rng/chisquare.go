package rng

import (
	"math"

	"quench/solver/fmath"
	"quench/solver/internal/kernel"
)

// χ² variates follow Marsaglia and Tsang. For ν ≥ 2 let d = ν/2 − ⅓ and x = z/sqrt(9d) for a normal z. The proposal
// 2d(1+x)³ is accepted with chance exp(−3d r), where r = ∫₀ˣ t³/(1+t) dt. Since r ≤ x⁴/(4 min(1, 1+x)), the chance of
// refusal is at most ¾dx⁴/min(1, 1+x): a squeeze that settles all but about 1/(18ν) of the draws with no logarithm.

// Degrees holds a list of degrees of freedom, prepared for ChiSquares.
type Degrees struct{ d, w []float64 }

// Append adds a whole number of degrees of freedom, which may be 0.
func (g *Degrees) Append(nu float64) {
	d, w := prepare(nu)
	g.d, g.w = append(g.d, d), append(g.w, w)
}

func prepare(nu float64) (d, w float64) {
	switch nu {
	case 0:
		return 0, 0 // the squeeze always passes, and gives 0
	case 1:
		return math.Inf(1), 1 // the squeeze always fails, and settle squares the normal
	}
	d = float64(nu/2) - 1.0/3
	return d, 1 / math.Sqrt(9*d)
}

// ChiSquare gives a χ² variate of nu degrees of freedom, a whole number that may be 0.
func (s *Stream) ChiSquare(nu float64) float64 { return s.chiSquare(prepare(nu)) }

func (s *Stream) chiSquare(d, w float64) float64 {
	z := layered(s.Uint64())
	if z == 0 {
		z = s.rest()
	}
	if value, sure := kernel.Cube(z, d, w, kernel.Unit(s.Uint64())); sure {
		return value
	}
	return s.settle(z, d, w)
}

// settle finishes a draw whose normal z failed the squeeze. Given that, its uniform is uniform below the bound.
func (s *Stream) settle(z, d, w float64) float64 {
	if math.IsInf(d, 1) {
		return float64(z * z)
	}
	if x := float64(z * w); x > -1 {
		x2 := float64(x * x)
		bound := min(1, 0.75*d*x2*x2/min(1, 1+x))
		r := (x - fmath.Log1p(x)) - float64(x2*(0.5-x/3))
		if s.Uniform()*bound > -fmath.Expm1(-3*d*r) {
			value, _ := kernel.Cube(z, d, w, 0)
			return value
		}
	}
	return s.chiSquare(d, w)
}

// ChiSquares fills dst, whose length comes from kernel.Pad, with a χ² variate for each of the degrees.
func (s *Stream) ChiSquares(dst []float64, degrees *Degrees) {
	d, w := degrees.d[:len(dst)], degrees.w[:len(dst)]
	if len(dst) < kernel.Width {
		for i := range dst {
			dst[i] = s.chiSquare(d[i], w[i])
		}
		return
	}
	for len(dst) > 0 {
		chunk := dst[:min(len(dst), kernel.Chunk)]
		s.Normals(chunk)
		for _, mark := range kernel.Cubes(chunk, d, w, &s.Lanes, &s.marks) {
			for ; mark&0xff != 0; mark &= mark - 1 {
				i := firstMarked(mark)
				chunk[i] = s.settle(chunk[i], d[i], w[i])
			}
		}
		dst, d, w = dst[len(chunk):], d[len(chunk):], w[len(chunk):]
	}
}
