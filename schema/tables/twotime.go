package tables

import "quench/solver/model"

// TwoTime relates the whole system at each waiting time s to itself, and to each later time.
var TwoTime = twoTime.perReplica()

var twoTime = definition[model.TwoTimeRow]{
	name: "twotime",
	keys: []source[model.TwoTimeRow]{
		number("s", nil, func(r *model.TwoTimeRow) float64 { return r.S }),
		number("t", nil, func(r *model.TwoTimeRow) float64 { return r.T }),
	},
	values: []source[model.TwoTimeRow]{
		number("correlation", overEps(binSum), func(r *model.TwoTimeRow) float64 { return r.Correlation }),
		number("response", rate, func(r *model.TwoTimeRow) float64 { return r.Response }),
		number("susceptibility", susceptibility, func(r *model.TwoTimeRow) float64 { return r.Susceptibility }),
		number("t_eff", weightedByResponse, func(r *model.TwoTimeRow) float64 { return r.TEff }),
	},
	traits: traits{
		observed: func(o model.Observe) bool { return o.TwoTime },
		rows:     extent.pairs,
	},
	list: func(r *model.Result) []model.TwoTimeRow { return r.TwoTime },
	time: func(r *model.TwoTimeRow) float64 { return r.T },
}

// susceptibility is the rule for a sum over a bin that Monte Carlo measures only in a field.
func susceptibility(s setting) estimator {
	a := ofMoves(binSum)(s).(*average)
	a.unmeasured = s.observe.Field == 0
	return a
}

// weightedByResponse is the rule for t_eff, which is ∂C/∂s over the response.
func weightedByResponse(s setting) estimator {
	response := s.table.Index("response")
	return &ratioOfMeans{column: s.column, rare: mosaicRateTest(s), weight: func(row []float64) float64 { return row[response] }}
}
