package main

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"quench/schema/campaign"
	"quench/schema/plan"
	"quench/workflows/sweep"
)

func planCommand() *cobra.Command {
	var location string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "plan FILE",
		Short: "Say what a campaign would cost, and how much of it is done; run nothing",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, location, err := loadCampaign(cmd, args[0], location)
			if err != nil {
				return err
			}
			p, err := sweep.Plan(cmd.Context(), c, location, sweep.Options{Build: build()})
			if err != nil {
				return err
			}
			if p.Refusal != nil {
				say(cmd.ErrOrStderr(), "warning: %v", p.Refusal)
			}
			printNotes(cmd.ErrOrStderr(), p)
			s := p.Summary()
			if asJSON {
				return printJSON(cmd.OutOrStdout(), overview{c.Name, p.Archive.URL(), s})
			}
			printPlan(cmd.OutOrStdout(), c.Name, location, p.Ledger, s)
			return nil
		},
	}
	storeFlag(cmd, &location)
	jsonFlag(cmd, &asJSON)
	return cmd
}

// overview is what plan and status have in common in JSON.
type overview struct {
	Name  string `json:"name"`
	Store string `json:"store"`
	plan.Summary
}

func storeFlag(cmd *cobra.Command, location *string) {
	cmd.Flags().StringVar(location, "store", "", "a folder or s3://bucket/prefix for the results (default results/NAME)")
}

func jsonFlag(cmd *cobra.Command, asJSON *bool) {
	cmd.Flags().BoolVar(asJSON, "json", false, "print JSON")
}

// loadCampaign reads a campaign file and settles its store.
func loadCampaign(cmd *cobra.Command, path, location string) (*campaign.Campaign, string, error) {
	c, err := campaign.Load(path)
	if err != nil {
		return nil, "", badInput(err)
	}
	// An empty --store is a script's unset variable, and is refused when the store is opened.
	if cmd.Flags().Changed("store") {
		return c, location, nil
	}
	if strings.ContainsAny(c.Name, `/\`) || c.Name == "." || c.Name == ".." {
		return nil, "", badInput(fmt.Errorf("%s: name %q cannot name a folder under results; change it, or give --store", path, c.Name))
	}
	return c, filepath.Join("results", c.Name), nil
}

// printNotes says what a user should know before a campaign is run.
func printNotes(w io.Writer, p *sweep.Proposal) {
	for _, warning := range p.Warnings {
		say(w, "warning: %s", warning)
	}
	if p.Others > 0 {
		say(w, "note: the store also has %s that this file does not ask for; nothing is deleted, and the counts include them", counted(p.Others, "point"))
	}
}

func printPlan(w io.Writer, name, location string, l *plan.Ledger, s plan.Summary) {
	say(w, "campaign  %s\nstore     %s\npoints    %s", name, location, grouped(s.Points))
	say(w, "replicas  %s, of which %s done", grouped(s.Replicas), grouped(s.ReplicasDone))
	say(w, "CPU time  about %s, of which %s left, in %s", duration(s.Seconds), duration(s.SecondsLeft), counted(s.TasksLeft, "task"))
	say(w, "size      about %s", size(s.Bytes))
	point, seconds := l.Longest(l.Generations...)
	say(w, "longest   about %s for one replica of %s", duration(seconds), point.Point)
}
