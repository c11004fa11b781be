package plan

import (
	"cmp"
	"maps"
	"slices"
	"sort"
	"strings"

	"quench/schema/campaign"
	"quench/solver"
	"quench/solver/model"
)

// Extend gives the generation that adds to the plan what a campaign asks beyond it, or nil if that is nothing.
// The answer depends on the plan and the campaign alone, so two launchers agree on it.
func (p *Plan) Extend(c *campaign.Campaign, build string) (*Generation, error) {
	r, err := p.revise(c, build)
	if err != nil {
		return nil, err
	}
	for _, want := range byID(c.Points) {
		if index, known := p.points[want.id]; known {
			have := p.Points[index]
			r.ask(index, have.Extent().union(extentOf(want.Point, r.marks)), cmp.Or(goalOf(want.Point), have.goal))
		} else if err := r.askNew(want); err != nil {
			return nil, err
		}
	}
	return r.finish()
}

// revision is a generation in the making.
type revision struct {
	*Generation
	plan  *Plan
	marks []float64
	// asked holds what is now asked of some points, in the order of their ids where that is to be had.
	asked []target
	// dropped holds the ids that this generation withdraws, and disorders the place of each label in Disorders.
	dropped   map[string]bool
	disorders map[string]int
}

// revise begins the generation for a campaign, unless the store cannot take that.
func (p *Plan) revise(c *campaign.Campaign, build string) (*revision, error) {
	r := p.newRevision(c, build)
	if len(p.Generations) == 0 {
		return r, nil
	}
	// The steps matter to histories alone, so they are fixed by the first campaign that has one.
	stored := *p.Latest()
	if !slices.ContainsFunc(c.Points, func(want campaign.Point) bool { return len(want.History) > 0 }) {
		r.Observe.Steps = stored.Observe.Steps
	} else if !slices.ContainsFunc(p.Points, func(have Point) bool { return len(have.History) > 0 }) {
		stored.Observe.Steps = r.Observe.Steps
	}
	if changes := differences(&stored, r.Generation); len(changes) > 0 {
		return nil, &Refusal{"a store keeps its seed and observe, and this campaign changes them; " +
			"undo the change or give another --store\n  " + strings.Join(changes, "\n  ")}
	}
	return r, nil
}

func (p *Plan) newRevision(c *campaign.Campaign, build string) *revision {
	g := &Generation{
		Number: len(p.Generations) + 1, Format: p.Format(), SolverVersion: solver.Version, Build: build,
		Name: c.Name, Source: c.Source, Seed: c.Seed, Observe: c.Observe,
	}
	return &revision{Generation: g, plan: p, marks: marksOf(c.Observe), dropped: map[string]bool{}, disorders: map[string]int{}}
}

func extentOf(want *campaign.Point, marks []float64) Extent {
	return Extent{want.Replicas, sort.Search(len(marks), func(i int) bool { return marks[i] > want.Until })}
}

func (r *revision) ask(index int, e Extent, g *goal) { r.asked = append(r.asked, target{index, e, g}) }

func (r *revision) askNew(want identified) error {
	if err := checkFormat(want.Point.Point, r.Format); err != nil {
		return err
	}
	r.ask(len(r.plan.Points)+len(r.Points), extentOf(want.Point, r.marks), goalOf(want.Point))
	r.addPoint(want.id, want.Point.Point, r.disorders)
	return nil
}

// point gives a point as it stood before this generation.
func (r *revision) point(index int) Point {
	if index < len(r.plan.Points) {
		return r.plan.Points[index]
	}
	stored := r.Points[index-len(r.plan.Points)]
	return Point{Point: stored.Point, ID: stored.ID}
}

// finish cuts what is asked, and not yet planned, into tasks. It gives nil if the generation would change nothing.
func (r *revision) finish() (*Generation, error) {
	slices.SortFunc(r.asked, func(a, b target) int { return cmp.Compare(r.point(a.Point).ID, r.point(b.Point).ID) })
	covered := map[int][]Piece{}
	r.Tasks = r.bringBack(covered)
	var demands []demand
	for _, t := range r.asked {
		point := r.point(t.Point)
		gaps := uncovered(t.Extent, slices.Concat(r.standing(point), covered[t.Point]))
		implied := point.Extent()
		for _, piece := range slices.Concat(gaps, covered[t.Point]) {
			implied = implied.union(piece.reach())
		}
		if implied != t.Extent || !t.Goal.equal(point.goal) {
			r.Targets = append(r.Targets, t)
		}
		for _, piece := range gaps {
			piece.Point = t.Point
			demands = append(demands, r.newDemand(piece, point.Point))
		}
	}
	if len(demands)+len(r.Tasks)+len(r.Targets)+len(r.Withdrawn) == 0 {
		return nil, nil
	}
	if err := r.plan.CheckSolver(); err != nil {
		return nil, err
	}
	r.Tasks = slices.Concat(r.Tasks, pack(demands), describe(len(r.plan.Points), len(r.Points)))
	r.Groups = group(demands, len(r.plan.Points))
	return r.Generation, nil
}

// standing gives a point's pieces, less those that this generation withdraws.
func (r *revision) standing(point Point) (pieces []Piece) {
	for _, part := range point.Parts {
		dropped := len(r.dropped) > 0 && (r.dropped[part.Task.ID] || r.dropped[part.Task.Retry(part.Index).ID])
		if !dropped && !part.Task.Describe {
			pieces = append(pieces, part.Piece())
		}
	}
	return pieces
}

// bringBack gives a successor to each withdrawn task that is wanted whole again, so that its checkpoints are not
// lost. It adds their pieces to covered, by point.
func (r *revision) bringBack(covered map[int][]Piece) (tasks []Task) {
	if len(r.plan.withdrawn) == 0 {
		return nil
	}
	// A piece is free if it lies in one of its point's gaps.
	gaps := map[int][]Piece{}
	for _, t := range r.asked {
		if point := r.point(t.Point); len(point.withdrawn) > 0 {
			gaps[t.Point] = uncovered(t.Extent, r.standing(point))
		}
	}
	taken := func(piece Piece) bool {
		inside := func(gap Piece) bool {
			return gap.First <= piece.First && gap.From <= piece.From && gap.reach().holds(piece.reach())
		}
		return !slices.ContainsFunc(gaps[piece.Point], inside) || slices.ContainsFunc(covered[piece.Point], piece.overlaps)
	}
	for _, id := range slices.Backward(slices.Sorted(maps.Keys(r.plan.withdrawn))) {
		old := r.plan.withdrawn[id]
		if old == nil || slices.ContainsFunc(old.Pieces, taken) {
			continue
		}
		for _, piece := range old.Pieces {
			covered[piece.Point] = append(covered[piece.Point], piece)
		}
		tasks = append(tasks, Task{Pieces: old.Pieces, Early: old.Early, FileBytes: old.FileBytes, Continues: append(slices.Clone(old.Continues), id)})
	}
	slices.Reverse(tasks)
	return tasks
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
