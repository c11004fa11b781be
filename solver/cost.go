package solver

import (
	"quench/solver/internal/rng"
	"quench/solver/model"
	"quench/solver/montecarlo"
)

// MeanCost is Cost for the replicas 0 to replicas − 1 of a seed. In Monte Carlo, the softest regions of a mosaic often
// cost more than the rest together, so it looks at the regions that are drawn: at the first 100,000 of them.
func MeanCost(p model.Point, o model.Observe, until float64, seed uint64, replicas int64) float64 {
	if p.Method != model.MonteCarlo || p.Disorder.Spread == 0 || replicas < 1 || until > p.Disorder.Lifetime && p.Disorder.Lifetime > 0 {
		return Cost(p, o, until)
	}
	key, logScales := rng.NewKey(seed, p.String()), make([]float64, min(replicas, 100_000))
	var stream rng.Stream
	for i := range logScales {
		stream.Seed(&key, int64(i), rng.Region, 0, 0)
		logScales[i] = p.Disorder.Spread * stream.Normal()
	}
	return montecarlo.MeanCost(p, o, until, logScales)
}
