package tables

import "quench/solver/model"

// Modes describes each mode, or bin of a continuous family, at each time.
var Modes = modes.perReplica()

var modes = definition[model.ModeRow]{
	name: "modes",
	keys: []source[model.ModeRow]{
		number("t", nil, func(r *model.ModeRow) float64 { return r.T }),
		whole("mode_index", nil, func(r *model.ModeRow) float64 { return float64(r.Mode) }),
	},
	values: []source[model.ModeRow]{
		number("eps", plain, func(r *model.ModeRow) float64 { return r.Eps }),
		number("weight", binSum, func(r *model.ModeRow) float64 { return r.Weight }),
		number("w", following(state, overEps(binSum)), func(r *model.ModeRow) float64 { return r.W }),
		number("dw_dt", vanishing(energyFlow), func(r *model.ModeRow) float64 { return r.DWDT }),
		number("t_mode", following(state, plain), func(r *model.ModeRow) float64 { return r.TMode }),
		number("t_eff", following(state, plain), func(r *model.ModeRow) float64 { return r.TEff }),
		whole("region", following(state, whereDefined), func(r *model.ModeRow) float64 { return r.Region }),
	},
	traits: traits{
		observed:    func(o model.Observe) bool { return o.Modes },
		rows:        func(e extent) float64 { return e.times() * e.modes() },
		emptyIfNull: "eps",
	},
	list: func(r *model.Result) []model.ModeRow { return r.Modes },
	time: func(r *model.ModeRow) float64 { return r.T },
}

// energyFlow is the rule for dw_dt = weight · du/dt · (D − T_m)/2. At finite N it takes du/dt from each replica's Θ,
// on which that depends as steeply as the acceptance does.
func energyFlow(s setting) estimator {
	a := binSum(s).(*average)
	if s.point.Method == model.MonteCarlo {
		weight, tMode, tEff := s.table.Index("weight"), s.table.Index("t_mode"), s.table.Index("t_eff")
		a.rare, a.steep = wideInLog, true
		a.carrier = func(row []float64) float64 { return row[s.column] / (row[weight] * (row[tEff] - row[tMode])) }
	}
	return a
}
