package workflows

import (
	"errors"
	"time"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"quench/activities"
)

const (
	reportSignal = "report"
	// reportDelay gathers the tasks that end close together into one report, and spares a quick batch any.
	reportDelay = 2 * time.Second
)

// BatchInput lists the tasks of one batch.
type BatchInput struct {
	IDs       []string
	Heartbeat time.Duration
	// Stride is the fewest finished tasks that are worth a report to the campaign.
	Stride int
}

// Tally counts tasks that have ended.
type Tally struct {
	Done   int `json:"done"`
	Failed int `json:"failed"`
}

type report struct {
	Batch string
	Tally
}

// Batch runs some tasks at once. It exists to keep their events out of the campaign's own history.
func Batch(ctx workflow.Context, in BatchInput) (tally Tally, err error) {
	var runner *activities.Runner
	selector := workflow.NewSelector(ctx)
	for _, id := range in.IDs {
		selector.AddFuture(workflow.ExecuteActivity(withRetries(ctx, in.Heartbeat, id), runner.RunTask, id), func(f workflow.Future) {
			if cause := f.Get(ctx, nil); cause == nil {
				tally.Done++
			} else {
				tally.Failed++
				err = fatalCause(cause)
			}
		})
	}
	ended := func() int { return tally.Done + tally.Failed }
	reported, reportDue := 0, false
	for ended() < len(in.IDs) && err == nil {
		if !reportDue && ended()-reported >= in.Stride {
			reportDue = true
			selector.AddFuture(workflow.NewTimer(ctx, reportDelay), func(workflow.Future) {
				reported, reportDue = ended(), false
				info := workflow.GetInfo(ctx)
				parent := info.ParentWorkflowExecution
				workflow.SignalExternalWorkflow(ctx, parent.ID, parent.RunID, reportSignal, report{info.WorkflowExecution.ID, tally})
			})
		}
		selector.Select(ctx)
	}
	return tally, err
}

// withRetries lets an activity run as long as it beats, and be tried without limit: a replica may outlast any job,
// and preemption must not use up its attempts.
func withRetries(ctx workflow.Context, heartbeat time.Duration, id string) workflow.Context {
	const tenYears = 10 * 365 * 24 * time.Hour
	return workflow.WithActivityOptions(ctx, workflow.ActivityOptions{
		ActivityID:          id,
		StartToCloseTimeout: tenYears,
		HeartbeatTimeout:    heartbeat,
		RetryPolicy:         &temporal.RetryPolicy{InitialInterval: 500 * time.Millisecond, MaximumInterval: 5 * time.Second},
	})
}

// fatalCause gives the error that must stop the whole campaign, if err holds one.
func fatalCause(err error) error {
	var cause *temporal.ApplicationError
	if errors.As(err, &cause) && cause.Type() == activities.FatalError {
		return cause
	}
	return nil
}
