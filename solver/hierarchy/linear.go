package hierarchy

import "math"

// factorise replaces a by its LU factors, by Gaussian elimination, and notes the row that it swaps in at each step.
// gonum's would give bits that depend on the CPU.
func factorise(a [][]float64, pivots []int) {
	n := len(a)
	for k := range n {
		pivot := k
		for i := k + 1; i < n; i++ {
			if math.Abs(a[i][k]) > math.Abs(a[pivot][k]) {
				pivot = i
			}
		}
		a[k], a[pivot], pivots[k] = a[pivot], a[k], pivot
		source := a[k][k+1 : n]
		for i := k + 1; i < n; i++ {
			factor, row := -a[i][k]/a[k][k], a[i][k+1:n]
			a[i][k] = factor
			for j, x := range source {
				row[j] = mad(factor, x, row[j])
			}
		}
	}
}

// substitute replaces b by the x of a·x = b, given the factors of a.
func substitute(a [][]float64, pivots []int, b []float64) {
	for k, pivot := range pivots {
		b[k], b[pivot] = b[pivot], b[k]
	}
	for i, row := range a {
		for k, factor := range row[:i] {
			b[i] = mad(factor, b[k], b[i])
		}
	}
	for k := len(b) - 1; k >= 0; k-- {
		for j := k + 1; j < len(b); j++ {
			b[k] = mad(-a[k][j], b[j], b[k])
		}
		b[k] /= a[k][k]
	}
}
