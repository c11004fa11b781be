package hierarchy

import (
	"math"

	"quench/solver/fmath"
	"quench/solver/model"
)

// Departure is how far the susceptibility in a finite field lies from the linear one.
type Departure struct {
	// Excess is their ratio less 1, at the waiting time S and the time T.
	Excess, S, T float64
}

// FieldDeparture compares χ in the field o.Field with the linear χ, both exact at N = ∞, over the observed times up
// to until, and gives the largest departure. In a mosaic, χ is the sample's. If o asks for the modes' χ, it compares
// that of the softest too, which departs most.
func FieldDeparture(p model.Point, o model.Observe, until float64) (worst Departure, err error) {
	p.Method = model.Hierarchy
	m, err := newMethod(p, o)
	if err != nil {
		return worst, err
	}
	m.coarse = true
	c := fieldCheck{method: m, waits: fieldWaits(o, until), modes: []int{whole}}
	if o.TwoTimeModes {
		c.modes = append(c.modes, 0)
	}
	err = attempt(func() {
		for _, scale := range scaleRule(p.Disorder.Spread) {
			c.addRegions(scale)
		}
	})
	if err != nil {
		return worst, err
	}
	for _, wait := range c.waits {
		for _, cell := range wait.cells {
			for i := range c.modes {
				if excess := cell.finite[i]/cell.linear[i] - 1; math.Abs(excess) > math.Abs(worst.Excess) {
					worst = Departure{excess, wait.s, cell.t}
				}
			}
		}
	}
	return worst, nil
}

// FieldCost estimates the CPU seconds that FieldDeparture takes.
func FieldCost(p model.Point, o model.Observe, until float64) float64 {
	var systems, cells, last float64
	for _, wait := range fieldWaits(o, until) {
		systems, cells, last = systems+1, cells+float64(len(wait.cells)), max(last, wait.cells[len(wait.cells)-1].t)
	}
	if p.Disorder.Lifetime > 0 {
		systems, cells = float64(systems*ageCells), float64(cells*2*ageCells)
	}
	p.Method = model.Hierarchy
	size := sizeOf(p, 1)
	size.nodes, size.driving = min(size.nodes, coarseModes), min(size.driving, coarseModes)
	history, _ := size.history(p)
	each := mad(systems+1, size.trajectory(p.Temperature, last), history) + float64(cells*mad(0.1, size.nodes, 2))
	return float64(len(scaleRule(p.Disorder.Spread))) * float64(unitOfWork*each)
}

// fieldCheck sums χ, with and without the field, over the regions of a sample.
type fieldCheck struct {
	*method
	waits []fieldWait
	modes []int
}

type fieldWait struct {
	s     float64
	cells []fieldCell
}

// fieldCell holds χ at the time t for each of fieldCheck.modes.
type fieldCell struct {
	t              float64
	linear, finite [2]float64
}

// fieldWaits lists the pairs of times to compare. A lag within 2% of the last one taken is left out.
func fieldWaits(o model.Observe, until float64) (waits []fieldWait) {
	for _, s := range o.WaitingTimes {
		wait, lag := fieldWait{s: s}, 0.0
		for _, t := range o.Times {
			if t <= until && t-s > 1.02*lag {
				wait.cells, lag = append(wait.cells, fieldCell{t: t}), t-s
			}
		}
		if lag > 0 {
			waits = append(waits, wait)
		}
	}
	return waits
}

// node is a node of a quadrature rule.
type node struct{ value, weight float64 }

// scaleRule averages over a mosaic's scales by the trapezoidal rule. Since χ goes as 1/scale, it reaches further down.
func scaleRule(spread float64) (rule []node) {
	if spread == 0 {
		return []node{{1, 1}}
	}
	step := min(max(0.25/spread, 0.3), 1)
	for z := 3.0; z >= -3-spread; z -= step {
		rule = append(rule, node{fmath.Exp(float64(spread * z)), fmath.Exp(float64(-z * z / 2))})
	}
	return rule
}

const ageCells = 12

// ageRule averages over the ages, below oldest, of regions that die at the rate 1/lifetime. Its cells shrink toward
// age 0, since a region changes with the logarithm of its age.
func ageRule(lifetime, oldest float64) (rule []node) {
	for i, top := 1, min(oldest, 8*lifetime); i <= ageCells && top > 0; i++ {
		bottom := float64(top / 2)
		if i == ageCells {
			bottom = 0
		}
		rule = append(rule, node{float64(0.72 * top), fmath.Expm1(-bottom/lifetime) - fmath.Expm1(-top/lifetime)})
		top = bottom
	}
	return rule
}

// addRegions adds the regions of one scale.
func (c *fieldCheck) addRegions(scale node) {
	s := newSystem(c.method, scale.value)
	for i, stage := range c.point.History {
		s = s.at(stage.Duration).then(c.stage(i+1), 0)
	}
	// switchOn gives a function that adds to a cell the χ of a field that was switched on at some age.
	switchOn := func(age float64) func(cell *fieldCell, lag, weight float64) {
		m := s.at(age)
		inField := m.then(c.stage(len(c.point.History)), c.observe.Field)
		return func(cell *fieldCell, lag, weight float64) {
			if weight == 0 {
				return
			}
			linear, finite := m.onward.at(lag).elapsed, inField.clock.at(lag).elapsed
			for i, mode := range c.modes {
				cell.linear[i] = mad(weight*scale.weight, s.susceptibility(mode, linear), cell.linear[i])
				cell.finite[i] = mad(weight*scale.weight, s.susceptibility(mode, finite), cell.finite[i])
			}
		}
	}
	lifetime := c.point.Disorder.Lifetime
	if lifetime == 0 {
		for _, wait := range c.waits {
			add := switchOn(wait.s)
			for i, cell := range wait.cells {
				add(&wait.cells[i], cell.t-wait.s, 1)
			}
		}
		return
	}
	addNewborn := switchOn(0)
	for _, wait := range c.waits {
		ages := ageRule(lifetime, wait.s)
		if wait.s < 8*lifetime {
			ages = append(ages, node{wait.s, fmath.Exp(-wait.s / lifetime)}) // the first region still lives
		}
		for _, age := range ages {
			add := switchOn(age.value)
			for i, cell := range wait.cells {
				add(&wait.cells[i], cell.t-wait.s, age.weight*fmath.Exp((wait.s-cell.t)/lifetime))
			}
		}
		for i, cell := range wait.cells {
			for _, age := range ageRule(lifetime, cell.t-wait.s) {
				addNewborn(&wait.cells[i], age.value, age.weight)
			}
		}
	}
}

// coarseModes is the number of modes above which FieldDeparture merges neighbours.
const coarseModes = 400

// coarsen merges the modes that lie within 3% of one another, keeping ε̂.
func coarsen(eps, weights []float64) (merged, sums []float64) {
	for i := 0; i < len(eps); {
		var weight, moment float64
		for limit := 1.03 * eps[i]; i < len(eps) && eps[i] <= limit; i++ {
			weight, moment = weight+weights[i], mad(weights[i], eps[i], moment)
		}
		merged, sums = append(merged, moment/weight), append(sums, weight)
	}
	return merged, sums
}
