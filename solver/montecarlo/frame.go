package montecarlo

import (
	"math"

	"quench/solver/internal/rng"
)

// axis follows the groups' directions along one vector of an orthonormal frame. The first vector is (1, …, 1), and
// each waiting time adds what was new in the state then.
//
// An axis sees only the part of a group that is orthogonal to the axes before it, and has a stream of its own, so it
// is unaffected by those after it. Once a small group has no dimension left, that part is 0.
type axis struct {
	// cos and sin are those of the angle between the part and the axis.
	cos, sin []float64
	stream   rng.Stream
	// others counts the dimensions that are orthogonal to the earlier axes, to this one and to the state.
	others rng.Degrees
}

// frame holds the axes, and room to turn them.
type frame struct {
	axes []*axis
	// along and across are a move's new position along the old direction of the part that an axis sees, and the
	// squared length of the rest. length is the whole length.
	along, across, length []float64
	// toward is the sideways move in the plane of that direction and the axis.
	toward, rest []float64
}

// add appends an axis that lies along each group's remaining part.
func (f *frame) add(s *system) *axis {
	n := s.groups()
	if len(f.axes) == 0 {
		room := make([]float64, 5*n)
		f.along, f.across, f.length, f.toward, f.rest = room[:n], room[n:2*n], room[2*n:3*n], room[3*n:4*n], room[4*n:]
	}
	a := &axis{cos: make([]float64, n), sin: make([]float64, n), others: degrees(s.counts, len(f.axes)+2)}
	for i := range a.cos {
		a.cos[i] = 1
	}
	f.axes = append(f.axes, a)
	return a
}

// aim points group i at the given coordinates, along the axis and across it, and gives their length.
func (a *axis) aim(i int, along, across float64) float64 {
	length := math.Sqrt(float64(along*along) + float64(across*across))
	a.cos[i], a.sin[i] = along/length, across/length
	return length
}

// split shares the squared lengths `across`, each in a uniformly random direction, between toward and what remains.
func (f *frame) split(a *axis, stream *rng.Stream) {
	stream.Normals(f.toward)
	stream.ChiSquares(f.rest, &a.others)
	for i, z := range f.toward {
		share := f.across[i] / (float64(z*z) + f.rest[i])
		f.toward[i], f.across[i] = z*math.Sqrt(share), f.rest[i]*share
	}
}

// addSums adds to sums the change of each group's Σy in a move whose sideways part was just split by the first axis.
func (f *frame) addSums(sums []float64, s *system, m *move) {
	a := f.axes[0]
	for i, n := range s.counts {
		sums[i] += float64(math.Sqrt(n) * (float64(m.z[i]*a.cos[i]) + float64(f.toward[i]*a.sin[i])))
	}
}

// turn follows an accepted move from the radii y. If sums is not nil, it gains the change of each group's Σy.
func (f *frame) turn(s *system, y []float64, m *move, sums []float64) {
	for i, side := range m.side {
		along := y[i] + m.z[i]
		f.along[i], f.across[i], f.length[i] = along, side, math.Sqrt(float64(along*along)+side)
	}
	for j, a := range f.axes {
		f.split(a, &a.stream)
		if j == 0 && sums != nil {
			f.addSums(sums, s, m)
		}
		for i, length := range f.length {
			if length == 0 {
				continue
			}
			on := float64(f.along[i]*a.cos[i]) + float64(f.toward[i]*a.sin[i])
			along := float64(f.along[i]*a.sin[i]) - float64(f.toward[i]*a.cos[i])
			off := math.Sqrt(float64(along*along) + f.across[i])
			a.cos[i], a.sin[i], f.along[i], f.length[i] = on/length, off/length, along, off
		}
	}
}

// coordinates gives the coordinates of each group in the frame, axis after axis, followed by the single oscillators.
func (ch *chain) coordinates() []float64 {
	n := ch.groups()
	all := make([]float64, 0, len(ch.frame.axes)*n+len(ch.y)-n)
	rest := ch.frame.length
	copy(rest, ch.y[:n])
	for _, a := range ch.frame.axes {
		for i, length := range rest {
			all, rest[i] = append(all, length*a.cos[i]), length*a.sin[i]
		}
	}
	return append(all, ch.y[n:]...)
}

// overlap gives a mode's Σ y y′ from its coordinates at an earlier time and now.
func (s *system) overlap(m *mode, then, now []float64) (sum float64) {
	singles := len(s.c) - s.groups()
	if m.from < s.groups() {
		for i := m.from; i < len(then)-singles; i += s.groups() {
			sum += float64(then[i] * now[i])
		}
		return sum
	}
	then, now = then[len(then)-singles:], now[len(now)-singles:]
	for i := m.from - s.groups(); i < m.to-s.groups(); i++ {
		sum += float64(then[i] * now[i])
	}
	return sum
}
