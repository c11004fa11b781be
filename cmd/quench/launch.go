package main

import (
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"quench/schema/plan"
	"quench/workflows/sweep"
)

// launcher holds the flags that run and resume share.
type launcher struct {
	hostFlags
	options sweep.Options
}

func (l *launcher) flags(cmd *cobra.Command) {
	l.hostFlags.flags(cmd)
	temporalFlag(cmd, &l.options.Temporal)
	cmd.Flags().BoolVar(&l.options.Detach, "detach", false, "return once the cluster has the campaign")
	heartbeatFlag(cmd, &l.options.Heartbeat)
}

func temporalFlag(cmd *cobra.Command, address *string) {
	cmd.Flags().StringVar(address, "temporal", "", "the Temporal cluster, as HOST:PORT (default: Temporal's variables and profile file)")
}

func heartbeatFlag(cmd *cobra.Command, timeout *time.Duration) {
	cmd.Flags().DurationVar(timeout, "heartbeat-timeout", sweep.DefaultHeartbeat, "how long a worker may be silent before its tasks go to others")
}

func checkHeartbeat(timeout time.Duration) error {
	if timeout < time.Second {
		return badInput(fmt.Errorf("--heartbeat-timeout must be at least 1s, not %v", timeout))
	}
	return nil
}

// launch calls Run or Resume with the flags' options, and shows how it goes and how it ends.
func (l *launcher) launch(cmd *cobra.Command, location string, call func(sweep.Options) (*sweep.Outcome, error)) error {
	if err := errors.Join(checkHeartbeat(l.options.Heartbeat), l.check()); err != nil {
		return err
	}
	// With a thread to spare, a heartbeat or a write need not wait for Go to preempt a solver.
	runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), l.workers+1))
	screen := newScreen(cmd.ErrOrStderr())
	o := l.options
	o.Workers, o.CheckpointEvery, o.Build = l.workers, l.checkpointEvery, build()
	o.Log = slog.New(slog.NewTextHandler(screen, nil))
	o.Planned = func(p *sweep.Proposal) { printNotes(screen, p) }
	o.Progress = (&narrator{screen: screen, location: location}).tell

	began := time.Now()
	outcome, err := call(o)
	screen.finish()
	if err != nil {
		return withAdvice(err, location, cmd.Context().Err() != nil)
	}
	how := "ran in " + duration(time.Since(began).Seconds())
	switch {
	case outcome.Workflow == "":
		how = "nothing to do"
	case o.Detach:
		say(cmd.OutOrStdout(), "Started workflow %s. To see how it goes:\n  quench status %s", outcome.Workflow, pathWord(location))
		return nil
	}
	return printOutcome(cmd.Context(), cmd.OutOrStdout(), screen, &outcome.Store, location, how)
}

// withAdvice adds to the error of a launch that stopped short how to go on.
func withAdvice(err error, location string, interrupted bool) error {
	unfinished, ok := errors.AsType[*sweep.Unfinished](err)
	if !ok {
		return err
	}
	resume := resumeLine(location, unfinished.Temporal)
	switch {
	case interrupted && unfinished.Temporal != "":
		return fmt.Errorf("interrupted, but the cluster goes on. To follow it again, or to stop it:\n  %s\n  quench cancel %s", resume, pathWord(location))
	case interrupted:
		err = errors.New("interrupted")
	case len(unfinished.Failures) > 0:
		err = fmt.Errorf("%w:\n%s", err, listFailures(unfinished.Failures))
	}
	return fmt.Errorf("%w\nWhat is done is kept. To go on:\n  %s", err, resume)
}

// narrator tells of a launch's progress, and says each piece of news once.
type narrator struct {
	screen   *screen
	location string
	// known holds the failures that are no news. It is nil until the launch has begun.
	known    map[plan.Failure]bool
	shown    int
	unserved bool
}

func (n *narrator) tell(p sweep.Progress) {
	if n.known == nil {
		// Failures of an earlier launch stand in their commits until they have been tried again.
		n.known = map[plan.Failure]bool{}
		for _, failure := range p.Failures {
			failure.Task = ""
			n.known[failure] = true
		}
		say(n.screen, "%s: %s, %s (%s done); about %s of CPU time to go", p.Name,
			counted(p.Points, "point"), counted(p.Replicas, "replica"), grouped(p.ReplicasDone), duration(p.SecondsLeft))
		return
	}
	for _, failure := range p.Failures {
		text := failure.String()
		failure.Task = "" // The tasks of one point mostly fail alike.
		if !n.known[failure] && n.shown < failuresShown {
			n.known[failure] = true
			n.shown++
			say(n.screen, "failed: %s", text)
		}
	}
	if p.Unserved && !n.unserved {
		say(n.screen, "%s", noWorker(n.location, p.Temporal))
	}
	n.unserved = p.Unserved
	n.screen.progress(p.Summary, p.TimeLeft)
}
