package archive

import (
	"context"
	"slices"

	"quench/schema/plan"
	"quench/schema/tables"
)

// findMissing fills in the committed files that are gone or empty, and the strays. Files come before their commits,
// so the tables are listed after them.
func (a *Archive) findMissing(ctx context.Context, l *plan.Ledger) error {
	present := map[string]bool{}
	for _, t := range tables.All() {
		files, err := a.store.List(ctx, t.Name+"/")
		if err != nil {
			return err
		}
		for _, file := range files {
			present[file.Key] = file.Size > 0
			if ofWithdrawn(l.Plan, file.Key) {
				l.Strays = append(l.Strays, file.Key)
			}
		}
	}
	note := func(id string, c commit) {
		for _, f := range c.Files {
			if !present[f.Key] {
				l.Missing[id] = append(l.Missing[id], f.Key)
			}
		}
	}
	for id := range l.Committed {
		// A commit is read only if a file that the plan expects is not there.
		if task, ok := l.Task(id); !ok || !lacksFile(l.Plan, task, present) {
			continue
		}
		c, err := a.readCommit(ctx, id)
		if err != nil && !unusable(err) {
			return err
		}
		note(id, c)
	}
	for _, g := range l.Groups {
		if l.Current(g) {
			note(g.ID, a.means.last(commitKey(g.ID, l.Means[g.ID][0])))
		}
	}
	return nil
}

// lacksFile reports whether a table for which a task may have rows has no file of that task.
func lacksFile(p *plan.Plan, task plan.Task, present map[string]bool) bool {
	for _, t := range tables.All() {
		if t.Of != nil || task.Describe != t.PerPoint() || present[tableKey(t, task.ID)] {
			continue
		}
		if slices.ContainsFunc(task.Pieces, func(piece plan.Piece) bool { return p.Rows(t, piece) > 0 }) {
			return true
		}
	}
	return false
}

// forgetMissing takes the work whose files are missing out of the store, so that it is done again.
func (a *Archive) forgetMissing(ctx context.Context) error {
	l, err := a.Ledger(ctx)
	if err != nil {
		return err
	}
	for id := range l.Missing {
		tags := l.Means[id]
		if l.Committed[id] {
			tags = []string{""}
			if task, _ := l.Task(id); hasOmissions(l, task) {
				tags = append(tags, partial)
			}
		}
		var mend Finding
		for _, tag := range tags {
			mend.remove = append(mend.remove, commitKey(id, tag))
		}
		if err := a.Repair(ctx, mend); err != nil {
			return err
		}
	}
	return nil
}

func hasOmissions(l *plan.Ledger, task plan.Task) bool {
	for i := range task.Pieces {
		if l.Omitted[task.Retry(i).ID] {
			return true
		}
	}
	return false
}
