package inverse

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Kind says what was measured, in terms of the correlation C(t) = plateau + Σ a exp(−r t).
type Kind int

// The kinds of data.
const (
	Correlation Kind = iota // C(t)
	Intensity               // C(t)² + background: light scattering's g2 − 1, by the Siegert relation
	Spectrum                // ∫₀^∞ cos(Ωt) C(t) dt + background = Σ a r/(Ω² + r²) + background
)

// kernel is what a mode of unit amplitude adds at x, before any squaring.
func (k Kind) kernel(rate, x float64) float64 {
	if k == Spectrum {
		return rate / (x*x + rate*rate)
	}
	return math.Exp(-rate * x)
}

// Sample is one measured value.
type Sample struct {
	// X is a time or an angular frequency, and not negative.
	X, Y float64
	// Error is the standard error of Y. Only the weighting ByErrors reads it.
	Error float64
}

// The limits on data. They keep every rate a legal ε, and every sum of squares finite.
const (
	minSamples           = 5
	minX, maxX           = 1e-40, 1e40
	minHeight, maxHeight = 1e-60, 1e60
	// maxKnots is how many values are fitted. Longer data is averaged over narrow bins first.
	maxKnots = 1000
)

// Sort orders samples by X, and equal ones so that their first order leaves no trace.
func Sort(samples []Sample) {
	slices.SortFunc(samples, func(a, b Sample) int {
		return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y), cmp.Compare(a.Error, b.Error))
	})
}

// check takes sorted samples.
func check(samples []Sample, weighting Weighting) error {
	distinct, height := 0, 0.0
	for i, s := range samples {
		switch {
		case s.X != 0 && !(s.X >= minX && s.X <= maxX):
			return fmt.Errorf("x is %g; it must be 0 or within the limits of %g and %g", s.X, minX, maxX)
		case !(math.Abs(s.Y) <= maxHeight):
			return fmt.Errorf("the value at x = %g is %g, beyond the limit of %g", s.X, s.Y, maxHeight)
		case weighting == Relative && s.Y <= 0:
			return fmt.Errorf("relative residuals need positive data, but the value at x = %g is %g", s.X, s.Y)
		case weighting == ByErrors && !(s.Error > 0 && s.Error <= maxHeight):
			return fmt.Errorf("the error at x = %g is %g; it must be positive and within the limit of %g", s.X, s.Error, maxHeight)
		case i == 0 || s.X != samples[i-1].X:
			distinct++
		}
		height = max(height, s.Y)
	}
	switch {
	case distinct < minSamples:
		return fmt.Errorf("the data has %d different values of x, and a fit needs at least %d", distinct, minSamples)
	case height <= 0:
		return errNoDecay
	case height < minHeight:
		return fmt.Errorf("the largest value is %g, below the limit of %g", height, minHeight)
	}
	return nil
}

var errNoDecay = errors.New("the data has no positive part that decays beyond its noise")

// knot is a value to fit: one sample, or the mean of several close ones.
type knot struct {
	x, y float64
	// mass is the number of samples, or Σ 1/error² where errors are used.
	mass float64
}

func (k *knot) absorb(other knot) {
	k.mass += other.mass
	share := other.mass / k.mass
	k.x, k.y = k.x*(1-share)+other.x*share, k.y*(1-share)+other.y*share
}

// knots takes sorted samples, and gives their values in units of height.
func knots(samples []Sample, weighting Weighting, height float64) []knot {
	width := 0.0
	if low, high := extent(samples); len(samples) > maxKnots {
		width = math.Pow(high/low, 1.0/maxKnots)
	}
	var all []knot
	edge := -1.0
	for _, s := range samples {
		k := knot{s.X, s.Y / height, 1}
		if weighting == ByErrors {
			k.mass = math.Pow(max(s.Error/height, leastFloor), -2)
		}
		if width > 0 && s.X <= edge {
			all[len(all)-1].absorb(k)
		} else {
			all, edge = append(all, k), s.X*width
		}
	}
	return all
}

// extent gives the least positive and the greatest X of sorted samples.
func extent(samples []Sample) (low, high float64) {
	return samples[slices.IndexFunc(samples, func(s Sample) bool { return s.X > 0 })].X, samples[len(samples)-1].X
}

// trend gives the closest sequence to the knots that never rises and is not negative, by pooling neighbours.
// It says how large the signal is without following the noise, which would favour the values that fell low.
func trend(all []knot) []float64 {
	var pools []knot
	var sizes []int
	for _, k := range all {
		size := 1
		for n := len(pools) - 1; n >= 0 && pools[n].y < k.y; n-- {
			k.absorb(pools[n])
			size += sizes[n]
			pools, sizes = pools[:n], sizes[:n]
		}
		pools, sizes = append(pools, k), append(sizes, size)
	}
	var levels []float64
	for i, pool := range pools {
		levels = append(levels, slices.Repeat([]float64{max(pool.y, 0)}, sizes[i])...)
	}
	return levels
}
