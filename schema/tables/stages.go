package tables

import "quench/solver/model"

// Stages lists the stages of each point's thermal history.
var Stages = stages.perPoint()

var stages = definition[stage]{
	name: "stages",
	keys: []source[stage]{
		whole("stage", nil, func(r *stage) float64 { return float64(r.index) }),
	},
	values: []source[stage]{
		number("temperature_from", nil, func(r *stage) float64 { return r.From }),
		number("temperature_to", nil, func(r *stage) float64 { return r.To }),
		number("rate", nil, func(r *stage) float64 { return nullIfZero(r.Rate) }),
		number("duration", nil, func(r *stage) float64 { return r.Duration }),
	},
	traits: traits{
		rows: func(e extent) float64 { return e.once(float64(len(e.point.History))) },
	},
}

type stage struct {
	index int
	model.Stage
}

// AppendStages adds the rows of a point's history, whose durations must have been resolved.
func (fs Frames) AppendStages(pointID string, history []model.Stage) {
	for i, s := range history {
		fs.Of(Stages).Append(pointID, stages.row(&stage{i, s}, nil)...)
	}
}
