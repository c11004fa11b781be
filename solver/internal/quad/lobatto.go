// Package quad holds one quadrature rule on [0, 1] and the polynomials through its nodes, with portable bits.
//
// The rule is Gauss–Lobatto, exact up to degree 29. Both ends are nodes, so that a boundary layer or a peak at the
// edge of an interval cannot go unseen.
package quad

import (
	"math"

	"quench/solver/fmath"
)

// N is the number of nodes.
const N = 16

// Values holds a function's values at the nodes.
type Values [N]float64

// Nodes rise from 0 to 1, and Weights add up to 1. projection[k][j] is the share of node j in term k of a Series.
var Nodes, Weights, projection = lobatto()

func lobatto() (nodes, weights Values, projection [N]Values) {
	const degree = N - 1
	for j := range N {
		// The nodes are the roots of x P_n − P_(n−1), whose derivative is (n+1) P_n.
		_, x := fmath.Sincos(math.Pi * float64(degree-j) / degree)
		p := legendre(x)
		for range 8 {
			x -= (float64(x*p[degree]) - p[degree-1]) / (N * p[degree])
			p = legendre(x)
		}
		nodes[j], weights[j] = (1+x)/2, 1/(N*degree*p[degree]*p[degree])
		for k := range degree {
			projection[k][j] = float64(2*k+1) * weights[j] * p[k]
		}
		projection[degree][j] = degree * weights[j] * p[degree]
	}
	return nodes, weights, projection
}

// legendre returns the Legendre polynomials P_k(x).
func legendre(x float64) (p [N]float64) {
	p[0], p[1] = 1, x
	for k := 2; k < N; k++ {
		p[k] = (float64(float64(2*k-1)*x*p[k-1]) - float64(float64(k-1)*p[k-2])) / float64(k)
	}
	return p
}

// Dot returns Σ a[i] b[i].
func Dot[A, B ~[N]float64](a *A, b *B) float64 {
	term := func(i int) float64 { return float64((*a)[i] * (*b)[i]) }
	return ((term(0) + term(4) + term(8) + term(12)) + (term(1) + term(5) + term(9) + term(13))) +
		((term(2) + term(6) + term(10) + term(14)) + (term(3) + term(7) + term(11) + term(15)))
}

// Integral returns the integral over [0, 1].
func (v *Values) Integral() float64 { return Dot(&Weights, v) }

// Roughness estimates how far the polynomial through v lies from the function behind it, by its last two terms.
func (v *Values) Roughness() float64 {
	return math.Abs(Dot(&projection[N-1], v)) + math.Abs(Dot(&projection[N-2], v))
}

// Series returns the polynomial through v.
func (v *Values) Series() (s Series) {
	for k := range s {
		s[k] = Dot(&projection[k], v)
	}
	return s
}
