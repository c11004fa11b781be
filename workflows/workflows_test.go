package workflows_test

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sort"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/history/v1"
	"go.temporal.io/api/temporalproto"
	workflowpb "go.temporal.io/api/workflow/v1"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/interceptor"
	sdklog "go.temporal.io/sdk/log"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"quench/activities"
	"quench/infra/server"
	"quench/workflows"
	"quench/workflows/control"
)

var (
	record        = flag.Bool("record", false, "add the histories of TestAFailedTaskStopsNoOtherAndAWakeTriesItAgain to testdata")
	everyActivity = flag.Bool("every-activity", false, "send all of the 100,000 tasks through the server, and not a sample of their batches")
	quiet         = slog.New(slog.DiscardHandler)
)

// work stands in for a store and the solver, under a real server.
type work struct {
	control.Campaign
	t *testing.T
	// do is called for each task, and with the number of its attempt.
	do func(id string, attempt int) error

	mu       sync.Mutex
	ids      []string
	attempts map[string]int
	done     map[string]bool
}

func (w *work) Survey(_ context.Context, q activities.Question) (page activities.Page, _ error) {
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
		if page.Left++; page.Left <= q.Limit {
			page.IDs = append(page.IDs, id)
		}
	}
	return page, nil
}

func (w *work) RunTask(_ context.Context, id string) error {
	w.mu.Lock()
	w.attempts[id]++
	attempt := w.attempts[id]
	w.mu.Unlock()
	if err := w.do(id, attempt); err != nil {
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

// begin starts a campaign of tasks that are named by six digits.
func begin(t *testing.T, tasks int, do func(id string, attempt int) error) *work {
	w := &work{t: t, do: do, attempts: map[string]int{}, done: map[string]bool{}}
	for i := range tasks {
		w.ids = append(w.ids, fmt.Sprintf("%06d", i))
	}
	s, err := server.Embedded(t.Context())
	w.must(err)
	t.Cleanup(s.Close)
	w.Store = "/data/test"
	w.Client, err = s.Dial(t.Context(), quiet)
	w.must(err)
	t.Cleanup(w.Client.Close)
	serving := worker.New(w.Client, w.Queue(), worker.Options{
		MaxConcurrentActivityExecutionSize: 32, DeadlockDetectionTimeout: time.Hour,
		Interceptors: []interceptor.WorkerInterceptor{&shortcut{work: w}},
	})
	serving.RegisterWorkflow(workflows.Campaign)
	serving.RegisterWorkflow(workflows.Batch)
	serving.RegisterActivity(w.Survey)
	serving.RegisterActivity(w.RunTask)
	w.must(serving.Start())
	t.Cleanup(serving.Stop)
	w.wake()
	return w
}

func (w *work) wake()       { w.must(w.Start(w.t.Context(), time.Hour, quiet)) }
func (w *work) wait() error { return w.Wait(w.t.Context(), time.Hour, quiet) }

// await waits until the campaign's own count of its progress meets a condition.
func (w *work) await(condition func(workflows.Progress) bool) {
	for p := (workflows.Progress{}); !condition(p); time.Sleep(50 * time.Millisecond) {
		answer, err := w.Client.QueryWorkflow(w.t.Context(), w.ID(), "", workflows.ProgressQuery)
		w.must(err)
		w.must(answer.Get(&p))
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

// closed lists every run, once the list has caught up with the campaign's end.
func (w *work) closed() []*workflowpb.WorkflowExecutionInfo {
	for len(w.runs("ExecutionStatus = 'Running'")) > 0 || len(w.runs("WorkflowType = 'Campaign' AND ExecutionStatus = 'Completed'")) == 0 {
		time.Sleep(50 * time.Millisecond)
	}
	return w.runs("")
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
	if number, _ := strconv.Atoi(id); *everyActivity || number%20000 < 200 {
		return s.WorkflowOutboundInterceptorBase.ExecuteActivity(ctx, name, args...)
	}
	answer, set := workflow.NewFuture(ctx)
	s.work.mu.Lock()
	defer s.work.mu.Unlock()
	s.work.done[id] = true
	set.Set(nil, nil)
	return answer
}

func TestAHundredThousandTasksKeepEveryHistoryShort(t *testing.T) {
	t.Parallel()
	const tasks = 100_000
	w := begin(t, tasks, func(string, int) error { return nil })
	w.must(w.wait())
	longest := map[string]int64{}
	for _, run := range w.closed() {
		longest[run.Type.Name] = max(longest[run.Type.Name], run.HistoryLength)
	}
	t.Logf("the longest histories: %v", longest)
	if len(w.done) != tasks+1 || min(longest["Campaign"], longest["Batch"]) == 0 || max(longest["Campaign"], longest["Batch"]) > 10000 {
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
	release := make(chan struct{})
	w := begin(t, 4, func(id string, attempt int) error {
		switch {
		case id == "000000":
			<-release
		case id == "000001" && attempt == 1:
			return temporal.NewNonRetryableApplicationError("unsolvable", activities.FailedError, nil)
		case id == "000002" && attempt < 3:
			return temporal.NewApplicationError("preempted", "Interrupted")
		}
		return nil
	})
	w.await(func(p workflows.Progress) bool {
		return p == workflows.Progress{Phase: "tasks", Tally: workflows.Tally{Done: 2, Failed: 1}, Left: 1}
	})
	w.wake()
	close(release)
	w.must(w.wait())
	if got := fmt.Sprint(w.attempts); len(w.done) != 5 || got != "map[000000:1 000001:2 000002:3 000003:1 means:1]" {
		t.Errorf("the attempts were %s", got)
	}
	if *record {
		w.record()
	}
}

func (w *work) record() {
	host, _ := os.Hostname()
	for _, run := range w.closed() {
		var h history.History
		for events := w.Client.GetWorkflowHistory(w.t.Context(), run.Execution.WorkflowId, run.Execution.RunId, false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT); events.HasNext(); {
			event, err := events.Next()
			w.must(err)
			h.Events = append(h.Events, event)
		}
		text, err := temporalproto.CustomJSONMarshalOptions{}.Marshal(&h)
		w.must(err)
		name := fmt.Sprintf("testdata/%s-%s.json", strings.ToLower(run.Type.Name), run.Execution.RunId[28:])
		w.must(os.WriteFile(name, []byte(strings.NewReplacer("@"+host, "@host", `"`+host+":", `"host:`).Replace(string(text))+"\n"), 0o666))
	}
}

func TestRecordedHistoriesReplay(t *testing.T) {
	files, _ := filepath.Glob("testdata/*.json")
	if len(files) < 2 {
		t.Fatalf("found the histories %v", files)
	}
	replayer := worker.NewWorkflowReplayer()
	replayer.RegisterWorkflow(workflows.Campaign)
	replayer.RegisterWorkflow(workflows.Batch)
	for _, name := range files {
		file, err := os.Open(name)
		if err != nil {
			t.Fatal(err)
		}
		h, err := client.HistoryFromJSON(file, client.HistoryJSONOptions{})
		if err = cmp.Or(err, file.Close()); err != nil {
			t.Fatal(err)
		}
		// Children are named after their parent.
		var options worker.ReplayWorkflowHistoryOptions
		started := h.Events[0].GetWorkflowExecutionStartedEventAttributes()
		options.OriginalExecution.ID, options.OriginalExecution.RunID = started.WorkflowId, started.OriginalExecutionRunId
		if err := replayer.ReplayWorkflowHistoryWithOptions(sdklog.NewStructuredLogger(quiet), h, options); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAnUnusableStoreStopsTheCampaignByName(t *testing.T) {
	t.Parallel()
	w := begin(t, 500, func(string, int) error {
		return temporal.NewNonRetryableApplicationError("the disk is full", activities.FatalError, nil)
	})
	if err := w.wait(); err == nil || err.Error() != "the disk is full" {
		t.Errorf("the campaign ended with %v", err)
	}
	if state, err := w.Inspect(t.Context()); err != nil || state.Running || state.Error != "the disk is full" {
		t.Errorf("%+v, %v", state, err)
	}
}

func TestATerminatedBatchFreesItsSlot(t *testing.T) {
	t.Parallel()
	w := begin(t, 1, func(id string, _ int) error {
		if id == "means" {
			return nil
		}
		return temporal.NewApplicationError("preempted", "Interrupted")
	})
	var batches []*workflowpb.WorkflowExecutionInfo
	for ; len(batches) == 0; time.Sleep(20 * time.Millisecond) {
		batches = w.runs("WorkflowType = 'Batch'")
	}
	w.must(w.Client.TerminateWorkflow(t.Context(), batches[0].Execution.WorkflowId, "", "test"))
	if w.must(w.wait()); fmt.Sprint(w.done) != "map[means:true]" {
		t.Errorf("done: %v", w.done)
	}
}
