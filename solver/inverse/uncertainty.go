package inverse

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// The numbers of noisy copies of the data that are fitted: without smoothing for the errors, and with some for the band.
const roughCopies, smoothCopies = 100, 24

// lessSmoothing lets the band show what the smoothing hides. With none, the copies would be sets of spikes.
const lessSmoothing = 100

// Uncertainty is what the noise leaves open about a Solution.
type Uncertainty struct {
	// Amplitude, DecayTime and MeanRate are standard errors.
	Amplitude, DecayTime, MeanRate float64
	// Density is the distribution of the rates, as amplitude per decade.
	Density []Density
	// Peaks lists the processes that the data resolves, from the slowest.
	Peaks []Peak
	// Blind says that the data has no errors, and too few points to show its noise, so these errors may be too small.
	Blind bool
}

// Uncertainty fits copies of the data with more noise of the same size added. Those fits are not smoothed, so
// their distance from the solution shows both the noise and what the smoothing has moved. They keep the solution's
// band of rates: no error allows for a process of which the data shows no sign.
// The noise is seeded, so one curve always gets the same errors. It gives nil for a Solution that no fit made.
func (s *Solution) Uncertainty() *Uncertainty {
	if s.origin == nil {
		return nil
	}
	rough := s.refit(roughCopies, s.origin.rough, 0)
	longer := s.withTails()
	total := func(quantity func(*Solution) float64) float64 {
		return s.origin.aboveGrid(quantity(s), math.Hypot(s.scatter(rough, quantity), quantity(longer)-quantity(s)))
	}
	u := &Uncertainty{Amplitude: total((*Solution).Amplitude), DecayTime: total((*Solution).DecayTime), MeanRate: total((*Solution).MeanRate)}
	u.Blind = s.origin.weighting != ByErrors && !s.origin.problem.showsNoise(s.origin.rough)
	densities := s.densities(s.refit(smoothCopies, s.origin.smooth, s.Smoothing/lessSmoothing))
	u.Density, u.Peaks = densities.band(), s.peaks(densities, rough)
	return u
}

// aboveGrid keeps the error of a value from falling below that of the grid, on which a mode between two rates is a mix
// of both. Only data that is nearly free of noise comes down to it.
func (o *origin) aboveGrid(value, err float64) float64 {
	step := math.Log(o.problem.rates[1] / o.problem.rates[0])
	return max(err, value*min(step*step/8, gridError))
}

// withTails gives the solution with more of any tail that runs out of the window. The fit cuts such a tail as short as
// the data allows, and more than it keeps may lie beyond. In time, the slow tail is measured, as a plateau if need be.
func (s *Solution) withTails() *Solution {
	const more = 1.5
	longer := *s
	longer.Modes = slices.Clone(s.Modes)
	if a := min(s.between(s.Fastest/10, s.Fastest), more*s.between(s.Fastest, math.Inf(1))); a > 0 {
		longer.Modes = append(longer.Modes, Mode{3 * s.Modes[len(s.Modes)-1].Rate, a})
	}
	if a := min(s.between(s.Slowest, 10*s.Slowest), more*s.between(0, s.Slowest)); a > 0 && !s.Kind.InTime() {
		longer.Modes = slices.Insert(longer.Modes, 0, Mode{s.Modes[0].Rate / 3, a})
	}
	return &longer
}

// between gives the amplitude of the modes in a range of rates.
func (s *Solution) between(low, high float64) (amplitude float64) {
	for _, m := range s.Modes {
		if m.Rate >= low && m.Rate < high {
			amplitude += m.Amplitude
		}
	}
	return amplitude
}

// scatter gives the error of a quantity.
func (s *Solution) scatter(copies []*Solution, quantity func(*Solution) float64) float64 {
	value := quantity(s)
	distances := make([]float64, len(copies))
	for i, other := range copies {
		distances[i] = value // a copy that has lost every mode leaves the whole value in doubt
		if other.Modes != nil {
			distances[i] = quantity(other) - value
		}
	}
	return errorOf(distances)
}

// errorOf adds the copies' mean distance from the solution, which is a bias, to their standard deviation.
// Added in quadrature, a bias that dominates would put the truth outside one error half the time.
func errorOf(distances []float64) float64 {
	bias, deviation := stat.PopMeanStdDev(distances, nil)
	return math.Abs(bias) + deviation
}

func rootMeanSquare(values []float64) float64 {
	return floats.Norm(values, 2) / math.Sqrt(float64(len(values)))
}

// refit fits noisy copies of the data, in the equations linearised about a fit.
func (s *Solution) refit(count int, about trial, smoothing float64) []*Solution {
	p := s.origin.problem
	f, _ := p.curve(about.amplitudes)
	e := p.linearise(f, p.normal.scales)
	allowed := s.origin.rough.support
	if p.everything().plateau && s.Modes[0].Rate < s.Slowest && !allowed.background {
		allowed.plateau = true // what outlasts the window may never decay
	}
	system, noise := p.system(e, allowed, smoothing), s.origin.noise()
	random := rand.New(rand.NewPCG(1, 1))
	copies, target := make([]*Solution, count), make([]float64, len(p.knots))
	for i := range copies {
		floats.AddTo(target, e.target, noise.draw(random))
		other := *s
		other.fill(system.solve(e.project(target), about.amplitudes))
		copies[i] = &other
	}
	return copies
}

// noise describes the scatter of the weighted residuals.
type noise struct {
	sizes []float64
	// memory is the correlation of each with the next.
	memory float64
}

// noise takes the data's errors as they are, or enlarged to match the residuals. Without errors, the size of the
// noise is that of the residuals nearby, since the weights may have missed how it varies.
func (o *origin) noise() noise {
	const nearby = 15
	p := o.problem
	residuals := p.residuals(o.rough.amplitudes)
	count := float64(len(residuals))
	absorbed := math.Sqrt(count / p.freedom(o.rough))
	least := leastNoise * math.Sqrt(p.signal())
	var n noise
	for _, part := range parts(p.knots, residuals) {
		for i := range part {
			size := max(absorbed*rootMeanSquare(part[max(0, i-nearby):min(len(part), i+nearby+1)]), least)
			if o.weighting == ByErrors {
				size = max(1, math.Sqrt(p.variance(o.rough)))
			}
			n.sizes = append(n.sizes, size)
		}
	}
	floats.Div(residuals, n.sizes)
	// A fit leaves independent noise slightly anticorrelated, and by chance correlated within 1/√count.
	memory := floats.Dot(residuals[1:], residuals[:len(residuals)-1])/floats.Dot(residuals, residuals) + float64(o.rough.used())/count
	if memory > 2/math.Sqrt(count) {
		n.memory = min(memory, 0.95)
	}
	return n
}

func (n noise) draw(random *rand.Rand) []float64 {
	values, state := make([]float64, len(n.sizes)), random.NormFloat64()
	for i, size := range n.sizes {
		state = n.memory*state + math.Sqrt(1-n.memory*n.memory)*random.NormFloat64()
		values[i] = size * state
	}
	return values
}
