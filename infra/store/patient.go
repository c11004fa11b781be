package store

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"sync"
	"time"
)

const (
	firstPause   = 50 * time.Millisecond
	longestPause = 3 * time.Second
)

// Patient returns a store that waits out the outages of s: it repeats a call, with pauses that grow to a few
// seconds, until the store answers or the call's context ends. ErrFinal, ErrNotFound and ErrExists are answers.
// It logs once when an outage starts and once when it ends, however many calls are waiting.
func Patient(s Store, log *slog.Logger) Store {
	return &patient{Store: s, log: log}
}

type patient struct {
	Store
	log *slog.Logger

	mu      sync.Mutex
	waiting int       // calls that have failed and not yet returned
	since   time.Time // when the first of them failed
}

func (p *patient) Put(ctx context.Context, key string, data []byte) error {
	return p.retry(ctx, func() error { return p.Store.Put(ctx, key, data) })
}

func (p *patient) Create(ctx context.Context, key string, data []byte) error {
	return p.retry(ctx, func() error { return p.Store.Create(ctx, key, data) })
}

func (p *patient) Get(ctx context.Context, key string) (data []byte, err error) {
	err = p.retry(ctx, func() error { data, err = p.Store.Get(ctx, key); return err })
	return data, err
}

func (p *patient) List(ctx context.Context, folder string) (entries []Entry, err error) {
	err = p.retry(ctx, func() error { entries, err = p.Store.List(ctx, folder); return err })
	return entries, err
}

func (p *patient) Delete(ctx context.Context, key string) error {
	return p.retry(ctx, func() error { return p.Store.Delete(ctx, key) })
}

func (p *patient) retry(ctx context.Context, call func() error) error {
	err := call()
	if answered(err) || ctx.Err() != nil {
		return err
	}
	p.startWaiting(err)
	defer func() { p.stopWaiting(answered(err)) }()
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		// The random part keeps a thousand workers from returning in step.
		select {
		case <-ctx.Done():
			return fmt.Errorf("%w while waiting for the store: %w", ctx.Err(), err)
		case <-time.After(pause/2 + rand.N(pause/2)):
		}
		if err = call(); answered(err) {
			return err
		}
	}
}

func answered(err error) bool {
	return err == nil || errors.Is(err, ErrFinal) || errors.Is(err, ErrNotFound) || errors.Is(err, ErrExists)
}

func (p *patient) startWaiting(cause error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.waiting++
	if p.waiting == 1 {
		p.since = time.Now()
		p.log.Warn("the store is unreachable; waiting for it", "store", p.URL(), "error", cause)
	}
}

func (p *patient) stopWaiting(back bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.waiting--
	if p.waiting == 0 && back {
		p.log.Info("the store is back", "store", p.URL(), "after", time.Since(p.since).Round(time.Millisecond))
	}
}
