package montecarlo

import (
	"math"

	"quench/solver/fmath"
	"quench/solver/internal/kernel"
	"quench/solver/internal/rng"
	"quench/solver/model"
)

// reviewEvery is the number of plain moves after which a chain asks again whether skipping would be faster.
const reviewEvery = 64

// chain is the Markov chain of one system. Its path follows from its first state and its stream, wherever it is
// stopped on the way. Type bank mirrors its moves in vector lanes, and must change with them.
type chain struct {
	*system
	ramp
	// skipBelow is the envelope's mass below which the chain skips. It is 0 for a sampler that never does.
	skipBelow float64

	y      []float64
	stream rng.Stream
	// next is the number of the next move to be drawn, counting from 1. Those before it are made or rejected.
	// It is exact up to 2^53, and has 53 bits beyond.
	next     float64
	accepted int64
	skipping bool
	// plain and plainAccepted count the moves since the last review.
	plain, plainAccepted int64

	envelope envelope
	move     move

	// frame has axes only if the groups' directions are observed.
	frame frame
	// sums, if not nil, gathers each entry's change of Σy. A difference of positions would lose that of a very
	// soft oscillator, which a field shifts far.
	sums []float64
}

// init prepares a chain whose state and stream are yet to be set.
func (ch *chain) init(s *system, temperature float64, sampler string) {
	ch.system = s
	ch.y, ch.move = make([]float64, len(s.c)), newMove(s)
	ch.envelope.tilt = tilt{system: s}
	ch.setBath(fixedBath(temperature))
	switch sampler {
	case model.Skipping:
		ch.skipBelow = 1
	case model.Auto:
		ch.skipBelow = s.shape().breakEven()
	}
}

// begin starts the chain after the given number of moves.
func (ch *chain) begin(moves float64) {
	ch.next, ch.plain, ch.plainAccepted = moves, 0, 0
	if ch.skipping || ch.skipBelow == 1 {
		ch.review()
	}
	ch.wait()
}

// reached reports whether all the moves up to number `last` are made or rejected.
func (ch *chain) reached(last float64) bool { return ch.next > last && ch.windowEnd >= last }

// advance makes the moves up to number `last`, or as many as the budget pays for, and gives what is left of that.
func (ch *chain) advance(last, budget float64) float64 {
	shape := ch.shape()
	plain, candidate, turn := shape.plainCost(), shape.candidateCost(), shape.turnCost(float64(len(ch.frame.axes)))
	for !ch.reached(last) && budget > 0 {
		if ch.next > ch.windowEnd {
			ch.nextWindow()
			budget -= candidate
			continue
		}
		before := ch.accepted
		if ch.skipping {
			ch.tryCandidate()
			budget -= candidate
		} else {
			ch.tryPlain()
			budget -= plain
		}
		ch.wait()
		if ch.accepted > before {
			budget -= turn
		}
	}
	return budget
}

// wait draws the number of the next move that could be accepted.
func (ch *chain) wait() {
	if !ch.skipping {
		ch.next++
		return
	}
	ch.next += math.Floor(ch.stream.Exponential()/math.Abs(fmath.Log1p(-ch.envelope.mass))) + 1
}

// tryPlain applies the Metropolis rule to one move.
func (ch *chain) tryPlain() {
	m := &ch.move
	m.draw(ch.system, &ch.stream)
	change := kernel.Change(ch.c, ch.y, m.z)
	if len(m.side) > 0 {
		change += float64(0.5 * kernel.Dot(m.side, ch.c))
	}
	if bath := ch.bath(ch.next); change < 0 || bath > 0 && change < bath*ch.stream.Exponential() {
		ch.accept()
		ch.plainAccepted++
	}
	ch.plain++
	if ch.plain == reviewEvery {
		if float64(ch.plainAccepted) < ch.skipBelow*reviewEvery {
			ch.review()
		}
		ch.plain, ch.plainAccepted = 0, 0
	}
}

// review decides afresh whether to skip.
func (ch *chain) review() {
	ch.envelope.reset(ch.y)
	ch.envelope.fit()
	ch.skipping = ch.envelope.mass < ch.skipBelow
}

// tryCandidate draws one move from the envelope.
func (ch *chain) tryCandidate() {
	e := &ch.envelope
	if ch.slope != 0 {
		e.thinning = (1/ch.bath(ch.next) - e.beta) / e.lambda
	}
	chance, shift := e.candidate(ch.y, &ch.move, &ch.stream)
	if !(ch.stream.Uniform() < chance) {
		return
	}
	e.displace(ch.y, &ch.move, shift)
	ch.accept()
	ch.refit()
}

// refit follows an accepted candidate with the envelope, and decides whether to go on skipping.
func (ch *chain) refit() {
	e := &ch.envelope
	e.measure(ch.y)
	if !e.tuned(0.4) {
		e.tune(ch.y)
	}
	e.fit()
	ch.skipping = e.mass < ch.skipBelow
}

// accept makes the move.
func (ch *chain) accept() {
	m := &ch.move
	if len(ch.frame.axes) > 0 {
		ch.frame.turn(ch.system, ch.y, m, ch.sums)
	}
	for i := ch.groups(); i < len(ch.sums); i++ {
		ch.sums[i] += m.z[i]
	}
	kernel.Add(ch.y, m.z)
	if len(m.side) > 0 {
		kernel.Fold(ch.y[:len(m.side)], m.side)
	}
	ch.accepted++
}
