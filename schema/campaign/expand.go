package campaign

import (
	"iter"
	"slices"

	"quench/solver/model"
)

// block is the part of a grid that has one form each of disorder, start and history: a plain product of axes.
type block struct {
	disorder, start, history form
	axes                     []axis
}

// formsOf gives the forms under a key, or else one that changes nothing.
func (g *grid) formsOf(key string) []form {
	if g.forms[key] == nil {
		return []form{{set: func(*draft) {}}}
	}
	return g.forms[key]
}

func (r *reader) blocks(g *grid) iter.Seq[block] {
	return func(yield func(block) bool) {
		for _, d := range g.formsOf(disorderKey) {
			for _, s := range g.formsOf(startKey) {
				for _, h := range g.formsOf(historyKey) {
					if !yield(block{d, s, h, r.pair(g, slices.Concat(d.axes, s.axes, h.axes, g.axes))}) {
						return
					}
				}
			}
		}
	}
}

// withinLimits counts what the grids would expand to.
func (r *reader) withinLimits(grids []*grid) bool {
	var points, modes, stages float64
	for _, g := range grids {
		for b := range r.blocks(g) {
			n := 1.0
			for _, a := range b.axes {
				n *= float64(a.n)
			}
			points, modes, stages = points+n, modes+float64(n*b.disorder.modes), stages+float64(n*b.history.stages)
			switch {
			case points > maxPoints:
				r.fail(g.Node, "grid has at least %s points, more than the limit of %d", figure(points), maxPoints)
			case modes > maxModesInAll:
				r.fail(g.Node, "grid has at least %s values of ε over all its points, more than the limit of %d",
					figure(modes), maxModesInAll)
			case stages > maxStagesInAll:
				r.fail(g.at(historyKey), "grid has at least %s stages over all its points, more than the limit of %d",
					figure(stages), maxStagesInAll)
			default:
				continue
			}
			return false
		}
	}
	return !r.tooLarge
}

// drafts goes through a block's points, the last axis fastest. Each axis is set once in each of them.
func (b block) drafts(yield func(draft) bool) {
	first := newDraft()
	b.disorder.set(&first)
	b.start.set(&first)
	b.history.set(&first)
	var moving []axis
	for _, a := range b.axes {
		if a.n == 1 {
			a.set(&first, 0)
		} else {
			moving = append(moving, a)
		}
	}
	var walk func(d draft, axes []axis) bool
	walk = func(d draft, axes []axis) bool {
		if len(axes) == 0 {
			return yield(d)
		}
		for i := range axes[0].n {
			next := d
			axes[0].set(&next, i)
			if !walk(next, axes[1:]) {
				return false
			}
		}
		return true
	}
	walk(first, moving)
}

// union collects points, each once.
type union struct {
	points   []Point
	places   map[string]int
	replicas int64
}

func (u *union) add(p Point) {
	key := p.String()
	if place, seen := u.places[key]; seen {
		u.replicas += max(0, p.Replicas-u.points[place].Replicas)
		u.points[place].merge(p)
		return
	}
	if n := len(u.points); n > 0 && u.points[n-1].Disorder.Equal(p.Disorder) {
		p.Disorder = u.points[n-1].Disorder // to hold a long list once
	}
	u.places[key] = len(u.points)
	u.points = append(u.points, p)
	u.replicas += p.Replicas
}

// expand gives the union of the grids.
func (r *reader) expand(grids []*grid, o model.Observe) []Point {
	if !r.withinLimits(grids) {
		return nil
	}
	all := union{places: map[string]int{}}
	for _, g := range grids {
		for b := range r.blocks(g) {
			for d := range b.drafts {
				d.fillTemperatures()
				if r.excluded(g, d.Point.Point) {
					continue
				}
				p, ok := r.point(g, d, o)
				if r.count > maxComplaints {
					return nil
				}
				if ok {
					all.add(p)
				}
			}
		}
		if all.replicas > maxReplicas {
			r.fail(g.at("replicas"), "replicas add up to %d over all points, more than the limit of %d", all.replicas, maxReplicas)
			return nil
		}
	}
	if r.count == 0 && len(all.points) == 0 {
		r.fail(grids[0].at("exclude"), "exclude drops every point")
	}
	if r.count == 0 {
		r.warnOfIdleExclusions(grids, all.points)
		r.checkRows(all.points, o)
	}
	return all.points
}
