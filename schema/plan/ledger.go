package plan

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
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

// Complete reports whether all the replicas of a point are committed.
func (l *Ledger) Complete(point Point) bool {
	return !slices.ContainsFunc(point.Parts, func(part Part) bool {
		_, done := l.Holder(part)
		return !done && !part.Task.Describe
	})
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
				if id, done := l.Holder(Part{task, i}); !done {
					ids = append(ids, id)
				}
			}
		}
		firstPiece = 0
	}
	return ids
}

// Inputs names what a group's means should now be made from: its complete points, and how far each goes.
func (l *Ledger) Inputs(g Group) string {
	hash := sha256.New()
	for _, point := range l.Points[g.From:g.To] {
		if l.Complete(point) {
			_, _ = fmt.Fprintln(hash, point.ID, point.Replicas, point.horizon) // A hash takes every write.
		}
	}
	return hex.EncodeToString(hash.Sum(nil)[:8])
}

// Current reports whether a group's means are up to date. Two commits mean that two writers raced, and that
// either's files may be the ones in place.
func (l *Ledger) Current(g Group) bool {
	return len(l.Means[g.ID]) == 1 && l.Means[g.ID][0] == l.Inputs(g)
}

// StaleMeans lists the ids of the groups whose means are not up to date, after a given id.
func (l *Ledger) StaleMeans(after string) (ids []string) {
	for _, g := range l.Groups {
		if g.ID > after && !l.Current(g) {
			ids = append(ids, g.ID)
		}
	}
	return ids
}
