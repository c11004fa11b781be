// Package workflows fans a campaign's tasks out through Temporal. It knows tasks by their ids alone: what is left to
// do comes from the store, through an activity, so a workflow that is lost costs no results.
//
// A change to what these workflows do must keep the histories in testdata replaying, or go behind workflow.GetVersion.
package workflows

import (
	"slices"
	"time"

	"go.temporal.io/sdk/workflow"

	"quench/activities"
)

const (
	// WakeSignal tells a campaign that its plan may have grown, or that its failures should be tried again.
	// It may carry a time.Duration: the heartbeat timeout of the tasks that are started from then on.
	WakeSignal = "wake"
	// ProgressQuery, and the memo of the same name, give a campaign's Progress.
	ProgressQuery = "progress"
	// BatchesMemo lists the running batches, each by what follows the campaign's id in its own. They outlive a
	// campaign that is terminated, unless they are terminated too.
	BatchesMemo = "batches"

	// Protocol numbers the way in which this build's launchers, workflows and workers deal with each other.
	// It is part of the queues' names, so a worker takes nothing from a campaign that is newer than itself.
	Protocol = 1
	// TasksQueue and MeansQueue are the suffixes that give a campaign's other two queues. With a queue each, neither
	// means nor the workflow's own activities wait behind tasks.
	TasksQueue, MeansQueue = "-tasks", "-means"

	batchSize = 200
	pageSize  = 25 * batchSize
	// longHistory is the length at which a campaign continues as new.
	longHistory = 4000
)

// Input starts a campaign, and carries its state when it continues as new.
type Input struct {
	// Store is there for whoever reads the history. A worker opens the store that its task queue stands for.
	Store string
	// Heartbeat is how long a worker may be silent before its tasks go to others.
	Heartbeat time.Duration
	// Protocol is the launcher's.
	Protocol int `json:",omitempty"`

	// Cursor is the next page to ask for.
	Cursor activities.PageRequest
	// Again calls for another pass once this one is over.
	Again    bool
	Progress Progress
	// Carried is the rest of the state. It is nil at the start.
	Carried *carried `json:",omitempty"`
}

// Progress counts a campaign's tasks. The phase is "tasks" until only "means" are left.
type Progress struct {
	Phase string `json:"phase"`
	Tally
	Left int `json:"left"`
}

type carried struct {
	Began   time.Time
	Batches []*batch
	// Waiting holds the tasks that have been surveyed and are in no batch yet.
	Waiting []string
	// Surveyed is whether the cursor has reached the end of the plan.
	Surveyed bool
}

// campaign is the state of one run of the workflow. Its coroutines take note of what has ended, and step
// decides what follows.
type campaign struct {
	Input
	*carried
	upkeep         upkeep
	wakes, reports workflow.ReceiveChannel
	// news is whether anything has happened since the last step, and surveying whether a survey is under way.
	news, surveying bool
	// watching is whether an activity waits for the batches of earlier runs.
	watching bool
	// started counts the batches of this run, and starting those that Temporal has yet to confirm.
	started, starting int
	// published is what the memo holds.
	published struct {
		progress Progress
		batches  []string
	}
	fatal error
}

// Campaign runs what a store's plan has left, and the means of its points as they finish. A task that fails for good
// does not stop it, but a store that cannot be used does.
func Campaign(ctx workflow.Context, in Input) (Progress, error) {
	if in.Protocol == 0 {
		return runPhased(ctx, in)
	}
	if in.Carried == nil {
		in.Carried = &carried{Began: workflow.Now(ctx)}
	}
	c := &campaign{Input: in, carried: in.Carried, upkeep: upkeep{wanted: true},
		wakes: workflow.GetSignalChannel(ctx, WakeSignal), reports: workflow.GetSignalChannel(ctx, reportSignal)}
	if err := workflow.SetQueryHandler(ctx, ProgressQuery, func() (Progress, error) { return c.Progress, nil }); err != nil {
		return c.Progress, err
	}
	c.restUpkeep(ctx, 0)
	for {
		c.news = false
		c.readSignals(ctx)
		switch {
		case c.fatal != nil || ctx.Err() != nil:
			return c.Progress, c.giveUp(ctx)
		case workflow.GetInfo(ctx).GetCurrentHistoryLength() <= longHistory:
			if finished := c.step(ctx); finished {
				return c.Progress, nil
			}
		case !c.surveying && !c.upkeep.running && c.starting == 0:
			// These are brief, and their answers would be lost. The batches go on, and the next run takes them over.
			return c.Progress, workflow.NewContinueAsNewError(ctx, Campaign, c.Input)
		}
		// The only error is that of a cancellation, which the next turn sees.
		_ = workflow.Await(ctx, func() bool { return c.news || c.wakes.Len() > 0 && !c.surveying || c.reports.Len() > 0 })
	}
}

