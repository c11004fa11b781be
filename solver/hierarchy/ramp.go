package hierarchy

import (
	"math"
	"slices"
	"sort"

	"quench/solver/fmath"
	"quench/solver/internal/quad"
	"quench/solver/model"
)

// frozen is the log of a gain of ε̂u, over a whole ramp, that is taken for none.
const frozen = -500

// ramp solves a system whose bath changes linearly in time. D then depends on the time, so on each panel the time
// is a second unknown beside Θ. The clock u stays the independent variable: melting can be too abrupt to follow in t.
type ramp struct {
	*system
	stage model.Stage
	// slope is dT/dt.
	slope float64
	// spans holds the time that each of the system's panels takes. They end at head.
	spans []span
	head  place
	// shape is the last panel's τ at its nodes, which is a good guess at the next one's.
	shape quad.Values
	// skipped is set once time has been passed over in which the system was frozen.
	skipped bool
}

// place is a time in a ramp. It is counted from both ends, so that it keeps its digits near either.
type place struct{ done, left float64 }

func (p place) after(time float64) place { return place{p.done + time, p.left - time} }

// since returns the time from an earlier place to this one.
func (p place) since(earlier place) float64 {
	if p.done <= p.left {
		return p.done - earlier.done
	}
	return earlier.left - p.left
}

// span is the time along a panel.
type span struct {
	from, to place
	// The time since from is x·mean(x), with x from 0 to 1 along the panel.
	mean quad.Series
}

func newRamp(s *system, stage model.Stage, theta float64) *ramp {
	r := &ramp{system: s, stage: stage, slope: (stage.To - stage.From) / stage.Duration, head: place{0, stage.Duration}, shape: quad.Nodes}
	if r.slope < 0 || !r.frozenAt(theta, stage.From) {
		return r
	}
	// Nothing happens until the bath is warm enough.
	r.skipped = true
	thaw, _ := bisect(0, stage.Duration, func(time float64) bool { return !r.frozenAt(theta, r.temperature(r.place(time))) })
	r.head = r.place(thaw)
	if r.frozenAt(theta, stage.To) {
		r.head = r.place(stage.Duration)
	}
	return r
}

// bisect narrows an interval to the point from which past is true.
func bisect(low, high float64, past func(float64) bool) (before, after float64) {
	for range 2200 {
		middle := low + float64((high-low)/2)
		if !(low < middle && middle < high) {
			break
		}
		if past(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return low, high
}

func (r *ramp) place(time float64) place { return place{time, r.stage.Duration - time} }

func (r *ramp) temperature(p place) float64 {
	if p.done <= p.left {
		return mad(r.slope, p.done, r.stage.From)
	}
	return mad(-r.slope, p.left, r.stage.To)
}

// rates returns D and log du/dt.
func (r *ramp) rates(theta, temperature float64) (drive, logClock float64) {
	bath := r.bath
	bath.Temperature = temperature
	drive, factor, exponent := bath.Factors(theta)
	return drive, exponent + fmath.Log(factor)
}

func (r *ramp) frozenAt(theta, temperature float64) bool {
	_, logClock := r.rates(theta, temperature)
	return logClock+fmath.Log(r.stage.Duration)+fmath.Log(r.bath.EpsMean) < frozen
}

func (r *ramp) covers(time float64) bool { return r.place(time).since(r.head) <= 0 }

// lengthen solves one more panel, as wide as the tolerance allows. The last may run past the end of the ramp.
func (r *ramp) lengthen() {
	p, width, theta, members := r.nextPanel()
	temperature := r.temperature(r.head)
	if r.slope < 0 && r.frozenAt(theta, temperature) {
		r.head, r.skipped = r.place(r.stage.Duration), true
		return
	}
	// No panel need take longer than the time that is left, with something to spare.
	_, logClock := r.rates(theta, temperature)
	width = min(width, fmath.Exp(logClock+fmath.Log(1.1*r.head.left)))
	for p.index < maxPanels && width > 0 && finite(width) {
		p.length, p.to = width, p.from+width
		mean, quickening, excess := r.collocate(p, theta, temperature, members)
		r.shape = quad.Nodes
		if excess <= 1 {
			for j, x := range quad.Nodes {
				r.shape[j] = x * mean[j] / mean[0]
			}
			p.next = float64(p.length * rampGrowth(excess, quickening))
			s := span{r.head, r.head.after(mean[quad.N-1]), mean.Series()}
			r.panels, r.spans, r.head = append(r.panels, p), append(r.spans, s), s.to
			return
		}
		width = float64(width * growth(excess))
	}
	fail("the ramp cannot be integrated to a relative error of %g beyond T = %g, where theta = %g", tolerance, temperature, theta)
}

// rampGrowth gives the factor on the width after a panel that met the tolerance. The next should take about as long,
// while the pace quickens or slows. Once the pace changes much across a panel, the error is very steep in the width.
func rampGrowth(excess, quickening float64) float64 {
	folds := math.Abs(fmath.Log(quickening))
	if folds > 0.2 {
		return float64(quickening * fmath.Pow(0.01/max(excess, 1e-4), 1.0/22))
	}
	return float64(quickening * min(growth(excess), 0.3/folds))
}

// collocate solves a panel as system.collocate does, along with t = ∫ du/u′. It gives the time to each node over
// the node's x, the factor by which du/dt rises across the panel, and the error over the tolerance.
func (r *ramp) collocate(p *panel, start, temperature float64, members []member) (mean quad.Values, quickening, excess float64) {
	c := collocation{ramp: r, temperature: temperature}
	c.drive, c.logClock = r.rates(start, temperature)
	c.unit = fmath.Exp(fmath.Log(p.length) - c.logClock)
	c.kernel, c.free = respond(members, p.length, c.drive)
	for i := range c.free {
		c.free[i] += start
	}
	if !c.newton(&r.shape) {
		return mean, 0, math.Inf(1)
	}
	p.drive = c.drive
	excess = p.fit(&c.theta, &c.rise, r.bath.MoveEnergy(), temperature)
	// Rounding in Θ and T is magnified by the exponent of du/dt, and that of Θ also as in panel.fit.
	steepness := min(1+r.bath.MoveEnergy()/(4*max(start, temperature)), 1e3)
	allowed := mad(2e-14*steepness, steepness, 10*tolerance) + float64(1e-14*math.Abs(c.logClock))
	excess = max(excess, c.slowness.Roughness()/slices.Min(c.slowness[:])/allowed)
	if !(excess >= 0) {
		return mean, 0, math.Inf(1)
	}
	mean = runningMean(&c.slowness)
	for i := range mean {
		mean[i] *= c.unit
	}
	return mean, 1 / c.slowness[quad.N-1], excess
}

// locate gives the panel that holds a time, and the length of the clock u within it. The panel is nil before the first.
func (r *ramp) locate(time float64) (p *panel, length float64) {
	for !r.covers(time) {
		r.lengthen()
	}
	target := r.place(time)
	if len(r.spans) == 0 || target.since(r.spans[0].from) <= 0 {
		return nil, 0
	}
	i := sort.Search(len(r.spans)-1, func(i int) bool { return target.since(r.spans[i].to) <= 0 })
	s := &r.spans[i]
	within := target.since(s.from)
	_, x := bisect(0, 1, func(x float64) bool { return x*s.mean.At(x) >= within })
	return r.panels[i], float64(x * r.panels[i].length)
}
