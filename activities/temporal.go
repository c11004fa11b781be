package activities

import (
	"context"
	"encoding/json"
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
	// FatalError is a fault that every task would meet, such as a damaged plan. The campaign stops.
	FatalError = "StoreUnusable"
)

// PageRequest asks Survey for a page of the work that is left.
type PageRequest = Question

// Question is the released name of PageRequest. The type keeps it, since apidiff takes a field whose type has been
// renamed for a break.
//
// Deprecated: use PageRequest.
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
func (r *Runner) Survey(ctx context.Context, q PageRequest) (page Page, err error) {
	err = withHeartbeat(ctx, func(ctx context.Context) error {
		page, err = r.survey(ctx, q)
		return err
	})
	return page, err
}

func (r *Runner) survey(ctx context.Context, q PageRequest) (Page, error) {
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

// Due is what the results so far call for.
type Due struct {
	// Means lists the groups whose means should be written.
	Means []string
	// Grown is whether the plan may have gained tasks.
	Grown bool
}

// Upkeep is the activity that finds the means that are due, and adds the replicas that a precision calls for.
// Final says that no task is running or waiting.
func (r *Runner) Upkeep(ctx context.Context, final bool) (due Due, err error) {
	err = withHeartbeat(ctx, func(ctx context.Context) error {
		due.Means, due.Grown, err = r.upkeep(ctx, final)
		return err
	})
	// An earlier attempt may have added tasks, and died before it could say so.
	due.Grown = due.Grown || activity.GetInfo(ctx).Attempt > 1
	return due, err
}

// RunTask is the activity that does one task, or one group's means.
func (r *Runner) RunTask(ctx context.Context, id string) error {
	return withHeartbeat(ctx, func(ctx context.Context) error { return r.run(ctx, id) })
}

// Ending is how a workflow ended.
type Ending struct {
	ID string
	// Result is empty unless it completed, and Fatal unless it met a FatalError.
	Result json.RawMessage `json:",omitempty"`
	Fatal  string          `json:",omitempty"`
}

// AwaitAny is the activity that waits until one of some workflows has ended. A workflow that has continued as new
// hears in no other way of the children that it started before.
func AwaitAny(ctx context.Context, ids []string) (ending Ending, err error) {
	err = withHeartbeat(ctx, func(ctx context.Context) error {
		endings := make(chan Ending, len(ids))
		for _, id := range ids {
			go func() {
				if ending, ok := awaitEnding(ctx, id); ok {
					endings <- ending
				}
			}()
		}
		select {
		case ending = <-endings:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	})
	return ending, err
}

// awaitEnding waits out an outage of Temporal. It gives false if ctx ends first.
func awaitEnding(ctx context.Context, id string) (Ending, bool) {
	ending := Ending{ID: id}
	for {
		err := activity.GetClient(ctx).GetWorkflow(ctx, id, "").Get(ctx, &ending.Result)
		if cause, ok := errors.AsType[*temporal.ApplicationError](err); ok && cause.Type() == FatalError {
			ending.Fatal = cause.Message()
		}
		if _, closed := errors.AsType[*temporal.WorkflowExecutionError](err); err == nil || closed || isNotFound(err) {
			return ending, true
		}
		select {
		case <-ctx.Done():
			return ending, false
		case <-time.After(time.Second):
		}
	}
}

// classify gives an error the type by which Temporal and the workflows know what to do about it.
func classify(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.As(err, new(failed)):
		return temporal.NewNonRetryableApplicationError(err.Error(), FailedError, nil)
	case errors.Is(err, store.ErrFinal), errors.Is(err, archive.ErrNoCampaign), errors.As(err, new(*plan.Refusal)),
		errors.As(err, new(*archive.Conflict)), archive.IsDamage(err):
		return temporal.NewNonRetryableApplicationError(err.Error(), FatalError, err)
	}
	// The SDK would take a bare context error for the end of the activity, and not report it for a retry.
	return temporal.NewApplicationErrorWithOptions(err.Error(), "Interrupted", temporal.ApplicationErrorOptions{
		Category: temporal.ApplicationErrorCategoryBenign,
	})
}
