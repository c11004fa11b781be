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
	"time"

	"quench/activities/archive"
	"quench/schema/plan"
)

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
			ctx = context.WithValue(ctx, onSpare{}, time.Duration(0))
		}
		return r.runTask(ctx, p, task)
	}
	if group, ok := p.Group(id); ok {
		return r.runMeans(context.WithValue(ctx, onSpare{}, meansWait), group)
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
