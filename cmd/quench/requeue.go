package main

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"os/signal"
	"syscall"
	"time"

	"quench/cmd/quench/internal/slurm"
)

var errTimeLimit = errors.New("time limit reached")

// warnedBySlurm gives a context that ends on SIGUSR1, which a pilot asks for before its time limit. SIGTERM would not
// do, since scancel sends that too.
func warnedBySlurm(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	warning := make(chan os.Signal, 1)
	signal.Notify(warning, syscall.SIGUSR1)
	go func() {
		select {
		case <-warning:
			cancel(errTimeLimit)
		case <-ctx.Done():
		}
	}()
	return ctx, func() { cancel(nil) }
}

// requeue sends a pilot back to the queue if it was the time limit that ended its context. One that never had a task
// stays out, or it would come back for ever.
func requeue(ctx context.Context, worked bool, log *slog.Logger) error {
	if !worked || !errors.Is(context.Cause(ctx), errTimeLimit) {
		return nil
	}
	log.Info("going back to Slurm's queue")
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 30*time.Second)
	defer cancel()
	return slurm.Requeue(ctx)
}
