package control

import (
	"context"
	"errors"
	"slices"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/taskqueue/v1"
	"go.temporal.io/sdk/temporal"

	"quench/workflows"
)

// State is what Temporal knows of a campaign.
type State struct {
	Workflow string `json:"workflow_id"`
	Running  bool   `json:"running"`
	// Workers counts the processes that have asked for its work lately.
	Workers int `json:"workers"`
	// Error is why the last run stopped, if the store could not be used.
	Error string `json:"error,omitempty"`
}

// Inspect asks Temporal about the campaign.
func (c Campaign) Inspect(ctx context.Context) (State, error) {
	state := State{Workflow: c.ID()}
	run, err := c.describe(ctx)
	if notFound(err) {
		return state, nil
	} else if err != nil {
		return state, err
	}
	switch run.GetStatus() {
	case enums.WORKFLOW_EXECUTION_STATUS_RUNNING:
		state.Running = true
	case enums.WORKFLOW_EXECUTION_STATUS_FAILED:
		if failure, ok := errors.AsType[*temporal.ApplicationError](c.Client.GetWorkflow(ctx, c.ID(), "").Get(ctx, nil)); ok {
			state.Error = failure.Message()
		}
	case enums.WORKFLOW_EXECUTION_STATUS_TERMINATED:
		if cause := c.abandonment(ctx); cause != nil {
			state.Error = cause.Error()
		}
	default:
	}
	if !state.Running {
		return state, nil
	}
	// A busy worker stops asking for activities, but asks for workflow tasks at least once a minute.
	queue, err := c.Client.DescribeTaskQueue(ctx, run.GetTaskQueue(), enums.TASK_QUEUE_TYPE_WORKFLOW)
	state.Workers = len(slices.DeleteFunc(queue.GetPollers(), func(p *taskqueue.PollerInfo) bool {
		return time.Since(p.GetLastAccessTime().AsTime()) > 75*time.Second
	}))
	return state, err
}

// Served reports whether a worker answers for the campaign before ctx ends. Unlike State.Workers, it counts no
// worker that has just left.
func (c Campaign) Served(ctx context.Context) bool {
	for {
		// A query that went to a worker that is leaving gets no answer, so each has a time limit.
		call, cancel := context.WithTimeout(ctx, 10*time.Second)
		_, err := c.Client.QueryWorkflow(call, c.ID(), "", workflows.ProgressQuery)
		cancel()
		if err == nil {
			return true
		}
		select {
		case <-ctx.Done():
			return false
		case <-time.After(time.Second):
		}
	}
}
