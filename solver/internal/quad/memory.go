package quad

import "quench/solver/fmath"

// decay returns e^(−z) and 1 − e^(−z), each to full relative accuracy, for z ≥ 0.
func decay(z float64) (left, lost float64) {
	if z < 0.5 {
		lost = -fmath.Expm1(-z)
		return 1 - lost, lost
	}
	left = fmath.Exp(-z)
	return left, 1 - left
}

// Memory fills m so that Dot(m, s) = ∫₀¹ e^(−z(1−x)) s(x) dx for any Series s and z ≥ 0, and returns decay(z).
//
// m[k] is e^(−a) i_k(a) for a = z/2, with i_k the modified spherical Bessel functions. Their recurrence is stable
// downward, and loses little upward once a is large.
func Memory(z float64, m *Series) (left, lost float64) {
	left, lost = decay(z)
	first := 1.0
	if z > 1e-17 {
		first = lost / z
	}
	if z >= 16 {
		r := 2 / z
		before, now := first, (1+left)/z-float64(r*first)
		m[0], m[1] = before, now
		for k, odd := 2, 3.0; k < N; k, odd = k+1, odd+2 {
			before, now = now, before-float64(odd*r*now)
			m[k] = now
		}
		return left, lost
	}
	// y_k = i_k/a^k obeys y_(k−1) = (2k+1) y_k + a² y_(k+1). Any start far enough above is forgotten.
	a := z / 2
	a2, above, y := a*a, 0.0, 1.0
	for odd := float64(2*(N+1+int(a)) + 1); odd > 2*N+1; odd -= 2 {
		above, y = y, float64(odd*y)+float64(a2*above)
	}
	for k, odd := N-1, 2*N+1.0; k >= 0; k, odd = k-1, odd-2 {
		above, y = y, float64(odd*y)+float64(a2*above)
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
