package workflows

import (
	"slices"
	"time"

	"go.temporal.io/sdk/workflow"

	"quench/activities"
)

const (
	// While tasks run, the pause between two upkeeps is a tenth of the campaign's age, within these.
	shortestRest, longestRest = 2 * time.Second, 30 * time.Second
	// mostTries bounds how often a group's means are started with no task ending in between, should they stay due.
	mostTries = 3
)

// upkeep paces the activity that finds the means that are due, and adds rounds of replicas.
type upkeep struct {
	// wanted is whether work has ended since the last upkeep began, and rested whether the pause after it is over.
	wanted, rested, running bool
	// wasFinal is whether the last one ran with nothing else in flight.
	wasFinal bool
	// grown is whether the plan has grown since the last survey began.
	grown bool
	// tries counts, by group, the means started since a task last ended or the plan last grew.
	tries map[string]int
	// rests counts the pauses, so that only the latest one's timer ends a pause.
	rests int
}

func (c *campaign) startUpkeep(ctx workflow.Context, final bool) {
	var runner *activities.Runner
	var due activities.Due
	u, began, inFlight := &c.upkeep, workflow.Now(ctx), c.inFlight()
	u.wanted, u.running, u.wasFinal = false, true, final
	c.whenDone(ctx, workflow.ExecuteActivity(withRetries(ctx, c.Heartbeat, ""), runner.Upkeep, final), &due, func() {
		u.running = false
		if due.Grown {
			// New tasks come last in the plan, so the cursor finds them from where it is.
			c.Surveyed, u.grown, u.wasFinal, u.tries = false, true, false, nil
		}
		c.startMeans(ctx, slices.DeleteFunc(due.Means, func(id string) bool { return inFlight[id] || u.tries[id] >= mostTries }))
		c.restUpkeep(ctx, workflow.Now(ctx).Sub(began))
	})
}

// startMeans starts as many as there is room for. The upkeep that follows their end finds the rest.
func (c *campaign) startMeans(ctx workflow.Context, ids []string) {
	if c.upkeep.tries == nil {
		c.upkeep.tries = map[string]int{}
	}
	ids = ids[:max(0, min(len(ids), mostMeans-c.running(MeansQueue)))]
	for _, id := range ids {
		c.upkeep.tries[id]++
	}
	for ids := range slices.Chunk(ids, batchSize) {
		c.startBatch(ctx, MeansQueue, ids)
	}
}

// restUpkeep begins the pause after an upkeep. One that reads a large store for seconds is followed by a longer pause.
func (c *campaign) restUpkeep(ctx workflow.Context, took time.Duration) {
	u := &c.upkeep
	u.rested = false
	u.rests++
	this := u.rests
	pause := max(shortestRest, min(workflow.Now(ctx).Sub(c.Began)/10, longestRest), min(5*took, 4*longestRest))
	workflow.Go(ctx, func(ctx workflow.Context) {
		if workflow.Sleep(ctx, pause) == nil && u.rests == this {
			u.rested, c.news = true, true
		}
	})
}
