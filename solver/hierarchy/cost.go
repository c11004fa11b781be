package hierarchy

import (
	"quench/solver/disorder"
	"quench/solver/fmath"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// unitOfWork is the CPU seconds in which the constants below are stated. BenchmarkCost checks them.
const unitOfWork = 0.7e-6

// size says how many oscillators a point's sums take.
type size struct {
	// The whole takes `nodes` oscillators, of which `driving` act on the rest, and the modes together take `parts`.
	modes, nodes, driving, parts float64
	bath                         theory.Bath
}

func sizeOf(p model.Point, bins int) size {
	g, err := disorder.New(p.Disorder)
	if err != nil {
		return size{}
	}
	n := float64(g.Count())
	s := size{n, n, n, n, theory.Bath{Stiffness: p.Stiffness, Delta: p.Delta, EpsMean: g.Mean()}}
	if n == 0 {
		s.modes, s.nodes, s.driving, s.parts = float64(bins), 350, 350, mad(20, float64(bins), 350)
	}
	if p.Method == model.Adiabatic {
		s.driving = 1
	}
	return s
}

// holdPanels estimates the panels that a fixed bath takes.
func holdPanels(temperature, time float64) float64 {
	if temperature > 0 {
		return mad(0.5, fmath.Log1p(time), 8)
	}
	return mad(0.25, fmath.Log1p(time), 8)
}

// trajectory estimates the work of solving the system from t = 0 to a time.
func (s size) trajectory(p model.Point, time float64) float64 {
	return float64(holdPanels(p.Temperature, time) * mad(0.35, s.driving, 70))
}

// history estimates the work of solving the system up to t = 0. A ramp takes panels in proportion to the e-folds by
// which the pace changes, which are many if it warms a cold start.
func (s size) history(p model.Point) (work float64) {
	cold := theory.StartTheta(p, s.bath.EpsMean)
	for i, stage := range p.History {
		if !stage.Ramp() {
			work = mad(holdPanels(stage.From, stage.Duration), mad(0.35, s.driving, 70), work)
			continue
		}
		folds := fmath.Log1p(stage.Duration)
		if i == 0 && stage.To > stage.From {
			s.bath.Temperature = stage.From
			folds = max(folds, min(-s.bath.Rates(cold).LogClock, -frozen))
		}
		work = mad(mad(2, folds, 10), mad(0.35, s.driving, 200), work)
	}
	return work
}

// Cost estimates the CPU seconds that one replica takes to reach until.
func Cost(p model.Point, o model.Observe, until float64) float64 {
	s := sizeOf(p, o.Bins)
	var times, waits, pairs, last float64
	for _, t := range o.Times {
		if t <= until {
			times, last = times+1, t
		}
	}
	for _, t := range o.WaitingTimes {
		if t <= until {
			waits, pairs, last = waits+1, mad(0.7, times, pairs), max(last, t)
		}
	}
	work := s.trajectory(p, last) + s.history(p)
	add := func(wanted bool, count, each float64) {
		if wanted {
			work = mad(count, each, work)
		}
	}
	add(true, float64(len(p.History)*(o.StepCount()+1)), mad(0.3, s.nodes, 8))
	add(o.Series, times, mad(0.3, s.nodes, 12))
	add(o.Modes, times, mad(0.3, s.parts+s.modes, 8))
	add(o.TwoTime, pairs, mad(0.1, s.nodes, 2))
	add(o.TwoTimeModes, pairs, mad(0.15, s.parts+s.modes, 2))
	each := mad(40, float64(len(o.Frequencies)), 600)
	add(o.Spectra, max(waits, 1), mad(45, s.nodes, each))
	add(o.SpectraModes, max(waits, 1), mad(45, s.parts, float64(s.modes*each)))
	return float64(unitOfWork * work)
}
