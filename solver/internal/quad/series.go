package quad

// Series is the polynomial Σ s[k] P_k(2x − 1) on [0, 1], with P_k the Legendre polynomials.
type Series [N]float64

// recurrence holds the factors of P_(k+1) = (2k+1)/(k+1) x P_k − k/(k+1) P_(k−1).
var recurrence = func() (r [N][2]float64) {
	for k := range r {
		r[k] = [2]float64{float64(2*k+1) / float64(k+1), float64(k) / float64(k+1)}
	}
	return r
}()

// Basis returns each P_k(2x − 1).
func Basis(x float64) (p Series) {
	x = x + x - 1
	p[0], p[1] = 1, x
	for k, before, now := 1, 1.0, x; k < N-1; k++ {
		before, now = now, float64(recurrence[k][0]*x*now)-float64(recurrence[k][1]*before)
		p[k+1] = now
	}
	return p
}

// At returns the value at x.
func (s *Series) At(x float64) float64 {
	p := Basis(x)
	return Dot(s, &p)
}

// Derivative returns ds/dx.
func (s *Series) Derivative() (d Series) {
	var sums [2]float64
	for k := N - 2; k >= 0; k-- {
		sums[k&1] += s[k+1]
		d[k] = float64(4*k+2) * sums[k&1]
	}
	return d
}

// Over returns the values at the nodes of the interval that starts at from and has the given width.
func (s *Series) Over(from, width float64) (v Values) {
	for j, x := range Nodes {
		v[j] = s.At(from + float64(x*width))
	}
	return v
}

// Powers returns the coefficients of the powers of 2x − 1, the constant first.
func (s *Series) Powers() (sum [N]float64) {
	var previous, current [N + 1]float64
	current[0] = 1
	for k, c := range s {
		next := [N + 1]float64{}
		for i := range k + 1 {
			sum[i] += float64(c * current[i])
			next[i+1] += float64(recurrence[k][0] * current[i])
			next[i] -= float64(recurrence[k][1] * previous[i])
		}
		previous, current = current, next
	}
	return sum
}
