package montecarlo

import (
	"math"

	"quench/solver/internal/lanes"
	"quench/solver/internal/rng"
)

// bank holds chains of one shape, each in a lane, and moves them all at once. Its methods mirror those of chain, and
// give the same bits: a branch there is a mask here. What is rare, such as a new λ, is left to the chain itself.
type bank struct {
	*system
	chains [lanes.Count]*chain
	// held are the lanes that hold a chain. Of those, skipping skip, and ramping have a bath that changes.
	held, skipping, ramping lanes.Mask
	// Of those that skip, solving have an envelope that solves for v, and uphill may draw a v above 0.
	solving, uphill lanes.Mask

	c, y, z, side, h, s, a []lanes.Column
	numbers                *lanes.Chains
	streams                *rng.Streams
	frames                 frames
}

var zeros, reviewDue = filled(0), filled(reviewEvery - 1)

func filled(value float64) *lanes.Column {
	column := new(lanes.Column)
	for lane := range column {
		column[lane] = value
	}
	return column
}

func columns(n int) []lanes.Column { return make([]lanes.Column, n) }

func newBank(s *system) *bank {
	n := len(s.c)
	return &bank{
		system: s, numbers: new(lanes.Chains), streams: new(rng.Streams), frames: newFrames(s),
		c: columns(n), y: columns(n), z: columns(n), side: columns(s.groups()), h: columns(n), s: columns(n), a: columns(n),
	}
}

// hold puts a chain in a lane, to make its moves up to number `last`, which is within its window.
func (b *bank) hold(lane int, ch *chain, last float64) {
	n := b.numbers
	b.chains[lane] = ch
	b.held.Set(lane, true)
	b.ramping.Set(lane, ch.slope != 0)
	n.Next[lane], n.Last[lane], n.Accepted[lane], n.SkipBelow[lane] = ch.next, last, 0, ch.skipBelow
	n.Plain[lane], n.PlainAccepted[lane] = float64(ch.plain), float64(ch.plainAccepted)
	n.Cold[lane], n.Slope[lane], n.Origin[lane], n.Beta[lane] = ch.cold, ch.slope, ch.origin, ch.envelope.beta
	n.Bath[lane], n.Thinning[lane] = ch.cold, 0
	lanes.Put(b.c, lane, ch.c)
	lanes.Put(b.y, lane, ch.y)
	b.streams.Put(lane, &ch.stream)
	b.frames.hold(lane, ch)
	b.holdEnvelope(lane)
}

// holdEnvelope puts the envelope of a lane's chain in the lane.
func (b *bank) holdEnvelope(lane int) {
	ch := b.chains[lane]
	b.skipping.Set(lane, ch.skipping)
	if !ch.skipping {
		return
	}
	e, n := &ch.envelope, b.numbers
	lanes.Put(b.h, lane, e.h)
	lanes.Put(b.s, lane, e.s)
	lanes.Put(b.a, lane, e.a)
	n.Lambda[lane], n.Limit[lane], n.Decay[lane] = e.lambda, e.limit(), e.decay
	n.LogVolume[lane], n.Rise[lane], n.RiseVariance[lane] = e.logVolume, e.rise, e.riseVariance
	n.Drop[lane], n.GG[lane], n.HGG[lane], n.Norm[lane] = e.drop, e.gg, e.hgg, e.norm
	n.Mass[lane], n.LeastSlope[lane], n.RareShare[lane] = e.mass, e.leastSlope, e.rareShare
	b.solving.Set(lane, e.leastSlope != 0)
	b.uphill.Set(lane, !math.IsInf(e.decay, 1))
}

// catchUp gives a lane's chain its state, and the envelope that follows from it.
func (b *bank) catchUp(lane int) *chain {
	ch := b.chains[lane]
	lanes.Get(ch.y, b.y, lane)
	if ch.skipping {
		ch.envelope.measure(ch.y)
		ch.envelope.fit()
	}
	return ch
}

// release hands the chains of some lanes back.
func (b *bank) release(on lanes.Mask) {
	for lane := range on.Each {
		ch, n := b.catchUp(lane), b.numbers
		ch.next, ch.accepted = n.Next[lane], ch.accepted+int64(n.Accepted[lane])
		ch.plain, ch.plainAccepted = int64(n.Plain[lane]), int64(n.PlainAccepted[lane])
		b.streams.Get(&ch.stream, lane)
		b.frames.release(lane, ch)
		b.chains[lane] = nil
	}
	b.held &^= on
}

