package main

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"quench/infra/store"
	"quench/schema/plan"
	"quench/solver"
	"quench/workflows/control"
	"quench/workflows/sweep"
)

const failuresShown = 20

type status struct {
	overview
	SolverVersion int `json:"solver_version"`
	// Updated is when work last reached the store.
	Updated time.Time `json:"updated,omitzero"`
	// TimeLeft is in seconds, and null unless work is going on.
	TimeLeft *float64 `json:"seconds_left"`
	// Cluster is there if Temporal was asked, and answered.
	Cluster *control.State `json:"cluster,omitempty"`
	// Notice says why an unfinished campaign is not getting on.
	Notice string `json:"notice,omitempty"`
}

func statusCommand() *cobra.Command {
	var address string
	var asJSON bool
	var list listing
	cmd := &cobra.Command{
		Use:   "status STORE",
		Short: "Show a campaign's progress, failures and time left",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			opened, err := sweep.Open(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			points, err := list.points(opened)
			if err != nil {
				return err
			}
			found, err := opened.Status(cmd.Context(), address)
			if err != nil {
				return err
			}
			latest := opened.Ledger.Latest()
			s := status{
				overview:      overview{latest.Name, opened.Archive.URL(), found.Summary, pointList(points)},
				SolverVersion: latest.SolverVersion,
				Updated:       opened.Ledger.Updated.UTC(),
				Cluster:       found.Cluster,
				Notice:        notice(found, args[0]),
			}
			if found.TimeLeft > 0 {
				s.TimeLeft = &found.TimeLeft
			}
			if asJSON {
				return printJSON(cmd.OutOrStdout(), s)
			}
			s.print(cmd.OutOrStdout())
			printPointNotes(cmd.OutOrStdout(), opened.Ledger)
			return printPoints(cmd.OutOrStdout(), points)
		},
	}
	temporalFlag(cmd, &address)
	list.flags(cmd)
	jsonFlag(cmd, &asJSON)
	return cmd
}

// notice says why an unfinished campaign is not getting on, and what to do about it.
func notice(s *sweep.Status, location string) string {
	switch {
	case s.State == plan.Complete:
		return ""
	case s.Unanswered != nil:
		return s.Unanswered.Error()
	case s.Cluster != nil && s.Cluster.Running && s.Cluster.Workers > 0:
		return ""
	case s.Cluster != nil && s.Cluster.Running:
		return noWorker(location, s.Temporal)
	case s.Cluster != nil:
		text := "the cluster is not running it; to go on: " + resumeLine(location, s.Temporal)
		if s.Cluster.Error != "" {
			text = "it stopped: " + s.Cluster.Error + "\n" + text
		}
		return text
	case len(s.MissingFiles)+len(s.StrayFiles) > 0 || s.TasksLeft == 0 && s.MeansOutdated > 0:
		return "to go on: " + resumeLine(location, "")
	case !s.Active:
		return "nothing has reached the store lately; to go on: " + resumeLine(location, "")
	case s.State == plan.Incomplete || len(s.Failures) < s.TasksLeft:
		return "if no run is going on: " + resumeLine(location, "")
	}
	return ""
}

func noWorker(location, address string) string {
	// The worker will be started elsewhere. The location is sound, since its store has been opened.
	url, _ := store.Canonical(location)
	return fmt.Sprintf("no worker is serving this campaign; start one, of solver version %d:\n  quench worker --store %s --temporal %s",
		solver.Version, shellWord(url), shellWord(address))
}

func (s *status) print(w io.Writer) {
	say(w, "campaign  %s\nstore     %s\nstate     %s\npoints    %s", s.Name, s.Store, s.State, grouped(s.Points))
	say(w, "replicas  %s of %s done", grouped(s.ReplicasDone), grouped(s.Replicas))
	if s.State != plan.Complete {
		say(w, "left      %s and %s of means; about %s of CPU time", counted(s.TasksLeft, "task"), counted(s.MeansLeft, "group"), duration(s.SecondsLeft))
	}
	if len(s.StrayFiles) > 0 {
		say(w, "stray     %s of withdrawn work, such as %s, may repeat rows; run or resume sets them aside", counted(len(s.StrayFiles), "file"), s.StrayFiles[0])
	}
	if len(s.MissingFiles) > 0 {
		say(w, "missing   %s of results, such as %s; run or resume makes them again", counted(len(s.MissingFiles), "file"), s.MissingFiles[0])
	}
	if s.MeansOutdated > 0 {
		say(w, "stale     %s of means, made by rules that have since been corrected; resume or verify --repair rewrites them", counted(s.MeansOutdated, "group"))
	}
	if s.PointsWithdrawn > 0 {
		say(w, "withdrawn the unfinished work of %s", counted(s.PointsWithdrawn, "point"))
	}
	if s.PointsGrowing > 0 {
		say(w, "growing   %s, whose precision calls for more replicas", counted(s.PointsGrowing, "point"))
	}
	if s.PointsShort > 0 {
		say(w, "short     %s reached max_replicas short of the precision; --points lists them", counted(s.PointsShort, "point"))
	}
	if s.TimeLeft != nil {
		say(w, "time left about %s, at the pace since the last launch", duration(*s.TimeLeft))
	}
	if !s.Updated.IsZero() {
		say(w, "updated   %s ago", duration(max(1, time.Since(s.Updated).Seconds())))
	}
	if s.Cluster != nil && s.Cluster.Running {
		say(w, "workflow  %s, with %s", s.Cluster.Workflow, counted(s.Cluster.Workers, "worker"))
	}
	if len(s.Failures) > 0 {
		say(w, "failures  %s\n%s", grouped(len(s.Failures)), listFailures(s.Failures))
	}
	if s.Notice != "" {
		say(w, "\n%s", s.Notice)
	}
}

func listFailures(failures []plan.Failure) string {
	var lines []string
	for _, failure := range failures[:min(len(failures), failuresShown)] {
		lines = append(lines, "  "+failure.String())
	}
	if more := len(failures) - len(lines); more > 0 {
		lines = append(lines, fmt.Sprintf("  and %s more, which quench status --json lists", grouped(more)))
	}
	return strings.Join(lines, "\n")
}

// whatIsLeft says in a few words why a campaign is not complete.
func whatIsLeft(s plan.Summary) string {
	switch {
	case s.ReplicasDone < s.Replicas || s.TasksLeft > 0:
		return fmt.Sprintf("%s of %s are done", grouped(s.ReplicasDone), counted(s.Replicas, "replica"))
	case s.PointsGrowing > 0:
		return "its precision calls for more replicas"
	}
	return "its stored means are not up to date"
}
