package control

import (
	"context"
	"errors"
	"strings"

	"go.temporal.io/api/enums/v1"
	workflowpb "go.temporal.io/api/workflow/v1"

	"quench/workflows"
)

// abandoned begins the reason of a termination by Abandon.
const abandoned = "no worker is left that can use the store: "

// Cancel stops the workflow, and says whether it was running. It terminates, since a request to cancel would wait for
// a worker, and there may be none. Workers learn of it at once, and save checkpoints.
func (c Campaign) Cancel(ctx context.Context) (bool, error) { return c.terminate(ctx, "quench cancel") }

// Abandon stops the workflow because its last worker has met a fault. Wait and Inspect then give that cause.
func (c Campaign) Abandon(ctx context.Context, cause error) error {
	_, err := c.terminate(ctx, abandoned+cause.Error())
	return err
}

func (c Campaign) terminate(ctx context.Context, reason string) (wasRunning bool, err error) {
	err = c.Client.TerminateWorkflow(ctx, c.ID(), "", reason)
	if err != nil && !notFound(err) {
		return false, err
	}
	wasRunning = err == nil
	run, err := c.describe(ctx)
	if err == nil && run.GetStatus() != enums.WORKFLOW_EXECUTION_STATUS_RUNNING {
		err = c.terminateBatches(ctx, run)
	}
	if notFound(err) {
		err = nil
	}
	return wasRunning, err
}

// terminateBatches ends the batches that a closed run has left.
func (c Campaign) terminateBatches(ctx context.Context, run *workflowpb.WorkflowExecutionInfo) error {
	if run.GetStatus() == enums.WORKFLOW_EXECUTION_STATUS_COMPLETED {
		return nil
	}
	var names []string
	readMemo(run, workflows.BatchesMemo, &names)
	for _, name := range names {
		if err := c.Client.TerminateWorkflow(ctx, c.ID()+name, "", "its campaign has stopped"); err != nil && !notFound(err) {
			return err
		}
	}
	return nil
}

// abandonment gives the cause with which Abandon ended a run that is terminated, or nil if it was not Abandon.
func (c Campaign) abandonment(ctx context.Context) error {
	events := c.Client.GetWorkflowHistory(ctx, c.ID(), "", false, enums.HISTORY_EVENT_FILTER_TYPE_CLOSE_EVENT)
	if !events.HasNext() {
		return nil
	}
	event, _ := events.Next() // Without the event, there is no reason.
	if reason := event.GetWorkflowExecutionTerminatedEventAttributes().GetReason(); strings.HasPrefix(reason, abandoned) {
		return errors.New(reason)
	}
	return nil
}
