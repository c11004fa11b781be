package kernel

// vector gives the instruction set for a slice of length n.
func vector(n int) int {
	if n < Width {
		return portable
	}
	if n%Width != 0 {
		panic("kernel: slice is not padded")
	}
	return level
}

// Change gives Σ c z (y + z/2): the change of ½ Σ c y² when y moves by z, without taking a difference of energies.
func Change(c, y, z []float64) (sum float64) {
	y, z = y[:len(c)], z[:len(c)]
	if len(c) < Width {
		for i := range c {
			sum += changeTerm(c[i], y[i], z[i])
		}
		return sum
	}
	switch vector(len(c)) {
	case avx512:
		return changeAVX512(c, y, z)
	case avx2:
		return changeAVX2(c, y, z)
	}
	return changeGo(c, y, z)
}

// Dot gives Σ a b.
func Dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	if len(a) < Width {
		for i := range a {
			sum += float64(a[i] * b[i])
		}
		return sum
	}
	switch vector(len(a)) {
	case avx512:
		return dotAVX512(a, b)
	case avx2:
		return dotAVX2(a, b)
	}
	return dotGo(a, b)
}

// Add adds z to y.
func Add(y, z []float64) {
	z = z[:len(y)]
	switch vector(len(y)) {
	case avx512:
		addAVX512(y, z)
	case avx2:
		addAVX2(y, z)
	default:
		addGo(y, z)
	}
}

// Fold sets y to sqrt(y² + side): a group's radius after a move whose sideways part has the squared length side.
func Fold(y, side []float64) {
	side = side[:len(y)]
	switch vector(len(y)) {
	case avx512:
		foldAVX512(y, side)
	case avx2:
		foldAVX2(y, side)
	default:
		foldGo(y, side)
	}
}

// Scale multiplies side by s².
func Scale(side, s []float64) {
	s = s[:len(side)]
	switch vector(len(side)) {
	case avx512:
		scaleAVX512(side, s)
	case avx2:
		scaleAVX2(side, s)
	default:
		scaleGo(side, s)
	}
}

// Project gives Σ g z, Σ h g z and Σ h z², where g = h s y.
func Project(y, z, h, s []float64) (gz, hgz, hzz float64) {
	z, h, s = z[:len(y)], h[:len(y)], s[:len(y)]
	if len(y) < Width {
		for i := range y {
			t0, t1, t2 := projectTerms(y[i], z[i], h[i], s[i])
			gz, hgz, hzz = gz+t0, hgz+t1, hzz+t2
		}
		return gz, hgz, hzz
	}
	switch vector(len(y)) {
	case avx512:
		return projectAVX512(y, z, h, s)
	case avx2:
		return projectAVX2(y, z, h, s)
	}
	return projectGo(y, z, h, s)
}

// Step turns the normals z into the tilted displacement s (z + τ g) − h y, where g = h s y.
func Step(y, z, h, s []float64, tau float64) {
	z, h, s = z[:len(y)], h[:len(y)], s[:len(y)]
	switch vector(len(y)) {
	case avx512:
		stepAVX512(y, z, h, s, tau)
	case avx2:
		stepAVX2(y, z, h, s, tau)
	default:
		stepGo(y, z, h, s, tau)
	}
}

// Moments gives Σ (a y)², Σ (h y)², Σ g², Σ h g² and Σ (h g)², where g = h s y.
func Moments(y, h, s, a []float64) (aa, bb, gg, hgg, hhgg float64) {
	h, s, a = h[:len(y)], s[:len(y)], a[:len(y)]
	if len(y) < Width {
		for i := range y {
			t0, t1, t2, t3, t4 := momentTerms(y[i], h[i], s[i], a[i])
			aa, bb, gg, hgg, hhgg = aa+t0, bb+t1, gg+t2, hgg+t3, hhgg+t4
		}
		return aa, bb, gg, hgg, hhgg
	}
	switch vector(len(y)) {
	case avx512:
		return momentsAVX512(y, h, s, a)
	case avx2:
		return momentsAVX2(y, h, s, a)
	}
	return momentsGo(y, h, s, a)
}
