package plan

import (
	"slices"

	"quench/schema/campaign"
)

// Only is Extend for a campaign that is all that is wanted. Its generation also withdraws the unfinished work that
// the campaign does not ask for: each point is asked for as if it had only ever had its finished extent.
func (l *Ledger) Only(c *campaign.Campaign, build string) (*Generation, error) {
	r, err := l.revise(c, build)
	if err != nil {
		return nil, err
	}
	extents := l.wanted(c)
	for _, id := range l.Pending("") {
		task, _ := l.Task(id)
		// A task is withdrawn whole, and what is still wanted of it goes to new ones.
		if slices.ContainsFunc(task.Pieces, func(piece Piece) bool { return !extents[piece.Point].holds(piece.reach()) }) {
			r.Withdrawn = append(r.Withdrawn, id)
			r.dropped[id] = true
		}
	}
	goals := make([]*goal, len(l.Points))
	for index, point := range l.Points {
		// A precision that calls for nothing more stays, since the point may be short of it.
		if needed := l.needed(point); needed > 0 && needed <= point.Replicas {
			goals[index] = point.goal
		}
	}
	for _, want := range byID(c.Points) {
		if index, known := l.points[want.id]; known {
			goals[index] = goalOf(want.Point)
		} else if err := r.askNew(want); err != nil {
			return nil, err
		}
	}
	for index := range l.Points {
		r.ask(index, extents[index], goals[index])
	}
	return r.finish()
}

// Unasked estimates the CPU seconds of the unfinished work that a campaign does not ask for.
func (l *Ledger) Unasked(c *campaign.Campaign) (seconds float64) {
	for index, e := range l.wanted(c) {
		for _, part := range l.Points[index].Parts {
			if id, done := l.Holder(part); !done && !e.holds(part.Piece().reach()) {
				seconds += part.Piece().Seconds * (1 - l.Checkpointed[id])
			}
		}
	}
	return seconds
}

// wanted gives the extent of each of the plan's points, if a campaign is all that is wanted beyond what is finished.
func (l *Ledger) wanted(c *campaign.Campaign) []Extent {
	extents := make([]Extent, len(l.Points))
	for index, point := range l.Points {
		extents[index] = l.Finished(point)
	}
	for i := range c.Points {
		want := &c.Points[i]
		index, known := l.points[want.ID()]
		if !known {
			continue
		}
		point := l.Points[index]
		extents[index] = extents[index].union(extentOf(want, l.marks))
		// A round that the same precision called for is the campaign's own.
		if point.grown != nil && point.grown.Round && point.goal.equal(goalOf(want)) && point.horizon == extents[index].Horizon {
			extents[index] = extents[index].union(point.Extent())
		}
	}
	return extents
}

// Withdrawn reports whether a task, or the retry of one of its pieces, no longer stands.
func (p *Plan) Withdrawn(id string) bool {
	if len(p.withdrawn) == 0 {
		return false
	}
	parent, _ := splitID(id)
	_, itself := p.withdrawn[id]
	_, whole := p.withdrawn[parent]
	return itself || whole
}

// Replaces gives the ids of the withdrawn tasks that had some of a task's rows. Any files of theirs must go before
// the task's own appear.
func (p *Plan) Replaces(task Task) (ids []string) {
	for _, piece := range task.Pieces {
		for _, part := range p.Points[piece.Point].withdrawn {
			if !part.Piece().overlaps(piece) {
				continue
			}
			ids = append(ids, part.Task.Retry(part.Index).ID)
			if p.Withdrawn(part.Task.ID) {
				ids = append(ids, part.Task.ID)
			}
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// Continued gives the withdrawn tasks whose checkpoints serve a task, the latest first.
func (p *Plan) Continued(task Task) (tasks []Task) {
	for _, id := range slices.Backward(task.Continues) {
		tasks = append(tasks, *p.withdrawn[id])
	}
	return tasks
}
