package activities

import (
	"context"
	"errors"
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/temporal"

	"quench/activities/archive"
	"quench/infra/store"
	"quench/schema/plan"
)

// The types of the errors that Temporal does not retry. It retries any other without limit, so that neither an
// outage nor preemption can use up a task's attempts.
const (
	// FailedError is the failure of one task. The campaign goes on without it.
	FailedError = "TaskFailed"
	// FatalError is a fault that every task would meet, such as a full disk. The campaign stops.
	FatalError = "StoreUnusable"
)

// Question asks for a page of the work that is left.
type Question struct {
	// Means asks for the groups whose means are stale, in place of the tasks.
	Means bool
	// After is the last id of the page before, if there was one.
	After string
	Limit int
}

// Page is some of the work that is left.
type Page struct {
	IDs []string
	// Left counts the work from this page on.
	Left int
}

// Survey is the activity that says what is left to do.
func (r *Runner) Survey(ctx context.Context, q Question) (page Page, err error) {
	err = beating(ctx, func(ctx context.Context) error {
		page, err = r.survey(ctx, q)
		return err
	})
	return page, err
}

func (r *Runner) survey(ctx context.Context, q Question) (Page, error) {
	l, err := r.archive.Ledger(ctx)
	if err != nil {
		return Page{}, err
	}
	list := l.Pending
	if q.Means {
		list = l.StaleMeans
	}
	ids := list(q.After)
	return Page{ids[:min(len(ids), q.Limit)], len(ids)}, nil
}

// RunTask is the activity that does one task, or one group's means.
func (r *Runner) RunTask(ctx context.Context, id string) error {
	return beating(ctx, func(ctx context.Context) error { return r.run(ctx, id) })
}

// beating runs work while it tells Temporal that the activity is alive. The work's context ends when the activity
// is cancelled or given to another worker, and when this worker stops.
func beating(ctx context.Context, work func(context.Context) error) error {
	running, stop := context.WithCancel(ctx)
	defer stop()
	finished := make(chan struct{})
	defer close(finished)
	go func() {
		ticker := time.NewTicker(max(100*time.Millisecond, min(time.Second, activity.GetInfo(ctx).HeartbeatTimeout/4)))
		defer ticker.Stop()
		for stopping := activity.GetWorkerStopChannel(ctx); ; {
			select {
			case <-ticker.C:
				activity.RecordHeartbeat(ctx)
			case <-stopping:
				stop()
				stopping = nil
			case <-finished:
				return
			}
		}
	}()
	return classify(work(running))
}

func classify(err error) error {
	var refusal *plan.Refusal
	switch {
	case err == nil:
		return nil
	case errors.As(err, new(failed)):
		return temporal.NewNonRetryableApplicationError(err.Error(), FailedError, nil)
	case errors.Is(err, store.ErrFinal), errors.Is(err, archive.ErrNoCampaign), errors.As(err, &refusal), archive.IsDamage(err):
		return temporal.NewNonRetryableApplicationError(err.Error(), FatalError, nil)
	}
	// The SDK would take a bare context error for the end of the activity, and not report it for a retry.
	return temporal.NewApplicationErrorWithOptions(err.Error(), "Interrupted", temporal.ApplicationErrorOptions{
		Category: temporal.ApplicationErrorCategoryBenign,
	})
}
