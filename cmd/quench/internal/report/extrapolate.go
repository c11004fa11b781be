package report

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"quench/cmd/quench/internal/chart"
)

// extrapolation is the line y = limit + slope·x through means at x = 1/N. What the data cannot give is NaN.
type extrapolation struct {
	limit, limitErr, slope float64
	// chiSquare has freedom degrees of freedom.
	chiSquare float64
	freedom   int
}

// extrapolate fits by least squares, weighted by the errors. If any error is missing or zero, the weights are equal
// and the limit has no error.
func extrapolate(means []chart.Point) extrapolation {
	nan := math.NaN()
	fit := extrapolation{limit: nan, limitErr: nan, slope: nan, chiSquare: nan}
	means = filter(means, func(p chart.Point) bool { return !math.IsNaN(p.Y) })
	// Weights are relative to the smallest error, whose square may be beyond float64.
	least, swept := math.Inf(1), false
	for _, p := range means {
		least, swept = min(least, p.Err), swept || p.X != means[0].X
	}
	if !swept {
		return fit
	}
	var x, y, weights []float64
	for _, p := range means {
		weight := 1.0
		if least > 0 {
			weight = (least / p.Err) * (least / p.Err)
		}
		x, y, weights = append(x, p.X), append(y, p.Y), append(weights, weight)
	}
	centre, level := stat.Mean(x, weights), stat.Mean(y, weights)
	var total, spread, covariance float64
	for i, w := range weights {
		total += w
		spread += w * (x[i] - centre) * (x[i] - centre)
		covariance += w * (x[i] - centre) * (y[i] - level)
	}
	fit.slope = covariance / spread
	fit.limit = level - fit.slope*centre
	if least > 0 {
		fit.limitErr = least * math.Sqrt(1/total+centre*centre/spread)
		fit.chiSquare, fit.freedom = 0, len(means)-2
		for _, p := range means {
			miss := (p.Y - fit.limit - fit.slope*p.X) / p.Err
			fit.chiSquare += miss * miss
		}
	}
	return fit
}

// poor reports whether the means miss the line by more than chance would have them do once in a hundred times.
func (e extrapolation) poor() bool {
	return e.freedom > 0 && e.chiSquare > distuv.ChiSquared{K: float64(e.freedom)}.Quantile(0.99)
}
