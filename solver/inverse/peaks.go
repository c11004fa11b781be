package inverse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Density is the amplitude per decade at one rate, with its standard error.
type Density struct{ Rate, Value, Error float64 }

// Peak is one process: the modes between two valleys of the distribution.
type Peak struct {
	// Rate is the geometric mean of their rates, weighted by amplitude.
	Rate, RateError           float64
	Amplitude, AmplitudeError float64
}

// densities holds the distribution of a solution and of its copies at the same rates.
type densities struct {
	rates, values []float64
	copies        [][]float64
}

// densities spreads each mode into a narrow normal peak, which hides the grid that the rates lie on.
func (s *Solution) densities(copies []*Solution) densities {
	grid := s.origin.problem.rates
	width := max(1.0/ratesPerDecade, math.Log10(grid[1]/grid[0])) // in decades
	low := math.Log10(grid[0]) - 4*width
	step := width / 2
	d := densities{rates: make([]float64, int((math.Log10(grid[len(grid)-1])+4*width-low)/step)+1)}
	for i := range d.rates {
		d.rates[i] = math.Pow(10, low+float64(i)*step)
	}
	spread := func(modes []Mode) []float64 {
		values := make([]float64, len(d.rates))
		for _, m := range modes {
			centre := (math.Log10(m.Rate) - low) / step
			for i := max(0, int(centre)-10); i < min(len(values), int(centre)+11); i++ {
				z := (float64(i) - centre) * step / width
				values[i] += m.Amplitude * math.Exp(-z*z/2) / (width * math.Sqrt(2*math.Pi))
			}
		}
		return values
	}
	d.values = spread(s.Modes)
	for _, other := range copies {
		d.copies = append(d.copies, spread(other.Modes))
	}
	return d
}

func (d densities) band() []Density {
	band, distances := make([]Density, len(d.rates)), make([]float64, len(d.copies))
	for i, rate := range d.rates {
		for k, values := range d.copies {
			distances[k] = values[i] - d.values[i]
		}
		band[i] = Density{rate, d.values[i], errorOf(distances)}
	}
	return band
}

// summits gives the places of the distribution's maxima.
func (d densities) summits() (places []int) {
	for i := 1; i+1 < len(d.values); i++ {
		if d.values[i] > d.values[i-1] && d.values[i] >= d.values[i+1] {
			places = append(places, i)
		}
	}
	return places
}

// edges gives the rates that part the distribution among some summits: 0, the middle of each valley's floor, and ∞.
func (d densities) edges(summits []int) []float64 {
	edges := []float64{0}
	for k := 1; k < len(summits); k++ {
		between := d.values[summits[k-1]:summits[k]]
		first := floats.MinIdx(between)
		length := floats.Count(func(v float64) bool { return v == between[first] }, between)
		edges = append(edges, d.rates[summits[k-1]+first+length/2])
	}
	return append(edges, math.Inf(1))
}

// processes gives the edges between the processes that the data resolves. A fit breaks a broad distribution into
// ripples, so two summits count as one unless the data demands the valley between them.
func (s *Solution) processes(d densities) []float64 {
	summits, memory := d.summits(), s.origin.noise().memory
	allowance := significant * s.origin.problem.variance(s.origin.rough) * (1 + memory) / (1 - memory)
	for k := 0; k+1 < len(summits); {
		edges, low, high := d.edges(summits), d.rates[summits[k]], d.rates[summits[k+1]]
		slower, faster := s.between(edges[k], edges[k+1]), s.between(edges[k+1], edges[k+2])
		// The valley is filled to near the level of the lower summit, averaged over a decade or the gap.
		reach := math.Sqrt(min(high/low, 10))
		level := min(slower, faster, s.between(low/reach, low*reach), s.between(high/reach, high*reach)) / math.Log(reach*reach)
		if high/low > s.Resolution && s.origin.costOfFilling(low, high, 0.6*level*math.Log(high/low)) > allowance {
			k++
			continue
		}
		lesser := k
		if faster < slower {
			lesser++
		}
		summits, k = slices.Delete(summits, lesser, lesser+1), max(k-1, 0)
	}
	return d.edges(summits)
}

// costOfFilling gives the rise in the misfit if at least an amplitude must be spread evenly between two rates.
func (o *origin) costOfFilling(low, high, amplitude float64) float64 {
	p := o.problem
	first, last := p.index(low), p.index(high)
	filling := make([]float64, len(o.rough.amplitudes))
	target := slices.Clone(p.normal.target)
	for j := first; j <= last; j++ {
		filling[j] = amplitude / o.unit() / float64(last-first+1)
		floats.AddScaled(target, -filling[j]*p.normal.scales[j], p.normal.design.RawRowView(j))
	}
	floats.Add(filling, p.system(p.normal, o.rough.support, 0).solve(p.normal.project(target), o.rough.amplitudes))
	return p.misfit(filling) - o.rough.misfit
}

// peaks leaves out a process whose amplitude is within twice its error of 0, and a small one beyond the fast edge
// of the window, which stands for the tail of the others.
func (s *Solution) peaks(d densities, copies []*Solution) (peaks []Peak) {
	edges := s.processes(d)
	for i, low := range edges[:len(edges)-1] {
		moments := func(s *Solution) (amplitude, logRate float64) {
			for _, m := range s.Modes {
				if m.Rate >= low && m.Rate < edges[i+1] {
					amplitude += m.Amplitude
					logRate += m.Amplitude * math.Log(m.Rate)
				}
			}
			return amplitude, logRate / amplitude
		}
		amplitude, logRate := moments(s)
		var amplitudes, logRates []float64
		for _, other := range copies {
			itsAmplitude, itsLogRate := moments(other)
			if itsAmplitude > 0 {
				logRates = append(logRates, itsLogRate-logRate)
			}
			if i == 0 && s.Plateau == 0 { // a copy's plateau is the slowest process too
				itsAmplitude += other.Plateau
			}
			amplitudes = append(amplitudes, itsAmplitude-amplitude)
		}
		rate := math.Exp(logRate)
		peak := Peak{rate, s.origin.aboveGrid(rate, rate*errorOf(logRates)), amplitude, s.origin.aboveGrid(amplitude, errorOf(amplitudes))}
		resolved := peak.Amplitude > 2*peak.AmplitudeError && (rate < s.Fastest || amplitude > s.Amplitude()/2)
		if len(logRates) > 0 && (resolved || len(edges) == 2) {
			peaks = append(peaks, peak)
		}
	}
	return peaks
}
