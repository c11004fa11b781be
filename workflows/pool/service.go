package pool

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"quench/activities/archive"
	"quench/infra/store"
	"quench/workflows/control"
)

// relief is how long a worker that retires waits for another to answer, before it stops the campaign.
const relief = 30 * time.Second

// retirement is a fault of this node, or one that cannot be told from it.
type retirement struct{ error }

func (r retirement) Unwrap() error { return r.error }

// refusal is a reason not to serve one campaign, which says nothing of this node.
type refusal struct{ error }

// serve works for a store's campaign, if that is running, until it or ctx ends. An error that is neither a retirement
// nor a refusal is an outage, of Temporal or of the store.
func (p *Pool) serve(ctx context.Context, url string) error {
	c, runID, err := control.Find(ctx, p.Client, url)
	if errors.Is(err, control.ErrOtherVersion) {
		return refusal{err}
	} else if err != nil || runID == "" {
		return err
	}
	running, end := context.WithCancelCause(ctx)
	defer end(nil)
	go func() {
		c.AwaitEnd(running, runID)
		end(nil)
	}()
	a, err := p.probe(running, url, func() { end(errStalled) })
	if errors.Is(context.Cause(running), errStalled) {
		return errStalled
	} else if running.Err() != nil {
		return nil
	} else if err != nil {
		return err
	}
	w := &campaignWorker{grace: p.Host.Grace, busy: p.Host.Busy, retire: func(cause error) { end(retirement{cause}) }}
	// Starting calls Temporal, which may be frozen, and takes no context.
	started := make(chan error, 1)
	go func() { started <- w.start(c, p.Host.Runner(a), p.Host.Workers()) }()
	select {
	case err = <-started:
	case <-ctx.Done():
		within(farewell, func() {
			if <-started == nil {
				w.Stop()
			}
		})
		return nil
	}
	if err != nil {
		return err
	}
	p.Host.Log.Info("serving campaign", "store", url, "workflow", c.ID())
	<-running.Done()
	w.Stop()
	if errors.Is(context.Cause(running), errStalled) {
		p.Host.Log.Warn("the store has not answered for minutes; handing its tasks to the others until it does", "store", url)
		return errStalled
	}
	fault, retired := errors.AsType[retirement](context.Cause(running))
	if !retired {
		return nil
	}
	p.handOver(ctx, c, fault)
	return fault
}

// probe opens a store and writes to it, so that a worker with the wrong keys, mount or solver takes no task.
// The archive calls stalled whenever the store is silent for too long.
func (p *Pool) probe(ctx context.Context, url string, stalled func()) (*archive.Archive, error) {
	s, err := store.Open(ctx, url)
	if err != nil {
		return nil, refusal{err}
	}
	a := archive.New(watched{store.Patient(s, p.Host.Log), storePatience, stalled})
	err = a.Probe(ctx)
	// Under a root that a group shares, one member's folder may be closed to the others.
	closed := errors.Is(err, fs.ErrPermission) && url != p.Root
	switch {
	case err == nil:
		return a, nil
	case errors.Is(err, store.ErrFinal) && !closed:
		return nil, retirement{err}
	}
	return nil, refusal{err}
}

// handOver leaves a campaign to its other workers, or stops it if there are none. A fault of the store strikes every
// worker in turn, and so the last of them stops the campaign.
func (p *Pool) handOver(ctx context.Context, c control.Campaign, fault error) {
	p.handingOver.Add(1)
	defer p.handingOver.Add(-1)
	log := p.Host.Log.With("store", c.Store)
	log.Error("this worker cannot use the store; handing its tasks to the others", "cause", fault)
	if p.Queued {
		return
	}
	waiting, cancel := context.WithTimeout(ctx, relief)
	defer cancel()
	if c.Served(waiting) || ctx.Err() != nil {
		return
	}
	// If it was Temporal that did not answer, nothing is known of the others.
	call, cancel := context.WithTimeout(ctx, relief)
	defer cancel()
	if _, runID, err := control.Find(call, p.Client, c.Store); err != nil || runID == "" {
		return
	}
	again, cancel := context.WithTimeout(call, farewell)
	defer cancel()
	if c.Served(again) {
		return
	}
	log.Error("no other worker answers; stopping the campaign")
	if err := c.Abandon(call, fault); err != nil {
		log.Warn("the campaign could not be stopped", "error", err)
	}
}

func (r retirement) explain(url string) error {
	return fmt.Errorf("this worker retires, since it cannot use %s: %w", url, r.error)
}
