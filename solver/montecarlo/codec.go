package montecarlo

import (
	"encoding/binary"
	"math"

	"quench/solver/internal/kernel"
	"quench/solver/internal/rng"
)

// codec writes values to data or reads them from it, as little-endian words. One function can thus describe a
// layout for both directions.
type codec struct {
	data    []byte
	reading bool
	// bad is set once reading has met the end of the data, or an impossible value.
	bad bool
}

func (c *codec) words(values ...*uint64) {
	for _, v := range values {
		switch {
		case !c.reading:
			c.data = binary.LittleEndian.AppendUint64(c.data, *v)
		case len(c.data) < 8:
			c.bad = true
		default:
			*v, c.data = binary.LittleEndian.Uint64(c.data), c.data[8:]
		}
	}
}

func (c *codec) floats(values ...*float64) {
	for _, v := range values {
		word := math.Float64bits(*v)
		if math.IsNaN(*v) {
			word = math.Float64bits(math.NaN()) // CPUs differ in the NaN that they make
		}
		c.words(&word)
		if c.reading {
			*v = math.Float64frombits(word)
		}
	}
}

func (c *codec) slice(values []float64) {
	for i := range values {
		c.floats(&values[i])
	}
}

func (c *codec) flag(v *bool) {
	var word uint64
	if *v {
		word = 1
	}
	c.words(&word)
	*v = word != 0
}

func (c *codec) stream(s *rng.Stream) {
	c.words(&s.Scalar.A, &s.Scalar.B, &s.Scalar.C, &s.Scalar.D)
	c.flag(&s.Wide)
	if !s.Wide {
		return
	}
	for k := range s.Lanes {
		for j := range kernel.Width {
			c.words(&s.Lanes[k][j])
		}
	}
}

func integer[T ~int | ~int64](c *codec, v *T) {
	word := uint64(*v)
	c.words(&word)
	*v = T(word)
}

// list handles a slice of any length, each element taking at least a word.
func list[T any](c *codec, items *[]T, item func(*T)) {
	n := len(*items)
	integer(c, &n)
	if c.reading {
		if n < 0 || n > len(c.data)/8 {
			c.bad = true
			return
		}
		*items = append((*items)[:0], make([]T, n)...)
	}
	for i := range *items {
		item(&(*items)[i])
	}
}
