package tables

import "quench/solver/model"

// Series describes the whole system at each time.
var Series = series.perReplica()

var series = definition[model.SeriesRow]{
	name: "series",
	keys: []source[model.SeriesRow]{
		number("t", nil, func(r *model.SeriesRow) float64 { return r.T }),
	},
	values: []source[model.SeriesRow]{
		aged("energy", plain, func(r *model.SeriesRow) float64 { return r.Energy }),
		aged("theta", plain, func(r *model.SeriesRow) float64 { return r.Theta }),
		aged("q2", moment, func(r *model.SeriesRow) float64 { return r.Q2 }),
		aged("q3", moment, func(r *model.SeriesRow) float64 { return r.Q3 }),
		aged("q4", moment, func(r *model.SeriesRow) float64 { return r.Q4 }),
		aged("acceptance", activated, func(r *model.SeriesRow) float64 { return r.Acceptance }),
		aged("accepted", ofMoves(plain), func(r *model.SeriesRow) float64 { return r.Accepted }),
		aged("drive_temperature", plain, func(r *model.SeriesRow) float64 { return r.DriveTemperature }),
		aged("t_eff", plain, func(r *model.SeriesRow) float64 { return r.TEff }),
		aged("threshold", whereDefined, func(r *model.SeriesRow) float64 { return r.Threshold }),
		aged("threshold_asymptotic", whereDefined, func(r *model.SeriesRow) float64 { return r.ThresholdAsymptotic }),
	},
	traits: traits{
		observed: func(o model.Observe) bool { return o.Series },
		rows:     extent.times,
	},
	list: func(r *model.Result) []model.SeriesRow { return r.Series },
	time: func(r *model.SeriesRow) float64 { return r.T },
}
