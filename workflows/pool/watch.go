package pool

import (
	"context"
	"errors"
	"time"

	"quench/infra/store"
)

// storePatience is how long a worker holds its tasks while the store does not answer. A broken mount looks like an
// outage, and the tasks must not wait for it if other nodes can reach the store.
const storePatience = 5 * time.Minute

var errStalled = errors.New("the store has not answered for minutes")

// watched is a store that says when a call is taking too long. Every task reads and writes, so listings, which may
// be long in health, are not watched.
type watched struct {
	store.Store
	patience time.Duration
	stalled  func()
}

// watch starts the clock on a call that moves some bytes, and gives the function that stops it.
func (w watched) watch(bytes int) func() bool {
	const slowestByte = 10 * time.Microsecond
	return time.AfterFunc(w.patience+time.Duration(bytes)*slowestByte, w.stalled).Stop
}

func (w watched) Put(ctx context.Context, key string, data []byte) error {
	defer w.watch(len(data))()
	return w.Store.Put(ctx, key, data)
}

func (w watched) Create(ctx context.Context, key string, data []byte) error {
	defer w.watch(len(data))()
	return w.Store.Create(ctx, key, data)
}

func (w watched) Get(ctx context.Context, key string) ([]byte, error) {
	defer w.watch(0)()
	return w.Store.Get(ctx, key)
}
