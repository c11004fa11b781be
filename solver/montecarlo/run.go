package montecarlo

import (
	"math"

	"quench/solver/internal/rng"
	"quench/solver/model"
)

// slice is the work of one Advance, in the nanoseconds of the cost model.
const slice = 1e7

// run is one replica in progress.
type run struct {
	*method
	replica model.Replica
	key     rng.Key
	// sigma is the unit of length, and unit that of energy.
	sigma, unit float64

	chain chain
	// done counts the steps that are taken or dropped.
	done   int64
	result model.Result

	// These serve measurements, and hold nothing from one to the next.
	probe   envelope
	scratch rng.Stream
}

// Start implements model.Method.
func (m *method) Start(replica model.Replica) (model.Run, error) {
	r, err := m.newRun(replica)
	if err != nil {
		return nil, err
	}
	if err := r.place(); err != nil {
		return nil, err
	}
	r.seedStream(&r.chain.stream, rng.Moves, 0, 0)
	r.chain.begin(0)
	return r, nil
}

// newRun builds what follows from the replica's name alone.
func (m *method) newRun(replica model.Replica) (*run, error) {
	if replica.Seed != m.seed {
		m.seed, m.key = replica.Seed, rng.NewKey(replica.Seed, m.text)
	}
	p, s := &m.point, m.shared
	r := &run{method: m, replica: replica, key: m.key, sigma: p.Delta / math.Sqrt(float64(p.Size))}
	if s == nil {
		r.seedStream(&r.scratch, rng.Disorder, 0, 0)
		s = drawSystem(m.disorder, int(p.Size), m.observe.Bins, &r.scratch)
	}
	r.unit = p.Stiffness * (replica.Scale * s.epsMean) * r.sigma * r.sigma
	temperature := p.Temperature / r.unit
	if !(r.unit > 1e-300 && r.unit < 1e300 && temperature < 1e300) {
		return nil, beyondRange("the energy of a move, stiffness·eps·delta²/N, or its ratio to the temperature")
	}
	r.chain.init(s, temperature, p.Sampler)
	r.probe.tilt = r.chain.envelope.tilt
	return r, nil
}

func (r *run) seedStream(s *rng.Stream, purpose rng.Purpose, time float64, index int) {
	s.Seed(&r.key, r.replica.Index, purpose, time, uint32(index))
}

// place draws the state at t = 0.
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

// inRange checks that the squares of positions and forces stay finite.
func (ch *chain) inRange(what string) error {
	for i, y := range ch.y {
		if !(math.Abs(y)*max(1, ch.c[i]) < 1e145) {
			return beyondRange(what)
		}
	}
	return nil
}

// Advance implements model.Run.
func (r *run) Advance() (done bool, err error) {
	for budget := float64(slice); r.done < int64(len(r.steps)); r.done++ {
		s := &r.steps[r.done]
		if s.time > r.replica.Until {
			continue
		}
		if budget = r.chain.advance(s.moves, budget); budget <= 0 {
			return false, nil
		}
		r.measureState(s.time)
		budget -= 10 * r.chain.shape().candidateCost()
	}
	return true, nil
}

// Progress implements model.Run.
func (r *run) Progress() float64 {
	if len(r.steps) == 0 {
		return 1
	}
	return float64(r.done) / float64(len(r.steps))
}

// Result implements model.Run.
func (r *run) Result() *model.Result { return &r.result }
