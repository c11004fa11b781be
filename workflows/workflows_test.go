package workflows_test

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/temporal"

	"quench/activities"
	"quench/workflows"
	"quench/workflows/control"
)

func progress(done, failed, left int) workflows.Progress {
	return workflows.Progress{Phase: "tasks", Tally: workflows.Tally{Done: done, Failed: failed}, Left: left}
}

// Two slow tasks are carried from run to run, and hold up none of the rest.
func TestAHundredThousandTasksKeepEveryHistoryShort(t *testing.T) {
	t.Parallel()
	const tasks = 100_000
	slow := make(gate)
	w := prepare(t, tasks, func(ctx context.Context, id string, _ int) error {
		switch id {
		case "000000":
			return slow.pass(ctx)
		case "020000":
			return make(gate).pass(ctx)
		}
		return nil
	}).begin(32)
	w.until("the quick tasks are done", func() bool { return len(w.done) == tasks-2 })
	w.shows(progress(tasks-2, 0, 2))
	// Signals that mean nothing lengthen the history, should it still be short.
	for range 50 {
		if len(w.runs("ExecutionStatus = 'ContinuedAsNew'")) > 0 {
			break
		}
		for range 100 {
			w.must(w.Client.SignalWorkflow(t.Context(), w.ID(), "", "report", nil))
		}
	}
	for _, batch := range w.runningBatches(2) {
		d, err := w.Client.DescribeWorkflowExecution(t.Context(), batch.Execution.WorkflowId, "")
		w.must(err)
		if d.PendingActivities[0].ActivityId == "020000" {
			w.must(w.Client.TerminateWorkflow(t.Context(), batch.Execution.WorkflowId, "", "test"))
		}
	}
	w.shows(progress(tasks-2, 1, 1))
	close(slow)
	w.must(w.wait())

	longest, runs := map[string]int64{}, map[string]int{}
	for _, run := range w.closed() {
		longest[run.Type.Name] = max(longest[run.Type.Name], run.HistoryLength)
		runs[run.Type.Name]++
	}
	t.Logf("the runs: %v; their longest histories: %v", runs, longest)
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.done) != tasks || runs["Campaign"] < 2 || max(longest["Campaign"], longest["Batch"]) > 10000 {
		t.Errorf("%d tasks were done", len(w.done))
	}
	for id, attempts := range w.attempts {
		if attempts != 1 {
			t.Fatalf("task %s ran %d times", id, attempts)
		}
	}
}

func TestAFailedTaskStopsNoOtherAndAWakeTriesItAgain(t *testing.T) {
	t.Parallel()
	for protocol := range workflows.Protocol + 1 {
		t.Run(fmt.Sprint("protocol ", protocol), func(t *testing.T) {
			t.Parallel()
			slow := make(gate)
			w := prepare(t, 4, func(ctx context.Context, id string, attempt int) error {
				switch {
				case id == "000000":
					return slow.pass(ctx)
				case id == "000001" && attempt == 1:
					return temporal.NewNonRetryableApplicationError("unsolvable", activities.FailedError, nil)
				case id == "000002" && attempt < 3:
					return temporal.NewApplicationError("preempted", "Interrupted")
				}
				return nil
			})
			w.Protocol = protocol
			w.begin(32).shows(progress(2, 1, 1))
			w.wake(time.Hour)
			close(slow)
			w.must(w.wait())
			w.tried("map[000000:1 000001:2 000002:3 000003:1 means:1]")
			if protocol == workflows.Protocol {
				w.record()
			}
		})
	}
}

// The one slot for tasks is held by the second, and the third waits behind it.
func TestMeansAndRoundsDoNotWaitForASlowTask(t *testing.T) {
	t.Parallel()
	slow, begun := make(gate), 0
	var w *work
	w = prepare(t, 3, func(ctx context.Context, id string, _ int) error {
		w.mu.Lock()
		begun++
		second := begun == 2
		w.mu.Unlock()
		if second {
			return slow.pass(ctx)
		}
		return nil
	})
	w.due = func() (due activities.Due) {
		if begun > 1 && !w.done["means"] {
			due.Means = []string{"means"}
		}
		if w.done["means"] && len(w.ids) == 3 {
			w.ids, due.Grown = append(w.ids, "round"), true
		}
		return due
	}
	w.begin(1).shows(progress(1, 0, 3))
	close(slow)
	w.must(w.wait())
	w.tried("map[000000:1 000001:1 000002:1 means:1 round:1]")
	w.record()
}

func TestMeansThatStayDueAreNotTriedForEver(t *testing.T) {
	t.Parallel()
	w := prepare(t, 0, func(context.Context, string, int) error { return nil })
	w.due = func() activities.Due { return activities.Due{Means: []string{"means"}} }
	w.must(w.begin(1).wait())
	w.tried("map[means:3]")
}

func TestAnUnusableStoreStopsTheCampaignByName(t *testing.T) {
	t.Parallel()
	w := prepare(t, 201, func(ctx context.Context, id string, _ int) error {
		if id == "000200" {
			return make(gate).pass(ctx)
		}
		return temporal.NewNonRetryableApplicationError("the plan is damaged", activities.FatalError, nil)
	}).begin(32)
	if err := w.wait(); err == nil || err.Error() != "the plan is damaged" {
		t.Errorf("the campaign ended with %v", err)
	}
	if state, err := w.Inspect(t.Context()); err != nil || state.Running || state.Error != "the plan is damaged" {
		t.Errorf("%+v, %v", state, err)
	}
	w.runningBatches(0)
}

