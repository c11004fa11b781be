package montecarlo

import (
	"math"

	"quench/solver/internal/rng"
	"quench/solver/model"
)

// run is one replica in progress.
type run struct {
	*method
	replica model.Replica
	key     rng.Key
	// sigma is the unit of length, and unit that of energy.
	sigma, unit float64

	chain chain
	// done counts the steps that are taken or dropped.
	done   int
	result model.Result

	memories []memory
	// inField is the copy made at the last waiting time, for as long as it runs.
	inField  *chain
	sampling sampling

	// These serve one measurement at a time.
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
	if len(r.chain.frame.axes) > 0 {
		r.orient()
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
	if directed(&m.observe) && s.groups() > 0 {
		r.chain.frame.add(s)
	}
	return r, nil
}

func (r *run) seedStream(s *rng.Stream, purpose rng.Purpose, time float64, index int) {
	s.Seed(&r.key, r.replica.Index, purpose, time, uint32(index))
}

// Advance implements model.Run.
func (r *run) Advance() (done bool, err error) {
	for budget := r.slice; r.done < len(r.steps); r.done++ {
		s, ch := &r.steps[r.done], r.inField
		if s.kind != respond {
			ch, r.inField = &r.chain, nil
		}
		if s.time > r.replica.Until {
			continue
		}
		if budget = ch.advance(s.moves, budget); budget > 0 && s.kind == fluctuate {
			budget = r.fluctuate(s.time, budget)
		}
		if budget <= 0 {
			return false, nil
		}
		if err := r.take(s); err != nil {
			return false, err
		}
		budget -= ch.shape().stepCost(float64(len(ch.modes)), float64(len(r.memories)))
	}
	return true, nil
}

// take makes an observation that needs no slicing.
func (r *run) take(s *step) error {
	switch s.kind {
	case measureState:
		r.measureState(s.time)
	case correlate:
		r.correlateAll(s.index)
	case remember:
		r.remember(s.time)
	case switchOn:
		return r.switchOn(s)
	case respond:
		r.respond(s.index)
	}
	return nil
}

// Result implements model.Run.
func (r *run) Result() *model.Result { return &r.result }
