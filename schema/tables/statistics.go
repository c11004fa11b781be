package tables

import "math"

// The conversions to float64 in this file forbid fused multiply-adds, whose bits would depend on the CPU.

// moments is Welford's running mean and spread. The sum of squared deviations is held as scale² × squares,
// so that values near 1e-200 or 1e200 keep their errors.
type moments struct {
	n, mean, scale, squares float64
}

func (m *moments) add(x float64) {
	m.n++
	d := x - m.mean
	if d == 0 {
		return
	}
	share := 1 / m.n
	m.mean += float64(d * share)
	if m.n == 1 {
		return
	}
	d = math.Abs(d)
	if d > m.scale {
		r := m.scale / d
		m.scale, m.squares = d, float64(m.squares*r*r)
	}
	r := d / m.scale
	m.squares += float64(r * r * (1 - float64(share)))
}

// result gives the mean and its standard error. One value has no error, and none has no mean.
func (m *moments) result() (mean, err float64) {
	switch m.n {
	case 0:
		return math.NaN(), math.NaN()
	case 1:
		return m.mean, math.NaN()
	}
	return m.mean, m.scale * math.Sqrt(m.squares/(m.n*(m.n-1)))
}

// ratio is Σ w x / Σ w, a ratio of means, with its jackknife error from a second pass over the same values.
// The heaviest term is kept apart: weights can differ by many decades, and taking that one back out of a total
// would leave only rounding.
type ratio struct {
	n                  int
	heavyX, heavyW     float64
	restWX, restW      float64
	heavyHasBeenLeft   bool
	leftOut            moments
	leftOutIsUndefined bool
}

func (r *ratio) add(x, w float64) {
	r.n++
	if math.Abs(w) > math.Abs(r.heavyW) {
		x, w, r.heavyX, r.heavyW = r.heavyX, r.heavyW, x, w
	}
	r.restWX += float64(w * x)
	r.restW += w
}

func (r *ratio) leaveOut(x, w float64) {
	wx, total := r.restWX, r.restW
	if !r.heavyHasBeenLeft && w == r.heavyW && x == r.heavyX {
		r.heavyHasBeenLeft = true
	} else {
		wx, total = wx-float64(w*x)+float64(r.heavyW*r.heavyX), total-w+r.heavyW
	}
	if math.Abs(total) < smallestWeight {
		r.leftOutIsUndefined = true
		return
	}
	r.leftOut.add(wx / total)
}

// smallestWeight is the total below which weights, or their products, have lost digits to underflow.
const smallestWeight = 1e-290

func (r *ratio) result() (mean, err float64) {
	total := r.restW + r.heavyW
	if math.Abs(total) < smallestWeight {
		return math.NaN(), math.NaN()
	}
	mean = (r.restWX + float64(r.heavyW*r.heavyX)) / total
	if r.leftOutIsUndefined {
		return mean, math.NaN()
	}
	_, err = r.leftOut.result()
	return mean, err * float64(r.n-1)
}
