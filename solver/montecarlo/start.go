package montecarlo

import (
	"math"

	"quench/solver/internal/rng"
)

// place draws the first state.
func (r *run) place() error {
	ch, stream, start := &r.chain, &r.scratch, r.point.Start
	r.seedStream(stream, rng.Start, 0, 0)
	for _, m := range ch.modes {
		for i := m.from; i < m.to; i++ {
			switch group, width := i < ch.groups(), math.Sqrt(start.Temperature/r.unit/ch.c[i]); {
			case start.Temperature > 0 && group:
				ch.y[i] = width * math.Sqrt(stream.ChiSquare(m.count))
			case start.Temperature > 0:
				ch.y[i] = width * stream.Normal()
			case group:
				ch.y[i] = start.Amplitude / r.sigma * math.Sqrt(m.count)
			default:
				ch.y[i] = math.Copysign(start.Amplitude/r.sigma, stream.Uniform()-0.5)
			}
		}
	}
	return ch.inRange("the start, over the size of a move,")
}

// orient draws each group's angle to (1, …, 1) in the first state.
func (r *run) orient() {
	a := r.chain.frame.axes[0]
	r.seedStream(&a.stream, rng.Magnet, 0, 0)
	for i, n := range r.chain.counts {
		switch {
		case n == 0:
		case r.point.Start.Amplitude > 0:
			up := float64(a.stream.Heads(int64(n)))
			a.aim(i, up-(n-up), 2*math.Sqrt(up*(n-up)))
		default:
			a.aim(i, a.stream.Normal(), math.Sqrt(a.stream.ChiSquare(n-1)))
		}
	}
}

// inRange checks that energies, forces and radii can be squared and summed.
func (ch *chain) inRange(what string) error {
	for i, y := range ch.y {
		scale := max(ch.c[i], math.Sqrt(ch.c[i]))
		if i < ch.groups() {
			scale = max(scale, 1)
		}
		if !(math.Abs(y)*scale < 1e145) {
			return beyondRange(what)
		}
	}
	return nil
}
