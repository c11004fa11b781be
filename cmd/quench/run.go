package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"quench/activities/archive"
	"quench/schema/campaign"
)

func runCommand() *cobra.Command {
	var l launcher
	var force bool
	cmd := &cobra.Command{
		Use:   "run FILE",
		Short: "Run what is missing of a campaign",
		Long: "Run what is missing of a campaign. Running a changed file on the same store extends it.\n\n" +
			"With no Temporal configured, the work is done in this process. With --temporal, or Temporal's own\n" +
			"variables, it is done by that cluster's workers, and goes on if this command is stopped.",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, location, err := loadCampaign(cmd, args[0], l.location)
			if err != nil {
				return err
			}
			return l.launch(cmd, location, func(ctx context.Context) error { return l.extend(ctx, c, force) })
		},
	}
	storeFlag(cmd, &l.location)
	cmd.Flags().BoolVar(&force, "force", false, "accept a replica that is estimated at over 30 days")
	l.flags(cmd)
	return cmd
}

// extend adds to the store's plan what a campaign asks beyond it.
func (l *launcher) extend(ctx context.Context, c *campaign.Campaign, force bool) error {
	for {
		ledger, added, err := propose(ctx, l.archive, c)
		if err == nil && !force {
			err = checkLength(ledger, added)
		}
		if err == nil && added != nil {
			// A wrong address or credential should leave the store as it was.
			if err = l.connect(ctx); err == nil {
				err = l.archive.Extend(ctx, added)
			}
		}
		if err == nil {
			noteOthers(l.screen, ledger, c)
		}
		if !errors.Is(err, archive.ErrPlanChanged) {
			return err
		}
	}
}

func resumeCommand() *cobra.Command {
	var l launcher
	cmd := &cobra.Command{
		Use:   "resume STORE",
		Short: "Finish a campaign from its store alone, and try its failures again",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return l.launch(cmd, args[0], func(context.Context) error { return nil })
		},
	}
	l.flags(cmd)
	return cmd
}
