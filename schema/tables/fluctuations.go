package tables

import "quench/solver/model"

// Fluctuations holds the temperature of each fluctuation relation at each waiting time.
var Fluctuations = fluctuations.perReplica()

var fluctuations = definition[model.FluctuationRow]{
	name: "fluctuations",
	keys: []source[model.FluctuationRow]{
		number("s", nil, func(r *model.FluctuationRow) float64 { return r.S }),
		choice("relation", relations, func(r *model.FluctuationRow) float64 { return float64(r.Relation) }),
		whole("mode_index", nil, func(r *model.FluctuationRow) float64 { return float64(r.Mode) }),
	},
	values: []source[model.FluctuationRow]{
		number("eps", plain, func(r *model.FluctuationRow) float64 { return r.Eps }),
		number("t_fit", following(state, fitted), func(r *model.FluctuationRow) float64 { return r.TFit }),
		number("t_fit_sigma", fitted, func(r *model.FluctuationRow) float64 { return r.TFitSigma }),
		number("t_theory", following(state, plain), func(r *model.FluctuationRow) float64 { return r.TTheory }),
	},
	traits: traits{
		observed:    func(o model.Observe) bool { return o.Fluctuations },
		rows:        relationCount,
		emptyIfNull: "t_theory",
	},
	list: func(r *model.Result) []model.FluctuationRow { return r.Fluctuations },
	time: func(r *model.FluctuationRow) float64 { return r.S },
}

// relations holds the names of the fluctuation relations, in the order of the numbers that stand for them in a row.
var relations = []string{
	model.EnergyRelation.String(), model.ModeEnergyRelation.String(), model.MagnetisationRelation.String(),
}

// relationCount counts one relation for the whole system and two for each mode, at each waiting time.
func relationCount(e extent) float64 { return e.waits() * (1 + float64(2*e.modes())) }
