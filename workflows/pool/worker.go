// Package pool runs Temporal workers: one for a given campaign, or one for each campaign under a root.
package pool

import (
	"context"
	"errors"
	"sync"
	"time"

	"go.temporal.io/sdk/interceptor"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/worker"

	"quench/activities"
	"quench/activities/archive"
	"quench/infra/store"
	"quench/workflows"
	"quench/workflows/control"
)

// farewell is how long a worker that has saved its tasks waits for Temporal to hear of it. If Temporal is frozen,
// the SDK would wait 30 s, which is all that Slurm allows.
const farewell = 3 * time.Second

// StartWorker serves one campaign with a runner, and takes a number of its tasks at once.
// Stopping the worker has those tasks save checkpoints, for which it waits up to the grace.
func StartWorker(c control.Campaign, runner *activities.Runner, slots int, grace time.Duration) (worker.Worker, error) {
	w := &campaignWorker{grace: grace}
	return w, w.start(c, runner, slots)
}

// campaignWorker is the SDK's workers for a campaign's queues, as one.
type campaignWorker struct {
	// Worker polls the workflows' own queue.
	worker.Worker
	queues []worker.Worker
	grace  time.Duration
	// busy, if set, holds polls for tasks back while it is true.
	busy func() bool
	// retire, if set, is told of a fault that may be this node's alone. Otherwise such a fault stops the campaign.
	retire func(cause error)

	// stopping ends the activities, which hold inHand for reading.
	stopping context.Context
	stop     context.CancelFunc
	inHand   sync.RWMutex
}

func (w *campaignWorker) start(c control.Campaign, runner *activities.Runner, slots int) error {
	// The SDK would otherwise hash the whole executable, which takes longer than all the rest of a start.
	worker.SetBinaryChecksum("quench")
	w.stopping, w.stop = context.WithCancel(context.Background())
	tuner, err := newTuner(slots, w.busy)
	if err != nil {
		return err
	}
	common := worker.Options{
		WorkerStopTimeout: w.grace + time.Second,
		// Every core is busy, and a node may be suspended, so a workflow task that is slow is not stuck.
		DeadlockDetectionTimeout: time.Hour,
		// Tasks then start in the queue's order.
		DisableEagerActivities: true,
		Interceptors:           []interceptor.WorkerInterceptor{&supervisor{worker: w}},
	}
	tasks := common
	tasks.Tuner = tuner
	if c.Protocol == 0 {
		w.Worker = w.add(c, "", tasks)
		w.RegisterActivity(runner.RunTask)
	} else {
		common.MaxConcurrentActivityTaskPollers = 1
		w.Worker = w.add(c, "", common)
		means := common
		means.MaxConcurrentActivityExecutionSize = slots
		tasks.DisableWorkflowWorker, means.DisableWorkflowWorker = true, true
		w.add(c, workflows.TasksQueue, tasks).RegisterActivity(runner.RunTask)
		w.add(c, workflows.MeansQueue, means).RegisterActivity(runner.RunTask)
	}
	w.RegisterWorkflow(workflows.Campaign)
	w.RegisterWorkflow(workflows.Batch)
	w.RegisterActivity(runner.Survey)
	w.RegisterActivity(runner.Upkeep)
	w.RegisterActivity(activities.AwaitAny)
	for _, queue := range w.queues {
		if err := queue.Start(); err != nil {
			w.Stop()
			return err
		}
	}
	return nil
}

func (w *campaignWorker) add(c control.Campaign, suffix string, options worker.Options) worker.Worker {
	queue := worker.New(c.Client, c.Queue()+suffix, options)
	w.queues = append(w.queues, queue)
	return queue
}

// Stop has the tasks save their work at once, whatever the state of Temporal, and hands them back if that answers.
func (w *campaignWorker) Stop() {
	var queues sync.WaitGroup
	for _, queue := range w.queues {
		queues.Go(queue.Stop)
	}
	w.stop()
	within(w.grace+time.Second, func() {
		w.inHand.Lock()
		defer w.inHand.Unlock()
	})
	within(farewell, queues.Wait)
}

// within waits for a function, but no longer than a limit.
func within(limit time.Duration, wait func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		wait()
	}()
	select {
	case <-done:
	case <-time.After(limit):
	}
}

// supervisor stands between the SDK and each activity of a worker.
type supervisor struct {
	interceptor.WorkerInterceptorBase
	interceptor.ActivityInboundInterceptorBase
	worker *campaignWorker
}

func (s *supervisor) InterceptActivity(_ context.Context, next interceptor.ActivityInboundInterceptor) interceptor.ActivityInboundInterceptor {
	return &supervisor{worker: s.worker, ActivityInboundInterceptorBase: interceptor.ActivityInboundInterceptorBase{Next: next}}
}

// ExecuteActivity ends an activity when its worker stops, and hands it to the others if this node may be at fault.
func (s *supervisor) ExecuteActivity(ctx context.Context, in *interceptor.ExecuteActivityInput) (any, error) {
	w := s.worker
	w.inHand.RLock()
	defer w.inHand.RUnlock()
	if w.stopping.Err() != nil {
		return nil, handBack("the worker is stopping")
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(w.stopping, cancel)()
	result, err := s.Next.ExecuteActivity(ctx, in)
	// A plan that is not there is what a lost mount looks like.
	if w.retire != nil && (errors.Is(err, store.ErrFinal) || errors.Is(err, archive.ErrNoCampaign)) {
		cause := errors.Unwrap(err)
		w.retire(cause)
		return nil, handBack(cause.Error())
	}
	return result, err
}

// handBack gives an error after which Temporal tries the activity again, and which the SDK does not log.
func handBack(reason string) error {
	return temporal.NewApplicationErrorWithOptions(reason, "HandedBack", temporal.ApplicationErrorOptions{
		Category: temporal.ApplicationErrorCategoryBenign,
	})
}
