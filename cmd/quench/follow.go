package main

import (
	"context"
	"maps"
	"slices"
	"time"

	"quench/schema/plan"
)

// follow shows the progress until the workflow ends. It reads that from the store, which is the truth.
func (l *launcher) follow(interrupted context.Context, ledger *plan.Ledger) error {
	ctx, cancel := context.WithCancel(interrupted)
	watched := make(chan struct{})
	go func() {
		defer close(watched)
		l.watch(ctx, ledger)
		cancel()
	}()
	err := l.campaign.Wait(ctx, l.heartbeat, l.log)
	if ctx.Err() != nil {
		err = interrupted.Err() // If it was the watch that ended, the store is complete.
	}
	cancel()
	<-watched
	l.screen.finish()
	return err
}

// watch returns when ctx ends, or when the store has been complete for a while with no worker to close the workflow.
func (l *launcher) watch(ctx context.Context, first *plan.Ledger) {
	const checkWorkers, closing = 10 * time.Second, 10 * time.Second
	shortest := 200 * time.Millisecond
	if l.remote {
		shortest = time.Second
	}
	began, before := time.Now(), first.Summary()
	unfinished, checked, unserved := began, began, false
	shown := map[string]bool{}
	for pause := shortest; time.Since(unfinished) < closing+pause; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
		reading := time.Now()
		ledger, err := l.archive.Ledger(ctx)
		if err != nil {
			unfinished = time.Now() // The workflow meets the same fault, and reports it.
			continue
		}
		if l.runner != nil {
			maps.Copy(ledger.Checkpointed, l.runner.Shares())
		}
		s := ledger.Summary()
		// Looking takes a fiftieth of the time at most, however large the store.
		pause = min(max(shortest, 50*time.Since(reading)), 30*time.Second)
		if s.State != plan.Complete {
			unfinished = time.Now()
		}
		for _, failure := range s.Failures {
			// Failures of an earlier launch stand in their commits until they have been tried again.
			if text := failure.String(); !shown[text] && len(shown) < failuresShown && !slices.Contains(before.Failures, failure) {
				shown[text] = true
				say(l.screen, "failed: %s", text)
			}
		}
		l.screen.progress(s, timeLeft(before.SecondsLeft, s.SecondsLeft, time.Since(began)))
		if l.remote && time.Since(checked) > checkWorkers {
			state, err := l.campaign.Inspect(ctx)
			none := err == nil && state.Running && state.Workers == 0
			if none && !unserved {
				say(l.screen, "%s", noWorker(l.campaign.Store, l.address))
			}
			checked, unserved = time.Now(), none
		}
	}
}

// timeLeft extrapolates from the estimated CPU time that has been worked off in some time. It is 0 if unknown.
func timeLeft(before, now float64, elapsed time.Duration) float64 {
	if now >= before {
		return 0
	}
	return elapsed.Seconds() * now / (before - now)
}
