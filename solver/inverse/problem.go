package inverse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// ratesPerDecade puts any single exponential within 0.1% of a mix of its two neighbours.
	ratesPerDecade = 24
	maxRates       = 600
	// fineRates is how many rates a narrow band is given once it has been found.
	fineRates = 150
	// reach is the factor by which the rates go beyond the measured window, on each side.
	reach = 30
)

// The columns that follow those of the rates.
const (
	plateauColumn = iota
	raisedColumn  // a positive background
	loweredColumn // a negative one
	extraColumns
)

// problem is the data with a grid of rates, each a column of a least-squares problem.
type problem struct {
	kind  Kind
	knots []knot
	trend []float64
	// rates rises, evenly in its logarithm. Those from inside[0] to inside[1] lie in the measured window.
	rates  []float64
	inside [2]int
	// kernel has a row for each column. Its first len(rates)+1 rows add up to C, or to the spectrum.
	kernel *mat.Dense
	// weights divides each residual by its noise, up to one common factor.
	weights []float64
	// normal holds the equations for these weights, where they do not depend on the amplitudes.
	normal *normalEquations
}

// grid gives the rates to try for a measured window.
func grid(slowest, fastest float64) []float64 {
	n := min(int(math.Log10(fastest/slowest*reach*reach)*ratesPerDecade), maxRates)
	return floats.LogSpan(make([]float64, n), slowest/reach, fastest*reach)
}

func newProblem(kind Kind, all []knot, rates []float64, slowest, fastest float64) *problem {
	n := len(rates)
	p := &problem{kind: kind, knots: all, trend: trend(all), rates: rates, kernel: mat.NewDense(n+extraColumns, len(all), nil)}
	p.inside = [2]int{p.index(slowest), p.index(fastest)}
	for i, k := range all {
		for j, rate := range p.rates {
			if value := kind.kernel(rate, k.x); kind == Spectrum || value > 1e-120 { // subnormal products are slow
				p.kernel.Set(j, i, value)
			}
		}
		p.kernel.Set(n+plateauColumn, i, 1)
		p.kernel.Set(n+raisedColumn, i, 1)
		p.kernel.Set(n+loweredColumn, i, -1)
	}
	return p
}

// index gives the place of the first rate that is not below the given one.
func (p *problem) index(rate float64) int {
	i, _ := slices.BinarySearch(p.rates, rate)
	return min(i, len(p.rates)-1)
}

// support says which columns a fit may use.
type support struct {
	// first and last are the ends of a band of rates.
	first, last         int
	plateau, background bool
}

func (p *problem) everything() support {
	return support{0, len(p.rates) - 1, p.kind != Spectrum, p.kind != Correlation}
}

func (p *problem) columns(s support) []int {
	var columns []int
	for j := s.first; j <= s.last; j++ {
		columns = append(columns, j)
	}
	n := len(p.rates)
	if s.plateau {
		columns = append(columns, n+plateauColumn)
	}
	if s.background {
		columns = append(columns, n+raisedColumn)
	}
	if s.background && p.kind == Intensity {
		columns = append(columns, n+loweredColumn)
	}
	return columns
}

// trial is a fit on one support.
type trial struct {
	support
	// amplitudes has an element for every column.
	amplitudes []float64
	// misfit is the sum of the squared weighted residuals.
	misfit float64
}

// used counts the columns that the fit needed, which is its number of degrees of freedom if it was not smoothed.
func (t trial) used() int { return floats.Count(func(a float64) bool { return a > 0 }, t.amplitudes) }

// curve gives the sum over the modes and the plateau at each knot, and the background.
func (p *problem) curve(amplitudes []float64) (sum []float64, background float64) {
	n := len(p.rates)
	sum = make([]float64, len(p.knots))
	for j, a := range amplitudes[:n+raisedColumn] {
		if a > 0 {
			floats.AddScaled(sum, a, p.kernel.RawRowView(j))
		}
	}
	return sum, amplitudes[n+raisedColumn] - amplitudes[n+loweredColumn]
}

// residuals gives the weighted residual at each knot.
func (p *problem) residuals(amplitudes []float64) []float64 {
	values, background := p.curve(amplitudes)
	for i, k := range p.knots {
		values[i] = p.weights[i] * (k.y - p.kind.measured(values[i], background))
	}
	return values
}

