// Package renewal says which region lives on a site at any time, when regions die at the rate 1/lifetime.
//
// Time is cut into blocks whose width is the power of two above the lifetime. Each block has its own stream of
// deaths, so the last death before a time is found within a few blocks, however late that is and whatever else is asked.
package renewal

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"math/big"

	"quench/solver/fmath"
	"quench/solver/internal/rng"
)

// Site is one replica of a point with a lifetime.
type Site struct {
	// Key is that of the seed and the point.
	Key              rng.Key
	Replica          int64
	Lifetime, Spread float64
}

// Region is the region that lives on a site at some time.
type Region struct {
	// Key takes the place of the point's key for all the region's streams, and tells regions apart.
	// The first region has the point's own.
	Key rng.Key
	// Age is the time since its birth, and Scale the factor on its ε.
	Age, Scale float64
}

// At gives the region that lives at the time t.
func (s Site) At(t float64) Region {
	_, exponent := math.Frexp(s.Lifetime)
	width := math.Ldexp(1, exponent)
	// Both the block and the time within it are exact. Blocks are counted in whole numbers, since they may pass 2⁵³.
	whole := math.Floor(t / width)
	block, _ := big.NewFloat(whole).Int(nil)
	for since := t - float64(whole*width); block.Sign() >= 0; since += width {
		key := derive(&s.Key, "block", block.Bytes())
		if count, last := s.deaths(&key, min(since, width)); count > 0 {
			return s.region(derive(&key, "death", binary.LittleEndian.AppendUint32(nil, count)), since-last)
		}
		block.Sub(block, big.NewInt(1))
	}
	return s.region(s.Key, t)
}

// deaths counts a block's deaths up to a time within it, and gives the time of the last.
func (s Site) deaths(block *rng.Key, until float64) (count uint32, last float64) {
	var stream rng.Stream
	stream.Seed(block, s.Replica, rng.Region, 0, 0)
	for {
		next := last - float64(s.Lifetime*fmath.Log(stream.Uniform()))
		if next > until {
			return count, last
		}
		count, last = count+1, next
	}
}

func (s Site) region(key rng.Key, age float64) Region {
	region := Region{Key: key, Age: age, Scale: 1}
	if s.Spread > 0 {
		var stream rng.Stream
		stream.Seed(&key, s.Replica, rng.Region, 0, 0)
		region.Scale = fmath.Exp(float64(s.Spread * stream.Normal()))
	}
	return region
}

// derive gives SHA-256(key ‖ kind ‖ number).
func derive(key *rng.Key, kind string, number []byte) rng.Key {
	text := append(make([]byte, 0, 128), key[:]...)
	return sha256.Sum256(append(append(text, kind...), number...))
}
