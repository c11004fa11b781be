package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"strconv"

	"quench/solver"
	"quench/solver/model"
)

// Costly is a point that carries much of the CPU time that is left.
type Costly struct {
	Point
	Savings []Saving
}

// Saving is a change to a point that would make it much cheaper.
type Saving struct {
	// Change is written as in a campaign file, such as "until: 1000".
	Change string
	// Seconds estimates the CPU time of all the point's replicas, with that change alone.
	Seconds float64
}

// Costliest gives the few points that stand out by the CPU time that they have left, the costliest first.
// If the cost is spread over many, it gives that one alone.
func (s *Store) Costliest() (costly []Costly) {
	const most = 5
	points := slices.DeleteFunc(s.unsortedPoints(), func(p Point) bool { return p.SecondsLeft == 0 || p.Replicas == 0 })
	slices.SortFunc(points, func(p, q Point) int { return cmp.Compare(q.SecondsLeft, p.SecondsLeft) })
	total := 0.0
	for _, p := range points {
		total += p.SecondsLeft
	}
	// A point stands out with twice an even share, but needs a twentieth among many and three tenths among few.
	least := total * max(0.05, min(2/float64(len(points)), 0.3))
	for i, p := range points[:min(most, len(points))] {
		if i == 0 || p.SecondsLeft >= least {
			costly = append(costly, Costly{p, savings(p, s.Ledger.Latest().Observe)})
		}
	}
	return costly
}

// savings tries the changes that often help on the solver's estimate, and keeps those that do.
func savings(p Point, o model.Observe) (found []Saving) {
	const worthwhile, levels = 4, 32
	cost := func(q model.Point, until float64) float64 { return solver.Cost(q, o, until) * float64(p.Replicas) }
	now := cost(p.Point, p.Until)
	try := func(change string, q model.Point, until float64) {
		if seconds := cost(q, until); seconds <= now/worthwhile {
			found = append(found, Saving{change, seconds})
		}
	}
	// The latest time that costs a hundredth, or else the first.
	if len(o.Times) > 0 {
		cheap := sort.Search(len(o.Times), func(i int) bool { return o.Times[i] >= p.Until || cost(p.Point, o.Times[i]) > now/100 })
		if until := roundedUp(o.Times[max(0, cheap-1)]); until > 0 {
			try(fmt.Sprintf("until: %g", until), p.Point, until)
		}
	}
	changed := func(change string, edit func(*model.Point)) {
		q := p.Point
		edit(&q)
		// A change that the point cannot take, such as levels for a discrete family, is no advice.
		if q, err := solver.Canonical(q); err == nil {
			try(change, q, p.Until)
		}
	}
	changed(fmt.Sprintf("disorder.levels: %d", levels), func(q *model.Point) { q.Disorder.Levels = levels })
	changed("sampler: auto", func(q *model.Point) { q.Sampler = model.Auto })
	changed("method: hierarchy", func(q *model.Point) { q.Method = model.Hierarchy })
	return found
}

// roundedUp gives a time in two digits, which is easier to type, and is not earlier.
func roundedUp(t float64) float64 {
	for x := t; ; x *= 1.01 {
		if rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 1, 64), 64); rounded >= t {
			return rounded
		}
	}
}
