// Package workflows fans a campaign's tasks out through Temporal. It knows tasks by their ids alone: what is left to
// do comes from the store, through an activity, so a workflow that is lost costs no results.
//
// A change to what these workflows do must keep the histories in testdata replaying, or go behind workflow.GetVersion.
package workflows

import (
	"fmt"
	"slices"
	"time"

	"go.temporal.io/sdk/workflow"

	"quench/activities"
)

const (
	// WakeSignal tells a campaign that its plan may have grown, or that its failures should be tried again.
	WakeSignal = "wake"
	// ProgressQuery, and the memo of the same name, give a campaign's Progress.
	ProgressQuery = "progress"

	// The tasks in flight number at most window × batchSize, which is the most cores that one campaign can fill.
	window    = 50
	batchSize = 200
	pageSize  = 25 * batchSize
	// reportsPerPhase bounds the signals that batches send, and with them the campaign's history.
	reportsPerPhase = 200
	// longHistory is the length at which a campaign lets its batches finish and continues as new.
	longHistory = 4000
)

// Input starts a campaign, and carries its state when it continues as new.
type Input struct {
	// Store is there for whoever reads the history. A worker opens the store that its task queue stands for.
	Store string
	// Heartbeat is how long a worker may be silent before its tasks go to others.
	Heartbeat time.Duration

	// Cursor is the next page to ask for.
	Cursor activities.Question
	// Again calls for another pass once this one is over.
	Again    bool
	Progress Progress
}

// Progress counts the tasks of the current phase, "tasks" or "means".
type Progress struct {
	Phase string `json:"phase"`
	Tally
	Left int `json:"left"`
}

type campaign struct {
	Input
	wake workflow.ReceiveChannel
	// batches holds what each running batch has reported, and inFlight the ids of their tasks.
	batches  map[string]Tally
	inFlight map[string]bool
	started  int
	fatal    error
}

// Campaign runs what a store's plan has left: first the tasks, and then the means. A task that fails for good does
// not stop it, but a store that cannot be used does.
func Campaign(ctx workflow.Context, in Input) (Progress, error) {
	c := &campaign{Input: in, wake: workflow.GetSignalChannel(ctx, WakeSignal), batches: map[string]Tally{}, inFlight: map[string]bool{}}
	if err := workflow.SetQueryHandler(ctx, ProgressQuery, func() (Progress, error) { return c.Progress, nil }); err != nil {
		return c.Progress, err
	}
	workflow.Go(ctx, c.listen)
	idle := func() bool { return len(c.batches) == 0 }
	for {
		if workflow.GetInfo(ctx).GetCurrentHistoryLength() > longHistory {
			// Neither running children nor unread signals would survive.
			if err := c.await(ctx, idle); err != nil {
				return c.Progress, err
			}
			c.heedWake()
			return c.Progress, workflow.NewContinueAsNewError(ctx, Campaign, c.Input)
		}
		c.heedWake()
		more, err := c.dispatchPage(ctx)
		if err == nil && !more {
			err = c.await(ctx, func() bool { return idle() || c.wake.Len() > 0 })
		}
		switch {
		case err != nil:
			return c.Progress, err
		case more || c.wake.Len() > 0:
		case !c.Cursor.Means:
			c.Cursor = activities.Question{Means: true}
		case c.Again:
			c.Cursor, c.Again = activities.Question{}, false
		default:
			return c.Progress, nil
		}
	}
}

// heedWake starts over if a launcher has asked, so that new tasks need not wait for a long one to end. A task that
// has failed in a batch still running is passed over now, and so needs another pass.
func (c *campaign) heedWake() {
	for c.wake.ReceiveAsync(nil) {
		c.Cursor, c.Again = activities.Question{}, len(c.batches) > 0
	}
}

func (c *campaign) await(ctx workflow.Context, condition func() bool) error {
	if err := workflow.Await(ctx, func() bool { return c.fatal != nil || condition() }); err != nil {
		return err
	}
	return c.fatal
}

// dispatchPage starts batches for the next page of work, and says whether there is another.
func (c *campaign) dispatchPage(ctx workflow.Context) (more bool, err error) {
	var runner *activities.Runner
	var page activities.Page
	c.Cursor.Limit = pageSize
	if err := workflow.ExecuteActivity(withRetries(ctx, c.Heartbeat, ""), runner.Survey, c.Cursor).Get(ctx, &page); err != nil {
		return false, err
	}
	if c.Cursor.After == "" {
		c.Progress = Progress{Phase: "tasks", Left: page.Left}
		if c.Cursor.Means {
			c.Progress.Phase = "means"
		}
		c.publish(ctx)
	}
	if more = page.Left > len(page.IDs); more {
		c.Cursor.After = page.IDs[len(page.IDs)-1]
	}
	ids := slices.DeleteFunc(page.IDs, func(id string) bool { return c.inFlight[id] })
	for ids := range slices.Chunk(ids, batchSize) {
		if err := c.await(ctx, func() bool { return len(c.batches) < window }); err != nil {
			return false, err
		}
		c.startBatch(ctx, ids)
	}
	return more, nil
}

func (c *campaign) startBatch(ctx workflow.Context, ids []string) {
	// The run's id keeps the name apart from batches of a cancelled run that are still being closed.
	run := workflow.GetInfo(ctx).WorkflowExecution
	c.started++
	name := fmt.Sprintf("%s/%s/%s-%d", run.ID, ids[0], run.RunID[len(run.RunID)-8:], c.started)
	c.batches[name] = Tally{}
	for _, id := range ids {
		c.inFlight[id] = true
	}
	total := c.Progress.Done + c.Progress.Failed + c.Progress.Left
	child := workflow.ExecuteChildWorkflow(workflow.WithChildOptions(ctx, workflow.ChildWorkflowOptions{WorkflowID: name}),
		Batch, BatchInput{IDs: ids, Heartbeat: c.Heartbeat, Stride: 1 + total/reportsPerPhase})
	workflow.Go(ctx, func(ctx workflow.Context) {
		var tally Tally
		if err := child.Get(ctx, &tally); err != nil {
			// A batch that failed, or that someone terminated, frees its slot. What it had not reported counts as failed.
			tally = Tally{Done: c.batches[name].Done, Failed: len(ids) - c.batches[name].Done}
			if fatal := fatalCause(err); fatal != nil {
				c.fatal = fatal
			}
		}
		c.count(ctx, report{name, tally})
		delete(c.batches, name)
		for _, id := range ids {
			delete(c.inFlight, id)
		}
	})
}

func (c *campaign) listen(ctx workflow.Context) {
	for reports := workflow.GetSignalChannel(ctx, reportSignal); ; {
		var r report
		reports.Receive(ctx, &r)
		c.count(ctx, r)
	}
}

func (c *campaign) count(ctx workflow.Context, r report) {
	before, running := c.batches[r.Batch]
	if !running {
		return
	}
	c.batches[r.Batch] = r.Tally
	done, failed := r.Done-before.Done, r.Failed-before.Failed
	c.Progress.Done += done
	c.Progress.Failed += failed
	c.Progress.Left = max(0, c.Progress.Left-done-failed)
	c.publish(ctx)
}

// publish puts the progress in the memo, which `temporal workflow describe` shows even when no worker is alive.
func (c *campaign) publish(ctx workflow.Context) {
	if err := workflow.UpsertMemo(ctx, map[string]any{ProgressQuery: c.Progress}); err != nil {
		workflow.GetLogger(ctx).Warn("the progress could not be published", "error", err)
	}
}
