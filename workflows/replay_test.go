package workflows_test

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/history/v1"
	"go.temporal.io/api/temporalproto"
	"go.temporal.io/sdk/client"
	sdklog "go.temporal.io/sdk/log"
	"go.temporal.io/sdk/worker"

	"quench/workflows"
)

var record = flag.Bool("record", false, "add the histories of the tests that call record to testdata")

func (w *work) record() {
	if !*record {
		return
	}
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
		name := fmt.Sprintf("testdata/protocol%d-%s-%s.json", w.Protocol, strings.ToLower(run.Type.Name), run.Execution.RunId[28:])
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
