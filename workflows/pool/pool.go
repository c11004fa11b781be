package pool

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"go.temporal.io/sdk/client"

	"quench/activities"
	"quench/infra/store"
)

// Pool serves the running campaigns whose stores lie at or under a root.
type Pool struct {
	Client client.Client
	Host   *activities.Host
	Root   string
	// IdleExit, if not zero, ends Serve once there has been no task for that long.
	IdleExit time.Duration
	// Queued says that other workers may be waiting in a batch queue, so that this one never stops a campaign.
	Queued bool

	// services holds an entry for every store that the pool has heard of. Only Serve's own goroutine uses it.
	services map[string]*service
	workers  sync.WaitGroup
	// handingOver counts the campaigns for which the pool is waiting to hear of another worker.
	handingOver atomic.Int64
}

// service is how the pool stands with one store.
type service struct {
	// active is whether a goroutine serves it, and relaunched whether it has been launched since that began.
	active, relaunched bool
	// fault keeps the pool away from it until its next launch.
	fault error
	// said is the last reason that was logged for not serving it.
	said string
}

// sighting is a store whose campaign may be running, because it was just launched or was in a listing.
type sighting struct {
	url      string
	launched bool
}

// ending is what serve gave for a store.
type ending struct {
	url string
	err error
}

// Serve works until ctx ends or the pool has been idle too long, and then has its tasks save checkpoints.
// It waits out an outage of Temporal. If this node cannot write to a store, it leaves that campaign to the other
// workers, and returns the cause once it serves no other.
func (p *Pool) Serve(ctx context.Context) error {
	ctx, stop := context.WithCancel(ctx)
	defer p.workers.Wait()
	defer stop()
	p.services = map[string]*service{}
	sightings, endings, failure := make(chan sighting), make(chan ending), make(chan error, 1)
	go func() { failure <- p.look(ctx, sightings) }()
	idle := idleness{stats: &p.Host.Stats, since: time.Now()}
	var ticks <-chan time.Time
	if p.IdleExit > 0 {
		ticks = time.Tick(min(time.Second, p.IdleExit/4+time.Millisecond))
	}
	for {
		select {
		case <-ctx.Done():
			return nil
		case err := <-failure:
			return err
		case s := <-sightings:
			p.sighted(ctx, s, endings)
		case e := <-endings:
			p.ended(ctx, e, endings)
			if err := p.retired(); err != nil {
				return err
			}
		case <-ticks:
			if idle.duration() >= p.IdleExit && p.handingOver.Load() == 0 {
				p.Host.Log.Info("idle; exiting", "idle", p.IdleExit)
				return nil
			}
		}
	}
}

// sighted starts serving a store, if the pool may and does not yet.
func (p *Pool) sighted(ctx context.Context, seen sighting, endings chan<- ending) {
	s, known := p.services[seen.url]
	if !known {
		s = new(service)
		p.services[seen.url] = s
	}
	switch {
	case !store.Contains(p.Root, seen.url):
		if !known {
			p.Host.Log.Info("campaign ignored: its store is not under this worker's root", "store", seen.url, "root", p.Root)
		}
	case s.active:
		s.relaunched = true
	case s.fault == nil || seen.launched:
		s.active, s.relaunched, s.fault = true, false, nil
		p.workers.Go(func() { send(ctx, endings, ending{seen.url, p.serveThroughOutages(ctx, seen.url)}) })
	}
}

func (p *Pool) serveThroughOutages(ctx context.Context, url string) error {
	for retry := (backoff{}); ; {
		err := p.serve(ctx, url)
		if err == nil || errors.As(err, new(retirement)) || errors.As(err, new(refusal)) {
			return err
		}
		if !retry.wait(ctx) {
			return nil
		}
	}
}

func (p *Pool) ended(ctx context.Context, e ending, endings chan<- ending) {
	s := p.services[e.url]
	s.active = false
	if fault, ok := errors.AsType[retirement](e.err); ok {
		s.fault = fault.explain(e.url)
	}
	if e.err != nil && e.err.Error() != s.said {
		s.said = e.err.Error()
		p.Host.Log.Error("campaign refused", "store", e.url, "cause", e.err)
	}
	if s.relaunched {
		p.sighted(ctx, sighting{url: e.url}, endings)
	}
}

// retired gives the faults that the pool has met, once it serves no campaign.
func (p *Pool) retired() (faults error) {
	for _, s := range p.services {
		if s.active {
			return nil
		}
		faults = errors.Join(faults, s.fault)
	}
	return faults
}

// idleness tells how long a host has been without a task.
type idleness struct {
	stats *activities.Stats
	ended int64
	since time.Time
}

func (i *idleness) duration() time.Duration {
	ended := i.stats.Committed.Load() + i.stats.Failed.Load() + i.stats.Interrupted.Load()
	if ended != i.ended || i.stats.Running.Load() > 0 {
		i.ended, i.since = ended, time.Now()
	}
	return time.Since(i.since)
}
