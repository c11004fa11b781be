package montecarlo

import (
	"math"

	"quench/solver/internal/rng"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// historySteps lists the steps that fill the table history. The count of moves restarts at each stage.
func historySteps(p *model.Point, steps int) (list []step) {
	for _, stage := range p.History {
		for i := range steps + 1 {
			time, _ := stage.Step(i, steps)
			list = append(list, step{kind: record, moves: movesAt(time, p.Size)})
		}
	}
	return list
}

// stage gives the index of the stage that the run is in. From t = 0 on, that is the number of stages.
func (r *run) stage() int { return len(r.result.History) / (r.observe.StepCount() + 1) }

// stageBath gives the bath of the stage that the run is in.
func (r *run) stageBath() ramp {
	if i := r.stage(); i < len(r.point.History) {
		stage := &r.point.History[i]
		return newRamp(stage.From/r.unit, stage.To/r.unit, movesAt(stage.Duration, r.point.Size))
	}
	return fixedBath(r.point.Temperature / r.unit)
}

// beginStage starts the chain on the stage that the run has come to, with that stage's own stream.
func (r *run) beginStage() {
	index := 0
	if i := r.stage(); i < len(r.point.History) {
		index = i + 1
	}
	r.seedStream(&r.chain.stream, rng.Moves, 0, index)
	r.chain.setBath(r.stageBath())
	r.chain.begin(0)
}

// record adds the next row of the history. After the last of a stage, it begins the next.
func (r *run) record() {
	rows, steps := r.result.History, r.observe.StepCount()
	sums := r.moments()
	row := model.HistoryRow{
		Stage: r.stage(), Step: len(rows) % (steps + 1),
		Energy: theory.Finite(sums[0] / 2), Theta: theory.Finite(sums[1]), TFictive: theory.Finite(sums[0]),
		HeatCapacity: math.NaN(), Accepted: float64(r.chain.accepted) / r.chain.size,
	}
	stage := &r.point.History[row.Stage]
	row.TStage, row.BathTemperature = stage.Step(row.Step, steps)
	if stage.Ramp() && row.Step > 0 {
		before := &rows[len(rows)-1]
		row.HeatCapacity = theory.Finite((row.Energy - before.Energy) / (row.BathTemperature - before.BathTemperature))
	}
	r.result.History = append(rows, row)
	if row.Step == steps {
		r.beginStage()
	}
}

// hottest gives the highest temperature that a point's bath ever has.
func hottest(p *model.Point) float64 {
	highest := p.Temperature
	for _, stage := range p.History {
		highest = max(highest, stage.From, stage.To)
	}
	return highest
}
