package sweep

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"quench/activities/archive"
	"quench/infra/cluster"
	"quench/workflows/control"
)

// Cancel stops the campaign at a location on the cluster that the options name, or else on the last that it was
// launched on. What is done is kept. It gives the cluster's address, or "" if none was running the campaign.
// It waits for a cluster that does not answer, until ctx ends.
func Cancel(ctx context.Context, location string, o Options) (temporal string, err error) {
	// The plan is not read, so that a campaign whose store was deleted can still be stopped.
	a, err := openArchive(ctx, location)
	if err != nil {
		return "", err
	}
	_, onCluster, unread := lastLaunches(ctx, a)
	c, temporal, err := dialCampaign(ctx, a, o.Temporal, onCluster.Temporal, cluster.Quiet(o.withDefaults().Log))
	running := false
	if err == nil {
		defer c.Client.Close()
		running, err = c.Cancel(ctx)
	} else if errors.Is(err, errNoCluster) {
		err = unread
	}
	if err != nil {
		return "", err
	}
	if running {
		return temporal, nil
	}
	_, err = read(ctx, a)
	return "", err
}

var errNoCluster = errors.New("no cluster is configured, and no launch used one")

// lastLaunches gives a store's last launch, and its last on a cluster, which a local run since then has not stopped.
// Either may be zero.
func lastLaunches(ctx context.Context, a *archive.Archive) (last, onCluster archive.Launch, err error) {
	// Each launch is a file to read, so the search widens only if it must.
	for _, n := range []int{1, 16, 1024} {
		launches, err := a.Launches(ctx, n)
		if err != nil {
			return last, onCluster, err
		}
		if len(launches) > 0 {
			last = launches[len(launches)-1]
		}
		for _, launch := range slices.Backward(launches) {
			if launch.Temporal != "" {
				return last, launch, nil
			}
		}
	}
	return last, onCluster, nil
}

// dialCampaign reaches a store's workflow on the cluster that the user names, or else on the one that the store
// records. It gives the address too.
func dialCampaign(ctx context.Context, a *archive.Archive, named, recorded string, log *slog.Logger) (control.Campaign, string, error) {
	configured, err := cluster.Configured(named)
	switch {
	case err != nil:
		return control.Campaign{}, "", err
	case configured:
	case recorded == "":
		return control.Campaign{}, "", errNoCluster
	case cluster.HasSecret():
		// Whoever wrote the store chose that address.
		return control.Campaign{}, "", fmt.Errorf("%w: this campaign was launched on %q, but an API key goes only where you send it; give --temporal",
			cluster.ErrConfig, recorded)
	default:
		named = recorded
	}
	c, info, err := cluster.Dial(ctx, named, log)
	return control.Of(c, a.URL()), info.Address, err
}
