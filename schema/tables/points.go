package tables

import (
	"math"

	"quench/solver/model"
)

// Points holds each point's parameters, and what follows from them in equilibrium.
var Points = points.perPoint()

var points = definition[model.Equilibrium]{
	name: "points",
	values: []source[model.Equilibrium]{
		number("eps_mean", nil, func(r *model.Equilibrium) float64 { return r.EpsMean }),
		number("friction", nil, func(r *model.Equilibrium) float64 { return r.Friction }),
		number("log_friction", nil, func(r *model.Equilibrium) float64 { return r.LogFriction }),
		number("tau_relax", nil, func(r *model.Equilibrium) float64 { return r.TauRelax }),
		number("free_energy", nil, func(r *model.Equilibrium) float64 { return r.FreeEnergy }),
	},
	traits: traits{
		rows: func(e extent) float64 { return e.once(1) },
	},
}

// AppendPoint adds a point's row to the points table.
func (fs Frames) AppendPoint(pointID string, eq model.Equilibrium) {
	fs.Of(Points).Append(pointID, points.row(&eq, nil)...)
}

// parameterColumns follow the pointColumns in this table. They are listed here, not derived from the families,
// because a new column needs a new Format: the files of one store have one schema.
var parameterColumns = []column{
	{name: "disorder_eps", kind: text, label: func(p model.Point) string {
		if eps, ok := p.Disorder.Params["eps"]; ok {
			return formatNumber(eps)
		}
		return formatList(p.Disorder.Eps)
	}},
	{name: "disorder_weights", kind: text, label: func(p model.Point) string { return formatList(p.Disorder.Weights) }},
	parameter("low", float), parameter("high", float), parameter("count", integer),
	parameter("mean", float), parameter("sd", float), parameter("shape", float), parameter("scale", float),
	parameter("median", float), parameter("sigma", float),
	parameter("barrier", float), parameter("exponent", float), parameter("cutoff", float),
	{name: "disorder_levels", kind: integer, number: func(p model.Point) float64 { return nullIfZero(float64(p.Disorder.Levels)) }},
	{name: "disorder_spread", number: func(p model.Point) float64 { return nullIfZero(p.Disorder.Spread) }},
	{name: "start_amplitude", number: func(p model.Point) float64 {
		if p.Start.Temperature > 0 {
			return math.NaN()
		}
		return p.Start.Amplitude
	}},
	{name: "start_temperature", number: func(p model.Point) float64 { return nullIfZero(p.Start.Temperature) }},
	{name: "disorder_lifetime", since: Format2, number: func(p model.Point) float64 { return nullIfZero(p.Disorder.Lifetime) }},
}

func parameter(name string, k kind) column {
	return column{name: "disorder_" + name, kind: k, number: func(p model.Point) float64 {
		if x, ok := p.Disorder.Params[name]; ok {
			return x
		}
		return math.NaN()
	}}
}
