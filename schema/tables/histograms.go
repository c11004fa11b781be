package tables

import "quench/solver/model"

// Histograms holds the bins behind Monte Carlo's rows of Fluctuations.
var Histograms = histograms.perReplica()

var histograms = definition[model.HistogramRow]{
	name: "histograms",
	keys: []source[model.HistogramRow]{
		number("s", nil, func(r *model.HistogramRow) float64 { return r.S }),
		choice("relation", relations, func(r *model.HistogramRow) float64 { return float64(r.Relation) }),
		whole("mode_index", nil, func(r *model.HistogramRow) float64 { return float64(r.Mode) }),
		whole("bin_index", nil, func(r *model.HistogramRow) float64 { return float64(r.Bin) }),
	},
	values: []source[model.HistogramRow]{
		number("y", whereDefined, func(r *model.HistogramRow) float64 { return r.Y }),
		number("density_forward", density, func(r *model.HistogramRow) float64 { return r.Forward }),
		number("density_reverse", density, func(r *model.HistogramRow) float64 { return r.Reverse }),
		number("log_ratio", fitted, func(r *model.HistogramRow) float64 { return r.LogRatio }),
		number("log_ratio_sigma", fitted, func(r *model.HistogramRow) float64 { return r.LogRatioSigma }),
	},
	traits: traits{
		observed:  func(o model.Observe) bool { return o.Fluctuations },
		companion: true,
		rows:      histogramBinCount,
		// A histogram with any samples has some in its first bin.
		anchor: &anchor{value: "y", keys: firstBin, emptyIfNull: true},
	},
	list: func(r *model.Result) []model.HistogramRow { return r.Histograms },
	time: func(r *model.HistogramRow) float64 { return r.S },
}

func histogramBinCount(e extent) float64 {
	const binsPerHistogram = 8
	if e.point.Method != model.MonteCarlo {
		return 0
	}
	return relationCount(e) * binsPerHistogram
}

func firstBin(k meanKey) (from, to meanKey) {
	first := meanKey{k[0], k[1], k[2], 0}
	return first, first
}

// density is the rule for a density of moves, which is 0 in a bin that no sample reached. Near y = 0 it is as steep
// in Θ as the acceptance.
func density(s setting) estimator {
	forward, reverse := s.table.Index("density_forward"), s.table.Index("density_reverse")
	a := activated(s).(*average)
	a.nullIsZero = true
	a.carrier = func(row []float64) float64 { return row[forward] + row[reverse] }
	return a
}
