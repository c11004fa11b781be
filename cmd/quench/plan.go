package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"quench/activities/archive"
	"quench/schema/campaign"
	"quench/schema/plan"
	"quench/solver/model"
	"quench/solver/montecarlo"
)

const longestReplica = 30 * 24 * 3600.0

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
			a, err := openArchive(cmd.Context(), location)
			if err != nil {
				return err
			}
			l, added, err := propose(cmd.Context(), a, c)
			if err != nil {
				return err
			}
			if err := checkLength(l, added); err != nil {
				say(cmd.ErrOrStderr(), "warning: %v", err)
			}
			noteOthers(cmd.ErrOrStderr(), l, c)
			s := l.Summary()
			if asJSON {
				return printJSON(cmd.OutOrStdout(), overview{c.Name, a.URL(), s})
			}
			printPlan(cmd.OutOrStdout(), c.Name, location, l, s)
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
	warnOfField(cmd.ErrOrStderr(), c)
	// An empty --store is a script's unset variable, and is refused when the store is opened.
	if cmd.Flags().Changed("store") {
		return c, location, nil
	}
	if strings.ContainsAny(c.Name, `/\`) || c.Name == "." || c.Name == ".." {
		return nil, "", badInput(fmt.Errorf("%s: name %q cannot name a folder under results; change it, or give --store", path, c.Name))
	}
	return c, filepath.Join("results", c.Name), nil
}

// propose gives the ledger that a store would have with a campaign added, and the generation to add, if there is one.
func propose(ctx context.Context, a *archive.Archive, c *campaign.Campaign) (*plan.Ledger, *plan.Generation, error) {
	l, err := a.Ledger(ctx)
	if errors.Is(err, archive.ErrNoCampaign) {
		l = plan.NewLedger(plan.New())
	} else if err != nil {
		return nil, nil, err
	}
	added, err := l.Extend(c, build())
	if added != nil {
		l.Plan = plan.New(append(slices.Clone(l.Generations), added)...)
	}
	return l, added, err
}

// checkLength refuses a replica that would take over 30 days.
func checkLength(l *plan.Ledger, added *plan.Generation) error {
	if added == nil {
		return nil
	}
	point, seconds := l.Longest(added)
	if seconds <= longestReplica {
		return nil
	}
	return &plan.Refusal{Reason: fmt.Sprintf("one replica of this point would take about %s, and the limit is 30 days:\n  %s\n"+
		"Give its grid an earlier \"until\", or run with --force.", duration(seconds), point.Point)}
}

func noteOthers(w io.Writer, l *plan.Ledger, c *campaign.Campaign) {
	if others := len(l.Points) - len(c.Points); others > 0 {
		say(w, "note: the store also has %s that this file does not ask for; nothing is deleted, and the counts include them", counted(others, "point"))
	}
}

// warnOfField warns if Monte Carlo's susceptibility would be measured outside linear response.
func warnOfField(w io.Writer, c *campaign.Campaign) {
	o := c.Observe
	if o.Field == 0 || !o.TwoTime && !o.TwoTimeModes {
		return
	}
	var worst model.Point
	points, lowest, when := 0, math.Inf(1), 0.0
	for _, p := range c.Points {
		reached, _ := slices.BinarySearch(o.WaitingTimes, math.Nextafter(p.Until, math.Inf(1)))
		if p.Method != model.MonteCarlo || reached == 0 {
			continue
		}
		// The system cools or warms steadily, so it is coldest at the first waiting time or at the last.
		s := slices.MinFunc([]float64{o.WaitingTimes[0], o.WaitingTimes[reached-1]}, func(x, y float64) int {
			return cmp.Compare(montecarlo.LinearField(p.Point, x), montecarlo.LinearField(p.Point, y))
		})
		if limit := montecarlo.LinearField(p.Point, s); math.Abs(o.Field) > limit {
			if points++; limit < lowest {
				worst, lowest, when = p.Point, limit, s
			}
		}
	}
	if points > 0 {
		say(w, "warning: field %g is too strong for a linear response at %s; it should be under %.2g at s = %g for\n  %s",
			o.Field, counted(points, "point"), lowest, when, worst)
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
