package hierarchy

import (
	"math"
	"slices"

	"quench/solver/fmath"
	"quench/solver/internal/quad"
)

const (
	// tolerance is the relative error allowed to Θ and D on a panel.
	tolerance = 1e-11
	maxPanels = 5000
)

// panel is an interval of the clock u on which Θ and D are polynomials. Its width follows from the trajectory
// alone, so no result depends on what else is observed.
type panel struct {
	stretch
	index    int
	from, to float64
	theta    quad.Series
	// accepted is ∫ A dt up to from.
	accepted float64
	// next is the width to try after this one.
	next float64
}

// first returns the first part of the panel.
func (p *panel) first(length float64) stretch {
	part := stretch{length: length, drive: p.drive}
	x := part.length / p.length
	rise, slope := p.rise.Over(0, x), p.slope.Over(0, x)
	for j := range slope {
		slope[j] *= x
	}
	part.rise, part.slope, part.noise = rise.Series(), slope.Series(), p.noise*x
	return part
}

// nextPanel begins a panel. It gives the width to try, and Θ and its members where the panel begins.
func (s *system) nextPanel() (p *panel, width, theta float64, members []member) {
	n := len(s.panels)
	p, width = &panel{index: n, accepted: s.pastAccepted}, 1/s.bath.EpsMean
	if n > 0 {
		last := s.panels[n-1]
		p.from, p.accepted, width = last.to, last.accepted+s.accepted(&last.stretch), last.next
	}
	temperature := func(o *oscillator) float64 { return s.after(o, n).temperature }
	theta = s.theta(temperature, p.from+width, func(o *oscillator, weight float64) {
		members = append(members, member{o.eps, weight * (o.eps / s.bath.EpsMean), temperature(o)})
	})
	return p, width, theta, members
}

// extend solves one more panel in a fixed bath, as wide as the tolerance allows.
func (s *system) extend() {
	p, width, theta, members := s.nextPanel()
	for p.index < maxPanels {
		p.to = p.from + width
		if !(p.to > p.from && finite(p.to)) {
			break
		}
		p.length = p.to - p.from
		excess := s.collocate(p, theta, members)
		width = float64(width * growth(excess))
		if excess <= 1 {
			p.next, s.panels = width, append(s.panels, p)
			return
		}
	}
	fail("the hierarchy cannot be integrated to a relative error of %g beyond u = %g, where theta = %g", tolerance, p.from, theta)
}

// growth gives the factor on a panel's width that should meet the tolerance, from its error over the tolerance.
// The error grows as a high power of the width, except where it is only rounding.
func growth(excess float64) float64 {
	factor := min(max(fmath.Pow(0.2/excess, 1.0/12), 0.125), 8)
	if excess < 2e-3 {
		return max(factor, 4)
	}
	return factor
}

// collocate solves Θ(u) = Σ share·T_ε(u) at a panel's nodes, with each T_ε integrated exactly under the polynomial
// through D(Θ). Stiff oscillators therefore cost nothing. It returns the error over the tolerance.
func (s *system) collocate(p *panel, start float64, members []member) (excess float64) {
	p.drive = s.drive(start)
	kernel, free := respond(members, p.length, p.drive)
	for i := range free {
		free[i] += start
	}
	theta, rise, ok := s.newton(&kernel, &free, p.drive)
	if !ok {
		return math.Inf(1)
	}
	return p.fit(&theta, &rise, s.bath.MoveEnergy(), s.bath.Temperature)
}

// fit sets the panel's polynomials from Θ and D − D_0 at its nodes, and returns their error over the tolerance.
func (p *panel) fit(theta, rise *quad.Values, moveEnergy, bath float64) (excess float64) {
	p.theta, p.rise = theta.Series(), rise.Series()
	p.slope = p.rise.Derivative()
	// Rounding is magnified by 1/(1 − dD/dΘ), which is about a/4Θ in the cold.
	scale := max(slices.Min(theta[:]), min(bath, slices.Max(theta[:])))
	rounding := float64(1e-15 * min(1+moveEnergy/(4*scale), 1e4))
	least := p.drive + slices.Min(rise[:])
	p.noise = 30 * mad(rounding, least, rise.Roughness())
	excess = max(theta.Roughness()/scale, rise.Roughness()/least) / mad(100, rounding, tolerance)
	if !(excess >= 0) {
		return math.Inf(1)
	}
	return excess
}

// newton solves Θ_i = free[i] + Σ_j kernel[i][j] (D_j − D_0), and gives Θ and D − D_0.
func (s *system) newton(kernel *[quad.N]quad.Values, free *quad.Values, drive float64) (theta, rise quad.Values, ok bool) {
	theta = *free
	for range 12 {
		var slope, step quad.Values
		for j := 1; j < quad.N; j++ {
			if !(theta[j] > 0 && finite(theta[j])) {
				return theta, rise, false
			}
			d, h := s.drive(theta[j]), float64(1e-7*theta[j])
			rise[j] = d - drive
			if !ok {
				slope[j] = (s.drive(theta[j]+h) - d) / h
			}
		}
		if ok {
			return theta, rise, true
		}
		var jacobian [quad.N]quad.Values
		var rows [quad.N][]float64
		for i := range jacobian {
			for j := range slope {
				jacobian[i][j] = float64(-kernel[i][j] * slope[j])
			}
			jacobian[i][i]++
			rows[i] = jacobian[i][:]
			step[i] = (free[i] - theta[i]) + quad.Dot(&kernel[i], &rise)
		}
		var pivots [quad.N]int
		factorise(rows[:], pivots[:])
		substitute(rows[:], pivots[:], step[:])
		ok = true
		for j := 1; j < quad.N; j++ {
			theta[j] += step[j]
			ok = ok && math.Abs(step[j]) <= 1e-9*theta[j]
		}
	}
	return theta, rise, false
}
