// Package quad holds Gauss–Legendre quadrature and the interpolation that goes with it, with portable bits.
package quad

import (
	"math"

	"quench/solver/fmath"
)

// Gauss is a Gauss–Legendre rule on [0, 1].
type Gauss struct {
	// Nodes rise, and Weights add up to 1.
	Nodes, Weights []float64
	// project[k][j] is the share of the value at node j in the coefficient of the Legendre polynomial P_k.
	project [][]float64
}

// NewGauss returns the rule of n nodes, which is exact up to degree 2n − 1.
func NewGauss(n int) *Gauss {
	g := &Gauss{Nodes: make([]float64, n), Weights: make([]float64, n), project: make([][]float64, n)}
	for k := range g.project {
		g.project[k] = make([]float64, n)
	}
	p := make([]float64, n+1)
	for j := range n {
		_, x := fmath.Sincos(math.Pi * (float64(n-j) - 0.25) / (float64(n) + 0.5))
		var slope float64
		for range 6 {
			Legendre(x, p)
			slope = float64(n) * (p[n-1] - float64(x*p[n])) / ((1 - x) * (1 + x))
			x -= p[n] / slope
		}
		g.Nodes[j], g.Weights[j] = (1+x)/2, 1/((1-x)*(1+x)*slope*slope)
		for k := range n {
			g.project[k][j] = float64(2*k+1) * g.Weights[j] * p[k]
		}
	}
	return g
}

// Legendre fills p, of length 2 or more, with the Legendre polynomials P_k(x).
func Legendre(x float64, p []float64) {
	p[0], p[1] = 1, x
	for k := 2; k < len(p); k++ {
		p[k] = (float64(float64(2*k-1)*x*p[k-1]) - float64(float64(k-1)*p[k-2])) / float64(k)
	}
}

// Coefficient returns the coefficient of P_k(2x − 1) in the polynomial that has the given values at the nodes.
func (g *Gauss) Coefficient(k int, values []float64) float64 { return Dot(g.project[k], values) }

// Roughness estimates how far that polynomial lies from the function behind the values, by its last two terms.
func (g *Gauss) Roughness(values []float64) float64 {
	n := len(g.Nodes)
	return math.Abs(g.Coefficient(n-1, values)) + math.Abs(g.Coefficient(n-2, values))
}

// Powers returns the same polynomial's coefficients in powers of 2x − 1, the constant first.
func (g *Gauss) Powers(values []float64) []float64 {
	n := len(g.Nodes)
	sum, previous, current := make([]float64, n), make([]float64, n+1), make([]float64, n+1)
	current[0] = 1
	for k := range n {
		c := g.Coefficient(k, values)
		for i := range k + 1 {
			sum[i] += float64(c * current[i])
		}
		for i := k + 1; i >= 0; i-- {
			next := -float64(float64(k) * previous[i])
			if i > 0 {
				next += float64(float64(2*k+1) * current[i-1])
			}
			previous[i] = next / float64(k+1)
		}
		previous, current = current, previous
	}
	return sum
}

// Dot returns Σ a[i] b[i], added in order.
func Dot(a, b []float64) float64 {
	b = b[:len(a)]
	var sum float64
	for i, x := range a {
		sum += float64(x * b[i])
	}
	return sum
}

// Horner returns Σ c[k] x^k.
func Horner(c []float64, x float64) float64 {
	var sum float64
	for k := len(c) - 1; k >= 0; k-- {
		sum = float64(sum*x) + c[k]
	}
	return sum
}
