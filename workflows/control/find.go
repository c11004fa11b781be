package control

import (
	"context"
	"errors"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/temporal"
)

// Launches are announced as signals to one workflow that no worker runs. Waiting on its history costs a server far
// less than listing workflows, which a stock one allows ten times a second in all.
const (
	launchesID     = "quench-launches"
	launchesType   = "QuenchLaunches"
	launchedSignal = "launched"
)

// The timeout keeps the history short. Whoever needs the workflow next starts it again.
var launchesOptions = client.StartWorkflowOptions{ID: launchesID, TaskQueue: launchesID, WorkflowExecutionTimeout: time.Hour}

// ErrOtherVersion means that a campaign was launched by a newer build, or with another solver version.
var ErrOtherVersion = errors.New("it was launched by another version of quench, whose tasks this one cannot take")

// announce tells the workers of a launch. If it fails, they find the campaign when they next list them.
func (c Campaign) announce(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	_, _ = c.Client.SignalWithStartWorkflow(ctx, launchesID, launchedSignal, c.Store, launchesOptions, launchesType)
}

// WatchLaunches calls launched with the store of each launch from the last minute on. It returns within an hour,
// or with the first error.
func WatchLaunches(ctx context.Context, c client.Client, launched func(store string)) error {
	// A listing may not yet show what was launched a moment ago.
	since := time.Now().Add(-time.Minute)
	run, err := c.ExecuteWorkflow(ctx, launchesOptions, launchesType)
	if err != nil {
		return err
	}
	for events := c.GetWorkflowHistory(ctx, launchesID, run.GetRunID(), true, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT); events.HasNext(); {
		event, err := events.Next()
		if err != nil {
			return err
		}
		var store string
		input := event.GetWorkflowExecutionSignaledEventAttributes().GetInput()
		if converter.GetDefaultDataConverter().FromPayloads(input, &store) == nil && store != "" && event.GetEventTime().AsTime().After(since) {
			launched(store)
		}
	}
	return nil
}

// Running lists the campaigns that are running, each with the protocol of its launcher if this build knows that.
// The list may lag by a moment.
func Running(ctx context.Context, c client.Client) (campaigns []Campaign, err error) {
	request := &workflowservice.ListWorkflowExecutionsRequest{Query: "WorkflowType = 'Campaign' AND ExecutionStatus = 'Running'"}
	for {
		page, err := c.ListWorkflow(ctx, request)
		if err != nil {
			return nil, err
		}
		for _, run := range page.GetExecutions() {
			campaign := Campaign{Client: c}
			readMemo(run, storeMemo, &campaign.Store)
			// Another program's workflow may be called Campaign too.
			if campaign.ID() == run.GetExecution().GetWorkflowId() {
				campaign.Protocol, _ = campaign.protocolOf(run)
				campaigns = append(campaigns, campaign)
			}
		}
		request.NextPageToken = page.GetNextPageToken()
		if len(request.NextPageToken) == 0 {
			return campaigns, nil
		}
	}
}

// Find gives a store's campaign with the protocol of its launcher, and the id of its run, which is empty unless it
// is running.
func Find(ctx context.Context, c client.Client, store string) (campaign Campaign, runID string, err error) {
	campaign = Of(c, store)
	run, err := campaign.describe(ctx)
	if notFound(err) || err == nil && run.GetStatus() != enums.WORKFLOW_EXECUTION_STATUS_RUNNING {
		return campaign, "", nil
	} else if err != nil {
		return campaign, "", err
	}
	protocol, known := campaign.protocolOf(run)
	if !known {
		return campaign, "", ErrOtherVersion
	}
	campaign.Protocol = protocol
	return campaign, run.GetExecution().GetRunId(), nil
}

// AwaitEnd returns once a run, and any that it continues as, has ended or been lost, or ctx has ended. It waits out
// an outage of Temporal.
func (c Campaign) AwaitEnd(ctx context.Context, runID string) {
	for {
		run := c.Client.GetWorkflow(ctx, c.ID(), runID)
		err := run.Get(ctx, nil)
		if _, ended := errors.AsType[*temporal.WorkflowExecutionError](err); err == nil || ended || notFound(err) {
			return
		}
		runID = run.GetRunID()
		select {
		case <-ctx.Done():
			return
		case <-time.After(time.Second):
		}
	}
}
