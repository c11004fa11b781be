package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"quench/activities/archive"
	"quench/infra/cluster"
	"quench/schema/plan"
	"quench/solver"
	"quench/workflows/control"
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
	cmd := &cobra.Command{
		Use:   "status STORE",
		Short: "Show a campaign's progress, failures and time left",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			a, l, err := openLedger(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			s := status{overview: overview{l.Latest().Name, a.URL(), l.Summary()}, SolverVersion: l.Latest().SolverVersion, Updated: l.Updated.UTC()}
			if s.State != plan.Complete {
				if err := s.explain(cmd.Context(), a, args[0], address); err != nil {
					return err
				}
			}
			if asJSON {
				return printJSON(cmd.OutOrStdout(), s)
			}
			s.print(cmd.OutOrStdout())
			return nil
		},
	}
	temporalFlag(cmd, &address)
	jsonFlag(cmd, &asJSON)
	return cmd
}

// explain finds out whether an unfinished campaign is getting on, and how fast.
func (s *status) explain(ctx context.Context, a *archive.Archive, location, address string) error {
	launch, err := lastLaunch(ctx, a)
	if err != nil {
		return err
	}
	resume := "quench resume " + shellWord(location)
	// A task at work saves a checkpoint every half minute.
	alive := time.Since(s.Updated) < 90*time.Second || time.Since(launch.Time) < 90*time.Second
	if !alive {
		s.Notice = "nothing has reached the store lately; to go on: " + resume
	} else if s.State == plan.Incomplete || len(s.Failures) < s.TasksLeft {
		s.Notice = "if no run is going on: " + resume
	}
	// The store's figures should not wait long for Temporal.
	asking, cancel := context.WithTimeout(ctx, 1500*time.Millisecond)
	defer cancel()
	c, address, err := dialCampaign(asking, a, launch, address, slog.New(slog.DiscardHandler))
	var state control.State
	if err == nil {
		defer c.Client.Close()
		state, err = c.Inspect(asking)
	}
	switch {
	case errors.Is(err, errNoCluster):
	case errors.Is(err, cluster.ErrConfig):
		return err
	case cluster.Final(err):
		s.Notice = err.Error()
	case err != nil:
		s.Notice = fmt.Sprintf("Temporal at %s does not answer", address)
	case state.Running:
		s.Cluster, s.Notice, alive = &state, "", state.Workers > 0
		if !alive {
			s.Notice = noWorker(a.URL(), address)
		}
	case launch.Temporal != "":
		s.Cluster, alive = &state, false
		s.Notice = fmt.Sprintf("the cluster is not running it; to go on: %s --temporal %s", resume, shellWord(address))
		if state.Error != "" {
			s.Notice = "it stopped: " + state.Error + "\n" + s.Notice
		}
	}
	if left := timeLeft(launch.SecondsLeft, s.SecondsLeft, s.Updated.Sub(launch.Time)); alive && left > 0 {
		s.TimeLeft = &left
	}
	return nil
}

func noWorker(url, address string) string {
	return fmt.Sprintf("no worker is serving this campaign; start one, of solver version %d:\n  quench worker --store %s --temporal %s",
		solver.Version, shellWord(url), shellWord(address))
}

func (s *status) print(w io.Writer) {
	say(w, "campaign  %s\nstore     %s\nstate     %s\npoints    %s", s.Name, s.Store, s.State, grouped(s.Points))
	say(w, "replicas  %s of %s done", grouped(s.ReplicasDone), grouped(s.Replicas))
	if s.State != plan.Complete {
		say(w, "left      %s and %s of means; about %s of CPU time", counted(s.TasksLeft, "task"), counted(s.MeansLeft, "group"), duration(s.SecondsLeft))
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
