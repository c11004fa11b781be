package sweep

import (
	"context"
	"errors"
	"fmt"
	"time"

	"quench/activities/archive"
	"quench/infra/cluster"
	"quench/schema/campaign"
	"quench/schema/plan"
	"quench/workflows/control"
)

// Outcome is a store after a launch. It is complete, unless the launch was detached.
type Outcome struct {
	Store
	// Workflow is the id of the workflow that was given the work. It is empty if there was nothing to do.
	Workflow string
}

// Unfinished is the error of a launch that began and stopped short. What is done is kept, and [Resume] goes on.
type Unfinished struct {
	// Cause is the context's error if the launch was interrupted. A cluster then goes on with the campaign.
	Cause error
	// Temporal is the cluster's address, or empty for a local run.
	Temporal string
	// Failures lists the work that failed, if that is all that is left.
	Failures []plan.Failure
}

func (u *Unfinished) Error() string { return u.Cause.Error() }
func (u *Unfinished) Unwrap() error { return u.Cause }

// Run adds to the store at a location what a campaign asks beyond it, and then does what [Resume] does.
// A campaign that the store cannot take is a [*plan.Refusal], and nothing is written.
func Run(ctx context.Context, c *campaign.Campaign, location string, o Options) (*Outcome, error) {
	l, err := newLaunch(ctx, location, o)
	if err != nil {
		return nil, err
	}
	defer l.close()
	if err := l.extend(ctx, c); err != nil {
		return nil, interruptionOr(ctx, err)
	}
	return l.finish(ctx)
}

// Resume does what is left of the campaign at a location, and tries its failures again.
// When ctx ends, a local run saves its work before it returns.
func Resume(ctx context.Context, location string, o Options) (*Outcome, error) {
	l, err := newLaunch(ctx, location, o)
	if err != nil {
		return nil, err
	}
	defer l.close()
	return l.finish(ctx)
}

// interruptionOr gives the context's error in place of whatever a call that it cut short made of it.
func interruptionOr(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}

// launch hands a store's unfinished work to Temporal, and follows it.
type launch struct {
	Options
	archive  *archive.Archive
	remote   bool
	campaign control.Campaign
	// local is this process's own server and worker, once they have started.
	local *local
}

func newLaunch(ctx context.Context, location string, o Options) (l *launch, err error) {
	l = &launch{Options: o.withDefaults()}
	if l.Workers < 0 || l.Heartbeat < 0 || l.CheckpointEvery < 0 {
		return nil, errors.New("the options Workers, Heartbeat and CheckpointEvery must not be negative")
	}
	if l.remote, err = cluster.Configured(l.Temporal); err != nil {
		return nil, err
	}
	if l.Detach && !l.remote {
		return nil, &plan.Refusal{Reason: "--detach needs a Temporal cluster: give --temporal HOST:PORT, or set TEMPORAL_ADDRESS"}
	}
	if l.archive, err = openPatiently(ctx, location, l.Log); err != nil {
		return nil, err
	}
	l.campaign = control.Of(nil, l.archive.URL())
	return l, nil
}

// connect reaches the cluster, or starts a server and a worker in this process. Only the first call does anything.
func (l *launch) connect(ctx context.Context) (err error) {
	switch {
	case l.campaign.Client != nil:
	case l.remote:
		var info cluster.Info
		l.campaign.Client, info, err = cluster.Dial(ctx, l.Temporal, cluster.Quiet(l.Log))
		l.Temporal = info.Address
	default:
		if l.local, err = startLocal(ctx, l.archive, l.Options); err == nil {
			l.campaign.Client = l.local.client
		}
	}
	return err
}

func (l *launch) close() {
	if l.local != nil {
		l.local.close()
	} else if l.campaign.Client != nil {
		l.campaign.Client.Close()
	}
}

