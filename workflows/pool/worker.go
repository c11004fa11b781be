// Package pool runs Temporal workers: one for a given campaign, or one for each campaign under a root.
package pool

import (
	"time"

	"go.temporal.io/sdk/worker"

	"quench/activities"
	"quench/workflows"
	"quench/workflows/control"
)

// StartWorker serves one campaign with a runner, and takes a number of its tasks at once.
// Stopping the worker has those tasks save checkpoints, for which it waits up to the grace.
func StartWorker(c control.Campaign, runner *activities.Runner, slots int, grace time.Duration) (worker.Worker, error) {
	// The SDK would otherwise hash the whole executable, which takes longer than all the rest of a start.
	worker.SetBinaryChecksum("quench")
	w := worker.New(c.Client, c.Queue(), worker.Options{
		MaxConcurrentActivityExecutionSize: slots,
		WorkerStopTimeout:                  grace + time.Second,
		// A cancellation reaches a task only with a heartbeat's answer.
		MaxHeartbeatThrottleInterval: 3 * time.Second,
		// Every core is busy, and a node may be suspended, so a workflow task that is slow is not stuck.
		DeadlockDetectionTimeout: time.Hour,
		// Tasks then start in the queue's order, which has the longest first.
		DisableEagerActivities: true,
	})
	w.RegisterWorkflow(workflows.Campaign)
	w.RegisterWorkflow(workflows.Batch)
	w.RegisterActivity(runner.Survey)
	w.RegisterActivity(runner.RunTask)
	return w, w.Start()
}
