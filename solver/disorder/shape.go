package disorder

import "quench/solver/fmath"

// Shape describes a continuous distribution for quadrature, in the variable y = log(ε/Peak).
type Shape struct {
	// Peak is where the density of y has its one maximum.
	Peak float64
	// Power says that g ∝ ε^(Power−1) toward 0, so that ⟨ε^−k⟩ diverges for k ≥ Power.
	// It is +Inf if g vanishes faster than any power.
	Power float64

	density  *density
	logTotal float64
}

// Shape returns nil for a distribution that has Modes.
func (d *Distribution) Shape() *Shape {
	g := d.density
	if g == nil {
		return nil
	}
	return &Shape{Peak: g.peak, Power: g.power, density: g, logTotal: fmath.Log(g.cumulative().total)}
}

// LogDensity returns the logarithm of the density of y, within its range.
func (s *Shape) LogDensity(y float64) float64 { return s.density.log(y) - s.logTotal }

// Quantile returns the y below which lies the share p of the weight. At 0 and 1 it gives the ends of the range,
// which may be infinite.
func (s *Shape) Quantile(p float64) float64 {
	g := s.density
	switch {
	case p <= 0:
		return g.y(g.low)
	case p >= 1:
		return g.y(g.high)
	}
	return g.invert(p)
}
