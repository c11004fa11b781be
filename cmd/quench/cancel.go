package main

import (
	"context"
	"log/slog"
	"time"

	"github.com/spf13/cobra"

	"quench/workflows/sweep"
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
			log := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
			stoppedOn, err := sweep.Cancel(ctx, args[0], sweep.Options{Temporal: address, Log: log})
			switch {
			case err != nil:
				return err
			case stoppedOn == "":
				say(cmd.OutOrStdout(), "No cluster is running this campaign. A local run stops on Ctrl-C.")
			default:
				say(cmd.OutOrStdout(), "Cancelled. What is done is kept. To go on:\n  %s", resumeLine(args[0], stoppedOn))
			}
			return nil
		},
	}
	temporalFlag(cmd, &address)
	return cmd
}
