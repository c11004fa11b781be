package plan

import (
	"fmt"
	"maps"
	"slices"
	"time"
)

// Failure says why some work failed for good. Resuming tries it again.
type Failure struct {
	// Task is the task, or the group of means, that a resume will run.
	Task    string `json:"task"`
	PointID string `json:"point_id,omitempty"`
	Point   string `json:"point,omitempty"`
	Cause   string `json:"cause"`
}

func (f Failure) String() string {
	if f.PointID == "" {
		return fmt.Sprintf("task %s: %s", f.Task, f.Cause)
	}
	return fmt.Sprintf("point %s (%s): %s", f.PointID, f.Point, f.Cause)
}

// Ledger is a plan with what a store holds of it.
type Ledger struct {
	*Plan
	// Committed holds the ids of the committed tasks.
	Committed map[string]bool
	// Omitted holds the ids of the retries that commits call for: their pieces failed, and the rest went on.
	Omitted map[string]bool
	// Means holds, for each group, the inputs that its commits name. See Inputs.
	Means map[string][]string
	// Averages holds, by point id, what the commits of means say of each point.
	Averages map[string]Average
	// Missing holds, by the id of a task or a group, the committed files that are no longer there.
	Missing map[string][]string
	// Strays lists the files of withdrawn tasks that are in the tables, where they may repeat the rows of others.
	Strays []string
	// Checkpointed holds the share of each unfinished task that a checkpoint has saved.
	Checkpointed map[string]float64
	// Failures holds what failed, whether or not it has since been done.
	Failures []Failure
	// Updated is when work last reached the store.
	Updated time.Time
}

// NewLedger gives the ledger of a store that holds nothing of a plan.
func NewLedger(p *Plan) *Ledger {
	return &Ledger{
		Plan: p, Committed: map[string]bool{}, Omitted: map[string]bool{},
		Means: map[string][]string{}, Checkpointed: map[string]float64{},
		Averages: map[string]Average{}, Missing: map[string][]string{},
	}
}

// Holder names the task whose files hold a part's rows, or will, and says whether it is committed.
func (l *Ledger) Holder(part Part) (id string, done bool) {
	id = part.Task.ID
	if len(l.Omitted) > 0 {
		if retry := part.Task.Retry(part.Index).ID; l.Omitted[retry] {
			id = retry
		}
	}
	return id, l.Committed[id]
}

// Complete reports whether all the replicas that are asked of a point are committed.
func (l *Ledger) Complete(point Point) bool { return l.filled(point, point.Extent()) }

func (l *Ledger) filled(point Point, e Extent) bool {
	return !slices.ContainsFunc(point.Parts, func(part Part) bool {
		_, done := l.Holder(part)
		return !done && e.Meets(part.Piece())
	})
}

// Finished gives the latest of a point's extents whose replicas are all committed, or zero. Its means are over that:
// a mean over whichever replicas happened to end first could be biased.
func (l *Ledger) Finished(point Point) Extent {
	if l.Complete(point) {
		return point.Extent()
	}
	for _, e := range slices.Backward(point.earlier) {
		if l.filled(point, e) {
			return e
		}
	}
	return Extent{}
}

// Pending lists the ids of the tasks left to run, in the plan's order. It starts after a given id, which need not be
// pending any more, or at the beginning if that is empty.
func (l *Ledger) Pending(after string) (ids []string) {
	rest, firstPiece := l.Tasks, 0
	if parent, piece := splitID(after); after != "" {
		if i, ok := l.tasks[parent]; ok && piece < 0 {
			rest = rest[i+1:]
		} else if ok {
			rest, firstPiece = rest[i:], piece+1
		}
	}
	for _, task := range rest {
		if !l.Committed[task.ID] {
			ids = append(ids, task.ID)
		} else if len(l.Omitted) > 0 {
			for i := firstPiece; i < len(task.Pieces); i++ {
				if id, done := l.Holder(Part{task, i}); !done && !l.Withdrawn(id) {
					ids = append(ids, id)
				}
			}
		}
		firstPiece = 0
	}
	return ids
}

// lessMissing gives the ledger as it is once the work whose files are missing has been taken out.
func (l *Ledger) lessMissing() *Ledger {
	if len(l.Missing) == 0 {
		return l
	}
	less := *l
	less.Committed, less.Means, less.Missing = maps.Clone(l.Committed), maps.Clone(l.Means), nil
	for id := range l.Missing {
		delete(less.Committed, id)
		delete(less.Means, id)
	}
	return &less
}
