package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/spf13/cobra"

	"quench/activities"
	"quench/activities/archive"
	"quench/infra/cluster"
	"quench/infra/server"
	"quench/schema/plan"
	"quench/workflows/control"
	"quench/workflows/pool"
)

// launcher is what run and resume share: it hands a store's unfinished work to Temporal, and follows it.
type launcher struct {
	hostFlags
	location  string
	address   string
	detach    bool
	heartbeat time.Duration

	screen   *screen
	log      *slog.Logger
	archive  *archive.Archive
	remote   bool
	campaign control.Campaign
	// runner is this process's own, in a local run.
	runner *activities.Runner
	// stop ends the local worker, once its tasks have saved their work.
	stop func()
}

func (l *launcher) flags(cmd *cobra.Command) {
	l.hostFlags.flags(cmd)
	temporalFlag(cmd, &l.address)
	cmd.Flags().BoolVar(&l.detach, "detach", false, "return once the cluster has the campaign")
	cmd.Flags().DurationVar(&l.heartbeat, "heartbeat-timeout", 20*time.Second, "how long a worker may be silent before its tasks go to others")
}

func temporalFlag(cmd *cobra.Command, address *string) {
	cmd.Flags().StringVar(address, "temporal", "", "the Temporal cluster, as HOST:PORT (default: Temporal's variables and profile file)")
}

func (l *launcher) check() (err error) {
	if l.remote, err = cluster.Configured(l.address); err != nil {
		return err
	}
	if l.detach && !l.remote {
		return badInput(errors.New("--detach needs a Temporal cluster: give --temporal HOST:PORT, or set TEMPORAL_ADDRESS"))
	}
	if l.heartbeat < time.Second {
		return badInput(fmt.Errorf("--heartbeat-timeout must be at least 1s, not %v", l.heartbeat))
	}
	return l.hostFlags.check()
}

// launch lets prepare bring the store's plan up to date, and then sees the plan through.
func (l *launcher) launch(cmd *cobra.Command, location string, prepare func(context.Context) error) (err error) {
	if err := l.check(); err != nil {
		return err
	}
	ctx := cmd.Context()
	l.location, l.screen = location, newScreen(cmd.ErrOrStderr())
	l.log = slog.New(slog.NewTextHandler(l.screen, nil))
	if l.archive, err = openPatiently(ctx, location, l.log); err != nil {
		return err
	}
	if err := prepare(ctx); err != nil {
		return err
	}
	ledger, err := readLedger(ctx, l.archive)
	if err != nil {
		return err
	}
	began, before := time.Now(), ledger.Summary()
	outcome := "nothing to do"
	if before.State != plan.Complete {
		if ledger, err = l.drive(ctx, ledger); err != nil {
			return err
		}
		if l.detach {
			say(cmd.OutOrStdout(), "Started workflow %s. To see how it goes:\n  quench status %s", l.campaign.ID(), shellWord(location))
			return nil
		}
		outcome = "ran in " + duration(time.Since(began).Seconds())
	}
	if len(ledger.Checkpointed) > 0 {
		if err := l.archive.Tidy(ctx, ledger); err != nil {
			l.log.Warn("old checkpoints could not be removed", "error", err)
		}
	}
	return printOutcome(ctx, cmd.OutOrStdout(), l.archive, ledger, location, outcome)
}

// drive runs the workflow, and gives the ledger of the complete store or an error that says how to go on.
func (l *launcher) drive(ctx context.Context, ledger *plan.Ledger) (*plan.Ledger, error) {
	if err := ledger.CheckSolver(); err != nil {
		return nil, err
	}
	if err := l.connect(ctx); err != nil {
		return nil, err
	}
	s := ledger.Summary()
	say(l.screen, "%s: %s, %s (%s done); about %s of CPU time to go", ledger.Latest().Name,
		counted(s.Points, "point"), counted(s.Replicas, "replica"), grouped(s.ReplicasDone), duration(s.SecondsLeft))
	ledger, err := l.passes(ctx, ledger)
	if l.stop != nil {
		l.stop()
	}
	resume := "quench resume " + shellWord(l.location)
	if l.remote {
		resume += " --temporal " + shellWord(l.address)
	}
	switch {
	case err == nil:
		return ledger, nil
	case ctx.Err() != nil && l.remote:
		return nil, fmt.Errorf("interrupted, but the cluster goes on. To follow it again, or to stop it:\n  %s\n  quench cancel %s", resume, shellWord(l.location))
	case ctx.Err() != nil:
		err = errors.New("interrupted")
	}
	return nil, fmt.Errorf("%w\nWhat is done is kept. To go on:\n  %s", err, resume)
}

// passes runs the workflow until the store is complete or has failures. It takes more than one pass only if the
// store changed under the workflow, as when another launcher extends it or verify repairs it.
func (l *launcher) passes(ctx context.Context, ledger *plan.Ledger) (*plan.Ledger, error) {
	const mostPasses = 3
	for range mostPasses {
		launch := archive.Launch{Build: build(), Temporal: l.address, SecondsLeft: ledger.Summary().SecondsLeft}
		err := l.archive.Begin(ctx, ledger.Plan, launch)
		if err == nil {
			err = l.campaign.Start(ctx, l.heartbeat, l.log)
		}
		if err != nil || l.detach {
			return ledger, err
		}
		if err := l.follow(ctx, ledger); err != nil {
			return nil, err
		}
		if ledger, err = l.archive.Ledger(ctx); err != nil {
			return nil, err
		}
		switch s := ledger.Summary(); s.State {
		case plan.Complete:
			return ledger, nil
		case plan.Failed:
			return nil, fmt.Errorf("%s of %s are done, and the rest failed:\n%s",
				grouped(s.ReplicasDone), counted(s.Replicas, "replica"), listFailures(s.Failures))
		}
	}
	return nil, fmt.Errorf("the workflow %s keeps ending with work left", l.campaign.ID())
}

// connect reaches the cluster, or starts a server and a worker in this process. Only the first call does anything.
func (l *launcher) connect(ctx context.Context) (err error) {
	if l.campaign.Client != nil {
		return nil
	}
	l.campaign.Store = l.archive.URL()
	if l.remote {
		var info cluster.Info
		l.campaign.Client, info, err = cluster.Dial(ctx, l.address, warnings(l.log))
		l.address = info.Address
		return err
	}
	embedded, err := server.Embedded(ctx)
	if err != nil {
		return err
	}
	silent := slog.New(slog.DiscardHandler)
	if l.campaign.Client, err = embedded.Dial(ctx, silent); err != nil {
		return err
	}
	host := l.host(silent)
	host.Grace = 5 * time.Second
	l.runner = host.Runner(l.archive)
	// The extra tasks wait for a core, so that none idles while another task is stored and the next is fetched.
	worker, err := pool.StartWorker(l.campaign, l.runner, 2*l.workers, host.Grace)
	l.stop = func() {
		if host.Stats.Running.Load() > 0 {
			worker.Stop()
		}
	}
	return err
}
