package sweep

import (
	"cmp"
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
	status.Active = seemsActive(last, s.Ledger.Updated)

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
		added := status.Seconds - cmp.Or(last.Seconds, status.Seconds)
		status.TimeLeft = timeLeft(last.SecondsLeft+added, status.SecondsLeft, s.Ledger.Updated.Sub(last.Time))
	}
	return status, nil
}

// seemsActive reports whether a launch has shown signs of life as lately as its checkpoints would.
// One on a cluster records no interval, since each worker has its own.
func seemsActive(last archive.Launch, updated time.Time) bool {
	quiet := max(90, 3*last.CheckpointSeconds)
	return time.Since(updated).Seconds() < quiet || time.Since(last.Time).Seconds() < quiet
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
