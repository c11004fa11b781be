package tables

import (
	"math"

	"quench/solver/model"
)

// TwoTimeModes holds each mode's part of TwoTime.
var TwoTimeModes = twoTimeModes.perReplica()

var twoTimeModes = definition[model.TwoTimeModeRow]{
	name: "twotime_modes",
	keys: []source[model.TwoTimeModeRow]{
		number("s", nil, func(r *model.TwoTimeModeRow) float64 { return r.S }),
		number("t", nil, func(r *model.TwoTimeModeRow) float64 { return r.T }),
		whole("mode_index", nil, func(r *model.TwoTimeModeRow) float64 { return float64(r.Mode) }),
	},
	values: []source[model.TwoTimeModeRow]{
		number("correlation", mortal(following(state, overEps(binSum))), func(r *model.TwoTimeModeRow) float64 { return r.Correlation }),
		number("response", mortal(following(instant, plain)), func(r *model.TwoTimeModeRow) float64 { return r.Response }),
		number("susceptibility", mortal(following(lag, susceptibility)), func(r *model.TwoTimeModeRow) float64 { return r.Susceptibility }),
		number("t_eff", following(instant, weightedByResponse), func(r *model.TwoTimeModeRow) float64 { return r.TEff }),
		number("eps", plain, func(r *model.TwoTimeModeRow) float64 { return r.Eps }),
		number("relaxation_time", mortalTime(following(lag, overEps(fromMeanCorrelation))), func(r *model.TwoTimeModeRow) float64 { return r.RelaxationTime }),
	},
	traits: traits{
		observed:    func(o model.Observe) bool { return o.TwoTimeModes },
		rows:        func(e extent) float64 { return e.pairs() * e.modes() },
		emptyIfNull: "eps",
		anchor:      &anchor{value: "correlation", keys: rowsAtWaitingTime},
	},
	list: func(r *model.Result) []model.TwoTimeModeRow { return r.TwoTimeModes },
	time: func(r *model.TwoTimeModeRow) float64 { return r.T },
}

// rowsAtWaitingTime gives the range of the keys with t = s, for the s of a key.
func rowsAtWaitingTime(k meanKey) (from, to meanKey) {
	s := k[0]
	return meanKey{s, s, math.Inf(-1)}, meanKey{s, s, math.Inf(1)}
}
