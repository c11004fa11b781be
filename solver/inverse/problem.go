package inverse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// ratesPerDecade puts any single exponential within gridError of a mix of its two neighbours.
	ratesPerDecade = 24
	gridError      = 1e-3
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
	conductivityColumn
	extraColumns
)

// problem is the data with a grid of rates, each a column of a least-squares problem.
type problem struct {
	kind  Kind
	knots []knot
	// levels is the size of the signal at each knot, to which relative noise is proportional.
	levels []float64
	// rates rises, evenly in its logarithm. Those from slowest to fastest lie in the measured window.
	rates            []float64
	slowest, fastest float64
	// kernel has a row for each column. Its first len(rates)+1 rows add up to C, or to its transform.
	kernel *mat.Dense
	// weights divides each residual by its noise, up to one common factor.
	weights []float64
	// normal holds the equations for these weights. For Intensity they are linearised, and give only the first step.
	normal *normalEquations
}

// grid gives the rates to try for a measured window.
func grid(slowest, fastest float64) []float64 {
	n := min(int(math.Log10(fastest/slowest*reach*reach)*ratesPerDecade), maxRates)
	return floats.LogSpan(make([]float64, n), slowest/reach, fastest*reach)
}

// newProblem takes a sorted curve.
func newProblem(c Curve, height float64) *problem {
	p := &problem{kind: c.Kind, knots: c.knots(height)}
	p.slowest, p.fastest = c.window()
	p.levels = p.roughLevels()
	return p.onGrid(grid(p.slowest, p.fastest))
}

// onGrid gives the same data and weights with other rates.
func (p problem) onGrid(rates []float64) *problem {
	n := len(rates)
	p.rates, p.kernel, p.normal = rates, mat.NewDense(n+extraColumns, len(p.knots), nil), nil
	for j, rate := range rates {
		row := p.kernel.RawRowView(j)
		for i, k := range p.knots {
			if value := p.kind.kernel(rate, k.x, k.loss); !p.kind.InTime() || value > 1e-120 { // subnormal products are slow
				row[i] = value
			}
		}
	}
	for i, k := range p.knots {
		if k.loss {
			p.kernel.Set(n+conductivityColumn, i, 1/k.x)
			continue
		}
		p.kernel.Set(n+plateauColumn, i, 1)
		p.kernel.Set(n+raisedColumn, i, 1)
		p.kernel.Set(n+loweredColumn, i, -1)
	}
	return &p
}

// index gives the place of the first rate that is not below the given one.
func (p *problem) index(rate float64) int {
	i, _ := slices.BinarySearch(p.rates, rate)
	return min(i, len(p.rates)-1)
}

// support says which columns a fit may use.
type support struct {
	// first and last are the ends of a band of rates.
	first, last                       int
	plateau, background, conductivity bool
}

// within gives the same constants with another band.
func (s support) within(first, last int) support {
	s.first, s.last = first, last
	return s
}

// everything gives all the rates, and the constants of the kind. An intensity's background is left to widest.
func (p *problem) everything() support {
	hasReal, hasLoss := !p.knots[0].loss, p.knots[len(p.knots)-1].loss
	return support{
		last:         len(p.rates) - 1,
		plateau:      p.kind.InTime() || p.kind == Modulus && hasReal,
		background:   p.kind == Spectrum || p.kind == Susceptibility && hasReal,
		conductivity: p.kind == Susceptibility && hasLoss,
	}
}

func (p *problem) columns(s support) []int {
	var columns []int
	for j := s.first; j <= s.last; j++ {
		columns = append(columns, j)
	}
	for extra, used := range [extraColumns]bool{
		plateauColumn:      s.plateau,
		raisedColumn:       s.background,
		loweredColumn:      s.background && p.kind != Spectrum,
		conductivityColumn: s.conductivity,
	} {
		if used {
			columns = append(columns, len(p.rates)+extra)
		}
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

// curve gives, at each knot, the sum over the modes and the plateau, and the offset that the other columns add.
func (p *problem) curve(amplitudes []float64) (sum, offset []float64) {
	sum, offset = make([]float64, len(p.knots)), make([]float64, len(p.knots))
	for j, a := range amplitudes {
		if a > 0 && j <= len(p.rates)+plateauColumn {
			floats.AddScaled(sum, a, p.kernel.RawRowView(j))
		} else if a > 0 {
			floats.AddScaled(offset, a, p.kernel.RawRowView(j))
		}
	}
	return sum, offset
}

// fitted gives the model's value at each knot.
func (p *problem) fitted(amplitudes []float64) []float64 {
	values, offset := p.curve(amplitudes)
	for i := range values {
		values[i] = p.kind.measured(values[i], offset[i])
	}
	return values
}

// residuals gives the weighted residual at each knot.
func (p *problem) residuals(amplitudes []float64) []float64 {
	values := p.fitted(amplitudes)
	for i, k := range p.knots {
		values[i] = p.weights[i] * (k.y - values[i])
	}
	return values
}

func (p *problem) misfit(amplitudes []float64) float64 {
	residuals := p.residuals(amplitudes)
	return floats.Dot(residuals, residuals)
}
