package plan

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"strings"

	"quench/schema/campaign"
	"quench/schema/tables"
	"quench/solver"
	"quench/solver/model"
)

// Refusal says why a campaign cannot go into a store. It is the user's to mend, and nothing was written.
type Refusal struct{ Reason string }

func (r *Refusal) Error() string { return r.Reason }

// CheckSolver refuses to add to a store whose bits this build's solver would not give.
func (p *Plan) CheckSolver() error {
	if len(p.Generations) == 0 || p.Latest().SolverVersion == solver.Version {
		return nil
	}
	return &Refusal{fmt.Sprintf("adding to this store needs solver version %d (as in quench %s), and this build has solver version %d; "+
		"it can still read, verify, export and report the store", p.Latest().SolverVersion, p.Latest().Build, solver.Version)}
}

// Extend gives the generation that adds to the plan what a campaign asks beyond it, or nil if that is nothing.
// The answer depends on the plan and the campaign alone, so two launchers agree on it.
func (p *Plan) Extend(c *campaign.Campaign, build string) (*Generation, error) {
	if len(p.Generations) > 0 {
		if changes := differences(p.Latest(), c); len(changes) > 0 {
			return nil, &Refusal{"a store keeps its seed and observe, and this campaign changes them; " +
				"undo the change or give another --store\n  " + strings.Join(changes, "\n  ")}
		}
	}
	g := &Generation{
		Number: len(p.Generations) + 1, SolverVersion: solver.Version, Build: build,
		Name: c.Name, Source: c.Source, Seed: c.Seed, Observe: c.Observe,
	}
	marks := marksOf(c.Observe)
	disorders := map[string]int{}
	var demands []demand
	for _, want := range byID(c.Points) {
		index, known := p.points[want.id]
		var have Point
		if known {
			have = p.Points[index]
		} else {
			index = len(p.Points) + len(g.Points)
			g.addPoint(want.id, want.Point.Point, disorders)
		}
		// Every replica of a point reaches the same time, so that a mean has as many replicas at each.
		horizon := max(have.horizon, sort.Search(len(marks), func(i int) bool { return marks[i] > want.Until }))
		for _, piece := range []Piece{
			{Point: index, Count: have.Replicas, From: have.horizon, To: horizon},
			{Point: index, First: have.Replicas, Count: want.Replicas - have.Replicas, To: horizon},
		} {
			if piece.Count > 0 && piece.To > piece.From {
				demands = append(demands, newDemand(piece, want.Point.Point, c.Observe, marks))
			}
		}
	}
	if len(demands) == 0 {
		return nil, nil
	}
	if err := p.CheckSolver(); err != nil {
		return nil, err
	}
	g.Tasks = append(pack(demands), describe(len(p.Points), len(g.Points))...)
	g.Groups = group(demands, len(p.Points))
	return g, nil
}

type identified struct {
	id string
	*campaign.Point
}

// byID orders points by id, so that the order of a file's keys and values does not reach the plan, and so that a
// table's files, read in turn, are sorted.
func byID(points []campaign.Point) []identified {
	list := make([]identified, len(points))
	for i := range points {
		list[i] = identified{points[i].ID(), &points[i]}
	}
	slices.SortFunc(list, func(a, b identified) int { return cmp.Compare(a.id, b.id) })
	return list
}

func (g *Generation) addPoint(id string, p model.Point, disorders map[string]int) {
	label := p.Disorder.Label()
	index, ok := disorders[label]
	if !ok {
		index = len(g.Disorders)
		disorders[label], g.Disorders = index, append(g.Disorders, p.Disorder)
	}
	g.Points = append(g.Points, storedPoint{Point: p, ID: id, Disorder: index})
}

func newDemand(piece Piece, p model.Point, o model.Observe, marks []float64) demand {
	after, until := window(marks, piece.From, piece.To)
	cells := tables.Cells(p, o, after, until)
	// A later until replays the replica from t = 0, so its cost is that of the whole.
	seconds := min(solver.Cost(p, o, until), maxSeconds) + float64(cells*secondsPerCell)
	return demand{Piece: piece, seconds: seconds, cells: cells}
}

// differences lists how a campaign departs from what a store fixed at its first launch.
func differences(g *Generation, c *campaign.Campaign) []string {
	var changes []string
	compare := func(key string, stored, asked any) {
		if before, now := fmt.Sprint(stored), fmt.Sprint(asked); before != now {
			changes = append(changes, fmt.Sprintf("%s: the store has %s, the campaign %s", key, before, now))
		}
	}
	compareLists := func(key string, stored, asked []float64) {
		if !slices.Equal(stored, asked) {
			changes = append(changes, fmt.Sprintf("%s: the campaign adds %s and drops %s", key, missing(asked, stored), missing(stored, asked)))
		}
	}
	compare("seed", g.Seed, c.Seed)
	compareLists("observe.times", g.Observe.Times, c.Observe.Times)
	compareLists("observe.waiting_times", g.Observe.WaitingTimes, c.Observe.WaitingTimes)
	compareLists("observe.frequencies", g.Observe.Frequencies, c.Observe.Frequencies)
	compare("observe.field", g.Observe.Field, c.Observe.Field)
	compare("observe.bins", g.Observe.Bins, c.Observe.Bins)
	compare("observe.tables", tableNames(g.Observe), tableNames(c.Observe))
	return changes
}

// missing shows the values of one rising list that another lacks.
func missing(list, from []float64) string {
	const shown = 6
	absent := slices.DeleteFunc(slices.Clone(list), func(x float64) bool {
		_, found := slices.BinarySearch(from, x)
		return found
	})
	switch {
	case len(absent) == 0:
		return "none"
	case len(absent) > shown:
		return fmt.Sprintf("%v and %d more", absent[:shown], len(absent)-shown)
	}
	return fmt.Sprint(absent)
}

func tableNames(o model.Observe) (names []string) {
	for _, t := range tables.Observed(o) {
		names = append(names, t.Name)
	}
	return names
}