func (p *problem) misfit(amplitudes []float64) float64 {
	residuals := p.residuals(amplitudes)
	return floats.Dot(residuals, residuals)
}

func (k Kind) measured(sum, background float64) float64 {
	if k == Intensity {
		return sum*sum + background
	}
	return sum + background
}

// normalEquations is G z = c for z = amplitude × scale, where the scales give the columns unit length.
type normalEquations struct {
	g         *mat.SymDense
	c, scales []float64
}

// linearise gives the equations of the fit. For Intensity they are those of a Gauss–Newton step from the sum f:
// the square of a new sum s is taken as 2fs − f².
func (p *problem) linearise(f []float64) *normalEquations {
	n := len(p.rates)
	design := mat.DenseCopyOf(p.kernel)
	target, slopes := make([]float64, len(p.knots)), slices.Clone(p.weights)
	for i, k := range p.knots {
		if target[i] = p.weights[i] * k.y; p.kind == Intensity {
			target[i] += p.weights[i] * f[i] * f[i]
			slopes[i] *= 2 * f[i]
		}
	}
	e := &normalEquations{g: new(mat.SymDense), c: make([]float64, n+extraColumns), scales: make([]float64, n+extraColumns)}
	for j := range e.scales {
		if j < n+raisedColumn {
			floats.Mul(design.RawRowView(j), slopes)
		} else {
			floats.Mul(design.RawRowView(j), p.weights)
		}
		e.scales[j] = max(floats.Norm(design.RawRowView(j), 2), leastFloor)
	}
	for j := range e.scales {
		// A mode outside the window leaves little trace, which must not make a large amplitude cheap.
		if j < n {
			e.scales[j] = max(e.scales[j], e.scales[min(max(j, p.inside[0]), p.inside[1])])
		}
		floats.Scale(1/e.scales[j], design.RawRowView(j))
		e.c[j] = floats.Dot(design.RawRowView(j), target)
	}
	e.g.SymOuterK(1, design)
	return e
}

// step minimises the linearised misfit plus smoothing × Σ (z[j−1] − 2z[j] + z[j+1])², with z = 0 outside the band.
func (p *problem) step(e *normalEquations, s support, smoothing float64, start []float64) []float64 {
	columns, band := p.columns(s), s.last-s.first+1
	g := mat.NewDense(len(columns), len(columns), nil)
	c, z := make([]float64, len(columns)), make([]float64, len(columns))
	curvature := []float64{6, -4, 1}
	for a, j := range columns {
		c[a], z[a] = e.c[j], start[j]*e.scales[j]
		for b, k := range columns[:a+1] {
			value := e.g.At(k, j)
			if a < band && a-b < len(curvature) {
				value += smoothing * curvature[a-b]
			}
			g.Set(a, b, value)
			g.Set(b, a, value)
		}
	}
	nonNegative(g, c, z)
	amplitudes := make([]float64, len(start))
	for a, j := range columns {
		amplitudes[j] = z[a] / e.scales[j]
	}
	return amplitudes
}

// solve fits on a support, from the amplitudes of an earlier fit or from nil.
func (p *problem) solve(s support, smoothing float64, start []float64) trial {
	if start == nil {
		start = make([]float64, len(p.rates)+extraColumns)
	}
	if p.normal == nil {
		root := slices.Clone(p.trend)
		for i := range root {
			root[i] = math.Sqrt(root[i])
		}
		p.normal = p.linearise(root)
	}
	t := trial{support: s, amplitudes: p.step(p.normal, s, smoothing, start)}
	t.misfit = p.misfit(t.amplitudes)
	if p.kind == Intensity {
		p.refine(&t, smoothing)
	}
	return t
}

// refine takes Gauss–Newton steps, halved where they overshoot, until the misfit stops falling.
func (p *problem) refine(t *trial, smoothing float64) {
	const maxSteps, maxHalvings = 12, 8
	for range maxSteps {
		f, _ := p.curve(t.amplitudes)
		next, before := p.step(p.linearise(f), t.support, smoothing, t.amplitudes), t.misfit
		for range maxHalvings {
			if misfit := p.misfit(next); misfit < t.misfit {
				t.amplitudes, t.misfit = next, misfit
				break
			}
			floats.Add(next, t.amplitudes)
			floats.Scale(0.5, next)
		}
		if before-t.misfit < 0.1*before/float64(len(p.knots)) {
			return
		}
	}
}