// extend adds to the store's plan what a campaign asks beyond it. If another launcher gets there first, it looks again.
func (l *launch) extend(ctx context.Context, c *campaign.Campaign) error {
	for {
		p, err := propose(ctx, l.archive, c, l.Options)
		if err != nil {
			return err
		}
		if p.Refusal != nil && !l.Force {
			return p.Refusal
		}
		if p.added != nil {
			// A wrong address or credential should leave the store as it was.
			if err = l.connect(ctx); err == nil {
				err = l.archive.Extend(ctx, p.added)
			}
		}
		if err == nil {
			l.Planned(p)
		}
		if !errors.Is(err, archive.ErrPlanChanged) {
			return err
		}
	}
}

// finish sees the store's plan through.
func (l *launch) finish(ctx context.Context) (*Outcome, error) {
	s, err := read(ctx, l.archive)
	if err != nil {
		return nil, interruptionOr(ctx, err)
	}
	outcome := &Outcome{Store: *s}
	if s.Summary().State != plan.Complete {
		if outcome.Ledger, err = l.drive(ctx, s.Ledger); err != nil {
			return nil, err
		}
		outcome.Workflow = l.campaign.ID()
		if l.Detach {
			return outcome, nil
		}
	}
	if err := l.archive.Tidy(ctx, outcome.Ledger); err != nil {
		l.Log.Warn("the files of abandoned work could not be removed", "error", err)
	}
	return outcome, nil
}

// drive runs the workflow, and gives the ledger that it leaves.
func (l *launch) drive(ctx context.Context, before *plan.Ledger) (*plan.Ledger, error) {
	if err := before.CheckSolver(); err != nil {
		return nil, err
	}
	if err := l.connect(ctx); err != nil {
		return nil, interruptionOr(ctx, err)
	}
	l.Progress(Progress{Summary: before.Summary(), Name: before.Latest().Name, Temporal: l.Temporal})
	after, err := l.passes(ctx, before)
	if l.local != nil {
		l.local.stop(ctx)
	}
	if err == nil {
		return after, nil
	}
	if l.deleted(ctx, before) {
		return nil, fmt.Errorf("the store %s was deleted while its campaign ran; quench run starts it anew", l.archive.URL())
	}
	unfinished := &Unfinished{Cause: interruptionOr(ctx, err), Temporal: l.Temporal}
	if after != nil {
		unfinished.Failures = after.Summary().Failures
	}
	return nil, unfinished
}

// passes runs the workflow until the store is complete or has failures, and only then gives a ledger. It takes more
// than one pass only if the store changed under the workflow, as when another launcher extends it or verify repairs it.
func (l *launch) passes(ctx context.Context, ledger *plan.Ledger) (*plan.Ledger, error) {
	const mostPasses = 3
	for range mostPasses {
		err := l.begin(ctx, ledger)
		if err != nil {
			return nil, err
		}
		if l.Detach {
			return ledger, nil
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
			return ledger, fmt.Errorf("%d of %d replicas are done, and the rest failed", s.ReplicasDone, s.Replicas)
		}
	}
	return nil, fmt.Errorf("the workflow %s keeps ending with work left", l.campaign.ID())
}

// begin records the launch in the store, and starts or wakes the workflow.
func (l *launch) begin(ctx context.Context, ledger *plan.Ledger) error {
	s := ledger.Summary()
	record := archive.Launch{Build: l.Build, Temporal: l.Temporal, Seconds: s.Seconds, SecondsLeft: s.SecondsLeft}
	if !l.remote {
		record.CheckpointSeconds = l.CheckpointEvery.Seconds()
	}
	if err := l.archive.Begin(ctx, ledger.Plan, record); err != nil {
		return err
	}
	return l.campaign.Start(ctx, l.Heartbeat, l.Log)
}

// deleted reports whether the plan that was launched is known to be gone.
func (l *launch) deleted(ctx context.Context, launched *plan.Ledger) bool {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	now, err := l.archive.Plan(ctx)
	return err == nil && (len(now.Generations) == 0 || now.Generations[0].Checksum != launched.Generations[0].Checksum)
}
