// Package rng gives Monte Carlo its random streams and variates, with the same bits on every CPU.
//
// A stream is a xoshiro256++ generator whose 256-bit state is
//
//	SHA-256(key ‖ replica ‖ purpose ‖ time ‖ index),  key = SHA-256("quench" ‖ seed ‖ point)
//
// read as four little-endian words. The seed, the replica and the bits of the time take eight bytes, the purpose one
// and the index four, all little-endian, and the point is its canonical text. Different inputs thus start at
// unrelated places on a cycle of 2²⁵⁶ − 1 states.
package rng

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"math/bits"

	"quench/solver/internal/kernel"
)

// Key stands for a seed and a point.
type Key [sha256.Size]byte

// NewKey gives the key of a seed and a point's canonical text.
func NewKey(seed uint64, point string) Key {
	return sha256.Sum256(append(binary.LittleEndian.AppendUint64([]byte("quench"), seed), point...))
}

// Purpose says what a stream is for. The values are hashed, so they never change.
type Purpose uint8

// The purposes.
const (
	Region        Purpose = iota // a mosaic region's scale
	Disorder                     // the ε of a continuous family
	Start                        // the state at t = 0
	Moves                        // the trajectory
	Probe                        // the acceptance at one time
	Frame                        // the directions of groups, relative to their past
	Magnet                       // the directions of groups, relative to (1, …, 1)
	FieldMoves                   // the trajectory of the copy made at one waiting time
	FieldFrame                   // that copy's directions
	Energy                       // the samples of the energy's fluctuation relation, or one mode's, at one waiting time
	Magnetisation                // the samples of the magnetisation's
)

// Stream is a source of variates. Its exported fields are its whole state.
type Stream struct {
	Scalar kernel.Xoshiro
	// Lanes serve whole slices. They are seeded from Scalar when first needed, which sets Wide.
	Lanes kernel.Lanes
	Wide  bool

	marks kernel.Marks
}

// Seed starts the stream of one purpose in one replica. The time and index are 0 where the purpose needs none.
func (s *Stream) Seed(key *Key, replica int64, purpose Purpose, time float64, index uint32) {
	le := binary.LittleEndian
	var text [53]byte
	copy(text[:], key[:])
	le.PutUint64(text[32:], uint64(replica))
	text[40] = byte(purpose)
	le.PutUint64(text[41:], math.Float64bits(time))
	le.PutUint32(text[49:], index)
	sum := sha256.Sum256(text[:])
	s.Scalar = kernel.Xoshiro{A: le.Uint64(sum[:]), B: le.Uint64(sum[8:]), C: le.Uint64(sum[16:]), D: le.Uint64(sum[24:])}
	s.Wide = false
}

// RegionNormal gives the standard normal variate that sets the scale of one region of a mosaic.
func RegionNormal(seed uint64, point string, replica int64) float64 {
	key := NewKey(seed, point)
	var s Stream
	s.Seed(&key, replica, Region, 0, 0)
	return s.Normal()
}

// widen seeds the lanes with outputs of the scalar generator, passed through SplitMix64's mixing function.
func (s *Stream) widen() {
	word := func() uint64 {
		z := s.Uint64()
		z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
		z = (z ^ z>>27) * 0x94d049bb133111eb
		return z ^ z>>31
	}
	for j := range kernel.Width {
		kernel.SetLane(&s.Lanes, j, kernel.Xoshiro{A: word(), B: word(), C: word(), D: word()})
	}
	s.Wide = true
}

// Uint64 gives 64 random bits.
func (s *Stream) Uint64() uint64 {
	x := &s.Scalar
	a, b := x.A, x.B
	c, d := x.C^a, x.D^b
	r := bits.RotateLeft64(a+x.D, 23) + a
	*x = kernel.Xoshiro{A: a ^ d, B: b ^ c, C: c ^ b<<17, D: bits.RotateLeft64(d, 45)}
	return r
}

// Uniform gives a uniform variate on (0, 1), ends excluded.
func (s *Stream) Uniform() float64 { return kernel.Unit(s.Uint64()) }

// Exponential gives an exponential variate of mean 1, as half the squared length of two normals.
func (s *Stream) Exponential() float64 {
	a := layered(s.Uint64())
	if a == 0 {
		a = s.rest()
	}
	b := layered(s.Uint64())
	if b == 0 {
		b = s.rest()
	}
	return float64(0.5 * (float64(a*a) + float64(b*b)))
}

// Heads gives the number of heads in n tosses of a fair coin, in O(log n) steps.
func (s *Stream) Heads(n int64) (heads int64) {
	// Count the uniforms below p: the i-th smallest of n is Beta(i, n+1−i), and splits the rest in two.
	p := 0.5
	for n > 0 {
		i := (n + 1) / 2
		below := s.ChiSquare(float64(2 * i))
		x := below / (below + s.ChiSquare(float64(2*(n+1-i))))
		if x < p {
			heads, n, p = heads+i, n-i, (p-x)/(1-x)
		} else {
			n, p = i-1, p/x
		}
	}
	return heads
}
