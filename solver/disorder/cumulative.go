package disorder

import (
	"math"
	"sort"

	"quench/solver/fmath"
	"quench/solver/internal/quad"
)

// cumulative is a density's distribution function, as a polynomial on each panel.
type cumulative struct {
	pieces []piece
	// total is the integral of exp(density.log).
	total float64
}

type piece struct {
	panel
	// below and above are the integrals over the other panels, kept apart so that both tails keep their digits.
	below, mass, above float64
	// integral is the integral from the panel's start, in powers of the x that runs from −1 to 1 across it.
	integral [quad.N + 1]float64
	// rise is the change of the log density across the panel.
	rise float64
}

func (g *density) cumulative() *cumulative {
	g.once.Do(func() {
		c := &g.table
		for _, panel := range g.panels(0) {
			p := piece{panel: panel, below: c.total, rise: float64(g.log(panel.to)) - float64(g.log(panel.from))}
			var values quad.Values
			for j, log := range p.logs {
				values[j] = (p.to - p.from) * fmath.Exp(log)
			}
			series, sign := values.Series(), 1.0
			for k, coefficient := range series.Powers() {
				p.integral[k+1] = coefficient / float64(2*k+2)
				p.integral[0] += float64(sign * p.integral[k+1])
				sign = -sign
			}
			p.mass = series[0]
			c.pieces, c.total = append(c.pieces, p), c.total+p.mass
		}
		for i := len(c.pieces) - 1; i > 0; i-- {
			c.pieces[i-1].above = c.pieces[i].above + c.pieces[i].mass
		}
	})
	return &g.table
}

// invert returns the y below which lies the share p of the weight, for 0 < p < 1.
func (g *density) invert(p float64) float64 {
	c := g.cumulative()
	last := len(c.pieces) - 1
	if p <= 0.5 {
		below := float64(p * c.total)
		piece := &c.pieces[sort.Search(last, func(i int) bool { return c.pieces[i+1].below > below })]
		return piece.invert(below - piece.below)
	}
	above := float64((1 - p) * c.total)
	piece := &c.pieces[sort.Search(last, func(i int) bool { return c.pieces[i].above <= above })]
	return piece.invert(piece.mass - (above - piece.above))
}

// invert returns the y at which the integral reaches target, by Newton's method from the answer for an exponential.
func (p *piece) invert(target float64) float64 {
	share := target / p.mass
	if math.Abs(p.rise) > 1e-3 {
		share = fmath.Log1p(float64(share*fmath.Expm1(p.rise))) / p.rise
	}
	x := share + share - 1
	for range 20 {
		value, slope := p.integral[quad.N], 0.0
		for k := quad.N - 1; k >= 0; k-- {
			value, slope = float64(value*x)+p.integral[k], float64(slope*x)+value
		}
		step := (value - target) / slope
		x = min(max(x-step, -1), 1)
		if math.Abs(step) < 1e-8 {
			break
		}
	}
	return p.from + float64((x+1)/2*(p.to-p.from))
}