func (c *campaign) readSignals(ctx workflow.Context) {
	// A wake moves the cursor, so it waits for the survey that is using that.
	for heartbeat := time.Duration(0); !c.surveying && c.wakes.ReceiveAsync(&heartbeat); {
		if heartbeat > 0 {
			c.Heartbeat = heartbeat
		}
		// A task that has failed in a batch that has yet to say so is passed over now, and needs another pass.
		c.startOver(len(c.Batches) > 0)
	}
	for r := (report{}); c.reports.ReceiveAsync(&r); r = (report{}) {
		c.hear(ctx, r)
	}
}

func (c *campaign) startOver(again bool) {
	c.Cursor, c.Again, c.Waiting, c.Surveyed = activities.PageRequest{}, again, nil, false
	c.upkeep.wanted, c.upkeep.tries = true, nil
}

// step starts whatever can be started, and says whether all is done.
func (c *campaign) step(ctx workflow.Context) (finished bool) {
	for len(c.Waiting) > 0 && c.hasRoom() {
		n := min(len(c.Waiting), batchSize)
		c.startBatch(ctx, TasksQueue, c.Waiting[:n])
		c.Waiting = c.Waiting[n:]
	}
	idle := c.Surveyed && len(c.Waiting) == 0 && len(c.Batches) == 0 && !c.upkeep.running
	if idle && c.Again {
		c.startOver(false)
		idle = false
	}
	switch {
	case idle && !c.upkeep.wanted && c.upkeep.wasFinal:
		return true
	case idle || c.upkeep.wanted && c.upkeep.rested && !c.upkeep.running:
		c.startUpkeep(ctx, idle)
	}
	if len(c.Waiting) == 0 && !c.Surveyed && !c.surveying {
		c.startSurvey(ctx)
	}
	c.watchInherited(ctx)
	c.publish(ctx)
	return false
}

// startSurvey asks for the next page of tasks.
func (c *campaign) startSurvey(ctx workflow.Context) {
	var runner *activities.Runner
	// A task that ends while the survey reads the store may be listed all the same.
	inFlight := c.inFlight()
	c.surveying, c.Cursor.Limit = true, pageSize
	c.upkeep.grown = false
	var page activities.Page
	c.whenDone(ctx, workflow.ExecuteActivity(withRetries(ctx, c.Heartbeat, ""), runner.Survey, c.Cursor), &page, func() {
		c.surveying, c.Surveyed = false, page.Left == len(page.IDs) && !c.upkeep.grown
		if c.Cursor.After == "" {
			c.Progress.Tally = Tally{}
		}
		if len(page.IDs) > 0 {
			c.Cursor.After = page.IDs[len(page.IDs)-1]
		}
		unlisted := page.Left - len(page.IDs)
		c.Waiting = slices.DeleteFunc(page.IDs, func(id string) bool { return inFlight[id] })
		c.Progress.Left = c.running(TasksQueue) + len(c.Waiting) + unlisted
	})
}

// whenDone calls then once an activity has given its result. These activities are tried without limit, so an error
// ends the campaign.
func (c *campaign) whenDone(ctx workflow.Context, activity workflow.Future, result any, then func()) {
	workflow.Go(ctx, func(ctx workflow.Context) {
		if err := activity.Get(ctx, result); err != nil {
			c.fatal = err
		} else {
			then()
		}
		c.news = true
	})
}

// publish brings the memo up to date.
func (c *campaign) publish(ctx workflow.Context) {
	c.Progress.Phase = "tasks"
	if c.Surveyed && c.Progress.Left == 0 {
		c.Progress.Phase = "means"
	}
	names := []string{}
	for _, b := range c.Batches {
		names = append(names, b.Name)
	}
	changed := map[string]any{}
	if c.Progress != c.published.progress {
		changed[ProgressQuery] = c.Progress
	}
	if !slices.Equal(names, c.published.batches) {
		changed[BatchesMemo] = names
	}
	c.published.progress, c.published.batches = c.Progress, names
	if len(changed) > 0 {
		publish(ctx, changed)
	}
}

// publish adds to the memo, which `temporal workflow describe` shows even when no worker is alive.
func publish(ctx workflow.Context, memo map[string]any) {
	if err := workflow.UpsertMemo(ctx, memo); err != nil {
		workflow.GetLogger(ctx).Warn("the progress could not be published", "error", err)
	}
}

// runTag keeps the names of a run's batches apart from those of other runs. A reset does not change it.
func runTag(ctx workflow.Context) string {
	id := workflow.GetInfo(ctx).OriginalRunID
	return id[max(0, len(id)-8):]
}
