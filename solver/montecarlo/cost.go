package montecarlo

import (
	"math"

	"quench/solver/disorder"
	"quench/solver/fmath"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// estimate predicts the work of a point, in nanoseconds.
type estimate struct {
	model.Point
	shape
	bath theory.Bath
	// settled is the acceptance in equilibrium at the point's size.
	settled float64
}

func newEstimate(p model.Point, g *disorder.Distribution, s shape) estimate {
	return estimate{p, s, bathOf(p, g.Mean()), settledAcceptance(p, g)}
}

// Cost estimates the CPU seconds that one replica takes to reach until. BenchmarkReplica checks it.
func Cost(p model.Point, o model.Observe, until float64) float64 {
	g, err := disorder.New(p.Disorder)
	if err != nil {
		return 1e-6
	}
	counts, _ := g.Counts(p.Size)
	groups, singles := census(p, counts)
	e := newEstimate(p, g, shape{float64(groups), float64(groups) + float64(singles)})
	times, waits := o.Times[:countUpTo(o.Times, until)], o.WaitingTimes[:countUpTo(o.WaitingTimes, until)]
	modes, setUp := float64(len(counts)), 10.0
	if counts == nil {
		modes, setUp = float64(o.Bins), 100
	}
	moving, accepted := e.upTo(lastTime(&o, until))
	cost := 1000 + float64(setUp*e.entries) + moving + float64(float64(len(times))*e.stepCost(modes, float64(len(waits))))
	var turn float64
	if groups > 0 && directed(&o) {
		turn = e.turnCost(1)
	}
	cost += float64(turn * accepted)
	for _, s := range waits {
		before, acceptedBefore := e.upTo(s)
		turning := float64(turn * max(accepted-acceptedBefore, 0))
		if twoTime(&o) {
			cost += turning
		}
		if twoTime(&o) && o.Field != 0 {
			cost += max(moving-before, 0) + turning
		}
		if o.Fluctuations {
			cost += e.fluctuationCost(modes)
		}
	}
	if !(cost < 1e300) {
		return 1e291
	}
	return float64(1e-9 * cost)
}

// lastTime gives the time at which a replica ends.
func lastTime(o *model.Observe, until float64) (last float64) {
	for _, times := range [][]float64{o.Times, o.WaitingTimes} {
		if n := countUpTo(times, until); n > 0 {
			last = max(last, times[n-1])
		}
	}
	return last
}

// Progress implements model.Run. It weighs the moves of the replica and of its copies as Cost does.
func (r *run) Progress() float64 {
	if r.done == len(r.steps) {
		return 1
	}
	e, next, last := newEstimate(r.point, r.disorder, r.chain.shape()), r.steps[r.done], lastTime(&r.observe, r.replica.Until)
	work := func(time float64) float64 { cost, _ := e.upTo(min(time, last)); return cost }
	now, whole := work(min(r.chain.next/r.chain.size, next.time)), work(last)
	done, total := now, whole
	for i, s := range r.observe.WaitingTimes {
		if !twoTime(&r.observe) || r.observe.Field == 0 {
			break
		}
		before := work(s)
		total += whole - before
		switch current := i == len(r.memories)-1; {
		case current && next.kind == respond:
			done += work(min(r.inField.next/r.chain.size, next.time)) - now
		case i < len(r.memories) && (!current || next.kind != switchOn):
			done += whole - before
		}
	}
	step := e.stepCost(float64(len(r.chain.modes)), 0)
	return min(max((done+float64(step*float64(r.done)))/(total+float64(step*float64(len(r.steps)))), 0), 1)
}

// upTo gives the cost of the moves up to a time, and the number accepted.
func (e *estimate) upTo(time float64) (cost, accepted float64) {
	size := float64(e.Size)
	moves := float64(time * size)
	_, accepted = e.bath.Forecast(startTheta(e.Point, e.bath.EpsMean), time)
	// Deep in a quench, each acceptance leaves a small system 1/e of the states below it.
	accepted = max(float64(accepted*size)+fmath.Log1p(moves), float64(moves*e.settled))
	cost = float64(moves * e.plainCost())
	if e.Sampler == model.Auto || e.Sampler == model.Skipping {
		// An envelope is looser for a small system.
		skipping := float64(accepted * (1.2 + 6/math.Sqrt(size+3)) * e.candidateCost())
		if e.Sampler == model.Skipping {
			cost = float64(moves * e.candidateCost())
		}
		cost = min(cost, skipping)
	}
	return cost, min(accepted, moves)
}

func (e *estimate) fluctuationCost(modes float64) float64 {
	const usualMoves = 15000
	part := shape{e.groups / modes, e.entries / modes}
	shared := sampleLimit(e.shape, modes)
	return float64(min(sampleLimit(e.shape, 0), usualMoves)*e.sampleCost(1)) +
		float64(modes*min(shared, usualMoves)*part.sampleCost(1)) + float64(2*min(shared, 8192)*e.sampleCost(modes))
}

// settledAcceptance estimates the acceptance in equilibrium, which for a small system is a power of T. For equal ε
// it is 2 P(t_N > Δ √(Kε/T) / 2); this is the saddle-point form of that, which also holds for unequal ones.
func settledAcceptance(p model.Point, g *disorder.Distribution) float64 {
	const slices = 12
	if p.Temperature == 0 {
		return 0
	}
	size := float64(p.Size)
	var logRoot, root, bend float64
	for i := range slices {
		x := float64(p.Stiffness * p.Delta * p.Delta * g.Quantile((float64(i)+0.5)/slices) / (4 * p.Temperature * size))
		logRoot, root = logRoot-fmath.Log1p(x)/(2*slices), root+1/math.Sqrt(1+x)/slices
		bend += 1 / (1 + 1/x) / (2 * slices)
	}
	// A replica that happens to draw soft values moves far more, and so the mean over draws counts.
	if g.Count() == 0 {
		logRoot = fmath.Log(root)
	}
	return fmath.Exp(float64(size*logRoot)) * fmath.Erfcx(math.Sqrt(size*bend))
}
