package workflows

import (
	"cmp"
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
	// Delay, if not zero, is how long a report waits for more tasks to end.
	Delay time.Duration `json:",omitempty"`
	// Queue, if not empty, is the tasks' queue. Otherwise they share the workflow's.
	Queue string `json:",omitempty"`
}

// Tally counts tasks that have ended.
type Tally struct {
	Done   int `json:"done"`
	Failed int `json:"failed"`
}

// report is what a batch tells its campaign while it runs: its tally, and the tasks that have ended since the last.
type report struct {
	Batch string
	Tally
	Ended []string `json:",omitempty"`
}

// Batch runs some tasks at once. It exists to keep their events out of the campaign's own history.
func Batch(ctx workflow.Context, in BatchInput) (tally Tally, err error) {
	var runner *activities.Runner
	var unreported []string
	selector := workflow.NewSelector(ctx)
	for _, id := range in.IDs {
		options := withRetries(ctx, in.Heartbeat, id)
		if in.Queue != "" {
			options = workflow.WithTaskQueue(options, in.Queue)
		}
		selector.AddFuture(workflow.ExecuteActivity(options, runner.RunTask, id), func(f workflow.Future) {
			unreported = append(unreported, id)
			if cause := f.Get(ctx, nil); cause == nil {
				tally.Done++
			} else {
				tally.Failed++
				err = fatalCause(cause)
			}
		})
	}
	reportDue := false
	for tally.Done+tally.Failed < len(in.IDs) && err == nil {
		if !reportDue && len(unreported) >= in.Stride && ctx.Err() == nil {
			reportDue = true
			selector.AddFuture(workflow.NewTimer(ctx, cmp.Or(in.Delay, reportDelay)), func(workflow.Future) {
				// With no run's id, it reaches a campaign that has continued as new.
				info := workflow.GetInfo(ctx)
				workflow.SignalExternalWorkflow(ctx, info.ParentWorkflowExecution.ID, "", reportSignal, report{info.WorkflowExecution.ID, tally, unreported})
				unreported, reportDue = nil, false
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
