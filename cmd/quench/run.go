package main

import (
	"github.com/spf13/cobra"

	"quench/workflows/sweep"
)

func runCommand() *cobra.Command {
	var l launcher
	var location string
	cmd := &cobra.Command{
		Use:   "run FILE",
		Short: "Run what is missing of a campaign",
		Long: "Run what is missing of a campaign. Running a changed file on the same store extends it.\n\n" +
			"With no Temporal configured, the work is done in this process. With --temporal, or Temporal's own\n" +
			"variables, it is done by that cluster's workers, and goes on if this command is stopped.",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, location, err := loadCampaign(cmd, args[0], location)
			if err != nil {
				return err
			}
			return l.launch(cmd, location, func(o sweep.Options) (*sweep.Outcome, error) {
				return sweep.Run(cmd.Context(), c, location, o)
			})
		},
	}
	storeFlag(cmd, &location)
	planningFlags(cmd, &l.options)
	l.flags(cmd)
	return cmd
}

// planningFlags are those that decide what a file adds to a store's plan.
func planningFlags(cmd *cobra.Command, o *sweep.Options) {
	cmd.Flags().BoolVar(&o.Force, "force", false, "accept a replica that is estimated at over 30 days")
	onlyFlag(cmd, &o.Only)
}

func onlyFlag(cmd *cobra.Command, only *bool) {
	cmd.Flags().BoolVar(only, "only", false, "also withdraw the unfinished work that FILE no longer asks for")
}

func resumeCommand() *cobra.Command {
	var l launcher
	cmd := &cobra.Command{
		Use:   "resume STORE",
		Short: "Finish a campaign from its store alone, and try its failures again",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return l.launch(cmd, args[0], func(o sweep.Options) (*sweep.Outcome, error) {
				return sweep.Resume(cmd.Context(), args[0], o)
			})
		},
	}
	l.flags(cmd)
	return cmd
}
