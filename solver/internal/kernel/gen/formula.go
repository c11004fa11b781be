package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// value is a vector in a register or in memory. Its methods write one instruction each, so that a kernel of package
// lanes reads as the formula that it computes.
type value struct {
	set
	at Op
}

func (s set) word(bits uint64) value { return value{s, constant(bits)} }
func (s set) number(x float64) value { return s.word(math.Float64bits(x)) }

func (s set) broadcast(number Mem) value {
	out := s.vec()
	VBROADCASTSD(number, out)
	return value{s, out}
}

// register loads the value, unless it is in a register.
func (a value) register() vec {
	if m, ok := a.at.(Mem); ok {
		return a.load(m)
	}
	return a.at.(vec)
}

func (a value) apply(instruction func(...Op), b Op) value {
	return value{a.set, a.op(instruction, a.register(), b)}
}

func (a value) plus(b value) value  { return a.apply(VADDPD, b.at) }
func (a value) minus(b value) value { return a.apply(VSUBPD, b.at) }
func (a value) times(b value) value { return a.apply(VMULPD, b.at) }
func (a value) over(b value) value  { return a.apply(VDIVPD, b.at) }
func (a value) squared() value      { return a.times(a) }
func (a value) negated() value      { return a.apply(VXORPD, constant(1<<63)) }
func (a value) abs() value          { return a.apply(VANDPD, constant(1<<63-1)) }

// atLeast and atMost give b where a is NaN.
func (a value) atLeast(b value) value { return a.apply(VMAXPD, b.at) }
func (a value) atMost(b value) value  { return a.apply(VMINPD, b.at) }

func (a value) root() value {
	out := a.vec()
	VSQRTPD(a.at, out)
	return value{a.set, out}
}

func (a value) floor() value {
	const downQuietly = U8(9)
	out := a.vec()
	if a.wide() {
		VRNDSCALEPD(downQuietly, a.at, out)
	} else {
		VROUNDPD(downQuietly, a.at, out)
	}
	return value{a.set, out}
}

// store writes to a value that is in memory.
func (a value) store(b value) { VMOVUPD(b.register(), a.at) }

// condition says of each lane whether something holds. It is in a mask register, or for AVX2 in a vector.
type condition struct {
	set
	at Op
}

func (a value) test(predicate U8, b value) condition {
	var out Op = YMM()
	if a.wide() {
		out = K()
	}
	VCMPPD(predicate, b.at, a.register(), out)
	return condition{a.set, out}
}

// As in Go, only differs holds for NaN.
func (a value) differs(b value) condition  { return a.test(0x04, b) }
func (a value) equals(b value) condition   { return a.test(0x00, b) }
func (a value) below(b value) condition    { return a.test(0x11, b) }
func (a value) notAbove(b value) condition { return a.test(0x12, b) }
func (a value) above(b value) condition    { return a.test(0x1e, b) }

func (c condition) join(masks func(a, b, out Op), vectors func(...Op), d condition) condition {
	if !c.wide() {
		return condition{c.set, c.op(vectors, c.at.(vec), d.at)}
	}
	out := K()
	masks(d.at, c.at, out)
	return condition{c.set, out}
}

func (c condition) and(d condition) condition { return c.join(KANDB, VANDPD, d) }
func (c condition) or(d condition) condition  { return c.join(KORB, VORPD, d) }

// outOf gives the lanes of d where c does not hold.
func (c condition) outOf(d condition) condition { return c.join(KANDNB, VANDNPD, d) }

// never gives a condition that holds in no lane, until it includes another.
func (s set) never() condition { return s.number(0).below(s.number(0)) }

func (c condition) include(d condition) {
	if c.wide() {
		KORB(d.at, c.at, c.at)
	} else {
		VORPD(d.at, c.at, c.at)
	}
}

// choose gives `then` in the lanes where the condition holds, and `otherwise` in the rest.
func (c condition) choose(then, otherwise value) value {
	out := c.vec()
	if c.wide() {
		VBLENDMPD(then.at, otherwise.register(), c.at, out)
	} else {
		VBLENDVPD(c.at, then.at, otherwise.register(), out)
	}
	return value{c.set, out}
}

// bits gives a bit for each lane.
func (c condition) bits() Op {
	out := GP32()
	if c.wide() {
		KMOVB(c.at, out)
	} else {
		VMOVMSKPD(c.at, out)
	}
	return out
}
