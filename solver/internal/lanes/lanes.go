// Package lanes holds the arithmetic of a Monte Carlo move for many replicas at once, one in each lane of a vector.
//
// Package kernel puts a replica's oscillators in the lanes, which does nothing for a system of a few groups: there a
// move is one long chain of roots, divisions and logarithms. Each kernel here mirrors some scalar Go code, operation
// for operation, and so gives its bits. There is no portable form, since that code is the portable form.
package lanes

import "math/bits"

//go:generate go run -C ../kernel/gen . -lanes -out ../../lanes/kernels_amd64.s

// Count is the number of lanes. It is that of several vectors, so that the CPU has one to work on while another waits.
const Count = 32

// Column holds a number for each lane.
type Column [Count]float64

// Mask is a set of lanes.
type Mask uint32

// Len counts the lanes.
func (m Mask) Len() int { return bits.OnesCount32(uint32(m)) }

// Has reports whether a lane is in the set.
func (m Mask) Has(lane int) bool { return m>>lane&1 != 0 }

// Set puts a lane in the set, or takes it out.
func (m *Mask) Set(lane int, in bool) {
	*m &^= 1 << lane
	if in {
		*m |= 1 << lane
	}
}

// Each yields the lanes in rising order.
func (m Mask) Each(yield func(lane int) bool) {
	for m != 0 && yield(bits.TrailingZeros32(uint32(m))%Count) {
		m &= m - 1
	}
}

// Put copies values into one lane of some columns.
func Put(columns []Column, lane int, values []float64) {
	for i, value := range values {
		columns[i][lane] = value
	}
}

// Get copies one lane of some columns into values.
func Get(values []float64, columns []Column, lane int) {
	for i := range values {
		values[i] = columns[i][lane]
	}
}

// Generators holds a xoshiro256++ generator in each lane.
type Generators struct{ A, B, C, D [Count]uint64 }

// Chains holds in each lane the numbers of a chain of package montecarlo, whose names it keeps.
// The generator reads this declaration, in which every field must be a Column.
type Chains struct {
	// Last is the number of the last move to make. Accepted counts from when the chain came into its lane.
	Next, Last, Accepted, Plain, PlainAccepted, SkipBelow Column
	// These give the bath.
	Cold, Slope, Origin, Beta Column
	// These follow from λ.
	Lambda, Limit, Decay, LogVolume, Rise, RiseVariance Column
	// These follow from λ and the state. AA and BB are the first two sums of Moments.
	AA, BB, GG, HGG, HHGG, LogZ, Drop, Mass, LeastSlope, Norm, RareShare Column
	// These belong to the move in hand. Side is the sum over its χ².
	Bath, Thinning, Change, GZ, HGZ, HZZ, Side, V Column
	// A candidate has the chance Power·Factor/Divisor, where Power = exp(Exponent).
	Exponent, Power, Factor, Divisor, Shift Column
	// These hold the variates last drawn.
	Uniform, Exponential Column
}
