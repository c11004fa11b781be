package pool

import (
	"context"
	"fmt"
	"sync"
	"time"

	"go.temporal.io/sdk/client"

	"quench/activities"
	"quench/activities/archive"
	"quench/infra/cluster"
	"quench/infra/store"
	"quench/workflows/control"
)

const (
	// The pause between looks for campaigns is a tenth of the time for which the pool has been idle, within these.
	shortestScan, longestScan = 300 * time.Millisecond, 5 * time.Second
	// unlistedGrace rides out the moment in which a campaign that continues as new is missing from the list.
	unlistedGrace = 5 * time.Second
	// probeAgain is the time before a campaign that could not be served gets another look.
	probeAgain = 30 * time.Second
)

// Pool serves the running campaigns whose stores lie at or under a root.
type Pool struct {
	Client client.Client
	Host   *activities.Host
	Root   string
	// IdleExit, if not zero, ends Serve once there has been no task for that long.
	IdleExit time.Duration

	served  map[string]*service
	workers sync.WaitGroup
}

type service struct {
	stop   context.CancelFunc
	listed time.Time
}

// Serve works until ctx ends or the pool has been idle too long, and then has its tasks save checkpoints.
// It waits out an outage of Temporal.
func (p *Pool) Serve(ctx context.Context) error {
	ctx, stop := context.WithCancel(ctx)
	defer p.workers.Wait()
	defer stop()
	p.served = map[string]*service{}
	stats, log := &p.Host.Stats, p.Host.Log
	active, ended, reachable := time.Now(), int64(0), true
	for {
		err := p.scan(ctx)
		switch {
		case ctx.Err() != nil:
			return nil
		case cluster.Final(err):
			return fmt.Errorf("cannot use Temporal: %w", err)
		case err != nil && reachable:
			log.Warn("Temporal does not answer; waiting for it", "error", err)
		case err == nil && !reachable:
			log.Info("Temporal is back")
		}
		reachable = err == nil

		pause := longestScan
		if now := stats.Committed.Load() + stats.Failed.Load() + stats.Interrupted.Load(); now != ended {
			active, ended = time.Now(), now
		}
		if stats.Running.Load() > 0 {
			active = time.Now()
		} else {
			pause = min(pause, time.Since(active)/10)
		}
		if p.IdleExit > 0 {
			if time.Since(active) >= p.IdleExit {
				log.Info("idle; exiting", "idle", p.IdleExit)
				return nil
			}
			pause = min(pause, p.IdleExit/4)
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(max(pause, shortestScan)):
		}
	}
}

// scan starts serving the campaigns that are new, and stops serving those that have ended.
func (p *Pool) scan(ctx context.Context) error {
	call, cancel := context.WithTimeout(ctx, longestScan)
	defer cancel()
	campaigns, err := control.Running(call, p.Client)
	if err != nil {
		return err
	}
	now := time.Now()
	for _, c := range campaigns {
		if p.served[c.Store] == nil {
			serving, stop := context.WithCancel(ctx)
			p.served[c.Store] = &service{stop: stop}
			p.workers.Go(func() { p.serve(serving, c) })
		}
		p.served[c.Store].listed = now
	}
	for url, s := range p.served {
		if now.Sub(s.listed) > unlistedGrace {
			s.stop()
			delete(p.served, url)
		}
	}
	return nil
}

// serve runs a worker for one campaign until ctx ends, if this pool may and can.
func (p *Pool) serve(ctx context.Context, c control.Campaign) {
	log := p.Host.Log.With("store", c.Store)
	if !store.Contains(p.Root, c.Store) {
		log.Info("campaign ignored: its store is not under this worker's root", "root", p.Root)
		return
	}
	for said := ""; ; {
		err := p.work(ctx, c)
		if ctx.Err() != nil {
			return
		}
		if err.Error() != said {
			said = err.Error()
			log.Error("campaign refused", "cause", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(probeAgain):
		}
	}
}

// work probes the store first, so that a worker with the wrong keys, mount or solver takes no task and fails none.
func (p *Pool) work(ctx context.Context, c control.Campaign) error {
	s, err := store.Open(ctx, c.Store)
	if err != nil {
		return err
	}
	a := archive.New(store.Patient(s, p.Host.Log))
	if err := a.Probe(ctx); err != nil {
		return err
	}
	w, err := StartWorker(c, p.Host.Runner(a), p.Host.Workers(), p.Host.Grace)
	if err != nil {
		return err
	}
	defer w.Stop()
	p.Host.Log.Info("serving campaign", "store", c.Store, "workflow", c.ID())
	<-ctx.Done()
	return ctx.Err()
}
