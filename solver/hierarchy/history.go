package hierarchy

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"quench/solver/internal/quad"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// stage gives a stage of the point's history or, after the last, the fixed bath that follows.
func (m *method) stage(i int) model.Stage {
	if i < len(m.point.History) {
		return m.point.History[i]
	}
	return model.Stage{From: m.point.Temperature, To: m.point.Temperature}
}

// recordStep adds a row of the history.
func (r *run) recordStep(m *moment, stage, step int) {
	rows := &r.state.Result.History
	row := model.HistoryRow{Stage: stage, Step: step, Theta: m.theta, Accepted: theory.Finite(m.accepted), HeatCapacity: math.NaN()}
	row.TStage, row.BathTemperature = r.stage(stage).Step(step, r.observe.StepCount())
	row.TFictive = theory.Finite(m.fictive())
	row.Energy = row.TFictive / 2
	if step > 0 && r.stage(stage).Ramp() {
		before := (*rows)[len(*rows)-1]
		row.HeatCapacity = theory.Finite((row.Energy - before.Energy) / (row.BathTemperature - before.BathTemperature))
	}
	*rows = append(*rows, row)
}

// fictive returns 2E = Σ g T.
func (m *moment) fictive() float64 {
	s := m.modes.sum(query{mode: whole, reach: m.reach(), controlled: 1, f: func(o *oscillator) terms {
		return terms{m.of(o).temperature}
	}})
	return s.value(0)
}

// Durations gives a canonical point's history with the Duration of each stage that ends at a fictive temperature.
// It solves the hierarchy of the median region, whatever the point's method. An error names its stage, as a
// *model.StageError.
func Durations(p model.Point) (stages []model.Stage, err error) {
	last := -1
	for i, stage := range p.History {
		if stage.UntilFictive > 0 && stage.Duration == 0 {
			last = i
		}
	}
	if last < 0 {
		return p.History, nil
	}
	p.Method, p.History = model.Hierarchy, slices.Clone(p.History)
	m, err := newMethod(p, model.Observe{Bins: 1})
	if err != nil {
		return nil, err
	}
	var s *system
	for i := range last + 1 {
		stage := &p.History[i]
		err := attempt(func() {
			if i == 0 {
				s = newSystem(m, 1)
			} else {
				s = s.at(p.History[i-1].Duration).then(*stage, 0)
			}
			if stage.UntilFictive > 0 && stage.Duration == 0 {
				stage.Duration = s.timeToFictive(stage.UntilFictive)
			}
		})
		if err != nil && stage.UntilFictive > 0 && errors.As(err, new(unreached)) {
			return nil, &model.StageError{Stage: i, Key: "until_fictive", Err: err}
		}
		if err != nil {
			return nil, &model.StageError{Stage: last, Key: "until_fictive", Err: fmt.Errorf("cannot be found: %w", err)}
		}
	}
	return p.History, nil
}

// unreached is the failure to reach a fictive temperature.
type unreached struct{ error }

// timeToFictive gives the time at which 2E first crosses a target in a fixed bath. A target that 2E only tends to
// is not reached, so it must be passed by more than the error of the solution.
func (s *system) timeToFictive(target float64) float64 {
	const margin = 100 * tolerance
	start := s.at(0).fictive()
	if math.Abs(start-target) <= margin*target {
		return 0
	}
	// beyond is how far 2E has passed the target, relative to it, at a place on a leg.
	beyond := func(l *leg, x float64) float64 {
		return (s.atClock(mad(x, l.length, l.from)).fictive() - target) / math.Copysign(target, target-start)
	}
	crossing := math.NaN()
	for i := 0; i < len(s.clock.legs) || !s.approach(model.MaxTime); i++ {
		l := &s.clock.legs[i]
		var values quad.Values
		for j, x := range quad.Nodes {
			values[j] = beyond(l, x)
		}
		// The polynomial shows where to look, even for a hump that peaks between two nodes.
		const samples = 256
		curve, flat := values.Series(), slices.Max(values[:])-slices.Min(values[:]) < margin/100
		for k := 1.0; k <= samples; k++ {
			x := float64(k / samples)
			past := curve.At(x)
			if past > -1e-4 && !flat {
				past = beyond(l, x)
			}
			if past < 0 {
				crossing = math.NaN()
			} else if math.IsNaN(crossing) && !flat {
				_, x = bisect((k-1)/samples, x, func(x float64) bool { return beyond(l, x) >= 0 })
				crossing = l.time(x)
			}
			if past > margin && crossing <= model.MaxTime {
				if math.Abs(s.at(crossing).fictive()-target) > 1e-6*target {
					panic(failure{unreached{fmt.Errorf("%v is passed too abruptly for float64 to time it, near t = %.6g", target, crossing)}})
				}
				return crossing
			}
		}
	}
	end := s.at(model.MaxTime).fictive()
	panic(failure{unreached{fmt.Errorf("%v is never reached: in a bath at %v, 2E goes from %.6g to %.6g by t = %g",
		target, s.bath.Temperature, start, end, model.MaxTime)}})
}
