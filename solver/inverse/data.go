package inverse

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Sample is one measured value.
type Sample struct {
	// X is a time or an angular frequency, and not negative.
	X, Y float64
	// Error is the standard error of Y. Only the weighting ByErrors reads it.
	Error float64
}

// Curve is a measurement. Its samples may be in any order.
type Curve struct {
	Kind Kind
	// Samples holds the values, or the real part of a complex kind, and Loss its other part. Either may be empty.
	Samples, Loss []Sample
	Weighting     Weighting
	// KeepFirst fits the first samples in time even if the rest of the curve does not bear them out.
	KeepFirst bool
}

// The limits on data. They keep every rate a legal ε, and every sum of squares finite.
const (
	minSamples           = 5
	minX, maxX           = 1e-40, 1e40
	minHeight, maxHeight = 1e-60, 1e60
	// maxKnots is how many values are fitted. Longer data is averaged over narrow bins first.
	maxKnots = 1000
)

// ErrNoDecay says that a constant describes the data as well as any relaxation.
var ErrNoDecay = errors.New("the data has no positive part that decays beyond its noise")

// Sort orders samples by X, and equal ones so that their first order leaves no trace.
func Sort(samples []Sample) {
	slices.SortFunc(samples, func(a, b Sample) int {
		return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y), cmp.Compare(a.Error, b.Error))
	})
}

// merged gives the samples of both parts, sorted.
func (c Curve) merged() []Sample {
	all := slices.Concat(c.Samples, c.Loss)
	Sort(all)
	return all
}

func (c Curve) height() (height float64) {
	for _, s := range slices.Concat(c.Samples, c.Loss) {
		height = max(height, s.Y)
	}
	return height
}

func (c Curve) check() error {
	if len(c.Loss) > 0 && !c.Kind.Complex() {
		return errors.New("only a susceptibility or a modulus has a loss")
	}
	samples, distinct := c.merged(), 0
	for i, s := range samples {
		switch {
		case s.X == 0 && c.Kind.Complex():
			return errors.New("the frequencies of a susceptibility or a modulus must be positive")
		case s.X != 0 && !(s.X >= minX && s.X <= maxX):
			return fmt.Errorf("x is %g; it must be 0 or within the limits of %g and %g", s.X, minX, maxX)
		case !(math.Abs(s.Y) <= maxHeight):
			return fmt.Errorf("the value at x = %g is %g, beyond the limit of %g", s.X, s.Y, maxHeight)
		case c.Weighting == Relative && s.Y <= 0:
			return fmt.Errorf("relative residuals need positive data, but the value at x = %g is %g", s.X, s.Y)
		case c.Weighting == ByErrors && !(s.Error > 0 && s.Error <= maxHeight):
			return fmt.Errorf("the error at x = %g is %g; it must be positive and within the limit of %g", s.X, s.Error, maxHeight)
		case i == 0 || s.X != samples[i-1].X:
			distinct++
		}
	}
	switch height := c.height(); {
	case distinct < minSamples:
		return fmt.Errorf("the data has %d different values of x, and a fit needs at least %d", distinct, minSamples)
	case height <= 0:
		return ErrNoDecay
	case height < minHeight:
		return fmt.Errorf("the largest value is %g, below the limit of %g", height, minHeight)
	}
	return nil
}

// window gives the slowest and the fastest rate that the data covers.
func (c Curve) window() (slowest, fastest float64) {
	low, high := extent(c.merged())
	if c.Kind.InTime() {
		return 1 / high, 1 / low
	}
	return low, high
}

// knot is a value to fit: one sample, or the mean of several close ones.
type knot struct {
	x, y float64
	// mass is the number of samples, or Σ 1/error² where errors are used.
	mass float64
	loss bool
}

func (k *knot) absorb(other knot) {
	k.mass += other.mass
	share := other.mass / k.mass
	k.x, k.y = k.x*(1-share)+other.x*share, k.y*(1-share)+other.y*share
}

// knots takes a sorted curve, and gives its values in units of height: first the real part, then the loss.
func (c Curve) knots(height float64) []knot {
	width := 0.0
	if all := c.merged(); len(all) > maxKnots {
		bins := maxKnots
		if len(c.Samples) > 0 && len(c.Loss) > 0 {
			bins /= 2
		}
		low, high := extent(all)
		width = math.Pow(high/low, 1/float64(bins))
	}
	var all []knot
	for part, samples := range [][]Sample{c.Samples, c.Loss} {
		edge := -1.0
		for _, s := range samples {
			k := knot{s.X, s.Y / height, 1, part == 1}
			if c.Weighting == ByErrors {
				k.mass = math.Pow(max(s.Error/height, leastFloor), -2)
			}
			if width > 0 && s.X <= edge {
				all[len(all)-1].absorb(k)
			} else {
				all, edge = append(all, k), s.X*width
			}
		}
	}
	return all
}

// parts cuts values that go with the knots into those of the real part and those of the loss.
func parts[T any](all []knot, values []T) [2][]T {
	n := slices.IndexFunc(all, func(k knot) bool { return k.loss })
	if n < 0 {
		n = len(all)
	}
	return [2][]T{values[:n], values[n:]}
}

// extent gives the least positive and the greatest X of sorted samples.
func extent(samples []Sample) (low, high float64) {
	return samples[slices.IndexFunc(samples, func(s Sample) bool { return s.X > 0 })].X, samples[len(samples)-1].X
}

func median(values []float64) float64 {
	return slices.Sorted(slices.Values(values))[len(values)/2]
}

// runningMedian replaces each value by the median of five, or of fewer near the ends.
func runningMedian(values []float64) []float64 {
	medians := make([]float64, len(values))
	for i := range values {
		half := min(2, i, len(values)-1-i)
		medians[i] = median(values[i-half : i+half+1])
	}
	return medians
}

// baseline gives the constant that is taken off sorted intensities before they are fitted: 0 for g2 − 1, 1 for g2,
// and the last level for a g2 that was never normalised. The Siegert relation keeps g2 between its baseline and twice that.
func baseline(samples []Sample) float64 {
	values := make([]float64, len(samples))
	for i, s := range samples {
		values[i] = s.Y
	}
	last := median(values[len(values)-max(3, len(values)/20):])
	first := slices.Max(runningMedian(values)[2:])
	switch {
	case last < 0.9, last < 0.99 && first < 1.02:
		return 0
	case last < 1.1, last < 2 && first < 2.1:
		return 1
	case first < 2.1*last:
		return last
	}
	return 0
}
