package sweep

import (
	"context"
	"maps"
	"time"

	"quench/schema/plan"
)

// Progress is how far a launch has got.
type Progress struct {
	plan.Summary
	// Name is the campaign's.
	Name string
	// TimeLeft is in seconds, at the pace so far. It is 0 if that is not yet known.
	TimeLeft float64
	// Temporal is the cluster's address, or empty for a local run.
	Temporal string
	// Unserved means that the cluster has no worker for the campaign.
	Unserved bool
}

// follow reports the progress until the workflow ends. It reads that from the store, which is the truth.
func (l *launch) follow(interrupted context.Context, ledger *plan.Ledger) error {
	ctx, cancel := context.WithCancel(interrupted)
	watched := make(chan struct{})
	go func() {
		defer close(watched)
		l.watch(ctx, ledger)
		cancel()
	}()
	err := l.campaign.Wait(ctx, l.Heartbeat, l.Log)
	if ctx.Err() != nil {
		err = interrupted.Err() // If it was the watch that ended, the store is complete or gone.
	}
	cancel()
	<-watched
	return err
}

// watch returns when ctx ends, when the store is deleted, or when it has been complete for a while with no worker to
// close the workflow.
func (l *launch) watch(ctx context.Context, first *plan.Ledger) {
	const checkWorkers, closing = 10 * time.Second, 10 * time.Second
	shortest := 200 * time.Millisecond
	if l.remote {
		shortest = time.Second
	}
	began, before := time.Now(), first.Summary()
	unfinished, checked := began, began
	p := Progress{Name: first.Latest().Name, Temporal: l.Temporal}
	for pause := shortest; time.Since(unfinished) < closing+pause; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
		reading := time.Now()
		ledger, err := l.archive.Commits(ctx)
		if err != nil {
			if l.deleted(ctx, first) {
				return
			}
			unfinished = time.Now() // The workflow meets the same fault, and reports it.
			continue
		}
		if l.local != nil {
			maps.Copy(ledger.Checkpointed, l.local.runner.Shares())
		}
		p.Summary = ledger.Summary()
		// Looking takes a fiftieth of the time at most, however large the store.
		pause = min(max(shortest, 50*time.Since(reading)), 30*time.Second)
		if p.State != plan.Complete {
			unfinished = time.Now()
		}
		if l.remote && time.Since(checked) > checkWorkers {
			state, err := l.campaign.Inspect(ctx)
			checked, p.Unserved = time.Now(), err == nil && state.Running && state.Workers == 0
		}
		p.TimeLeft = timeLeft(before.SecondsLeft+p.Seconds-before.Seconds, p.SecondsLeft, time.Since(began))
		l.Progress(p)
	}
}

// timeLeft extrapolates from the estimated CPU time that has been worked off in some time. It is 0 if unknown.
// Work that has been added since, as by a precision, must count in before too.
func timeLeft(before, now float64, elapsed time.Duration) float64 {
	// Rounding alone may leave a sliver between the two.
	if now >= before*(1-1e-9) || elapsed <= 0 {
		return 0
	}
	return elapsed.Seconds() * now / (before - now)
}
