package sweep

import (
	"context"
	"errors"
	"time"

	"quench/activities/archive"
	"quench/infra/cluster"
	"quench/schema/plan"
	"quench/workflows/control"
)

// Status is how far a campaign has got, and whether it is getting on.
type Status struct {
	plan.Summary
	// Active means that work seems to be going on: a cluster's workers are serving the campaign, or a local run has
	// written to the store within three of its checkpoints.
	Active bool
	// TimeLeft is in seconds, at the pace since the last launch. It is 0 unless the campaign is active and that is known.
	TimeLeft float64
	// Temporal is the address of the cluster that was asked, if one was.
	Temporal string
	// Cluster is its answer, if it is running the campaign or was the last to be given it.
	Cluster *control.State
	// Unanswered is why there is no answer from a cluster that should have the campaign.
	Unanswered error
}

// Status tells whether an unfinished campaign is getting on. It asks the cluster at an address, or if that is empty the
// one that is configured, or else the last that the campaign was launched on. It does not wait long for an answer.
func (s *Store) Status(ctx context.Context, temporal string) (*Status, error) {
	status := &Status{Summary: s.Summary()}
	if status.State == plan.Complete {
		return status, nil
	}
	last, onCluster, err := lastLaunches(ctx, s.Archive)
	if err != nil {
		return nil, err
	}
	// A launch on a cluster records no interval, since each worker has its own.
	quiet := max(90*time.Second, time.Duration(3*last.CheckpointSeconds*float64(time.Second)))
	status.Active = time.Since(s.Ledger.Updated) < quiet || time.Since(last.Time) < quiet

	var state control.State
	state, status.Temporal, err = inspect(ctx, s.Archive, temporal, onCluster.Temporal)
	// After a local run, a cluster that has gone is no news.
	expected := last.Temporal != "" || temporal != "" || status.Temporal != onCluster.Temporal
	switch {
	case errors.Is(err, errNoCluster):
	case errors.Is(err, cluster.ErrConfig):
		return nil, err
	case err != nil && !expected:
	case cluster.Final(err):
		status.Unanswered = err
	case err != nil:
		status.Unanswered = errors.New("Temporal at " + status.Temporal + " does not answer")
	case state.Running:
		status.Cluster = &state
		status.Active = state.Workers > 0 || last.Temporal == "" && status.Active
	case last.Temporal != "":
		status.Cluster, status.Active = &state, false
	}
	if status.Active {
		status.TimeLeft = timeLeft(last.SecondsLeft, status.SecondsLeft, s.Ledger.Updated.Sub(last.Time))
		status.TimeLeft = max(status.TimeLeft, 0)
	}
	return status, nil
}

func inspect(ctx context.Context, a *archive.Archive, named, recorded string) (state control.State, address string, err error) {
	ctx, cancel := context.WithTimeout(ctx, 1500*time.Millisecond)
	defer cancel()
	c, address, err := dialCampaign(ctx, a, named, recorded, silent)
	if err != nil {
		return state, address, err
	}
	defer c.Client.Close()
	state, err = c.Inspect(ctx)
	return state, address, err
}
