package workflows_test

import (
	"context"
	"flag"
	"fmt"
	"log/slog"
	"sort"
	"strconv"
	"sync"
	"testing"
	"time"

	workflowpb "go.temporal.io/api/workflow/v1"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/interceptor"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"quench/activities"
	"quench/workflows"
	"quench/workflows/control"
)

var (
	everyActivity = flag.Bool("every-activity", false, "send all of the 100,000 tasks through the server, and not a sample of their batches")
	quiet         = slog.New(slog.DiscardHandler)
)

// patience bounds every wait. It is generous, since only a failing test uses it up.
func patience() time.Duration {
	if *everyActivity {
		return time.Hour
	}
	return 5 * time.Minute
}

func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience()); !condition(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// patient gives a context for one wait.
func patient(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), patience())
	t.Cleanup(cancel)
	return ctx
}

// gate holds tasks up until it is opened, or their worker stops.
type gate chan struct{}

func (g gate) pass(ctx context.Context) error {
	select {
	case <-g:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// work stands in for a store and the solver, under a real server.
type work struct {
	control.Campaign
	t *testing.T
	// do is called for each task, and with the number of its attempt.
	do func(ctx context.Context, id string, attempt int) error

	mu sync.Mutex
	// due, if set, answers for Upkeep, with mu held. Otherwise one group's means are due at the end.
	due      func() activities.Due
	ids      []string
	attempts map[string]int
	done     map[string]bool
}

func (w *work) Survey(_ context.Context, q activities.PageRequest) (page activities.Page, _ error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	ids := w.ids[sort.Search(len(w.ids), func(i int) bool { return w.ids[i] > q.After }):]
	if q.Means {
		ids = []string{"means"}
	}
	for _, id := range ids {
		if w.done[id] {
			continue
		}
		page.Left++
		if page.Left <= q.Limit {
			page.IDs = append(page.IDs, id)
		}
	}
	return page, nil
}

func (w *work) Upkeep(_ context.Context, final bool) (due activities.Due, _ error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.due != nil {
		return w.due(), nil
	}
	if final && !w.done["means"] {
		due.Means = []string{"means"}
	}
	return due, nil
}

func (w *work) RunTask(ctx context.Context, id string) error {
	w.mu.Lock()
	w.attempts[id]++
	attempt := w.attempts[id]
	w.mu.Unlock()
	if err := w.do(ctx, id, attempt); err != nil {
		return err
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.done[id] = true
	return nil
}

func (w *work) must(err error) {
	w.t.Helper()
	if err != nil {
		w.t.Fatal(err)
	}
}

// prepare gives a campaign of tasks that are named by six digits.
func prepare(t *testing.T, tasks int, do func(ctx context.Context, id string, attempt int) error) *work {
	w := &work{Campaign: control.Of(startServer(t), "/data/test"), t: t, do: do, attempts: map[string]int{}, done: map[string]bool{}}
	for i := range tasks {
		w.ids = append(w.ids, fmt.Sprintf("%06d", i))
	}
	return w
}

// begin serves the campaign, with some slots on each queue, and starts it.
func (w *work) begin(slots int) *work {
	for _, suffix := range []string{"", workflows.TasksQueue, workflows.MeansQueue} {
		serving := worker.New(w.Client, w.Queue()+suffix, worker.Options{
			MaxConcurrentActivityExecutionSize: slots, DeadlockDetectionTimeout: time.Hour, DisableWorkflowWorker: suffix != "",
			Interceptors: []interceptor.WorkerInterceptor{&shortcut{work: w}},
		})
		if suffix == "" {
			serving.RegisterWorkflow(workflows.Campaign)
			serving.RegisterWorkflow(workflows.Batch)
		}
		for _, activity := range []any{w.Survey, w.Upkeep, w.RunTask, activities.AwaitAny} {
			serving.RegisterActivity(activity)
		}
		w.must(serving.Start())
		w.t.Cleanup(serving.Stop)
	}
	w.wake(time.Hour)
	return w
}

func (w *work) wake(heartbeat time.Duration) { w.must(w.Start(patient(w.t), heartbeat, quiet)) }
func (w *work) wait() error                  { return w.Wait(patient(w.t), time.Hour, quiet) }

// until waits for a condition on what has been done.
func (w *work) until(what string, condition func() bool) {
	w.t.Helper()
	eventually(w.t, what, func() bool {
		w.mu.Lock()
		defer w.mu.Unlock()
		return condition()
	})
}

// shows waits until the campaign's own count of its progress is the one given.
func (w *work) shows(want workflows.Progress) {
	w.t.Helper()
	eventually(w.t, fmt.Sprintf("the progress is %+v", want), func() bool {
		var p workflows.Progress
		answer, err := w.Client.QueryWorkflow(w.t.Context(), w.ID(), "", workflows.ProgressQuery)
		return err == nil && answer.Get(&p) == nil && p == want
	})
}

// tried requires the number of attempts at each task.
func (w *work) tried(want string) {
	w.t.Helper()
	w.mu.Lock()
	defer w.mu.Unlock()
	if got := fmt.Sprint(w.attempts); got != want {
		w.t.Errorf("the attempts were %s; want %s", got, want)
	}
}

// runs lists the workflow runs that match a query.
func (w *work) runs(query string) (runs []*workflowpb.WorkflowExecutionInfo) {
	request := &workflowservice.ListWorkflowExecutionsRequest{Query: query}
	for {
		page, err := w.Client.ListWorkflow(w.t.Context(), request)
		w.must(err)
		runs, request.NextPageToken = append(runs, page.Executions...), page.NextPageToken
		if len(page.NextPageToken) == 0 {
			return runs
		}
	}
}

const ours = "WorkflowType IN ('Campaign', 'Batch')"

// runningBatches waits until the list shows that number of them.
func (w *work) runningBatches(n int) (batches []*workflowpb.WorkflowExecutionInfo) {
	w.t.Helper()
	eventually(w.t, fmt.Sprint(n, " batches are running"), func() bool {
		batches = w.runs("WorkflowType = 'Batch' AND ExecutionStatus = 'Running'")
		return len(batches) == n
	})
	return batches
}

// closed lists every run, once the list has caught up with the campaign's end.
func (w *work) closed() []*workflowpb.WorkflowExecutionInfo {
	eventually(w.t, "every run has closed", func() bool {
		return len(w.runs(ours+" AND ExecutionStatus = 'Running'")) == 0 && len(w.runs("WorkflowType = 'Campaign' AND ExecutionStatus = 'Completed'")) > 0
	})
	return w.runs(ours)
}

// shortcut answers most batches' tasks inside the workflow, which leaves the campaign's history as it is.
// An activity costs the server some milliseconds, and every full batch has a history of the same length.
type shortcut struct {
	interceptor.WorkerInterceptorBase
	interceptor.WorkflowInboundInterceptorBase
	interceptor.WorkflowOutboundInterceptorBase
	work *work
}

func (s *shortcut) InterceptWorkflow(_ workflow.Context, next interceptor.WorkflowInboundInterceptor) interceptor.WorkflowInboundInterceptor {
	return &shortcut{work: s.work, WorkflowInboundInterceptorBase: interceptor.WorkflowInboundInterceptorBase{Next: next}}
}

func (s *shortcut) Init(next interceptor.WorkflowOutboundInterceptor) error {
	s.WorkflowOutboundInterceptorBase.Next = next
	return s.WorkflowInboundInterceptorBase.Init(s)
}

func (s *shortcut) ExecuteActivity(ctx workflow.Context, name string, args ...any) workflow.Future {
	id, _ := args[0].(string)
	number, _ := strconv.Atoi(id)
	if *everyActivity || number%20000 < 200 {
		return s.WorkflowOutboundInterceptorBase.ExecuteActivity(ctx, name, args...)
	}
	answer, set := workflow.NewFuture(ctx)
	s.work.mu.Lock()
	defer s.work.mu.Unlock()
	s.work.done[id] = true
	set.Set(nil, nil)
	return answer
}
