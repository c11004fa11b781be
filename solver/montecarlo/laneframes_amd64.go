package montecarlo

import (
	"math"

	"quench/solver/internal/lanes"
	"quench/solver/internal/rng"
)

// frames holds the frame and the sums of each chain in a bank.
type frames struct {
	*system
	axes []*axes
	// summing are the lanes whose chains have sums. roots holds the root of each group's size.
	summing     lanes.Mask
	sums, roots []lanes.Column

	along, across, length, toward, rest []lanes.Column
}

// axes holds one axis of each frame that is long enough, in the lanes of the mask `held`.
type axes struct {
	held     lanes.Mask
	cos, sin []lanes.Column
	streams  *rng.Streams
	others   rng.Degrees
}

func newFrames(s *system) frames {
	n := s.groups()
	f := frames{
		system: s, sums: columns(len(s.c)), roots: columns(n),
		along: columns(n), across: columns(n), length: columns(n), toward: columns(n), rest: columns(n),
	}
	for i, count := range s.counts {
		f.roots[i] = *filled(math.Sqrt(count))
	}
	return f
}

func (f *frames) hold(lane int, ch *chain) {
	f.summing.Set(lane, ch.sums != nil)
	lanes.Put(f.sums, lane, ch.sums)
	for j, from := range ch.frame.axes {
		if j == len(f.axes) {
			f.axes = append(f.axes, &axes{cos: columns(f.groups()), sin: columns(f.groups()), streams: new(rng.Streams), others: from.others})
		}
		to := f.axes[j]
		to.held.Set(lane, true)
		lanes.Put(to.cos, lane, from.cos)
		lanes.Put(to.sin, lane, from.sin)
		to.streams.Put(lane, &from.stream)
	}
}

func (f *frames) release(lane int, ch *chain) {
	lanes.Get(ch.sums, f.sums, lane)
	for j, to := range ch.frame.axes {
		from := f.axes[j]
		from.held.Set(lane, false)
		lanes.Get(to.cos, from.cos, lane)
		lanes.Get(to.sin, from.sin, lane)
		from.streams.Get(&to.stream, lane)
	}
}

// follow turns the frames and adds to the sums, for moves that are accepted but not yet made.
func (f *frames) follow(y, z, side []lanes.Column, on lanes.Mask) {
	groups, summing := f.groups(), on&f.summing
	if summing != 0 && groups < len(y) {
		lanes.Add(f.sums[groups:], z[groups:], summing)
	}
	for j, a := range f.axes {
		if on &= a.held; on == 0 {
			return
		}
		if j == 0 {
			lanes.Reach(f.along, f.across, f.length, y, z, side, on)
		}
		a.streams.Normals(f.toward, on)
		a.streams.ChiSquares(f.rest, &a.others, on)
		lanes.Split(f.toward, f.across, f.rest, on)
		if j == 0 && summing != 0 {
			lanes.AddSums(f.sums[:groups], f.roots, z, f.toward, a.cos, a.sin, summing)
		}
		lanes.Turn(a.cos, a.sin, f.along, f.across, f.length, f.toward, on)
	}
}
