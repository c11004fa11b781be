package montecarlo

import (
	"fmt"

	"quench/solver/disorder"
	"quench/solver/internal/kernel"
	"quench/solver/internal/rng"
	"quench/solver/model"
)

const (
	// maxSingles bounds the oscillators that a replica holds one by one, at about 100 bytes each.
	maxSingles = 100_000_000
	// leastAutoGroup is the size from which a group moves faster than its members would one by one.
	leastAutoGroup = 5
)

// system lays the oscillators out for the kernels: first the groups, each known by its radius, then the single
// oscillators. Both parts are padded with entries of c = 0, which have no effect. It never changes.
type system struct {
	size, epsMean float64
	// stiffness is Σ c over the oscillators.
	stiffness float64
	c         []float64
	// counts holds the size of each group, and 0 for padding. sideways holds one less, for the χ² of a move.
	counts   []float64
	sideways rng.Degrees
	modes    []mode
	// whole covers every oscillator once, as modes does, but does not depend on the bins.
	whole []mode
}

// mode is a value of a discrete family or a bin of a continuous one. It has the entries from `from` up to `to`.
type mode struct {
	from, to   int
	count, eps float64
}

// sum adds up the mode's entries of values.
func (m *mode) sum(values []float64) (sum float64) {
	for _, value := range values[m.from:m.to] {
		sum += value
	}
	return sum
}

func (s *system) groups() int { return len(s.counts) }

// force gives Σ (c y)², which is Θ times the stiffness.
func (s *system) force(y []float64) (sum float64) {
	for i, c := range s.c {
		sum += float64((c * y[i]) * (c * y[i]))
	}
	return sum
}

// only gives the system of one mode's oscillators, in the units of the whole.
func (s *system) only(m *mode) *system {
	part := &system{size: m.count, stiffness: m.sum(s.c), c: make([]float64, kernel.Pad(m.to-m.from))}
	copy(part.c, s.c[m.from:m.to])
	if m.count > 0 && m.from < s.groups() {
		part.stiffness, part.counts = part.stiffness*m.count, []float64{m.count}
		part.sideways = degrees(part.counts, 1)
	}
	return part
}

// census counts the groups and single oscillators of a point. counts is nil for a continuous family.
func census(p model.Point, counts []int64) (groups int, singles int64) {
	singles = p.Size
	for _, n := range counts {
		if isGroup(p, n) {
			groups, singles = groups+1, singles-n
		}
	}
	return groups, singles
}

// isGroup reports whether the point's sampler treats n equal oscillators as a group.
func isGroup(p model.Point, n int64) bool {
	switch p.Sampler {
	case model.Direct:
		return false
	case model.Auto:
		return n >= leastAutoGroup
	}
	return n >= 2
}

// listedSystem lays out a discrete family. It gives nil for a continuous one.
func listedSystem(p model.Point, g *disorder.Distribution) (*system, error) {
	counts, err := g.Counts(p.Size)
	if err != nil {
		return nil, err
	}
	groups, singles := census(p, counts)
	if singles > maxSingles {
		return nil, fmt.Errorf("%d oscillators that move one by one are above the limit of %d; "+
			"use `levels` for a continuous family, and a sampler other than direct", singles, maxSingles)
	}
	if counts == nil {
		return nil, nil
	}
	eps, _ := g.Modes()
	s := &system{size: float64(p.Size), counts: make([]float64, kernel.Pad(groups)), modes: make([]mode, len(eps))}
	s.c = make([]float64, kernel.Pad(s.groups()+int(singles)))
	for i, n := range counts {
		s.epsMean += float64(float64(n) / s.size * eps[i])
	}
	group, single := 0, s.groups()
	for i, n := range counts {
		m := mode{count: float64(n), eps: eps[i]}
		if isGroup(p, n) {
			m.from, m.to, s.counts[group] = group, group+1, m.count
			group++
		} else {
			m.from, m.to = single, single+int(n)
			single = m.to
		}
		for j := m.from; j < m.to; j++ {
			s.c[j] = m.eps / s.epsMean
		}
		s.modes[i] = m
	}
	s.stiffness, s.sideways, s.whole = s.size, degrees(s.counts, 1), s.modes
	return s, nil
}

// degrees prepares χ² variates with `less` degrees of freedom fewer than each group has members, or none.
func degrees(counts []float64, less int) (d rng.Degrees) {
	for _, n := range counts {
		d.Append(max(n-float64(less), 0))
	}
	return d
}

// drawSystem draws n values of a continuous family in rising order, so that any bins are runs of entries.
func drawSystem(g *disorder.Distribution, n, bins int, stream *rng.Stream) *system {
	s := &system{size: float64(n), c: make([]float64, kernel.Pad(n)), modes: make([]mode, bins)}
	// The gaps between sorted uniforms are exponential variates over their sum.
	var total float64
	for i := range n {
		total += stream.Exponential()
		s.c[i] = total
	}
	total += stream.Exponential()
	for i, below := range s.c[:n] {
		share := min(below/total, 1-0x1p-53)
		eps := g.Quantile(share)
		m := &s.modes[min(int(share*float64(bins)), bins-1)]
		if m.count == 0 {
			m.from = i
		}
		m.to, m.count, m.eps = i+1, m.count+1, m.eps+eps
		s.c[i] = eps
		s.epsMean += eps
	}
	s.epsMean, s.stiffness, s.whole = s.epsMean/s.size, s.size, []mode{{to: n, count: s.size}}
	for i := range s.c {
		s.c[i] /= s.epsMean
	}
	for i := range s.modes {
		s.modes[i].eps /= s.modes[i].count // NaN for an empty bin
	}
	return s
}
