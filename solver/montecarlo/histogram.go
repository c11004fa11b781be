package montecarlo

import (
	"math"

	"quench/solver/fmath"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

const (
	// histogramBins is the number of bins on each side of 0. Together they span histogramSpan standard deviations.
	histogramBins = 8
	histogramSpan = 2.8
	// leastSamples is the effective number of samples that each side of a bin needs to enter a fit.
	leastSamples = 5
	// worstError is the relative error beyond which a fit is not reported.
	worstError = 0.25
)

// histogram holds weighted samples of a variable y, in units of its standard deviation. Each sample has a weight
// forward, at +|y|, and a weight in reverse, at −|y|.
type histogram struct {
	bins [histogramBins]bin
	// total is the weight of all samples, those beyond the bins included.
	total float64
}

// bin holds the sums of the weights, of their products, and of |y| times both.
type bin struct{ f, r, ff, rr, fr, y float64 }

func (h *histogram) add(y, forward, reverse float64) {
	h.total += forward + reverse
	if place := y * (histogramBins / histogramSpan); place < histogramBins {
		b := &h.bins[int(place)]
		b.f, b.r, b.y = b.f+forward, b.r+reverse, b.y+float64(y*(forward+reverse))
		b.ff, b.rr, b.fr = b.ff+float64(forward*forward), b.rr+float64(reverse*reverse), b.fr+float64(forward*reverse)
	}
}

// reading says how to turn a histogram into densities. The zero value leaves them undefined.
type reading struct {
	// width is the standard deviation of y, in the user's units.
	width float64
	// The density at y is that of the samples times exp(logNorm + tilt·y/width).
	logNorm, tilt float64
}

// report adds a histogram's rows to the result, with the temperature that fits log P(y)/P(−y) = y/T.
func (h *histogram) report(result *model.Result, row model.FluctuationRow, how reading) {
	nan, finite := math.NaN(), theory.Finite
	var moment, norm, variance float64
	for i, b := range h.bins {
		out := model.HistogramRow{
			S: row.S, Relation: row.Relation, Mode: row.Mode, Bin: i,
			Y: nan, Forward: nan, Reverse: nan, LogRatio: nan, LogRatioSigma: nan,
		}
		if b.f+b.r > 0 {
			y := b.y / (b.f + b.r)
			lean, scale := float64(how.tilt*y), h.total*how.width*(histogramSpan/histogramBins)
			out.Y = finite(y * how.width)
			out.Forward = finite(b.f / scale * fmath.Exp(how.logNorm+lean))
			out.Reverse = finite(b.r / scale * fmath.Exp(how.logNorm-lean))
			if min(b.f*b.f/b.ff, b.r*b.r/b.rr) >= leastSamples {
				noise := max(b.ff/(b.f*b.f)+b.rr/(b.r*b.r)-2*b.fr/(b.f*b.r), 0)
				out.LogRatio, out.LogRatioSigma = fmath.Log(b.f/b.r)+lean+lean, math.Sqrt(noise)
				// Weights taken from the noise would favour the bins that err toward a ratio of 1.
				weight := y * (b.f + b.r)
				moment, norm = moment+float64(weight*out.LogRatio), norm+float64(weight*y)
				variance += float64(weight * weight * noise)
			}
		}
		result.Histograms = append(result.Histograms, out)
	}
	slope, sigma := moment/norm, math.Sqrt(variance)/norm
	// The error is judged against the expected slope, since judging it against the fitted one would select by outcome.
	if slope > 0 && sigma*row.TTheory < worstError*how.width {
		// 1/slope would be too large on average, by the square of its relative error.
		square := float64(slope*slope) + float64(sigma*sigma)
		row.TFit, row.TFitSigma = finite(how.width*slope/square), finite(how.width*sigma/square)
	}
	result.Fluctuations = append(result.Fluctuations, row)
}
