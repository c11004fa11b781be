// Package control starts, follows, inspects and cancels the workflow of a store.
package control

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"path"
	"regexp"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/serviceerror"
	workflowpb "go.temporal.io/api/workflow/v1"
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
	// Protocol is the workflows.Protocol of the build that launches it.
	Protocol int
}

// Of gives a store's campaign as this build launches it.
func Of(c client.Client, store string) Campaign {
	return Campaign{Client: c, Store: store, Protocol: workflows.Protocol}
}

var unreadable = regexp.MustCompile(`[^A-Za-z0-9._-]+`)

// ID is the workflow's id. A store has just one, which is why a second launch joins the first.
func (c Campaign) ID() string {
	sum := sha256.Sum256([]byte(c.Store))
	return fmt.Sprintf("quench-%.40s-%x", unreadable.ReplaceAllString(path.Base(c.Store), "_"), sum[:6])
}

// Queue is the campaign's own task queue. A worker that cannot reach the store, has another solver, or is older than
// the protocol never polls it.
func (c Campaign) Queue() string {
	queue := fmt.Sprintf("%s-solver%d", c.ID(), solver.Version)
	if c.Protocol > 0 {
		queue += fmt.Sprintf("-protocol%d", c.Protocol)
	}
	return queue
}

// Start starts the workflow, or wakes it if it is running, and tells the workers. It waits out an outage of Temporal.
func (c Campaign) Start(ctx context.Context, heartbeat time.Duration, log *slog.Logger) error {
	options := client.StartWorkflowOptions{TaskQueue: c.Queue(), Memo: map[string]any{storeMemo: c.Store}}
	for {
		err := c.clearWay(ctx, log)
		if err == nil {
			_, err = c.Client.SignalWithStartWorkflow(ctx, c.ID(), workflows.WakeSignal, heartbeat, options,
				workflows.Campaign, workflows.Input{Store: c.Store, Heartbeat: heartbeat, Protocol: c.Protocol})
		}
		if err == nil {
			c.announce(ctx)
			return nil
		}
		if _, invalid := errors.AsType[*serviceerror.InvalidArgument](err); invalid {
			return err
		}
		if err := pause(ctx, err, log); err != nil {
			return err
		}
	}
}

// clearWay ends what must not run beside a new launch: the batches that a stopped run has left, and a run of an older
// protocol, whose workers would write means by older rules.
func (c Campaign) clearWay(ctx context.Context, log *slog.Logger) error {
	run, err := c.describe(ctx)
	switch {
	case notFound(err):
		return nil
	case err != nil:
		return err
	case run.GetStatus() != enums.WORKFLOW_EXECUTION_STATUS_RUNNING:
		return c.terminateBatches(ctx, run)
	}
	if protocol, known := c.protocolOf(run); !known || protocol >= c.Protocol {
		return nil
	}
	log.Warn("an older quench launched this campaign; it goes on from its checkpoints, and older workers take no more of it")
	err = c.Client.TerminateWorkflow(ctx, c.ID(), run.GetExecution().GetRunId(), "replaced by a newer quench")
	if err != nil && !notFound(err) {
		return err
	}
	return c.clearWay(ctx, log) // It may have continued as new meanwhile.
}

// describe gives the campaign's latest run.
func (c Campaign) describe(ctx context.Context) (*workflowpb.WorkflowExecutionInfo, error) {
	description, err := c.Client.DescribeWorkflowExecution(ctx, c.ID(), "")
	return description.GetWorkflowExecutionInfo(), err
}

// protocolOf reads a run's protocol from its queue. It is not known if the run is of another solver or a newer build.
func (c Campaign) protocolOf(run *workflowpb.WorkflowExecutionInfo) (protocol int, known bool) {
	for c.Protocol = range workflows.Protocol + 1 {
		if c.Queue() == run.GetTaskQueue() {
			return c.Protocol, true
		}
	}
	return 0, false
}

// readMemo leaves value as it is if the run has no such memo.
func readMemo(run *workflowpb.WorkflowExecutionInfo, name string, value any) {
	if memo := run.GetMemo().GetFields()[name]; memo != nil {
		_ = converter.GetDefaultDataConverter().FromPayload(memo, value) // Another program's may hold anything.
	}
}

// Wait returns once the workflow has ended. It waits out an outage of Temporal, and starts the workflow anew if
// Temporal has lost it. Tasks that failed are no error here: the store records them.
func (c Campaign) Wait(ctx context.Context, heartbeat time.Duration, log *slog.Logger) error {
	for {
		err := c.result(ctx)
		if failure, ok := errors.AsType[*temporal.ApplicationError](err); ok {
			return errors.New(failure.Message())
		}
		_, ended := errors.AsType[*temporal.WorkflowExecutionError](err)
		switch {
		case ended && temporal.IsTerminatedError(err):
			return cmp.Or(c.abandonment(ctx), ErrCancelled)
		case ended && temporal.IsCanceledError(err):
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

// result waits for the workflow's result. A busy server may drop the notice that ends such a wait, and would then
// answer only when its poll expires. So the status is looked up too, after each tenth of the time so far.
func (c Campaign) result(ctx context.Context) error {
	const soonest, latest = 500 * time.Millisecond, 5 * time.Second
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	get := func() error { return c.Client.GetWorkflow(ctx, c.ID(), "").Get(ctx, nil) }
	noticed := make(chan error, 1)
	go func() { noticed <- get() }()
	for began := time.Now(); ; {
		select {
		case err := <-noticed:
			return err
		case <-time.After(min(max(soonest, time.Since(began)/10), latest)):
		}
		run, err := c.describe(ctx)
		if err != nil {
			return err
		}
		if run.GetStatus() != enums.WORKFLOW_EXECUTION_STATUS_RUNNING {
			return get()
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
