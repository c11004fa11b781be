package activities

import (
	"context"
	"errors"

	"quench/activities/archive"
	"quench/schema/plan"
)

// upkeep gives the ids of the groups whose means are due, and plans the next round of replicas for the points whose
// means miss their precision. It says whether the plan grew. With final set, no other work is going on.
func (r *Runner) upkeep(ctx context.Context, final bool) (means []string, grown bool, err error) {
	for {
		l, err := r.archive.Outcomes(ctx)
		if err != nil {
			return nil, false, err
		}
		round, err := l.NextRound(r.host.Build)
		if round != nil {
			grown = true
			err = r.archive.Extend(ctx, round)
		}
		if !errors.Is(err, archive.ErrPlanChanged) {
			return l.DueMeans(final), grown, err
		}
	}
}

// WriteDueMeans brings up to date the means of every point whose replicas are done, without a workflow. It serves a
// run that was interrupted, and a store whose means are outdated.
func (r *Runner) WriteDueMeans(ctx context.Context) error {
	l, err := r.archive.Outcomes(ctx)
	if err != nil {
		return err
	}
	if err := l.CheckSolver(); err != nil {
		return err
	}
	var failures []plan.Failure
	for _, id := range l.DueMeans(false) {
		group, _ := l.Group(id)
		var cause failed
		if err := r.runMeans(ctx, group); errors.As(err, &cause) {
			failures = append(failures, cause...)
		} else if err != nil {
			return err
		}
	}
	if len(failures) > 0 {
		return failed(failures)
	}
	return nil
}
