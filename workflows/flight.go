package workflows

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"quench/activities"
)

const (
	// mostTasks is the most tasks in flight, and so the most cores that one campaign can fill. Their ids must fit in
	// the 2 MiB that carry a campaign to its next run.
	mostTasks = 20_000
	mostMeans = 2000
	// mostBatches is the most children that Temporal advises. Only batches that are down to a few slow tasks reach it.
	mostBatches = 500
	// A batch's reports are spaced so that the campaign gets about one in reportSpacing, but none waits longer than
	// longestDelay.
	reportSpacing, longestDelay = 500 * time.Millisecond, 20 * time.Second
)

// batch is what a campaign knows of a batch that is running.
type batch struct {
	// Name is what follows the campaign's id in the batch's, and Queue is TasksQueue or MeansQueue.
	Name, Queue string
	// Left holds the tasks whose end has not been reported, of Size in all.
	Left  []string
	Size  int
	Tally Tally
	// child is whether this run started it, and will be told of its end.
	child bool
}

func (b *batch) id(ctx workflow.Context) string {
	return workflow.GetInfo(ctx).WorkflowExecution.ID + b.Name
}

func (c *campaign) inFlight() map[string]bool {
	ids := map[string]bool{}
	for _, b := range c.Batches {
		for _, id := range b.Left {
			ids[id] = true
		}
	}
	return ids
}

// running counts what is in flight on one queue.
func (c *campaign) running(queue string) (n int) {
	for _, b := range c.Batches {
		if b.Queue == queue {
			n += len(b.Left)
		}
	}
	return n
}

func (c *campaign) hasRoom() bool {
	return len(c.Batches) < mostBatches && c.running(TasksQueue)+batchSize <= mostTasks
}

func (c *campaign) startBatch(ctx workflow.Context, queue string, ids []string) {
	c.started++
	c.starting++
	b := &batch{Name: fmt.Sprintf("/%s-%d", runTag(ctx), c.started), Queue: queue, Left: slices.Clone(ids), Size: len(ids), child: true}
	c.Batches = append(c.Batches, b)
	batches := max(len(c.Batches), c.Progress.Left/batchSize)
	input := BatchInput{IDs: ids, Heartbeat: c.Heartbeat, Stride: 1, Queue: workflow.GetInfo(ctx).TaskQueueName + queue,
		Delay: min(reportDelay+time.Duration(batches-1)*reportSpacing, longestDelay)}
	// A child that was not abandoned would be terminated when the campaign continues as new.
	options := workflow.ChildWorkflowOptions{WorkflowID: b.id(ctx), ParentClosePolicy: enums.PARENT_CLOSE_POLICY_ABANDON}
	child := workflow.ExecuteChildWorkflow(workflow.WithChildOptions(ctx, options), Batch, input)
	workflow.Go(ctx, func(ctx workflow.Context) {
		_ = child.GetChildWorkflowExecution().Get(ctx, nil) // A failure to start is the child's result too.
		c.starting--
		c.news = true
		var tally Tally
		err := child.Get(ctx, &tally)
		c.end(b, tally, fatalCause(err))
	})
}

// watchInherited waits for the next end among the batches that earlier runs started.
func (c *campaign) watchInherited(ctx workflow.Context) {
	var ids []string
	for _, b := range c.Batches {
		if !b.child {
			ids = append(ids, b.id(ctx))
		}
	}
	if c.watching || len(ids) == 0 {
		return
	}
	c.watching = true
	// This is an activities.Ending with its result decoded. A batch that did not complete has none.
	var ending struct {
		ID, Fatal string
		Result    Tally
	}
	c.whenDone(ctx, workflow.ExecuteActivity(withRetries(ctx, c.Heartbeat, ""), activities.AwaitAny, ids), &ending, func() {
		c.watching = false
		var fatal error
		if ending.Fatal != "" {
			fatal = temporal.NewNonRetryableApplicationError(ending.Fatal, activities.FatalError, nil)
		}
		if b := c.find(ctx, ending.ID); b != nil {
			c.end(b, ending.Result, fatal)
		}
	})
}

func (c *campaign) find(ctx workflow.Context, id string) *batch {
	for _, b := range c.Batches {
		if b.id(ctx) == id {
			return b
		}
	}
	return nil
}

// hear takes note of a report. It may come late, out of order, or from a batch of an earlier launch.
func (c *campaign) hear(ctx workflow.Context, r report) {
	if b := c.find(ctx, r.Batch); b != nil {
		b.Left = slices.DeleteFunc(b.Left, func(id string) bool { return slices.Contains(r.Ended, id) })
		c.count(b, r.Tally)
	}
}

// end frees a batch's place. If it failed, or someone terminated it, what it had not reported counts as failed.
func (c *campaign) end(b *batch, tally Tally, fatal error) {
	done := max(tally.Done, b.Tally.Done)
	c.count(b, Tally{Done: done, Failed: b.Size - done})
	c.Batches = slices.DeleteFunc(c.Batches, func(other *batch) bool { return other == b })
	c.fatal, c.news = cmp.Or(c.fatal, fatal), true
}

func (c *campaign) count(b *batch, tally Tally) {
	done, failed := max(0, tally.Done-b.Tally.Done), max(0, tally.Failed-b.Tally.Failed)
	b.Tally.Done += done
	b.Tally.Failed += failed
	c.upkeep.wanted = true
	if b.Queue == TasksQueue {
		c.upkeep.tries = nil
		c.Progress.Done += done
		c.Progress.Failed += failed
		c.Progress.Left = max(0, c.Progress.Left-done-failed)
	}
}

// giveUp cancels the batches, and gives the reason. It waits a little for them, since workers leave a campaign that
// has ended, and no one would close them.
func (c *campaign) giveUp(ctx workflow.Context) error {
	cause := cmp.Or(ctx.Err(), c.fatal)
	ctx, _ = workflow.NewDisconnectedContext(ctx)
	for _, b := range c.Batches {
		workflow.RequestCancelExternalWorkflow(ctx, b.id(ctx), "")
	}
	_, _ = workflow.AwaitWithTimeout(ctx, 3*time.Second, func() bool { return len(c.Batches) == 0 }) // This context has no end.
	return cause
}
