package inverse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// normalEquations is G z = c for z = amplitude × scale, where the scales give the columns about unit length.
// A row of G is worked out when it is first needed, since a fit visits few of them.
type normalEquations struct {
	// design has a row for each column of the problem, weighted and scaled; target is what they must add up to.
	design              *mat.Dense
	target              []float64
	c, scales, diagonal []float64
	rows                [][]float64
}

// project gives the product of each column with values at the knots.
func (e *normalEquations) project(values []float64) []float64 {
	products := make([]float64, len(e.scales))
	for j := range products {
		products[j] = floats.Dot(e.design.RawRowView(j), values)
	}
	return products
}

func (e *normalEquations) row(j int) []float64 {
	if e.rows[j] == nil {
		e.rows[j] = e.project(e.design.RawRowView(j))
	}
	return e.rows[j]
}

// linearise gives the equations of the fit, with the given scales or else its own. For Intensity they are those of a
// Gauss–Newton step from the sum f: the square of a new sum s is taken as 2fs − f².
func (p *problem) linearise(f, scales []float64) *normalEquations {
	n := len(p.rates)
	e := &normalEquations{
		design: mat.NewDense(n+extraColumns, len(p.knots), nil), target: make([]float64, len(p.knots)),
		scales: scales, diagonal: make([]float64, n+extraColumns), rows: make([][]float64, n+extraColumns),
	}
	slopes := slices.Clone(p.weights)
	for i, k := range p.knots {
		e.target[i] = p.weights[i] * k.y
		if p.kind == Intensity {
			e.target[i] += p.weights[i] * f[i] * f[i]
			slopes[i] *= 2 * f[i]
		}
	}
	for j := range e.rows {
		if j <= n+plateauColumn {
			floats.MulTo(e.design.RawRowView(j), p.kernel.RawRowView(j), slopes)
		} else {
			floats.MulTo(e.design.RawRowView(j), p.kernel.RawRowView(j), p.weights)
		}
	}
	if scales == nil {
		e.scales = p.lengths(e.design)
	}
	for j, scale := range e.scales {
		column := e.design.RawRowView(j)
		floats.Scale(1/scale, column)
		e.diagonal[j] = floats.Dot(column, column)
	}
	e.c = e.project(e.target)
	return e
}

// lengths gives the length of each column. A mode outside the window leaves little trace, which must not make a
// large amplitude cheap, so it counts as no shorter than the one at the window's edge.
func (p *problem) lengths(design *mat.Dense) []float64 {
	lengths := make([]float64, len(p.rates)+extraColumns)
	for j := range lengths {
		lengths[j] = max(floats.Norm(design.RawRowView(j), 2), leastFloor)
	}
	first, last := p.index(p.slowest), p.index(p.fastest)
	for j := range p.rates {
		lengths[j] = max(lengths[j], lengths[min(max(j, first), last)])
	}
	return lengths
}

// system is the normal equations on one support, plus smoothing × Σ (z[j−1] − 2z[j] + z[j+1])², with z = 0 outside
// the band.
type system struct {
	equations *normalEquations
	columns   []int
	band      int
	smoothing float64
	rows      [][]float64
}

func (p *problem) system(e *normalEquations, s support, smoothing float64) *system {
	columns := p.columns(s)
	return &system{e, columns, s.last - s.first + 1, smoothing, make([][]float64, len(columns))}
}

// curvature is a row of the smoothing's matrix, from the diagonal outward.
var curvature = [...]float64{6, -4, 1}

func (s *system) penalty(a, b int) float64 {
	if distance := max(a-b, b-a); max(a, b) < s.band && distance < len(curvature) {
		return s.smoothing * curvature[distance]
	}
	return 0
}

func (s *system) diagonal(a int) float64 { return s.equations.diagonal[s.columns[a]] + s.penalty(a, a) }

func (s *system) row(a int) []float64 {
	if s.rows[a] == nil {
		whole := s.equations.row(s.columns[a])
		s.rows[a] = make([]float64, len(s.columns))
		for b, j := range s.columns {
			s.rows[a][b] = whole[j] + s.penalty(a, b)
		}
	}
	return s.rows[a]
}

// roughness is the smoothing's term.
func (s *system) roughness(amplitudes []float64) (sum float64) {
	z := s.gather(amplitudes)
	for a := range s.band {
		for b := max(0, a-2); b < min(s.band, a+3); b++ {
			sum += z[a] * s.penalty(a, b) * z[b]
		}
	}
	return sum
}

// gather gives the z of the support's columns.
func (s *system) gather(amplitudes []float64) []float64 {
	z := make([]float64, len(s.columns))
	for a, j := range s.columns {
		z[a] = amplitudes[j] * s.equations.scales[j]
	}
	return z
}

// solve gives the amplitudes for the right-hand side c, and searches from those of start.
func (s *system) solve(c, start []float64) []float64 {
	right, z := make([]float64, len(s.columns)), s.gather(start)
	for a, j := range s.columns {
		right[a] = c[j]
	}
	nonNegative(s, right, z)
	amplitudes := make([]float64, len(start))
	for a, j := range s.columns {
		amplitudes[j] = z[a] / s.equations.scales[j]
	}
	return amplitudes
}

// expandAbove linearises an intensity about the data's trend, less a background.
func (p *problem) expandAbove(background float64) {
	root := make([]float64, len(p.levels))
	for i, level := range p.levels {
		root[i] = math.Sqrt(max(level-background, 0))
	}
	p.normal = p.linearise(root, nil)
}

// expandAbout linearises an intensity about a fit.
func (p *problem) expandAbout(amplitudes []float64) {
	if p.kind == Intensity || p.normal == nil {
		f, _ := p.curve(amplitudes)
		p.normal = p.linearise(f, nil)
	}
}

// solve fits on a support, from the amplitudes of an earlier fit or from nil.
func (p *problem) solve(s support, smoothing float64, start []float64) trial {
	if start == nil {
		start = make([]float64, len(p.rates)+extraColumns)
	}
	if p.normal == nil {
		p.expandAbove(0)
	}
	t := trial{support: s, amplitudes: p.system(p.normal, s, smoothing).solve(p.normal.c, start)}
	t.misfit = p.misfit(t.amplitudes)
	if p.kind == Intensity {
		p.refine(&t, smoothing)
	}
	return t
}

// refine takes Gauss–Newton steps, halved where they overshoot, until they stop gaining.
func (p *problem) refine(t *trial, smoothing float64) {
	const maxSteps, maxHalvings = 20, 8
	for range maxSteps {
		f, _ := p.curve(t.amplitudes)
		e := p.linearise(f, p.normal.scales)
		system := p.system(e, t.support, smoothing)
		next := system.solve(e.c, t.amplitudes)
		before, gain := t.misfit+system.roughness(t.amplitudes), 0.0
		for range maxHalvings {
			misfit := p.misfit(next)
			gain = before - misfit - system.roughness(next)
			if gain > 0 {
				t.amplitudes, t.misfit = next, misfit
				break
			}
			floats.Add(next, t.amplitudes)
			floats.Scale(0.5, next)
		}
		if !(gain > 0.1*before/float64(len(p.knots))) {
			return
		}
	}
}
