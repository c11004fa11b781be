package hierarchy

import (
	"quench/solver/disorder"
	"quench/solver/fmath"
	"quench/solver/model"
)

// Cost estimates the CPU seconds that one replica takes to reach until. BenchmarkSolve checks its constants.
func Cost(p model.Point, o model.Observe, until float64) float64 {
	g, err := disorder.New(p.Disorder)
	if err != nil {
		return 1e-6
	}
	// The whole takes `nodes` oscillators, and the modes together `parts`.
	modes := float64(g.Count())
	nodes, parts := modes, modes
	if modes == 0 {
		modes = float64(o.Bins)
		nodes, parts = 350, mad(20, modes, 350)
	}
	var times, waits, pairs, last float64
	for _, t := range o.Times {
		if t <= until {
			times, last = times+1, t
		}
	}
	for _, s := range o.WaitingTimes {
		if s <= until {
			waits, pairs, last = waits+1, mad(0.7, times, pairs), max(last, s)
		}
	}
	panels, driving := mad(0.25, fmath.Log1p(last), 8), nodes
	if p.Temperature > 0 {
		panels = mad(0.5, fmath.Log1p(last), 8)
	}
	if p.Method == model.Adiabatic {
		driving = 1
	}
	work := float64(panels * mad(0.35, driving, 70))
	add := func(wanted bool, count, each float64) {
		if wanted {
			work = mad(count, each, work)
		}
	}
	add(o.Series, times, mad(0.3, nodes, 12))
	add(o.Modes, times, mad(0.3, parts+modes, 8))
	add(o.TwoTime, pairs, mad(0.1, nodes, 2))
	add(o.TwoTimeModes, pairs, mad(0.15, parts+modes, 2))
	each := mad(40, float64(len(o.Frequencies)), 600)
	add(o.Spectra, max(waits, 1), mad(45, nodes, each))
	add(o.SpectraModes, max(waits, 1), mad(45, parts, float64(modes*each)))
	return float64(0.7e-6 * work)
}
