package tables

import "math"

// The conversions to float64 in this package forbid fused multiply-adds, whose bits would depend on the CPU.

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

func (m *moments) variance() float64 { return m.scale * m.scale * m.squares / (m.n - 1) }

// jackknife gives the standard error of an estimate, if m holds its values with each sample left out in turn.
func (m *moments) jackknife() float64 {
	_, err := m.result()
	return err * (m.n - 1)
}

// ratio is a ratio of two sums, with its jackknife error from a second pass over the same terms.
// The term with the heaviest denominator is kept apart: weights can differ by many decades, and taking that one back
// out of a total would leave only rounding.
type ratio struct {
	n                int
	heavy, rest      term
	heavyHasBeenLeft bool
	leftOut          moments
}

type term struct{ numerator, weight float64 }

// smallestNormal is the size below which a float64 has lost digits to underflow.
const smallestNormal = 0x1p-1022

// value is NaN if underflow has left the weight with too few digits, or the numerator with fewer than eight.
func (t term) value() float64 {
	if math.Abs(t.weight) < smallestNormal || t.numerator != 0 && math.Abs(t.numerator) < 1e-315 {
		return math.NaN()
	}
	return t.numerator / t.weight
}

func (r *ratio) add(numerator, weight float64) {
	r.n++
	t := term{numerator, weight}
	if math.Abs(weight) > math.Abs(r.heavy.weight) {
		t, r.heavy = r.heavy, t
	}
	r.rest.numerator += t.numerator
	r.rest.weight += t.weight
}

// leaveOut gives the ratio without one of its terms.
func (r *ratio) leaveOut(numerator, weight float64) float64 {
	others := r.rest
	if !r.heavyHasBeenLeft && r.heavy == (term{numerator, weight}) {
		r.heavyHasBeenLeft = true
	} else {
		others = term{others.numerator - numerator + r.heavy.numerator, others.weight - weight + r.heavy.weight}
	}
	value := others.value()
	if !math.IsNaN(value) {
		r.leftOut.add(value)
	}
	return value
}

// result gives the ratio, and its error if it has a value with each term left out.
func (r *ratio) result() (mean, err float64) {
	mean = term{r.rest.numerator + r.heavy.numerator, r.rest.weight + r.heavy.weight}.value()
	if r.leftOut.n < float64(r.n) {
		return mean, math.NaN()
	}
	return mean, r.leftOut.jackknife()
}
