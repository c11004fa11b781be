package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// The kernels of package lanes, which declares and describes them.

// draws lets the body draw from the generators, and keeps their new state in the lanes of the mask. If the body
// gives a condition, the lanes where that holds are reported, and keep their old state.
func (w *sweep) draws(body func(x generator) *condition) {
	var x generator
	for k := range x {
		x[k] = w.column("state", k).register()
	}
	slow, on := body(x), w.on()
	if slow != nil {
		w.report(*slow)
		on = slow.outOf(on)
	}
	for k, word := range x {
		w.column("state", k).store(on.choose(value{w.set, word}, w.column("state", k)))
	}
}

func (w *sweep) unit(x generator) value {
	return value{w.set, w.uniform(w.next(x), constant(0x3ff0000000000001), w.number(1).at)}
}

// normal draws a point of the ziggurat, and says where its layer has no width. It overwrites scratch.
func (w *sweep) normal(x generator, scratch value) (z value, slow condition) {
	r := w.next(x)
	width := value{w.set, w.lookup(w.pointers["widths"], r, constant(1023), scratch.at.(Mem))}
	return value{w.set, w.uniform(r, constant(0x4000000000000001), w.number(3).at)}.times(width), width.equals(w.number(0))
}

// cube is kernel.Cube.
func cube(z, d, w, u value) (chiSquare value, unsure condition) {
	x, one := w.times(z), z.number(1)
	v := x.plus(one)
	unsure = u.times(v.atMost(one)).test(notGreater, d.times(z.number(0.75)).times(x.squared().squared()))
	return d.plus(d).times(v).times(v.squared()), unsure
}

func laneVariates() {
	kernel("Uniforms", "func(dst, state *byte, on uint32)", func(w *sweep) {
		w.draws(func(x generator) *condition {
			w.column("dst", 0).store(w.unit(x))
			return nil
		})
	})
	kernel("Ziggurat", "func(dst, state, widths *byte, on uint32) uint32", func(w *sweep) {
		w.draws(func(x generator) *condition {
			z, slow := w.normal(x, w.column("dst", 0))
			w.column("dst", 0).store(z)
			w.report(slow)
			return nil
		})
	})
	kernel("Cubes", "func(z, state *byte, d, w float64, on uint32) uint32", func(w *sweep) {
		w.draws(func(x generator) *condition {
			z := w.column("z", 0)
			chiSquare, unsure := cube(z, w.argument("d"), w.argument("w"), w.unit(x))
			z.store(unsure.choose(z, chiSquare))
			w.report(unsure)
			return nil
		})
	})
	kernel("Exponentials", "func(dst, state, widths *byte, on uint32) uint32", func(w *sweep) {
		w.draws(func(x generator) *condition {
			dst := w.column("dst", 0)
			a, first := w.normal(x, dst)
			b, second := w.normal(x, dst)
			dst.store(a.squared().plus(b.squared()).times(w.number(0.5)))
			return new(first.or(second))
		})
	})
	kernel("Normals", "func(dst []byte, state, widths *byte, on uint32) uint32", func(w *sweep) {
		w.draws(func(x generator) *condition {
			slow := w.never()
			w.each("dst", func(at entry) {
				z, narrow := w.normal(x, at("dst"))
				at("dst").store(z)
				slow.include(narrow)
			})
			return &slow
		})
	})
	kernel("ChiSquares", "func(dst, d, w []byte, state, widths *byte, on uint32) uint32", func(w *sweep) {
		w.draws(func(x generator) *condition {
			slow, i := w.never(), GP64()
			XORQ(i, i)
			w.each("dst", func(at entry) {
				element := func(slice string) value { return w.broadcast(Mem{Base: w.pointers[slice], Index: i, Scale: 8}) }
				z, narrow := w.normal(x, at("dst"))
				chiSquare, unsure := cube(z, element("d"), element("w"), w.unit(x))
				at("dst").store(chiSquare)
				slow.include(narrow.or(unsure))
				INCQ(i)
			})
			return &slow
		})
	})
}

// log 2 in two parts, as in package fmath.
const ln2Hi, ln2Lo = 0x1.62e42feep-1, 0x1.a39ef35793c76p-33

