package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// sums writes the rest of a function that returns the sums of `count` terms over the named slices.
func (s set) sums(count int, slices []string, terms func(at []Mem) []vec) {
	sums := make([][]vec, count)
	for k := range sums {
		for range s.parts {
			sum := s.vec()
			VXORPD(sum, sum, sum)
			sums[k] = append(sums[k], sum)
		}
	}
	s.loop(slices, func(_ reg.Register, at [][]Mem) {
		for part := range at {
			for k, term := range terms(at[part]) {
				VADDPD(term, sums[k][part], sums[k][part])
			}
		}
	})
	for k, sum := range sums {
		four, two, one := YMM(), XMM(), XMM()
		if s.wide() {
			VEXTRACTF64X4(U8(1), sum[0], four)
			VADDPD(four, sum[0].AsY(), four)
		} else {
			VADDPD(sum[1], sum[0], four)
		}
		VEXTRACTF128(U8(1), four, two)
		VADDPD(two, four.AsX(), two)
		VUNPCKHPD(two, two, one)
		VADDSD(one, two, one)
		result, err := ReturnIndex(k).Resolve()
		if err != nil {
			panic(err)
		}
		VMOVSD(one, result.Addr)
	}
	finish()
}

// update writes the rest of a function that stores a value in each element of the first of the named slices.
func (s set) update(slices []string, value func(at []Mem) vec) {
	s.loop(slices, func(_ reg.Register, at [][]Mem) {
		for part := range at {
			VMOVUPD(value(at[part]), at[part][0])
		}
	})
	finish()
}

func (s set) moves() {
	halves := constant(math.Float64bits(0.5))
	s.text("change", "func(c, y, z []float64) float64")
	half := s.load(halves)
	s.sums(1, []string{"c", "y", "z"}, func(at []Mem) []vec {
		z := s.load(at[2])
		return []vec{s.mul(s.mul(z, at[0]), s.add(s.mul(z, half), at[1]))}
	})

	s.text("dot", "func(a, b []float64) float64")
	s.sums(1, []string{"a", "b"}, func(at []Mem) []vec { return []vec{s.mul(s.load(at[0]), at[1])} })

	s.text("add", "func(y, z []float64)")
	s.update([]string{"y", "z"}, func(at []Mem) vec { return s.add(s.load(at[0]), at[1]) })

	s.text("fold", "func(y, side []float64)")
	s.update([]string{"y", "side"}, func(at []Mem) vec {
		y := s.load(at[0])
		VSQRTPD(s.add(s.mul(y, y), at[1]), y)
		return y
	})

	s.text("scale", "func(side, s []float64)")
	s.update([]string{"side", "s"}, func(at []Mem) vec {
		root := s.load(at[1])
		return s.mul(s.mul(root, root), at[0])
	})

	s.text("project", "func(y, z, h, s []float64) (gz, hgz, hzz float64)")
	s.sums(3, []string{"y", "z", "h", "s"}, func(at []Mem) []vec {
		z, h := s.load(at[1]), s.load(at[2])
		hz := s.mul(h, z)
		gz := s.mul(s.mul(s.load(at[3]), at[0]), hz)
		return []vec{gz, s.mul(h, gz), s.mul(hz, z)}
	})

	s.text("step", "func(y, z, h, s []float64, tau float64)")
	tau := s.vec()
	VBROADCASTSD(NewParamAddr("tau", 96), tau)
	s.update([]string{"z", "y", "h", "s"}, func(at []Mem) vec {
		hy, root := s.mul(s.load(at[2]), at[1]), s.load(at[3])
		return s.sub(s.mul(root, s.add(s.mul(tau, s.mul(hy, root)), at[0])), hy)
	})

	s.text("moments", "func(y, h, s, a []float64) (aa, bb, gg, hgg, hhgg float64)")
	s.sums(5, []string{"y", "h", "s", "a"}, func(at []Mem) []vec {
		y, h := s.load(at[0]), s.load(at[1])
		ay, hy := s.mul(y, at[3]), s.mul(h, y)
		g := s.mul(hy, at[2])
		hg := s.mul(h, g)
		return []vec{s.mul(ay, ay), s.mul(hy, hy), s.mul(g, g), s.mul(hg, g), s.mul(hg, hg)}
	})
}
