package montecarlo

import (
	"math"

	"quench/solver/internal/renewal"
	"quench/solver/internal/rng"
	"quench/solver/model"
)

// run is one replica in progress.
type run struct {
	*method
	replica model.Replica
	key     rng.Key
	steps   []step

	// region is the one being simulated. If regions die, it is regions[living], of those that are observed.
	region  renewal.Region
	regions []renewal.Region
	living  int
	// sigma is the unit of length, and unit that of energy.
	sigma, unit float64

	chain chain
	// done counts the steps that are taken or dropped.
	done   int
	result model.Result

	// memories are the waiting times of the living region, and bygones those of the dead.
	memories, bygones []memory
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
	if err := r.begin(); err != nil {
		return nil, err
	}
	return r, nil
}

// newRun builds what follows from the replica's name alone.
func (m *method) newRun(replica model.Replica) (*run, error) {
	if replica.Seed != m.seed {
		m.seed, m.key = replica.Seed, rng.NewKey(replica.Seed, m.text)
	}
	r := &run{
		method: m, replica: replica, key: m.key, steps: m.schedule,
		region: renewal.Region{Key: m.key, Scale: replica.Scale}, sigma: m.point.Delta / math.Sqrt(float64(m.point.Size)),
	}
	if m.point.Disorder.Lifetime > 0 {
		r.planSite()
	}
	return r, r.build()
}

// build makes the system of the run's region, and a chain whose state is yet to be set.
func (r *run) build() error {
	p, s := &r.point, r.shared
	if s == nil {
		r.seedStream(&r.scratch, rng.Disorder, 0, 0)
		s = drawSystem(r.disorder, int(p.Size), r.observe.Bins, &r.scratch)
	}
	r.unit = p.Stiffness * (r.region.Scale * s.epsMean) * r.sigma * r.sigma
	if !(r.unit > 1e-300 && r.unit < 1e300 && hottest(p)/r.unit < 1e300) {
		return beyondRange("the energy of a move, stiffness·eps·delta²/N, or its ratio to the temperature")
	}
	r.chain = chain{}
	r.chain.init(s, p.Temperature/r.unit, p.Sampler)
	r.probe.tilt = r.chain.envelope.tilt
	if directed(&r.observe) && s.groups() > 0 {
		r.chain.frame.add(s)
	}
	return nil
}

// begin draws the region's first state, and starts its chain.
func (r *run) begin() error {
	if err := r.place(); err != nil {
		return err
	}
	if len(r.chain.frame.axes) > 0 {
		r.orient()
	}
	r.beginStage()
	return nil
}

func (r *run) seedStream(s *rng.Stream, purpose rng.Purpose, time float64, index int) {
	s.Seed(&r.region.Key, r.replica.Index, purpose, time, uint32(index))
}

// Advance implements model.Run.
func (r *run) Advance() (done bool, err error) {
	_, done, err = r.advance(r.slice, (*chain).advance)
	return done, err
}

// mover takes a chain toward the move number last, and gives what is left of the budget. If any is, it has come there.
type mover func(ch *chain, last, budget float64) float64

// storedRowCost is what the caller spends on storing a row. Counting it keeps the rows of one slice few.
const storedRowCost = 500

// advance takes steps until the budget is spent, and gives what is left of that.
func (r *run) advance(budget float64, moves mover) (left float64, done bool, err error) {
	for ; r.done < len(r.steps); r.done++ {
		s, ch := &r.steps[r.done], r.inField
		if s.kind != respond {
			ch, r.inField = &r.chain, nil
		}
		if s.time > r.replica.Until {
			continue
		}
		budget = moves(ch, s.moves, budget)
		if budget > 0 && s.kind == fluctuate {
			budget = r.fluctuate(s.time, budget)
		}
		if budget <= 0 {
			return budget, false, nil
		}
		if err := r.take(s); err != nil {
			return budget, false, err
		}
		modes := float64(len(ch.modes))
		budget -= ch.shape().stepCost(modes, float64(len(r.memories))) + float64(modes*storedRowCost)
	}
	return budget, true, nil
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
	case record:
		r.record()
	case beBorn:
		return r.beBorn(s.index)
	}
	return nil
}

// TakeModes hands over the rows of Result.Modes so far, which Save and Result then leave out.
func (r *run) TakeModes() []model.ModeRow {
	rows := r.result.Modes
	r.result.Modes = nil
	return rows
}

// Result implements model.Run.
func (r *run) Result() *model.Result { return &r.result }
