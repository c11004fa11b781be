package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// generator holds the four words of xoshiro256++ for one part of the lanes.
type generator [4]vec

func (s set) rotate(x vec, by uint8) vec {
	out := s.vec()
	if s.wide() {
		VPROLQ(U8(by), x, out)
		return out
	}
	VPOR(s.op(VPSLLQ, x, U8(by)), s.op(VPSRLQ, x, U8(64-by)), out)
	return out
}

// next steps the generator and gives its output.
func (s set) next(x generator) vec {
	a, b, c, d := x[0], x[1], x[2], x[3]
	out := s.op(VPADDQ, s.rotate(s.op(VPADDQ, a, d), 23), a)
	shifted := s.op(VPSLLQ, b, U8(17))
	if s.wide() {
		const xor3 = U8(0x96)
		VPXORQ(b, d, d)
		VPTERNLOGQ(xor3, a, c, b)
		VPTERNLOGQ(xor3, a, shifted, c)
		VPXORQ(d, a, a)
		VPROLQ(U8(45), d, d)
		return out
	}
	VPXOR(a, c, c)
	VPXOR(b, d, d)
	VPXOR(c, b, b)
	VPXOR(d, a, a)
	VPXOR(shifted, c, c)
	VPOR(s.op(VPSLLQ, d, U8(45)), s.op(VPSRLQ, d, U8(19)), d)
	return out
}

// uniform puts the top bits of r under the given exponent, and subtracts the offset.
func (s set) uniform(r vec, exponent, offset Op) vec {
	return s.sub(s.op(VORPD, s.op(VPSRLQ, r, U8(12)), exponent), offset)
}

// draws writes the rest of a function that draws from the lanes l and lists marks in m.
// The body handles one part of a block, given one output for each lane, and gives the bits of the lanes to mark.
func (s set) draws(slices []string, body func(r vec, at []Mem) reg.GPVirtual) {
	lanes, marks, count := Load(Param("l"), GP64()), Load(Param("m"), GP64()), GP64()
	word := func(part, k int) Mem { return Mem{Base: lanes, Disp: 64*k + 32*part} }
	generators := make([]generator, s.parts)
	for part := range generators {
		for k := range 4 {
			generators[part][k] = s.load(word(part, k))
		}
	}
	XORQ(count, count)
	s.loop(slices, func(i reg.Register, at [][]Mem) {
		mask := body(s.next(generators[0]), at[0])
		if !s.wide() {
			high := body(s.next(generators[1]), at[1])
			SHLL(U8(4), high)
			ORL(high, mask)
		}
		// Always write the mark, and keep it if its mask is not 0: a branch here would often be mispredicted.
		mark := GP64()
		MOVQ(i, mark)
		SHLL(U8(5), mark.As32())
		ORL(mask, mark.As32())
		MOVW(mark.As16(), Mem{Base: marks, Index: count, Scale: 2})
		NEGL(mask)
		ADCQ(U8(0), count)
	})
	for part := range generators {
		for k := range 4 {
			VMOVUPD(generators[part][k], word(part, k))
		}
	}
	Store(count, ReturnIndex(0))
	finish()
}

// The predicates of VCMPPD.
const (
	equal      = U8(0x00)
	notGreater = U8(0x1a)
)

// compare gives the bits of the lanes where `a predicate b`, and the same as an operand for a masked move.
func (s set) compare(predicate U8, a vec, b Op) (reg.GPVirtual, Op) {
	bits := GP32()
	if s.wide() {
		k := K()
		VCMPPD(predicate, b, a, k)
		KMOVB(k, bits)
		return bits, k
	}
	lanes := YMM()
	VCMPPD(predicate, b, a, lanes)
	VMOVMSKPD(lanes, bits)
	return bits, lanes
}

// lookup gives table[r mod 1024] in each lane. It uses scalar loads, which beat a gather on most CPUs.
func (s set) lookup(table reg.Register, r vec, low Op, scratch Mem) vec {
	VMOVUPD(s.op(VANDPD, r, low), scratch)
	entry := func(lane int) Mem {
		index := GP64()
		MOVQ(scratch.Offset(8*lane), index)
		return Mem{Base: table, Index: index, Scale: 8}
	}
	four := func(first int) vec {
		var quarters [4]vec
		for j := range quarters {
			quarters[j] = YMM()
			VBROADCASTSD(entry(first+j), quarters[j])
		}
		VBLENDPD(U8(0b0010), quarters[1], quarters[0], quarters[0])
		VBLENDPD(U8(0b1000), quarters[3], quarters[2], quarters[2])
		VBLENDPD(U8(0b1100), quarters[2], quarters[0], quarters[0])
		return quarters[0]
	}
	if !s.wide() {
		return four(0)
	}
	out := ZMM()
	VINSERTF64X4(U8(1), four(4), four(0).AsZ(), out)
	return out
}

// hoist keeps a constant in a register where there are enough of them.
func (s set) hoist(m Mem) Op {
	if s.wide() {
		return s.load(m)
	}
	return m
}

func (s set) layers() {
	c := []Mem{constant(0x4000000000000001), constant(math.Float64bits(3)), constant(1023), constant(0)}
	s.text("layers", "func(dst []float64, l *[4][8]uint64, widths *[1024]float64, m *[128]uint16) int")
	exponent, three, low, zero := s.hoist(c[0]), s.hoist(c[1]), s.hoist(c[2]), s.hoist(c[3])
	widths := Load(Param("widths"), GP64())
	s.draws([]string{"dst"}, func(r vec, at []Mem) reg.GPVirtual {
		width := s.lookup(widths, r, low, at[0])
		VMOVUPD(s.mul(s.uniform(r, exponent, three), width), at[0])
		bits, _ := s.compare(equal, width, zero)
		return bits
	})
}

func (s set) cubes() {
	c := []Mem{constant(0x3ff0000000000001), constant(math.Float64bits(1)), constant(math.Float64bits(0.75))}
	s.text("cubes", "func(z, d, w []float64, l *[4][8]uint64, m *[128]uint16) int")
	exponent, one, threeQuarters := s.hoist(c[0]), s.hoist(c[1]), s.hoist(c[2])
	s.draws([]string{"z", "d", "w"}, func(r vec, at []Mem) reg.GPVirtual {
		u, z, d := s.uniform(r, exponent, one), s.load(at[0]), s.load(at[1])
		x := s.mul(z, at[2])
		v, x2 := s.add(x, one), s.mul(x, x)
		bits, unsure := s.compare(notGreater, s.mul(u, s.op(VMINPD, v, one)), s.mul(s.mul(d, threeQuarters), s.mul(x2, x2)))
		value := s.mul(s.mul(s.add(d, d), v), s.mul(v, v))
		if s.wide() {
			VBLENDMPD(z, value, unsure, value)
		} else {
			VBLENDVPD(unsure, z, value, value)
		}
		VMOVUPD(value, at[0])
		return bits
	})
}
