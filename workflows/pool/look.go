package pool

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"quench/infra/cluster"
	"quench/workflows/control"
)

const (
	// A pool hears of launches as they happen. It lists the campaigns only at its start, after an outage, and at about
	// these intervals, for those that an older build launched or that it could not serve.
	listWhenIdle, listWhenBusy = time.Minute, 10 * time.Minute
	// longestRetry is the longest pause between calls to a Temporal that is down.
	longestRetry = 10 * time.Second
)

// look sends the stores whose campaigns may be running, until ctx ends or Temporal refuses this worker for good.
func (p *Pool) look(ctx context.Context, sightings chan<- sighting) error {
	log, reachable := p.Host.Log, true
	for retry := (backoff{}); ; {
		err := p.lookUntilOutage(ctx, sightings, func() {
			if !reachable {
				log.Info("Temporal is back")
			}
			reachable, retry = true, backoff{}
		})
		switch {
		case ctx.Err() != nil:
			return nil
		case cluster.Final(err):
			return fmt.Errorf("cannot use Temporal: %w", err)
		case reachable:
			log.Warn("Temporal does not answer; waiting for it", "error", err)
			reachable = false
		}
		if !retry.wait(ctx) {
			return nil
		}
	}
}

// lookUntilOutage watches for launches, and lists the campaigns now and then. It calls listed after each listing.
func (p *Pool) lookUntilOutage(ctx context.Context, sightings chan<- sighting, listed func()) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	go func() {
		var err error
		for err == nil {
			err = control.WatchLaunches(ctx, p.Client, func(url string) { send(ctx, sightings, sighting{url, true}) })
		}
		fail(err)
	}()
	for {
		campaigns, err := control.Running(ctx, p.Client)
		if err != nil {
			fail(err)
			return context.Cause(ctx)
		}
		listed()
		for _, c := range campaigns {
			send(ctx, sightings, sighting{url: c.Store})
		}
		for last := time.Now(); ; {
			if !sleep(ctx, listWhenIdle) {
				return context.Cause(ctx)
			}
			if !p.Host.Busy() || time.Since(last) > listWhenBusy {
				break
			}
		}
	}
}

func send[T any](ctx context.Context, to chan<- T, value T) {
	select {
	case to <- value:
	case <-ctx.Done():
	}
}

// sleep waits for about a duration, so that workers that began together do not stay in step. It gives false if ctx
// ends first.
func sleep(ctx context.Context, about time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(about*3/4 + rand.N(about/2)):
		return true
	}
}

// backoff is a pause that doubles.
type backoff struct{ pause time.Duration }

func (b *backoff) wait(ctx context.Context) bool {
	b.pause = min(max(2*b.pause, 200*time.Millisecond), longestRetry)
	return sleep(ctx, b.pause)
}
