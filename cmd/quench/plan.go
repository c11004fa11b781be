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
	var list listing
	o := sweep.Options{Build: build()}
	cmd := &cobra.Command{
		Use:   "plan FILE",
		Short: "Say what a campaign would cost, and how much of it is done; run nothing",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, location, err := loadCampaign(cmd, args[0], location)
			if err != nil {
				return err
			}
			p, err := sweep.Plan(cmd.Context(), c, location, o)
			if err != nil {
				return err
			}
			if p.Refusal != nil {
				say(cmd.ErrOrStderr(), "warning: %v", p.Refusal)
			}
			printNotes(cmd.ErrOrStderr(), p)
			points, err := list.points(&p.Store)
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(cmd.OutOrStdout(), overview{c.Name, p.Archive.URL(), p.Summary(), pointList(points)})
			}
			printPlan(cmd.OutOrStdout(), c.Name, location, &p.Store)
			return printPoints(cmd.OutOrStdout(), points)
		},
	}
	storeFlag(cmd, &location)
	onlyFlag(cmd, &o.Only)
	list.flags(cmd)
	jsonFlag(cmd, &asJSON)
	return cmd
}

// overview is what plan and status have in common in JSON.
type overview struct {
	Name  string `json:"name"`
	Store string `json:"store"`
	plan.Summary
	PointList []map[string]any `json:"point_list,omitempty"`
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
	if p.Longer > 0 {
		say(w, "note: the store takes %s to a later time than this file's until; a point is never cut short of what is finished", counted(p.Longer, "point"))
	}
	if left := p.Summary().SecondsLeft; p.Unasked > left/2 {
		say(w, "note: most of the CPU time that is left, about %s, is for work that this file no longer asks for; --only withdraws it", duration(p.Unasked))
	} else if p.Unasked > 0 && p.Longer > 0 {
		say(w, "note: --only withdraws the unfinished work that this file no longer asks for")
	}
	if p.Withdrawn > 0 {
		say(w, "note: --only withdraws about %s of CPU time; no finished row is deleted", duration(p.Withdrawn))
	}
}

func printPlan(w io.Writer, name, location string, store *sweep.Store) {
	l, s := store.Ledger, store.Summary()
	say(w, "campaign  %s\nstore     %s\npoints    %s", name, location, grouped(s.Points))
	say(w, "replicas  %s, of which %s done", grouped(s.Replicas), grouped(s.ReplicasDone))
	say(w, "CPU time  about %s, of which %s left, in %s", duration(s.Seconds), duration(s.SecondsLeft), counted(s.TasksLeft, "task"))
	say(w, "size      about %s", size(s.Bytes))
	if point, seconds := l.Longest(l.Generations...); seconds > 0 {
		say(w, "longest   about %s for one replica of %s", duration(seconds), point.Point)
	}
	if n := withPrecision(l); n > 0 && s.State != plan.Complete {
		say(w, "\nThese figures leave out the replicas that precision will add to %s, up to max_replicas.", counted(n, "point"))
	}
	printCostliest(w, store, s.SecondsLeft)
}

func withPrecision(l *plan.Ledger) (n int) {
	for _, point := range l.Points {
		if point.Precision() != nil {
			n++
		}
	}
	return n
}

// printCostliest names the few points that carry most of the cost, and says what would make each cheap.
func printCostliest(w io.Writer, store *sweep.Store, secondsLeft float64) {
	const worthSaving = 10 // seconds
	if secondsLeft < worthSaving {
		return
	}
	costly, carried := store.Costliest(), 0.0
	for _, p := range costly {
		carried += p.SecondsLeft
	}
	if carried > secondsLeft/2 {
		say(w, "\nMost of the cost is in:")
	} else if len(costly) > 0 {
		say(w, "\nThe cost is spread over many points, led by:")
	}
	for _, p := range costly {
		say(w, "  %3.0f%%  about %s for %s of %s", 100*p.SecondsLeft/secondsLeft, duration(p.SecondsLeft), counted(p.Replicas, "replica"), p.Point.Point)
		for _, saving := range p.Savings {
			say(w, "        with %q: about %s", saving.Change, duration(saving.Seconds))
		}
	}
}