// step tries one move in every lane, and gives the lanes that have made their last.
func (b *bank) step() (ended lanes.Mask) {
	n, plain, skipping := b.numbers, b.held&^b.skipping, b.held&b.skipping
	b.streams.Normals(b.z, b.held)
	if len(b.side) > 0 {
		b.streams.ChiSquares(b.side, &b.sideways, b.held)
	}
	if on := b.held & b.ramping; on != 0 {
		lanes.Ramp(n, on)
	}
	if plain != 0 {
		b.tryPlain(plain)
	}
	if skipping != 0 {
		b.tryCandidate(skipping)
	}
	b.wait()
	return lanes.Below(&n.Last, &n.Next, b.held)
}

func (b *bank) wait() {
	if on := b.held &^ b.skipping; on != 0 {
		lanes.Tally(&b.numbers.Next, on)
	}
	if on := b.held & b.skipping; on != 0 {
		b.streams.Exponential(&b.numbers.Exponential, on)
		lanes.Wait(b.numbers, on)
	}
}

func (b *bank) tryPlain(on lanes.Mask) {
	n := b.numbers
	lanes.Change(&n.Change, b.c, b.y, b.z, on)
	if len(b.side) > 0 {
		lanes.Dot(&n.Side, b.side, b.c, on)
	}
	accepted := lanes.Downhill(n, on)
	if warm := lanes.Below(zeros, &n.Bath, on&^accepted); warm != 0 {
		b.streams.Exponential(&n.Exponential, warm)
		accepted |= lanes.Affords(n, warm)
	}
	b.accept(accepted)
	lanes.Tally(&n.PlainAccepted, accepted)
	lanes.Tally(&n.Plain, on)
	for lane := range lanes.Below(reviewDue, &n.Plain, on).Each {
		if n.PlainAccepted[lane] < n.SkipBelow[lane]*reviewEvery {
			b.catchUp(lane).review()
			b.holdEnvelope(lane)
		}
		n.Plain[lane], n.PlainAccepted[lane] = 0, 0
	}
}

func (b *bank) tryCandidate(on lanes.Mask) {
	n := b.numbers
	b.candidate(on)
	lanes.Exp(&n.Power, &n.Exponent, on)
	b.streams.Uniform(&n.Uniform, on)
	accepted := lanes.Accepts(n, on)
	if accepted == 0 {
		return
	}
	lanes.Step(b.y, b.z, b.h, b.s, &n.Shift, accepted)
	if len(b.side) > 0 {
		lanes.Scale(b.side, b.s, accepted)
	}
	b.accept(accepted)
	b.refit(accepted)
}

// refit follows the accepted candidates with their envelopes. Each other lane gets again the envelope that it had.
func (b *bank) refit(accepted lanes.Mask) {
	n, on := b.numbers, b.held&b.skipping
	lanes.Moments(n, b.y, b.h, b.s, b.a, on)
	tuned := lanes.Measure(n, on)
	lanes.Exp(&n.Power, &n.LogZ, on)
	b.solving = lanes.Fit(n, on)
	for lane := range (accepted &^ lanes.Below(&n.Mass, &n.SkipBelow, tuned)).Each {
		ch := b.chains[lane]
		lanes.Get(ch.y, b.y, lane)
		ch.refit()
		b.holdEnvelope(lane)
	}
}

// candidate sets the chance and the shift of each lane's candidate.
func (b *bank) candidate(on lanes.Mask) {
	n := b.numbers
	lanes.Project(n, b.y, b.z, b.h, b.s, on)
	if len(b.side) > 0 {
		lanes.Dot(&n.Side, b.side, b.h, on)
	}
	lanes.Aim(n, on)
	on &= b.solving
	if on == 0 {
		return
	}
	b.streams.Uniform(&n.Uniform, on)
	rare := lanes.Below(&n.Uniform, &n.RareShare, on)
	on &^= rare
	b.streams.Exponential(&n.Exponential, on)
	b.streams.Uniform(&n.Uniform, on&b.uphill)
	lanes.Solve(n, on)
	for lane := range rare.Each {
		ch := b.catchUp(lane)
		lanes.Get(ch.move.z, b.z, lane)
		lanes.Get(ch.move.side, b.side, lane)
		ch.envelope.thinning = n.Thinning[lane]
		n.Exponent[lane], n.Factor[lane] = 0, ch.envelope.rare(ch.y, &ch.move, line{n.V[lane], n.GZ[lane], n.HGZ[lane]})
		lanes.Put(b.z, lane, ch.move.z)
	}
}

func (b *bank) accept(on lanes.Mask) {
	b.frames.follow(b.y, b.z, b.side, on)
	lanes.Add(b.y, b.z, on)
	if len(b.side) > 0 {
		lanes.Fold(b.y[:len(b.side)], b.side, on)
	}
	lanes.Tally(&b.numbers.Accepted, on)
}
