// Package control starts, follows, inspects and cancels the workflow of a store.
package control

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"path"
	"regexp"
	"slices"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/taskqueue/v1"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/temporal"

	"quench/infra/cluster"
	"quench/solver"
	"quench/workflows"
)

const storeMemo = "store"

// ErrCancelled means that someone stopped the campaign.
var ErrCancelled = errors.New("the campaign was cancelled")

// Campaign is the workflow of one store, whether or not it is running.
type Campaign struct {
	Client client.Client
	// Store is the store's canonical URL.
	Store string
}

var unreadable = regexp.MustCompile(`[^A-Za-z0-9._-]+`)

// ID is the workflow's id. A store has just one, which is why a second launch joins the first.
func (c Campaign) ID() string {
	sum := sha256.Sum256([]byte(c.Store))
	return fmt.Sprintf("quench-%.40s-%x", unreadable.ReplaceAllString(path.Base(c.Store), "_"), sum[:6])
}

// Queue is the campaign's own task queue. A worker that cannot reach the store, or has another solver, never polls it.
func (c Campaign) Queue() string { return fmt.Sprintf("%s-solver%d", c.ID(), solver.Version) }

// Start starts the workflow, or wakes it if it is running. It waits out an outage of Temporal.
func (c Campaign) Start(ctx context.Context, heartbeat time.Duration, log *slog.Logger) error {
	options := client.StartWorkflowOptions{TaskQueue: c.Queue(), Memo: map[string]any{storeMemo: c.Store}}
	for {
		_, err := c.Client.SignalWithStartWorkflow(ctx, c.ID(), workflows.WakeSignal, nil, options,
			workflows.Campaign, workflows.Input{Store: c.Store, Heartbeat: heartbeat})
		if _, invalid := errors.AsType[*serviceerror.InvalidArgument](err); err == nil || invalid {
			return err
		}
		if err := pause(ctx, err, log); err != nil {
			return err
		}
	}
}

// Wait returns once the workflow has ended. It waits out an outage of Temporal, and starts the workflow anew if
// Temporal has lost it. Tasks that failed are no error here: the store records them.
func (c Campaign) Wait(ctx context.Context, heartbeat time.Duration, log *slog.Logger) error {
	for {
		err := c.Client.GetWorkflow(ctx, c.ID(), "").Get(ctx, nil)
		if failure, ok := errors.AsType[*temporal.ApplicationError](err); ok {
			return errors.New(failure.Message())
		}
		_, ended := errors.AsType[*temporal.WorkflowExecutionError](err)
		switch {
		case ended && (temporal.IsTerminatedError(err) || temporal.IsCanceledError(err)):
			return ErrCancelled
		case err == nil || ended:
			return err
		case notFound(err):
			log.Warn("Temporal has lost the campaign; starting it again from the store")
			err = c.Start(ctx, heartbeat, log)
		default:
			err = pause(ctx, err, log)
		}
		if err != nil {
			return err
		}
	}
}

// pause waits before a call that failed is made again, or gives the reason not to.
func pause(ctx context.Context, cause error, log *slog.Logger) error {
	if cluster.Final(cause) {
		return fmt.Errorf("cannot use Temporal: %w", cause)
	}
	if ctx.Err() == nil {
		log.Warn("Temporal does not answer; waiting for it", "error", cause)
	}
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(time.Second):
		return nil
	}
}

func notFound(err error) bool {
	_, ok := errors.AsType[*serviceerror.NotFound](err)
	return ok
}

// Cancel stops the workflow, and says whether it was running. It terminates, since a request to cancel would wait for
// a worker, and there may be none. Workers learn of it at their next heartbeat, and save checkpoints.
func (c Campaign) Cancel(ctx context.Context) (bool, error) {
	err := c.Client.TerminateWorkflow(ctx, c.ID(), "", "quench cancel")
	if notFound(err) {
		return false, nil
	}
	return err == nil, err
}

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
	description, err := c.Client.DescribeWorkflowExecution(ctx, c.ID(), "")
	if notFound(err) {
		return state, nil
	} else if err != nil {
		return state, err
	}
	status := description.GetWorkflowExecutionInfo().GetStatus()
	if status == enums.WORKFLOW_EXECUTION_STATUS_FAILED {
		if failure, ok := errors.AsType[*temporal.ApplicationError](c.Client.GetWorkflow(ctx, c.ID(), "").Get(ctx, nil)); ok {
			state.Error = failure.Message()
		}
	}
	if state.Running = status == enums.WORKFLOW_EXECUTION_STATUS_RUNNING; !state.Running {
		return state, nil
	}
	// A busy worker stops asking for activities, but asks for workflow tasks at least once a minute.
	queue, err := c.Client.DescribeTaskQueue(ctx, description.GetExecutionConfig().GetTaskQueue().GetName(), enums.TASK_QUEUE_TYPE_WORKFLOW)
	state.Workers = len(slices.DeleteFunc(queue.GetPollers(), func(p *taskqueue.PollerInfo) bool {
		return time.Since(p.GetLastAccessTime().AsTime()) > 75*time.Second
	}))
	return state, err
}

// Running lists the campaigns that are running. The list may lag by a moment.
func Running(ctx context.Context, c client.Client) (campaigns []Campaign, err error) {
	request := &workflowservice.ListWorkflowExecutionsRequest{Query: "WorkflowType = 'Campaign' AND ExecutionStatus = 'Running'"}
	for {
		page, err := c.ListWorkflow(ctx, request)
		if err != nil {
			return nil, err
		}
		for _, run := range page.GetExecutions() {
			campaign := Campaign{Client: c}
			// Another program's workflow may be called Campaign too.
			memo := run.GetMemo().GetFields()[storeMemo]
			if memo != nil && converter.GetDefaultDataConverter().FromPayload(memo, &campaign.Store) == nil && campaign.ID() == run.GetExecution().GetWorkflowId() {
				campaigns = append(campaigns, campaign)
			}
		}
		if request.NextPageToken = page.GetNextPageToken(); len(request.NextPageToken) == 0 {
			return campaigns, nil
		}
	}
}
