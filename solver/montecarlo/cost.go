package montecarlo

import (
	"math"
	"slices"
	"sort"

	"quench/solver/disorder"
	"quench/solver/fmath"
	"quench/solver/model"
)

// estimate predicts the work of a point's replicas, in nanoseconds.
type estimate struct {
	point   *model.Point
	observe *model.Observe
	shape
	classes []class
	// drawn says that each region draws its own ε, and modes counts those that it reports.
	drawn bool
	modes float64
	// times and waits are those that a replica reaches, and last is the latest of them.
	times, waits []float64
	last         float64
}

func newEstimate(p *model.Point, o *model.Observe, g *disorder.Distribution, until float64) estimate {
	counts, _ := g.Counts(p.Size)
	groups, singles := census(*p, counts)
	e := estimate{
		point: p, observe: o, shape: shape{float64(groups), float64(groups) + float64(singles)},
		classes: classesOf(g, counts, p.Size), drawn: counts == nil, modes: float64(len(counts)),
		times: o.Times[:countUpTo(o.Times, until)], waits: o.WaitingTimes[:countUpTo(o.WaitingTimes, until)],
	}
	if e.drawn {
		e.modes = float64(o.Bins)
	}
	for _, list := range [][]float64{e.times, e.waits} {
		if len(list) > 0 {
			e.last = max(e.last, list[len(list)-1])
		}
	}
	return e
}

// Cost estimates the CPU seconds that one replica takes alone to reach until. For a mosaic it is the mean over its
// regions, but for the rarest one in a thousand. The part `cost` of cmd/bench checks it.
func Cost(p model.Point, o model.Observe, until float64) float64 {
	return CostAmong(p, o, until, nil)(1)
}

// CostAmong gives Cost as a function of the number of replicas that advance side by side. If logScales is not empty,
// it is for the regions of a mosaic that have those logarithms of their scales.
func CostAmong(p model.Point, o model.Observe, until float64, logScales []float64) func(abreast int) float64 {
	g, err := disorder.New(p.Disorder)
	if err != nil {
		return func(int) float64 { return 1e-6 }
	}
	e := newEstimate(&p, &o, g, until)
	mean, evenness := e.overRegions(logScales)
	// Lanes quicken the moves, but not what a replica costs if nothing moves.
	idle := min(e.replica(slices.Repeat([]curve{{mark{}}}, len(p.History)+1)), mean)
	padded, size := paddedShape(e.groups, e.entries-e.groups), float64(p.Size)
	if p.Sampler == model.Direct || p.Sampler == model.Grouped {
		size = math.Inf(1) // a small system only holds up the lanes when it tunes λ
	}
	return func(abreast int) float64 {
		// A region that costs far more than the others runs on alone.
		cost := idle + (mean-idle)/padded.laneSpeedup(size, int(math.Round(float64(abreast)*evenness)))
		if !(cost < 1e300) {
			return 1e291
		}
		return float64(1e-9 * cost)
	}
}

// overRegions gives the mean cost of a replica, and its square over the mean square. The logarithm of the cost is
// interpolated between a few scales, which lie closest at the soft end.
func (e *estimate) overRegions(logScales []float64) (mean, evenness float64) {
	const intervals = 6
	weight := func(int) float64 { return 1 }
	switch spread := e.point.Disorder.Spread; {
	case spread == 0:
		return e.replica(e.curves(1)), 1
	case len(logScales) == 0: // a normal distribution, out to 3.25 standard deviations
		for z := -3.125; z < 3.25; z += 0.25 {
			logScales = append(logScales, spread*z)
		}
		weight = func(i int) float64 {
			return fmath.Exp(float64(-0.5 * (logScales[i] / spread) * (logScales[i] / spread)))
		}
	}
	low, high := slices.Min(logScales), slices.Max(logScales)
	if high-low < 1e-3 {
		return e.replica(e.curves(fmath.Exp(low))), 1
	}
	var nodes, logCosts [intervals + 1]float64
	for i := range nodes {
		share := float64(i) / intervals
		nodes[i] = low + float64((high-low)*share*math.Sqrt(share))
		logCosts[i] = fmath.Log(e.replica(e.curves(fmath.Exp(nodes[i]))))
	}
	var total, sum, squares float64
	for i, x := range logScales {
		j := sort.SearchFloat64s(nodes[1:intervals], x)
		cost := fmath.Exp(logCosts[j] + float64((logCosts[j+1]-logCosts[j])*((x-nodes[j])/(nodes[j+1]-nodes[j]))))
		w := weight(i)
		total, sum, squares = total+w, sum+float64(w*cost), squares+float64(w*cost*cost)
	}
	if !(squares < math.MaxFloat64) {
		return sum / total, 0
	}
	return sum / total, sum / total * (sum / squares)
}

