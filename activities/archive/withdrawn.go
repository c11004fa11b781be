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

// withdrawnFolder takes the files that a withdrawn task wrote too late, or that a copy of the store brought back.
const withdrawnFolder = conflictFolder + "withdrawn/"

// discard sets aside whatever a withdrawn task has written of its results, the commit first.
func (a *Archive) discard(ctx context.Context, p *plan.Plan, id string) error {
	keys := []string{commitKey(id, ""), commitKey(id, partial)}
	for _, t := range tables.Written(p.Latest().Observe) {
		keys = append(keys, tableKey(t, id))
	}
	return a.moveAll(ctx, keys, withdrawnFolder)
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

// sweepWithdrawn sets aside the files of every withdrawn task.
func (a *Archive) sweepWithdrawn(ctx context.Context, p *plan.Plan) error {
	if !slices.ContainsFunc(p.Generations, func(g *plan.Generation) bool { return len(g.Withdrawn) > 0 }) {
		return nil
	}
	for _, folder := range resultFolders() {
		keys, err := a.keysIn(ctx, folder)
		if err != nil {
			return err
		}
		keys = slices.DeleteFunc(keys, func(key string) bool { return !ofWithdrawn(p, key) })
		if err := a.moveAll(ctx, keys, withdrawnFolder); err != nil {
			return err
		}
	}
	return nil
}

func ofWithdrawn(p *plan.Plan, key string) bool {
	id, _ := nameParts(key)
	return p.Withdrawn(id)
}

// resultFolders lists the folder of commits, and then those of the tables: the order in which to delete.
func resultFolders() []string {
	folders := []string{commitFolder}
	for _, t := range tables.All() {
		folders = append(folders, t.Name+"/")
	}
	return folders
}