// stuck gives a running campaign whose one task never ends.
func stuck(t *testing.T, protocol int) *work {
	w := prepare(t, 1, func(ctx context.Context, id string, attempt int) error {
		if id == "means" || attempt > 1 {
			return nil
		}
		return make(gate).pass(ctx)
	})
	w.Protocol = protocol
	w.begin(4).until("the task has begun", func() bool { return len(w.attempts) > 0 })
	return w
}

func TestATerminatedBatchFreesItsPlace(t *testing.T) {
	t.Parallel()
	w := stuck(t, workflows.Protocol)
	w.must(w.Client.TerminateWorkflow(t.Context(), w.runningBatches(1)[0].Execution.WorkflowId, "", "test"))
	w.must(w.wait())
	w.tried("map[000000:1 means:1]")
}

func TestNoBatchOutlivesItsCampaign(t *testing.T) {
	t.Parallel()
	for name, stop := range map[string]func(*work){
		"cancel": func(w *work) {
			_, err := w.Cancel(w.t.Context())
			w.must(err)
			if err := w.wait(); !errors.Is(err, control.ErrCancelled) {
				w.t.Errorf("the campaign ended with %v", err)
			}
		},
		"Temporal's own cancel": func(w *work) {
			w.must(w.Client.CancelWorkflow(w.t.Context(), w.ID(), ""))
			if err := w.wait(); !errors.Is(err, control.ErrCancelled) {
				w.t.Errorf("the campaign ended with %v", err)
			}
		},
		"Temporal's own terminate, and a resume": func(w *work) {
			w.must(w.Client.TerminateWorkflow(w.t.Context(), w.ID(), "", "test"))
			w.wake(time.Hour)
			w.must(w.wait())
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := stuck(t, workflows.Protocol)
			w.runningBatches(1)
			stop(w)
			w.runningBatches(0)
		})
	}
}

func TestALaunchTakesOverFromAnOlderProtocol(t *testing.T) {
	t.Parallel()
	w := stuck(t, 0)
	w.Protocol = workflows.Protocol
	w.must(w.begin(4).wait())
	w.tried("map[000000:2 means:1]")
	w.runningBatches(0)
}

func TestALaunchThatJoinsSetsTheHeartbeat(t *testing.T) {
	t.Parallel()
	timeouts := make(chan time.Duration, 2)
	w := prepare(t, 1, func(ctx context.Context, _ string, _ int) error {
		timeouts <- activity.GetInfo(ctx).HeartbeatTimeout
		return make(gate).pass(ctx)
	}).begin(4)
	w.until("the task has begun", func() bool { return len(timeouts) == 1 })
	w.mu.Lock()
	w.ids = append(w.ids, "later")
	w.mu.Unlock()
	w.wake(2 * time.Hour)
	w.until("the later task has begun", func() bool { return len(timeouts) == 2 })
	if first, second := <-timeouts, <-timeouts; first != time.Hour || second != 2*time.Hour {
		t.Errorf("the timeouts were %v and %v", first, second)
	}
}

func TestACampaignCanBeReset(t *testing.T) {
	t.Parallel()
	slow := make(gate)
	w := prepare(t, 1, func(ctx context.Context, _ string, _ int) error { return slow.pass(ctx) }).begin(4)
	w.until("the task has begun", func() bool { return len(w.attempts) > 0 })
	// The point of the reset lies after the batch's start, whose name the new run must then replay.
	var point int64
	eventually(t, "the campaign has noted its batch", func() bool {
		noted := false
		for events := w.Client.GetWorkflowHistory(t.Context(), w.ID(), "", false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT); events.HasNext(); {
			event, err := events.Next()
			w.must(err)
			noted = noted || event.EventType == enums.EVENT_TYPE_CHILD_WORKFLOW_EXECUTION_STARTED
			if noted && event.EventType == enums.EVENT_TYPE_WORKFLOW_TASK_COMPLETED {
				point = event.EventId
			}
		}
		return point > 0
	})
	run, err := w.Client.DescribeWorkflowExecution(t.Context(), w.ID(), "")
	w.must(err)
	_, err = w.Client.ResetWorkflowExecution(t.Context(), &workflowservice.ResetWorkflowExecutionRequest{
		Namespace: client.DefaultNamespace, WorkflowExecution: run.WorkflowExecutionInfo.Execution, WorkflowTaskFinishEventId: point, Reason: "test",
	})
	w.must(err)
	close(slow)
	w.must(w.wait())
	w.tried("map[000000:1 means:1]")
}

// deaf is a client whose first wait for a result is never told of it.
type deaf struct {
	client.Client
	client.WorkflowRun
	asked *atomic.Bool
}

func (d deaf) GetWorkflow(ctx context.Context, id, runID string) client.WorkflowRun {
	if d.asked.Swap(true) {
		return d.Client.GetWorkflow(ctx, id, runID)
	}
	return d
}

func (deaf) Get(ctx context.Context, _ any) error { return make(gate).pass(ctx) }

func TestAWaitEndsThoughItsNoticeIsLost(t *testing.T) {
	t.Parallel()
	w := prepare(t, 1, func(context.Context, string, int) error { return nil }).begin(1)
	w.must(control.Of(deaf{Client: w.Client, asked: new(atomic.Bool)}, w.Store).Wait(patient(t), time.Hour, quiet))
}
