package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"time"

	"github.com/spf13/cobra"

	"quench/cmd/quench/internal/slurm"
	"quench/schema/plan"
	"quench/workflows/control"
	"quench/workflows/sweep"
)

type submitFlags struct {
	options          sweep.Options
	location, listen string
	jobs             int
	dryRun           bool
}

func submitCommand() *cobra.Command {
	var s submitFlags
	cmd := &cobra.Command{
		Use:   "submit FILE [-- SBATCH_OPTIONS]",
		Short: "Launch a campaign on a Slurm cluster, with the pilot workers that it needs",
		Long: "Launch a campaign on a Slurm cluster, with the pilot workers that it needs.\n\n" +
			"It uses the Temporal that is configured, or else your own quench server, which it starts if need be.\n" +
			"What follows -- goes to sbatch, as in: quench submit sweep.yaml -- --partition=short --time=2:00:00",
		Args: func(cmd *cobra.Command, args []string) error {
			if dash := cmd.ArgsLenAtDash(); dash >= 0 {
				args = args[:dash]
			}
			return cobra.ExactArgs(1)(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error { return s.submit(cmd, args[0], args[1:]) },
	}
	storeFlag(cmd, &s.location)
	planningFlags(cmd, &s.options)
	temporalFlag(cmd, &s.options.Temporal)
	heartbeatFlag(cmd, &s.options.Heartbeat)
	flags := cmd.Flags()
	flags.BoolVar(&s.dryRun, "dry-run", false, "print the pilots' script, and start nothing")
	flags.IntVar(&s.jobs, "jobs", 0, "the number of pilots (default: from the estimate, and at most 100)")
	flags.StringVar(&s.listen, "listen", "", "the `HOST:PORT` for a server that has to be started (default: every interface, on port 7233 if that is free)")
	return cmd
}

func (s *submitFlags) submit(cmd *cobra.Command, file string, sbatchArgs []string) error {
	ctx, out, notes := cmd.Context(), cmd.OutOrStdout(), cmd.ErrOrStderr()
	sbatch, err := s.check(cmd, sbatchArgs)
	if err != nil {
		return err
	}
	c, location, err := loadCampaign(cmd, file, s.location)
	if err != nil {
		return err
	}
	o := s.options
	o.Build, o.Detach, o.Log = build(), true, slog.New(slog.NewTextHandler(notes, nil))
	proposal, err := sweep.Plan(ctx, c, location, o)
	if err != nil {
		return err
	}
	if proposal.Refusal != nil && !o.Force {
		return proposal.Refusal
	}
	printNotes(notes, proposal)
	url, summary := proposal.Archive.URL(), proposal.Summary()
	if summary.State == plan.Complete {
		// The plan may change all the same, as by a withdrawal. That needs no cluster.
		if !s.dryRun {
			o.Detach = false
			if _, err := sweep.Run(ctx, c, location, o); err != nil {
				return withAdvice(err, location, ctx.Err() != nil)
			}
		}
		say(notes, "%s is complete in %s, so there is nothing to submit.", c.Name, location)
		return nil
	}
	pilots := slurm.Size(control.Of(nil, url).ID(), workLeft(proposal.Ledger, summary), sbatch, slurm.LargestNode(ctx, sbatch))
	pilots.Jobs = cmp.Or(s.jobs, pilots.Jobs)
	say(notes, "%s: %s, %s (%s done); about %s of CPU time to go", c.Name,
		counted(summary.Points, "point"), counted(summary.Replicas, "replica"), grouped(summary.ReplicasDone), duration(summary.SecondsLeft))

	if o.Temporal, err = findServer(ctx, notes, o.Temporal, s.listen, s.dryRun); err != nil {
		return err
	}
	worker, err := pilotCommand(url, o)
	if err != nil {
		return err
	}
	if s.dryRun {
		_, err := io.WriteString(out, pilots.Script(worker, shellLine(sbatch.Args...)))
		return err
	}
	if _, err := sweep.Run(ctx, c, location, o); err != nil {
		return withAdvice(err, location, ctx.Err() != nil)
	}
	if err := topUp(cmd, pilots, worker, sbatch); err != nil {
		return fmt.Errorf("%w\nThe campaign is launched, and waits for workers: submit it again, or stop it with quench cancel %s", err, pathWord(location))
	}
	say(out, "To see how it goes, or to stop it:\n  quench status %s\n  quench cancel %[1]s", pathWord(location))
	return nil
}

// check refuses bad flags before anything is started.
func (s *submitFlags) check(cmd *cobra.Command, sbatchArgs []string) (slurm.Options, error) {
	sbatch, err := slurm.ParseOptions(sbatchArgs)
	if cmd.Flags().Changed("jobs") && s.jobs < 1 {
		err = errors.Join(err, fmt.Errorf("--jobs must be positive, not %d", s.jobs))
	}
	if !s.dryRun {
		err = errors.Join(err, slurm.Available())
	}
	return sbatch, badInput(errors.Join(err, checkHeartbeat(s.options.Heartbeat), checkListen(s.listen)))
}

func workLeft(l *plan.Ledger, s plan.Summary) slurm.Work {
	work := slurm.Work{Tasks: s.TasksLeft, Seconds: s.SecondsLeft, Growing: withPrecision(l) > 0}
	for _, id := range l.Pending("") {
		task, _ := l.Task(id)
		work.Longest = max(work.Longest, task.Seconds()*(1-l.Checkpointed[id]))
	}
	return work
}

// pilotCommand is the line that runs a worker of this very binary.
func pilotCommand(url string, o sweep.Options) (string, error) {
	binary, err := os.Executable()
	// A pilot must stay for as long as it takes a dead worker's tasks to come back.
	idle := o.Heartbeat + time.Minute
	return shellLine(binary, "worker", "--store", url, "--temporal", o.Temporal, "--idle-exit", idle.String(), "--requeue"), err
}

// topUp submits the pilots that the campaign does not have yet.
func topUp(cmd *cobra.Command, pilots slurm.Pilots, worker string, sbatch slurm.Options) error {
	out := cmd.OutOrStdout()
	if queued := slurm.Queued(cmd.Context(), pilots.Name); queued > 0 && !pilots.OwnArray() {
		say(out, "Slurm has %s of this campaign already.", counted(queued, "pilot"))
		pilots.Jobs -= queued
	}
	if pilots.Jobs <= 0 {
		return nil
	}
	answer, err := pilots.Submit(cmd.Context(), pilots.Script(worker, shellLine(sbatch.Args...)))
	if err != nil {
		return err
	}
	if !pilots.OwnArray() {
		answer += fmt.Sprintf(": %s of %s", counted(pilots.Jobs, "pilot"), counted(pilots.CPUs, "CPU"))
	}
	say(out, "%s", answer)
	return nil
}
