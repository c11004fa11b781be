package tables

import (
	"math"

	"quench/solver/model"
)

// History describes the whole system at each step of a point's thermal history.
var History = history.perReplica()

var history = definition[model.HistoryRow]{
	name: "history",
	keys: []source[model.HistoryRow]{
		whole("stage", nil, func(r *model.HistoryRow) float64 { return float64(r.Stage) }),
		whole("step", nil, func(r *model.HistoryRow) float64 { return float64(r.Step) }),
	},
	values: []source[model.HistoryRow]{
		number("t_stage", plain, func(r *model.HistoryRow) float64 { return r.TStage }),
		number("bath_temperature", plain, func(r *model.HistoryRow) float64 { return r.BathTemperature }),
		number("energy", plain, func(r *model.HistoryRow) float64 { return r.Energy }),
		number("theta", plain, func(r *model.HistoryRow) float64 { return r.Theta }),
		number("t_fictive", plain, func(r *model.HistoryRow) float64 { return r.TFictive }),
		number("heat_capacity", plain, func(r *model.HistoryRow) float64 { return r.HeatCapacity }),
		number("accepted", ofMoves(plain), func(r *model.HistoryRow) float64 { return r.Accepted }),
	},
	traits: traits{
		rows: func(e extent) float64 { return e.once(float64(len(e.point.History) * (e.observe.StepCount() + 1))) },
	},
	list: func(r *model.Result) []model.HistoryRow { return r.History },
	time: func(*model.HistoryRow) float64 { return -math.SmallestNonzeroFloat64 }, // just before t = 0
}
