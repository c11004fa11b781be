package solver

import (
	"quench/solver/internal/rng"
	"quench/solver/model"
	"quench/solver/montecarlo"
)

// CostAmong gives the mean Cost of the replicas 0 to replicas − 1 of a seed, as a function of how many of them advance
// side by side, up to Lanes. In Monte Carlo, the softest regions of a mosaic often cost more than the rest together,
// so it looks at the regions that are drawn: at the first 100,000 of them.
func CostAmong(p model.Point, o model.Observe, until float64, seed uint64, replicas int64) func(abreast int) float64 {
	if p.Method != model.MonteCarlo {
		cost := Cost(p, o, until)
		return func(int) float64 { return cost }
	}
	var logScales []float64
	if lifetime := p.Disorder.Lifetime; p.Disorder.Spread > 0 && (lifetime == 0 || lifetime > until) {
		key := rng.NewKey(seed, p.String())
		var stream rng.Stream
		for replica := range min(replicas, 100_000) {
			stream.Seed(&key, replica, rng.Region, 0, 0)
			logScales = append(logScales, p.Disorder.Spread*stream.Normal())
		}
	}
	return montecarlo.CostAmong(p, o, until, logScales)
}