// replica gives the cost of a replica that follows the curves.
func (e *estimate) replica(curves []curve) float64 {
	final, waits := curves[len(curves)-1], float64(len(e.waits))
	cost := float64(float64(len(e.times)) * e.stepCost(e.modes, waits))
	if e.observe.Fluctuations {
		cost += float64(waits * e.fluctuationCost())
	}
	for i, stage := range e.point.History {
		moving := curves[i].at(stage.Duration)
		cost += moving.cost + float64(e.turn()*moving.accepted)
		cost += float64(float64(e.observe.StepCount()+1) * e.recordCost())
	}
	if e.point.Disorder.Lifetime > 0 {
		return cost + e.site(final)
	}
	return cost + e.life(final, 0, e.last)
}

// turn gives what each axis of the frame adds to an accepted move.
func (e *estimate) turn() float64 {
	if e.groups > 0 && directed(e.observe) {
		return e.turnCost(1)
	}
	return 0
}

// life gives the cost of a region, and of its copies in the field, from its birth to the given age.
func (e *estimate) life(c curve, birth, age float64) float64 {
	end, turn, o := c.at(age), e.turn(), e.observe
	whole := end.cost + float64(turn*end.accepted)
	cost := e.birthCost(e.drawn) + whole
	if !twoTime(o) {
		return cost
	}
	earlier := sort.SearchFloat64s(e.waits, birth)
	if earlier > 0 && o.Field != 0 {
		cost += whole
	}
	for _, s := range e.waits[earlier:max(countUpTo(e.waits, birth+age), earlier)] {
		before := c.at(s - birth)
		turning := float64(turn * max(end.accepted-before.accepted, 0))
		cost += turning
		if o.Field != 0 {
			cost += max(end.cost-before.cost, 0) + turning
		}
	}
	return cost
}

// site gives the cost of the regions that a site shows. Each runs up to the last time at which it is observed.
func (e *estimate) site(c curve) float64 {
	const lookUp = 5000 // finding the region that lives at one time
	lifetime := e.point.Disorder.Lifetime
	seen := slices.Concat(e.times, e.waits)
	slices.Sort(seen)
	cost := e.birthCost(e.drawn)
	for i, t := range seen {
		dies := 1.0
		if i+1 < len(seen) {
			dies = -fmath.Expm1((t - seen[i+1]) / lifetime)
		}
		meanAge := min(float64(-lifetime*fmath.Expm1(-t/lifetime)), t)
		cost += lookUp + float64(dies*e.life(c, t-meanAge, meanAge))
	}
	return cost
}

func (e *estimate) fluctuationCost() float64 {
	const usualMoves = 15000
	filled := min(e.modes, e.entries)
	part := shape{e.groups / filled, e.entries / filled}
	shared := sampleLimit(e.shape, e.modes)
	return float64(min(sampleLimit(e.shape, 0), usualMoves)*e.sampleCost(1)) +
		float64(filled*min(shared, usualMoves)*part.sampleCost(1)) + float64(2*min(shared, 8192)*e.sampleCost(filled))
}
