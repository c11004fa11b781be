package activities

import (
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"
)

// Host is what the campaigns that one process serves have in common.
type Host struct {
	// Build is recorded with what the process writes.
	Build string
	// CheckpointEvery is the time between a task's checkpoints.
	CheckpointEvery time.Duration
	// Grace is how long a task that was told to stop may take to save its work.
	Grace time.Duration
	// Patience, if not zero, is how long a task waits for a core before it is handed back for another worker to take.
	Patience time.Duration
	Log      *slog.Logger
	Stats    Stats

	// cores holds a token for each task that is computing. Means and brief tasks may take the spare when every core
	// is held, perhaps for hours.
	cores, spare chan struct{}
}

// NewHost gives a host that computes a number of tasks at once.
func NewHost(workers int, build string, log *slog.Logger) *Host {
	return &Host{Build: build, CheckpointEvery: 30 * time.Second, Grace: 20 * time.Second, Log: log,
		cores: make(chan struct{}, workers), spare: make(chan struct{}, 1)}
}

// Workers is the number of tasks that the host computes at once.
func (h *Host) Workers() int { return cap(h.cores) }

// Busy reports whether a task would have to wait for a core.
func (h *Host) Busy() bool { return len(h.cores) == cap(h.cores) }

// Stats counts what a host has done since it began.
type Stats struct {
	// Running counts the tasks in hand.
	Running atomic.Int64
	// Committed, Failed and Interrupted count tasks by how they ended.
	Committed, Failed, Interrupted atomic.Int64
	// Slices counts the solver's slices of work, which fall in the same places on every run.
	Replicas, Slices, Checkpoints atomic.Int64
	// ComputeNanoseconds is the time for which tasks have held a core.
	ComputeNanoseconds atomic.Int64
}

// onSpare is the key of a context that may compute on the spare. Its value is how long it first waits for a core.
type onSpare struct{}

// meansWait lets means take their turn among short tasks. Beside them, on the spare, they would only add to the
// peak of memory.
const meansWait = 2 * time.Second

// compute runs work once a core is free. Storing its output then overlaps the next task's computing.
func (h *Host) compute(ctx context.Context, work func() error) error {
	held, err := h.takeCore(ctx)
	if err != nil {
		return err
	}
	began := time.Now()
	defer func() {
		h.Stats.ComputeNanoseconds.Add(int64(time.Since(began)))
		<-held
	}()
	return work()
}

// takeCore gives the channel in which it has put a token.
func (h *Host) takeCore(ctx context.Context) (chan struct{}, error) {
	select {
	case h.cores <- struct{}{}:
		return h.cores, nil
	default:
	}
	var spare chan struct{}
	var waited, impatient <-chan time.Time
	if wait, ok := ctx.Value(onSpare{}).(time.Duration); ok {
		waited = time.After(wait)
	} else if h.Patience > 0 {
		impatient = time.After(h.Patience)
	}
	for {
		select {
		case h.cores <- struct{}{}:
			return h.cores, nil
		case <-waited:
			spare = h.spare
		case spare <- struct{}{}:
			return spare, nil
		case <-impatient:
			return nil, errors.New("other work holds this worker's cores")
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// withGrace gives a context for writes, which outlives ctx by the grace.
func (h *Host) withGrace(ctx context.Context) (context.Context, context.CancelFunc) {
	writes, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(h.Grace, cancel) })
	return writes, func() { stop(); cancel() }
}
