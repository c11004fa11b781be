package rng

import (
	"quench/solver/internal/kernel"
	"quench/solver/internal/lanes"
)

// Streams holds a Stream in each lane. A method draws, in each lane of the mask `on`, what that of Stream would.
// The few draws that leave the fast path are finished by Stream's own code.
type Streams struct {
	scalar lanes.Generators
	// wide holds Stream.Lanes, in the lanes of the mask widened.
	wide    [kernel.Width]lanes.Generators
	widened lanes.Mask

	one Stream
}

func get(g *lanes.Generators, lane int) kernel.Xoshiro {
	return kernel.Xoshiro{A: g.A[lane], B: g.B[lane], C: g.C[lane], D: g.D[lane]}
}

func put(g *lanes.Generators, lane int, x kernel.Xoshiro) {
	g.A[lane], g.B[lane], g.C[lane], g.D[lane] = x.A, x.B, x.C, x.D
}

// Put copies a stream into a lane.
func (s *Streams) Put(lane int, from *Stream) {
	put(&s.scalar, lane, from.Scalar)
	s.widened.Set(lane, from.Wide)
	if !from.Wide {
		return
	}
	for j := range s.wide {
		put(&s.wide[j], lane, kernel.Lane(&from.Lanes, j))
	}
}

// Get copies a lane into a stream.
func (s *Streams) Get(to *Stream, lane int) {
	to.Scalar, to.Wide = get(&s.scalar, lane), s.widened.Has(lane)
	if !to.Wide {
		return
	}
	for j := range s.wide {
		kernel.SetLane(&to.Lanes, j, get(&s.wide[j], lane))
	}
}

// Uniform draws a uniform variate.
func (s *Streams) Uniform(dst *lanes.Column, on lanes.Mask) { lanes.Uniforms(dst, &s.scalar, on) }

// alone lets Stream's own code draw from the scalar generator of one lane.
func (s *Streams) alone(lane int, draw func(*Stream)) {
	s.one.Scalar = get(&s.scalar, lane)
	draw(&s.one)
	put(&s.scalar, lane, s.one.Scalar)
}

// Exponential draws an exponential variate.
func (s *Streams) Exponential(dst *lanes.Column, on lanes.Mask) {
	for lane := range lanes.Exponentials(dst, &s.scalar, widths, on).Each {
		s.alone(lane, func(one *Stream) { dst[lane] = one.Exponential() })
	}
}

// Normals fills dst, which is not empty, with standard normal variates.
func (s *Streams) Normals(dst []lanes.Column, on lanes.Mask) {
	if len(dst) < kernel.Width {
		for lane := range lanes.Normals(dst, &s.scalar, widths, on).Each {
			for i := range dst {
				s.alone(lane, func(one *Stream) { dst[i][lane] = one.Normal() })
			}
		}
		return
	}
	for lane := range (on &^ s.widened).Each {
		s.Get(&s.one, lane)
		s.one.widen()
		s.Put(lane, &s.one)
	}
	for i := range dst {
		for lane := range lanes.Ziggurat(&dst[i], &s.wide[i%kernel.Width], widths, on).Each {
			s.alone(lane, func(one *Stream) { dst[i][lane] = one.rest() })
		}
	}
}

// ChiSquares fills dst, which has 1 to kernel.Chunk columns, with a χ² variate for each of the degrees.
func (s *Streams) ChiSquares(dst []lanes.Column, degrees *Degrees, on lanes.Mask) {
	d, w := degrees.d[:len(dst)], degrees.w[:len(dst)]
	if len(dst) < kernel.Width {
		for lane := range lanes.ChiSquares(dst, d, w, &s.scalar, widths, on).Each {
			for i := range dst {
				s.alone(lane, func(one *Stream) { dst[i][lane] = one.chiSquare(d[i], w[i]) })
			}
		}
		return
	}
	s.Normals(dst, on)
	for i := range dst {
		for lane := range lanes.Cubes(&dst[i], &s.wide[i%kernel.Width], d[i], w[i], on).Each {
			s.alone(lane, func(one *Stream) { dst[i][lane] = one.settle(dst[i][lane], d[i], w[i]) })
		}
	}
}
