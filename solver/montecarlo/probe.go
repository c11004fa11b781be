package montecarlo

import (
	"math"

	"quench/solver/fmath"
	"quench/solver/internal/rng"
)

// probes gives the number of moves drawn to estimate an acceptance, and of places tried on the line through each.
// A small system needs few, since its acceptance varies widely from state to state anyway.
func probes(size float64) (moves, places int) {
	if size < 100 {
		return 4, 4
	}
	return 8, 8
}

// acceptance estimates without bias the chance that the next move from y is accepted: the envelope's mass times the
// mean chance of its candidates. What varies most, their place along g, is sampled in strata.
func (e *envelope) acceptance(y []float64, m *move, stream *rng.Stream) float64 {
	e.reset(y)
	e.fit()
	if e.mass == 0 {
		return 0
	}
	moves, places := probes(e.size)
	strata := float64(moves * places)
	var sum float64
	for i := range moves {
		m.draw(e.system, stream)
		l := e.project(y, m)
		for j := range places {
			sum += e.chanceAt(l, min((float64(j*moves+i)+stream.Uniform())/strata, 1-0x1p-53))
		}
		if e.leastSlope > 0 && stream.Uniform() < e.rareShare {
			sum += float64(float64(places) * e.rare(y, m, l))
		}
	}
	return e.mass * sum / strata
}

// chanceAt gives the chance of the candidate at the quantile u of its line, times the share of its kind.
func (e *envelope) chanceAt(l line, u float64) float64 {
	if e.leastSlope > 0 {
		downhill := 1 / (1 + 1/e.decay)
		v := fmath.Log(u / downhill)
		if u > downhill {
			v = -fmath.Log((1-u)/(1-downhill)) / e.decay
		}
		chance, _ := e.solve(l, v)
		return float64(chance * (1 - e.rareShare))
	}
	if e.gg < math.SmallestNonzeroFloat64*0x1p110 {
		return e.chance(l.v) // g has no direction
	}
	distance := fmath.NormalQuantile(u) - l.gz/e.norm
	return e.chance(l.v + float64(distance*(e.norm+l.hgz/e.norm+float64(0.5*e.hgg/e.gg*distance))))
}
