// Package activities does a campaign's work, one task at a time: it loads a checkpoint, runs the solver, and commits
// the tables. Every activity may be repeated, or run twice at once, without changing a row.
package activities

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"quench/activities/archive"
	"quench/schema/plan"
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

// onSpare is the key of a context that may compute on the spare.
type onSpare struct{}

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
	var impatient <-chan time.Time
	if ctx.Value(onSpare{}) != nil {
		spare = h.spare
	} else if h.Patience > 0 {
		impatient = time.After(h.Patience)
	}
	select {
	case h.cores <- struct{}{}:
		return h.cores, nil
	case spare <- struct{}{}:
		return spare, nil
	case <-impatient:
		return nil, errors.New("other work holds this worker's cores")
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// withGrace gives a context for writes, which outlives ctx by the grace.
func (h *Host) withGrace(ctx context.Context) (context.Context, context.CancelFunc) {
	writes, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(h.Grace, cancel) })
	return writes, func() { stop(); cancel() }
}

// Runner does the work of one campaign.
type Runner struct {
	host    *Host
	archive *archive.Archive
	log     *slog.Logger

	mu     sync.Mutex
	shares map[string]float64
}

// Runner gives the host's runner for a store.
func (h *Host) Runner(a *archive.Archive) *Runner {
	return &Runner{host: h, archive: a, log: h.Log.With("store", a.URL()), shares: map[string]float64{}}
}

// Shares gives the share that is done of each task in hand. It is fresher than their checkpoints.
func (r *Runner) Shares() map[string]float64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	return maps.Clone(r.shares)
}

func (r *Runner) setShare(id string, share float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.shares[id] = share
}

func (r *Runner) dropShare(id string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.shares, id)
}

// failed is the error of work that failed for good. The store has a record of it.
type failed []plan.Failure

func (f failed) Error() string {
	if len(f) == 1 {
		return f[0].String()
	}
	return fmt.Sprintf("%s (and %d more)", f[0], len(f)-1)
}

// run does a task, or a group's means, unless that is done already. If ctx ends, it saves what it can.
func (r *Runner) run(ctx context.Context, id string) error {
	stats := &r.host.Stats
	stats.Running.Add(1)
	defer stats.Running.Add(-1)
	began := time.Now()
	err := r.dispatch(ctx, id)
	var failures failed
	switch {
	case err == nil:
		stats.Committed.Add(1)
		r.log.Info("task committed", "task", id, "seconds", time.Since(began).Seconds())
	case errors.As(err, &failures):
		stats.Failed.Add(1)
		r.log.Info("task failed", "task", id, "cause", err)
	case ctx.Err() != nil:
		stats.Interrupted.Add(1)
		r.log.Info("task interrupted", "task", id)
	default:
		stats.Interrupted.Add(1)
		r.log.Info("task abandoned", "task", id, "cause", err)
	}
	return err
}

func (r *Runner) dispatch(ctx context.Context, id string) error {
	p, err := r.archive.RecentPlan(ctx)
	if err != nil {
		return err
	}
	if len(p.Generations) == 0 {
		return archive.ErrNoCampaign
	}
	if err := p.CheckSolver(); err != nil {
		return err
	}
	if task, ok := p.Task(id); ok {
		// Tasks that were handed out together race for the cores, and a brief one must not lose to those of hours.
		const brief = 10 // seconds
		if (task.Early || task.Describe) && task.Seconds() < brief {
			ctx = context.WithValue(ctx, onSpare{}, true)
		}
		return r.runTask(ctx, p, task)
	}
	if group, ok := p.Group(id); ok {
		return r.runMeans(context.WithValue(ctx, onSpare{}, true), group)
	}
	if p.Withdrawn(id) {
		return nil
	}
	return failed{{Task: id, Cause: "the store's plan has no such task"}}
}

// fail records failures in the store, and gives them as an error.
func (r *Runner) fail(ctx context.Context, id string, failures []plan.Failure) error {
	if err := r.archive.Fail(ctx, id, failures); err != nil {
		return err
	}
	return failed(failures)
}

func failureOf(id string, point plan.Point, cause error) plan.Failure {
	return plan.Failure{Task: id, PointID: point.ID, Point: point.String(), Cause: cause.Error()}
}