func laneFunctions() {
	kernel("Tally", "func(counts *byte, on uint32)", func(w *sweep) { w.increase(w.column("counts", 0), w.number(1)) })
	kernel("Below", "func(a, b *byte, on uint32) uint32", func(w *sweep) {
		w.report(w.column("a", 0).below(w.column("b", 0)))
	})
	kernel("exp", "func(dst, x, table *byte, on uint32) uint32", func(w *sweep) {
		n, x, dst := w.number, w.column("x", 0), w.column("dst", 0)
		rounded := x.times(n(64 / math.Ln2)).plus(n(0x1.8p52)) // its low bits are those of the integer k
		k := rounded.minus(n(0x1.8p52))
		r := k.times(n(-ln2Hi / 64)).plus(x).plus(k.times(n(-ln2Lo / 64)))
		r2 := r.squared()
		p := r2.times(n(1.0 / 720)).plus(r.times(n(1.0 / 120)).plus(n(1.0 / 24)))
		p = r2.times(r2.times(p).plus(r.times(n(1.0 / 6)).plus(n(0.5)))).plus(r)
		twice, tails := rounded.apply(VPSLLQ, U8(1)).register(), GP64()
		LEAQ(Mem{Base: w.pointers["table"], Disp: 8}, tails)
		head := value{w.set, w.lookup(w.pointers["table"], twice, constant(126), dst.at.(Mem))}
		tail := value{w.set, w.lookup(tails, twice, constant(126), dst.at.(Mem))}
		scale := rounded.apply(VPSRLQ, U8(6)).apply(VPADDQ, constant(1023)).apply(VPSLLQ, U8(52))
		dst.store(head.plus(head.times(p).plus(tail)).times(scale))
		w.report(x.abs().below(n(700)))
	})
}

// log1p is fmath.Log1p, for −1 < x ≤ 0.
func log1p(x value) value {
	const sqrtHalf = 0x3fe6a09e667f3bcd
	n := x.number
	u := x.plus(n(1))
	biased := u.apply(VPADDQ, constant(1023<<52-sqrtHalf))
	k := biased.apply(VPSRLQ, U8(52)).apply(VORPD, n(0x1p52).at).minus(n(0x1p52 + 1023))
	f := biased.apply(VANDPD, constant(1<<52-1)).apply(VPADDQ, constant(sqrtHalf)).minus(n(1))
	s := f.over(f.plus(n(2)))
	s2, half := s.squared(), f.times(n(0.5)).times(f)
	s4, even, odd := s2.squared(), n(2.0/19), n(2.0/21)
	for term := 15.0; term > 0; term -= 4 {
		even, odd = s4.times(even).plus(n(2/term)), s4.times(odd).plus(n(2/(term+2)))
	}
	rest := s.times(s2.times(odd.times(s2).plus(even)).plus(half)).plus(k.times(n(ln2Lo)))
	log := k.times(n(ln2Hi)).plus(f.minus(half.minus(rest)))
	return log.plus(x.minus(u.minus(n(1))).over(u))
}

// laneMoves mirrors the kernels of the same names in package kernel.
func laneMoves() {
	kernel("Change", "func(dst *byte, c, y, z []byte, on uint32)", func(w *sweep) {
		w.sum("c", []value{w.column("dst", 0)}, func(at entry) []value {
			return []value{at("c").times(at("z")).times(at("z").times(w.number(0.5)).plus(at("y")))}
		})
	})
	kernel("Dot", "func(dst *byte, a, b []byte, on uint32)", func(w *sweep) {
		w.sum("a", []value{w.column("dst", 0)}, func(at entry) []value { return []value{at("a").times(at("b"))} })
	})
	kernel("Add", "func(y, z []byte, on uint32)", func(w *sweep) {
		w.update("y", func(at entry) value { return at("y").plus(at("z")) })
	})
	kernel("Fold", "func(y, side []byte, on uint32)", func(w *sweep) {
		w.update("y", func(at entry) value { return at("y").squared().plus(at("side")).root() })
	})
	kernel("Scale", "func(side, s []byte, on uint32)", func(w *sweep) {
		w.update("side", func(at entry) value { return at("s").squared().times(at("side")) })
	})
	kernel("Project", "func(e *byte, y, z, h, s []byte, on uint32)", func(w *sweep) {
		w.sum("y", []value{w.field("GZ"), w.field("HGZ"), w.field("HZZ")}, func(at entry) []value {
			hz := at("h").times(at("z"))
			gz := at("s").times(at("y")).times(hz)
			return []value{gz, gz.times(at("h")), hz.times(at("z"))}
		})
	})
	kernel("Step", "func(y, z, h, s []byte, tau *byte, on uint32)", func(w *sweep) {
		w.update("z", func(at entry) value {
			hy := at("h").times(at("y"))
			return hy.times(at("s")).times(w.column("tau", 0)).plus(at("z")).times(at("s")).minus(hy)
		})
	})
	kernel("Moments", "func(e *byte, y, h, s, a []byte, on uint32)", func(w *sweep) {
		totals := []value{w.field("AA"), w.field("BB"), w.field("GG"), w.field("HGG"), w.field("HHGG")}
		w.sum("y", totals, func(at entry) []value {
			hy := at("h").times(at("y"))
			g := hy.times(at("s"))
			hg := g.times(at("h"))
			return []value{at("a").times(at("y")).squared(), hy.squared(), g.squared(), hg.times(g), hg.squared()}
		})
	})
}
