package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/spf13/cobra"

	"quench/activities/archive"
	"quench/infra/cluster"
	"quench/workflows/control"
)

func cancelCommand() *cobra.Command {
	var address string
	cmd := &cobra.Command{
		Use:   "cancel STORE",
		Short: "Stop a campaign on a cluster, keeping what is done",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx, cancel := context.WithTimeout(cmd.Context(), 30*time.Second)
			defer cancel()
			// The plan is not read, so that a campaign whose store was deleted can still be stopped.
			a, err := openArchive(ctx, args[0])
			if err != nil {
				return err
			}
			launch, unread := lastLaunch(ctx, a)
			c, address, err := dialCampaign(ctx, a, launch, address, warnings(slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))))
			running := false
			if err == nil {
				defer c.Client.Close()
				running, err = c.Cancel(ctx)
			} else if errors.Is(err, errNoCluster) {
				err = unread
			}
			if err != nil {
				return err
			}
			if running {
				say(cmd.OutOrStdout(), "Cancelled. What is done is kept. To go on:\n  quench resume %s --temporal %s", shellWord(args[0]), shellWord(address))
				return nil
			}
			if _, err := readLedger(ctx, a); err != nil {
				return err
			}
			say(cmd.OutOrStdout(), "No cluster is running this campaign. A local run stops on Ctrl-C.")
			return nil
		},
	}
	temporalFlag(cmd, &address)
	return cmd
}

var errNoCluster = errors.New("no cluster is configured, and the last launch used none")

// lastLaunch gives a store's last launch, or a zero one.
func lastLaunch(ctx context.Context, a *archive.Archive) (archive.Launch, error) {
	launches, err := a.Launches(ctx, 1)
	if len(launches) == 0 {
		return archive.Launch{}, err
	}
	return launches[0], nil
}

// dialCampaign reaches a store's workflow on the cluster that the user names, or else on that of the last launch.
// It gives the address too.
func dialCampaign(ctx context.Context, a *archive.Archive, last archive.Launch, address string, log *slog.Logger) (control.Campaign, string, error) {
	configured, err := cluster.Configured(address)
	switch {
	case err != nil:
		return control.Campaign{}, "", err
	case configured:
	case last.Temporal == "":
		return control.Campaign{}, "", errNoCluster
	case cluster.HasSecret():
		// Whoever wrote the store chose that address.
		return control.Campaign{}, "", fmt.Errorf("%w: this campaign was launched on %q, but an API key goes only where you send it; give --temporal",
			cluster.ErrConfig, last.Temporal)
	default:
		address = last.Temporal
	}
	c, info, err := cluster.Dial(ctx, address, log)
	return control.Campaign{Client: c, Store: a.URL()}, info.Address, err
}
