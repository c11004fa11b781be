package workflows

import (
	"fmt"
	"slices"

	"go.temporal.io/sdk/workflow"

	"quench/activities"
)

const (
	// phasedWindow is the most batches that run at once.
	phasedWindow = 50
	// reportsPerPhase bounds the signals that batches send, and with them the campaign's history.
	reportsPerPhase = 200
)

// phased is a campaign of protocol 0, which runs every task and then every group's means. Older launchers start
// these, and older workers share them, so what it asks of Temporal must not change.
type phased struct {
	Input
	wake workflow.ReceiveChannel
	// batches holds what each running batch has reported, and inFlight the ids of their tasks.
	batches  map[string]Tally
	inFlight map[string]bool
	started  int
	fatal    error
}

func runPhased(ctx workflow.Context, in Input) (Progress, error) {
	c := &phased{Input: in, wake: workflow.GetSignalChannel(ctx, WakeSignal), batches: map[string]Tally{}, inFlight: map[string]bool{}}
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
			c.Cursor = activities.PageRequest{Means: true}
		case c.Again:
			c.Cursor, c.Again = activities.PageRequest{}, false
		default:
			return c.Progress, nil
		}
	}
}

// heedWake starts over if a launcher has asked, so that new tasks need not wait for a long one to end. A task that
// has failed in a batch still running is passed over now, and so needs another pass.
func (c *phased) heedWake() {
	for c.wake.ReceiveAsync(nil) {
		c.Cursor, c.Again = activities.PageRequest{}, len(c.batches) > 0
	}
}

func (c *phased) await(ctx workflow.Context, condition func() bool) error {
	if err := workflow.Await(ctx, func() bool { return c.fatal != nil || condition() }); err != nil {
		return err
	}
	return c.fatal
}

// dispatchPage starts batches for the next page of work, and says whether there is another.
func (c *phased) dispatchPage(ctx workflow.Context) (more bool, err error) {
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
		publish(ctx, map[string]any{ProgressQuery: c.Progress})
	}
	more = page.Left > len(page.IDs)
	if more {
		c.Cursor.After = page.IDs[len(page.IDs)-1]
	}
	ids := slices.DeleteFunc(page.IDs, func(id string) bool { return c.inFlight[id] })
	for ids := range slices.Chunk(ids, batchSize) {
		if err := c.await(ctx, func() bool { return len(c.batches) < phasedWindow }); err != nil {
			return false, err
		}
		c.startBatch(ctx, ids)
	}
	return more, nil
}

func (c *phased) startBatch(ctx workflow.Context, ids []string) {
	c.started++
	name := fmt.Sprintf("%s/%s/%s-%d", workflow.GetInfo(ctx).WorkflowExecution.ID, ids[0], runTag(ctx), c.started)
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
		c.count(ctx, report{Batch: name, Tally: tally})
		delete(c.batches, name)
		for _, id := range ids {
			delete(c.inFlight, id)
		}
	})
}

func (c *phased) listen(ctx workflow.Context) {
	for reports := workflow.GetSignalChannel(ctx, reportSignal); ; {
		var r report
		reports.Receive(ctx, &r)
		c.count(ctx, r)
	}
}

func (c *phased) count(ctx workflow.Context, r report) {
	before, running := c.batches[r.Batch]
	if !running {
		return
	}
	c.batches[r.Batch] = r.Tally
	done, failed := r.Done-before.Done, r.Failed-before.Failed
	c.Progress.Done += done
	c.Progress.Failed += failed
	c.Progress.Left = max(0, c.Progress.Left-done-failed)
	publish(ctx, map[string]any{ProgressQuery: c.Progress})
}
