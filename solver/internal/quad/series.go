package quad

import "quench/solver/fmath"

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
	for k := 1; k < N-1; k++ {
		p[k+1] = float64(recurrence[k][0]*x*p[k]) - float64(recurrence[k][1]*p[k-1])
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

// Decay returns e^(−z) and 1 − e^(−z), each to full relative accuracy, for z ≥ 0.
func Decay(z float64) (left, lost float64) {
	if z < 0.5 {
		lost = -fmath.Expm1(-z)
		return 1 - lost, lost
	}
	left = fmath.Exp(-z)
	return left, 1 - left
}

// Memory fills m so that Dot(m, s) = ∫₀¹ e^(−z(1−x)) s(x) dx for any Series s and z ≥ 0, and returns Decay(z).
//
// m[k] is e^(−a) i_k(a) for a = z/2, with i_k the modified spherical Bessel functions. Their recurrence is stable
// downward, and loses little upward once a is large.
func Memory(z float64, m *Series) (left, lost float64) {
	left, lost = Decay(z)
	first := 1.0
	if z > 1e-17 {
		first = lost / z
	}
	if z >= 16 {
		r := 2 / z
		m[0], m[1] = first, (1+left)/z-float64(r*first)
		for k := 1; k < N-1; k++ {
			m[k+1] = m[k-1] - float64(float64(2*k+1)*r*m[k])
		}
		return left, lost
	}
	// y_k = i_k/a^k obeys y_(k−1) = (2k+1) y_k + a² y_(k+1). Any start far enough above is forgotten.
	a := z / 2
	a2, above, y := a*a, 0.0, 1.0
	for odd := float64(2*(N+1+int(a)) + 1); odd > 2*N+1; odd -= 2 {
		above, y = y, float64(odd*y)+float64(a2*above)
	}
	for k := N - 1; k >= 0; k-- {
		above, y = y, float64(float64(2*k+3)*y)+float64(a2*above)
		m[k] = y
	}
	scale := first / y
	m[0] = first
	if a < 1e-17 { // the higher terms would only be slow subnormals
		a = 0
	}
	for k := 1; k < N; k++ {
		scale *= a
		m[k] *= scale
	}
	return left, lost
}
