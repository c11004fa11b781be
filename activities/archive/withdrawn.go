package archive

import (
	"context"
	"errors"
	"slices"

	"quench/schema/plan"
	"quench/schema/tables"
)

// ErrWithdrawn means that a task no longer stands, and that its worker should leave it.
var ErrWithdrawn = errors.New("the task was withdrawn")

// discard deletes whatever a withdrawn task has written of its results, the commit first.
func (a *Archive) discard(ctx context.Context, p *plan.Plan, id string) error {
	keys := []string{commitKey(id, ""), commitKey(id, partial)}
	for _, t := range tables.Written(p.Latest().Observe) {
		keys = append(keys, tableKey(t, id))
	}
	return a.deleteAll(ctx, keys)
}

// checkStanding gives the plan if a task still stands. Otherwise it takes back what the task may have written.
func (a *Archive) checkStanding(ctx context.Context, task plan.Task) (*plan.Plan, error) {
	p, err := a.stillPlanned(ctx, task.Generation)
	if err != nil || !p.Withdrawn(task.ID) {
		return p, err
	}
	if err := a.discard(ctx, p, task.ID); err != nil {
		return nil, err
	}
	return nil, ErrWithdrawn
}

// sweepWithdrawn deletes the files of withdrawn tasks whose workers died before they could.
func (a *Archive) sweepWithdrawn(ctx context.Context, p *plan.Plan) error {
	if !slices.ContainsFunc(p.Generations, func(g *plan.Generation) bool { return len(g.Withdrawn) > 0 }) {
		return nil
	}
	for _, folder := range resultFolders() {
		if err := a.deleteWhere(ctx, folder, p.Withdrawn); err != nil {
			return err
		}
	}
	return nil
}

// resultFolders lists the folder of commits, and then those of the tables: the order in which to delete.
func resultFolders() []string {
	folders := []string{commitFolder}
	for _, t := range tables.All() {
		folders = append(folders, t.Name+"/")
	}
	return folders
}
