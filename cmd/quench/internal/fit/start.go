package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"quench/solver/inverse"
)

// stretchLength is how many points are judged together.
const stretchLength = 12

// unrest compares the worst stretch in the first half of a fitted curve with its last third.
type unrest struct {
	// ratio is that of their residuals, weighted as in the fit.
	ratio float64
	// depth is the size of the residuals in that stretch, as a share of the signal at the start.
	depth float64
	// swings says that the residuals there follow one another, as noise does not.
	swings bool
}

func measureUnrest(samples []inverse.Sample, s *inverse.Solution, weighting inverse.Weighting) unrest {
	residuals, weighted := make([]float64, len(samples)), make([]float64, len(samples))
	for i, sample := range samples {
		residuals[i] = sample.Y - s.At(sample.X)
		weighted[i] = overNoise(sample, residuals[i], s, weighting)
	}
	n, worst := min(stretchLength, len(samples)/3), 0
	for i := 0; i+n <= len(samples)/2; i += n / 2 {
		if rootMeanSquare(weighted[i:i+n]) > rootMeanSquare(weighted[worst:worst+n]) {
			worst = i
		}
	}
	return unrest{
		ratio:  rootMeanSquare(weighted[worst:worst+n]) / rootMeanSquare(weighted[len(samples)*2/3:]),
		depth:  rootMeanSquare(residuals[max(worst, 2):worst+n]) / math.Abs(s.At(samples[n].X)-s.Baseline), // the fit may follow the very first
		swings: !isNoise(residuals[worst : worst+2*n]),
	}
}

// calmStart looks for the first x from which the curve fits as well at its start as later, in at most so many fits.
// It gives a round number that keeps the same points, so the fit that it advises is one that it has seen.
func (d *data) calmStart(tries int) (x float64, found bool) {
	curve := d.curve()
	samples := curve.Samples
	first := 0
	for range tries {
		first += min(max(first/2, 6), len(samples)/20+1)
		for first < len(samples) && samples[first].X == samples[first-1].X {
			first++
		}
		if len(samples)-first < 2*stretchLength {
			break
		}
		curve.Samples = samples[first:]
		s, err := curve.Fit()
		if err != nil || s.Skipped > 0 {
			continue
		}
		if u := measureUnrest(curve.Samples, s, d.weighting); u.depth < calmDepth && (u.ratio < 2 || !u.swings && u.depth < calmDepth/3) {
			return roundBetween(samples[first-1].X, samples[first].X), true
		}
	}
	return 0, false
}

// The depths of unrest below which a start is calm, and above which the fit is refused.
const calmDepth, wildDepth = 0.03, 0.2

// roundBetween gives a number of few digits above low and not above high.
func roundBetween(low, high float64) float64 {
	for digits := range 16 {
		for _, near := range []float64{high, (low + high) / 2} {
			x, err := strconv.ParseFloat(strconv.FormatFloat(near, 'e', digits, 64), 64)
			if err == nil && x > low && x <= high {
				return x
			}
		}
	}
	return high
}

// startsWild reports whether the first half of a curve falls and then rises again, by far more than the later noise.
func startsWild(samples []inverse.Sample) bool {
	half := len(samples) / 2
	lowest, rise := samples[0].Y, 0.0
	for _, s := range samples[:half] {
		lowest, rise = min(lowest, s.Y), max(rise, s.Y-lowest)
	}
	return rise > 20*scatter(samples[half:]) && rise > slices.Max(newOutline(samples[half:]).levels)/5
}

// checkStart refuses a curve in time whose start is no relaxation, such as the ringing of a rheometer, and warns of one
// that is only disturbed. The solution is nil if none was found.
func (d *data) checkStart(s *inverse.Solution) error {
	if !d.kind.InTime() || len(d.samples) < 3*leastPoints {
		return nil
	}
	wild, disturbed := startsWild(d.samples), false
	if s != nil {
		u := measureUnrest(d.samples, s, d.weighting)
		wild = wild && u.depth > wildDepth && (u.swings || u.depth > 1 && u.ratio > 3)
		disturbed = u.ratio > 3 && (u.depth > calmDepth || u.swings && u.depth > calmDepth/3)
	}
	switch {
	case wild:
		if x, found := d.calmStart(24); found {
			return fmt.Errorf("the curve rises or swings at its start, as no relaxation does; it is calm later, so give --from %g", x)
		}
		if s == nil && newOutline(d.samples).climbs() <= 0 {
			return errors.New("the curve swings up and down, as no relaxation does; if it calms down later, give that x with --from")
		}
	case disturbed:
		if x, found := d.calmStart(8); found {
			d.warn("the fit misses the start of the curve by more than the rest, as if it rang or lagged; --from %g leaves that out", x)
		}
	}
	return nil
}
