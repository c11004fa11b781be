package hierarchy

import (
	"math"
	"slices"
	"sort"

	"quench/solver/fmath"
	"quench/solver/internal/quad"
)

// standstill is the log of a du/dt so low that the clock gains less than the smallest float64 in any time.
const standstill = -2000

// timeline relates time to the clock u, both counted from an origin. Counting from a waiting time, and not from 0,
// keeps the digits of a short interval.
type timeline struct {
	*system
	origin float64
	// startTheta is Θ at the origin, and logClock is log du/dt.
	startTheta, logClock float64
	legs                 []leg
	panel                int
}

// leg is a part of a panel on which dt/du is a polynomial, since it may grow by many decades across a whole one.
type leg struct {
	// The leg covers the clock from `from` to from + length, and the time from start to end.
	from, length, start, end float64
	// dt/du is slowness(x)·exp(−logClock), and mean(x) is the mean of slowness from 0 to x.
	logClock       float64
	slowness, mean quad.Series
}

// reading is a place on a timeline.
type reading struct {
	// elapsed is the gain of the clock since the origin, and logClock is log du/dt.
	elapsed, logClock float64
}

func (s *system) newTimeline(origin, theta float64) *timeline {
	return &timeline{system: s, origin: origin, startTheta: theta, logClock: s.bath.Rates(theta).LogClock}
}

func (t *timeline) covers(time float64) bool {
	n := len(t.legs)
	return time == 0 || t.logClock < standstill || n > 0 && t.legs[n-1].end >= time
}

// lengthen adds a leg.
func (t *timeline) lengthen() {
	l := leg{length: math.Inf(1)}
	if n := len(t.legs); n == 0 {
		t.panel = t.panelAt(t.origin).index
	} else {
		last := &t.legs[n-1]
		l.from, l.start, l.length = last.from+last.length, last.end, 8*last.length
	}
	for t.panels[t.panel].to-t.origin-l.from <= 1e-14*t.panels[t.panel].length {
		if t.panel+1 == len(t.panels) {
			t.extend()
		}
		t.panel, l.length = t.panel+1, math.Inf(1)
	}
	p := t.panels[t.panel]
	logClock := func(elapsed float64) float64 {
		return t.bath.Rates(max(p.theta.At((t.origin-p.from+elapsed)/p.length), 0)).LogClock
	}
	l.length, l.logClock = min(l.length, p.to-t.origin-l.from), logClock(l.from)
	for range 200 {
		// A polynomial follows an exponential over a few e-folds only.
		if folds := math.Abs(logClock(l.from+l.length) - l.logClock); !(folds <= 3.5) {
			l.length = float64(l.length * max(3/folds, 1e-3))
			continue
		}
		var slowness quad.Values
		for j, x := range quad.Nodes {
			slowness[j] = fmath.Exp(l.logClock - logClock(mad(x, l.length, l.from)))
		}
		if !(slowness.Roughness() <= mad(1e-13, math.Abs(l.logClock), 10*tolerance)*slices.Min(slowness[:])) {
			l.length = float64(l.length * 0.6)
			continue
		}
		mean := runningMean(&slowness)
		l.slowness, l.mean = slowness.Series(), mean.Series()
		l.end = l.start + fmath.Exp(fmath.Log(l.length*l.slowness[0])-l.logClock)
		if l.from+l.length > l.from {
			t.legs = append(t.legs, l)
			return
		}
	}
	fail("the time cannot be integrated to tolerance beyond t = %g", l.start)
}

// thetaAt returns Θ at a place that has been reached.
func (t *timeline) thetaAt(at reading) float64 {
	if at.elapsed == 0 {
		return t.startTheta
	}
	u := t.origin + at.elapsed
	p := t.panelAt(u)
	return p.theta.At((u - p.from) / p.length)
}

// runningMean gives the mean of a polynomial from 0 to each node.
func runningMean(values *quad.Values) (mean quad.Values) {
	for i := range mean {
		for j, value := range values {
			mean[i] = mad(restriction[i][j][0], value, mean[i])
		}
	}
	return mean
}

// time returns the time at a place on the leg, with x from 0 to 1.
func (l *leg) time(x float64) float64 {
	return l.start + fmath.Exp(fmath.Log(l.length*x*l.mean.At(x))-l.logClock)
}

// at returns the place that is reached after a time.
func (t *timeline) at(time float64) reading {
	if time == 0 || t.logClock < standstill {
		return reading{0, t.logClock}
	}
	for !t.covers(time) {
		t.lengthen()
	}
	l := &t.legs[sort.Search(len(t.legs), func(i int) bool { return t.legs[i].end >= time })]
	// Solve x·mean(x) = target by Newton's method.
	target := fmath.Exp(fmath.Log(time-l.start) - fmath.Log(l.length) + l.logClock)
	x, slowness := min(target/l.slowness[0], 1), 0.0
	for step, tries := 1.0, 0; tries < 40; tries++ {
		basis := quad.Basis(x)
		slowness = quad.Dot(&l.slowness, &basis)
		if math.Abs(step) <= 1e-9*x {
			break
		}
		step = mad(x, quad.Dot(&l.mean, &basis), -target) / slowness
		x = min(max(x-step, 0), 1)
	}
	return reading{mad(x, l.length, l.from), l.logClock - fmath.Log(slowness)}
}
