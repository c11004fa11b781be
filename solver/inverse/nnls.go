package inverse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// rounding is the relative size below which a pivot or a gradient of the normal equations is noise.
const rounding = 1e-13

// symmetric is a matrix that need not be held whole.
type symmetric interface {
	row(j int) []float64
	diagonal(j int) float64
}

// nonNegative minimises zᵀGz/2 − cᵀz over z ≥ 0 by the active-set method of Lawson and Hanson.
// G is symmetric with no negative eigenvalue. z holds a feasible start, and then the answer.
func nonNegative(g symmetric, c, z []float64) {
	n := len(c)
	if n == 0 {
		return
	}
	f := factor{g: g, r: mat.NewDense(n, n, nil)}
	for j := range z {
		if z[j] > 0 && !f.add(j) {
			z[j] = 0
		}
	}
	descent, barred := make([]float64, n), make([]bool, n)
	entered := -1
	for range 30 * n { // the method is finite, but rounding can make it cycle at the minimum
		f.descend(c, z)
		if entered >= 0 && z[entered] > 0 {
			clear(barred)
		}
		copy(descent, c)
		for _, j := range f.free {
			floats.AddScaled(descent, -z[j], g.row(j))
		}
		entered = -1
		steepest := 0.0
		for j, d := range descent {
			if z[j] == 0 && !barred[j] && d > rounding*math.Abs(c[j]) && d*d > steepest*g.diagonal(j) {
				entered, steepest = j, d*d/g.diagonal(j)
			}
		}
		if entered < 0 {
			return
		}
		barred[entered] = true // until some step succeeds
		f.add(entered)
	}
}

// factor is the Cholesky factor RᵀR of G among the free variables.
type factor struct {
	g    symmetric
	r    *mat.Dense
	free []int
}

// divide replaces x by R⁻¹x or R⁻ᵀx.
func (f *factor) divide(transpose blas.Transpose, x []float64) {
	raw := f.r.RawMatrix()
	r := blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: len(x), Data: raw.Data, Stride: raw.Stride}
	blas64.Trsv(transpose, r, blas64.Vector{N: len(x), Data: x, Inc: 1})
}

// gather gives the free variables' elements of v.
func (f *factor) gather(v []float64) []float64 {
	part := make([]float64, len(f.free))
	for i, j := range f.free {
		part[i] = v[j]
	}
	return part
}

// add frees variable j, unless its column depends on those that are free.
func (f *factor) add(j int) bool {
	column := f.gather(f.g.row(j))
	f.divide(blas.Trans, column)
	pivot := f.g.diagonal(j) - floats.Dot(column, column)
	if !(pivot > rounding*f.g.diagonal(j)) {
		return false
	}
	for i, v := range append(column, math.Sqrt(pivot)) {
		f.r.Set(i, len(f.free), v)
	}
	f.free = append(f.free, j)
	return true
}

// remove fixes the i-th free variable, and rotates R back into a triangle.
func (f *factor) remove(i int) {
	f.free = slices.Delete(f.free, i, i+1)
	k := len(f.free)
	for row := range k + 1 {
		cells := f.r.RawRowView(row)
		copy(cells[i:k], cells[i+1:k+1])
	}
	for ; i < k; i++ {
		upper, lower := f.r.RawRowView(i)[i:k], f.r.RawRowView(i + 1)[i:k]
		cos, sin, _, _ := blas64.Rotg(upper[0], lower[0])
		blas64.Rot(blas64.Vector{N: k - i, Data: upper, Inc: 1}, blas64.Vector{N: k - i, Data: lower, Inc: 1}, cos, sin)
	}
}

// descend moves z to the minimum over the free variables, and fixes at 0 those that would go below it on the way.
func (f *factor) descend(c, z []float64) {
	for {
		goal := f.gather(c)
		f.divide(blas.Trans, goal)
		f.divide(blas.NoTrans, goal)
		step, blocking := 1.0, -1
		for i, j := range f.free {
			if goal[i] <= 0 && z[j] <= step*(z[j]-goal[i]) {
				step, blocking = z[j]/max(z[j]-goal[i], math.SmallestNonzeroFloat64), i
			}
		}
		for i, j := range f.free {
			z[j] = max(z[j]+step*(goal[i]-z[j]), math.SmallestNonzeroFloat64)
		}
		if blocking < 0 {
			return
		}
		z[f.free[blocking]] = 0
		f.remove(blocking)
	}
}
