package tables

import (
	"math"

	"quench/solver/model"
)

// TwoTime relates the whole system at each waiting time s to itself, and to each later time.
var TwoTime = twoTime.perReplica()

var twoTime = definition[model.TwoTimeRow]{
	name: "twotime",
	keys: []source[model.TwoTimeRow]{
		number("s", nil, func(r *model.TwoTimeRow) float64 { return r.S }),
		number("t", nil, func(r *model.TwoTimeRow) float64 { return r.T }),
	},
	values: []source[model.TwoTimeRow]{
		number("correlation", mortal(following(state, overEps(binSum))), func(r *model.TwoTimeRow) float64 { return r.Correlation }),
		number("response", mortal(following(instant, plain)), func(r *model.TwoTimeRow) float64 { return r.Response }),
		number("susceptibility", mortal(following(lag, susceptibility)), func(r *model.TwoTimeRow) float64 { return r.Susceptibility }),
		number("t_eff", following(instant, weightedByResponse), func(r *model.TwoTimeRow) float64 { return r.TEff }),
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
//
// On a site, births add C°(t − s, 0)/ℓ to ∂C/∂s, with C° the correlation of a newborn. A region whose response is
// beyond float64 has not moved since its birth, so that term is all, and its own correlation is C°.
func weightedByResponse(s setting) estimator {
	response, correlation, lifetime := s.table.Index("response"), s.table.Index("correlation"), s.point.Disorder.Lifetime
	return &ratioOfMeans{column: s.column, rare: mosaicTest(s), term: func(row []float64) term {
		if lifetime > 0 && outOfRange(row[s.column], row[response]) && !math.IsNaN(row[correlation]) {
			return term{row[correlation] / lifetime, row[response]}
		}
		return weigh(row[s.column], row[response])
	}}
}
