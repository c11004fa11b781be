package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"quench/infra/cluster"
	"quench/infra/store"
	"quench/solver"
	"quench/workflows/pool"
)

type workerFlags struct {
	hostFlags
	root, address, metrics, logFormat string
	idleExit, timeLimit               time.Duration
	requeue                           bool
}

func workerCommand() *cobra.Command {
	var w workerFlags
	cmd := &cobra.Command{
		Use:   "worker --store ROOT",
		Short: "Serve the campaigns stored at or under ROOT, and no others",
		Long: "Serve the campaigns stored at or under ROOT, and no others.\n\n" +
			"On SIGTERM or SIGHUP, at --time-limit, and shortly before Slurm's deadline, it saves checkpoints and exits 0.",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return w.serve(cmd.Context(), cmd.ErrOrStderr()) },
	}
	w.flags(cmd)
	temporalFlag(cmd, &w.address)
	flags := cmd.Flags()
	flags.StringVar(&w.root, "store", "", "the folder or s3://bucket/prefix whose campaigns to serve")
	flags.DurationVar(&w.idleExit, "idle-exit", 0, "exit after this long without a task, such as 5m")
	flags.DurationVar(&w.timeLimit, "time-limit", 0, "save and exit after this long, such as 11h30m")
	flags.BoolVar(&w.requeue, "requeue", false, "in a Slurm job: take SIGUSR1 for the time limit, and go back to the queue at that limit")
	flags.StringVar(&w.metrics, "metrics", "", "serve Prometheus metrics at http://HOST:PORT/metrics")
	flags.StringVar(&w.logFormat, "log-format", "text", "text or json")
	cobra.CheckErr(cmd.MarkFlagRequired("store"))
	return cmd
}

func (w *workerFlags) logger(out io.Writer) (*slog.Logger, error) {
	switch w.logFormat {
	case "text":
		return slog.New(slog.NewTextHandler(out, nil)), nil
	case "json":
		return slog.New(slog.NewJSONHandler(out, nil)), nil
	}
	return nil, badInput(fmt.Errorf("--log-format must be text or json, not %q", w.logFormat))
}

func (w *workerFlags) serve(ctx context.Context, out io.Writer) error {
	log, err := w.logger(out)
	if err = errors.Join(err, w.check()); err != nil {
		return err
	}
	if w.idleExit < 0 || w.timeLimit < 0 {
		return badInput(errors.New("--idle-exit and --time-limit must not be negative"))
	}
	if w.requeue {
		var stop context.CancelFunc
		ctx, stop = warnedBySlurm(ctx)
		defer stop()
	}
	if deadline := w.deadline(log); !deadline.IsZero() {
		// The limit comes as a cancellation, since gRPC and the stores would take a deadline for their own.
		var cancel context.CancelCauseFunc
		ctx, cancel = context.WithCancelCause(ctx)
		defer cancel(nil)
		time.AfterFunc(time.Until(deadline), func() { cancel(errTimeLimit) })
	}
	host := w.host(log)
	host.Patience = 10 * time.Second
	if w.metrics != "" {
		if err := serveMetrics(w.metrics, host); err != nil {
			return err
		}
	}
	jobs, _ := strconv.Atoi(os.Getenv("SLURM_ARRAY_TASK_COUNT")) // Outside an array there are none.
	p := pool.Pool{Host: host, IdleExit: w.idleExit, Queued: jobs > 1}
	if err = w.connect(ctx, &p); err == nil {
		defer p.Client.Close()
		err = p.Serve(ctx)
	}
	if ctx.Err() != nil {
		log.Info("stopping", "reason", context.Cause(ctx))
		err = nil
	}
	s := &host.Stats
	log.Info("worker stopped", "tasks", s.Committed.Load(), "failed", s.Failed.Load(), "interrupted", s.Interrupted.Load(),
		"replicas", s.Replicas.Load(), "slices", s.Slices.Load(), "checkpoints", s.Checkpoints.Load())
	if w.requeue && err == nil {
		return requeue(ctx, s.Committed.Load()+s.Interrupted.Load() > 0, log)
	}
	return err
}

// connect checks the root, so that a bad credential or a missing bucket shows before any campaign comes, and dials.
func (w *workerFlags) connect(ctx context.Context, p *pool.Pool) error {
	log := p.Host.Log
	if w.idleExit > 0 {
		// A pilot that can reach nothing is idle too, and should give its node back.
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, max(w.idleExit, time.Minute))
		defer cancel()
	}
	root, err := store.Open(ctx, w.root)
	if err != nil {
		return err
	}
	p.Root = root.URL()
	if _, err := store.Patient(root, log).List(ctx, "_quench/plan/"); err != nil {
		return err
	}
	var info cluster.Info
	if p.Client, info, err = cluster.Dial(ctx, w.address, cluster.Quiet(log)); err != nil {
		return err
	}
	log.Info("worker started", "root", p.Root, "temporal", info.Address, "namespace", info.Namespace,
		"workers", w.workers, "build", build(), "solver_version", solver.Version)
	return nil
}

// deadline is when to start saving: at the time limit, or in good time before Slurm ends the job. It may be zero.
func (w *workerFlags) deadline(log *slog.Logger) (deadline time.Time) {
	if w.timeLimit > 0 {
		deadline = time.Now().Add(w.timeLimit)
	}
	if seconds, err := strconv.ParseInt(os.Getenv("SLURM_JOB_END_TIME"), 10, 64); err == nil && seconds > 0 {
		end := time.Unix(seconds, 0)
		end = end.Add(-min(time.Minute, time.Until(end)/4))
		if deadline.IsZero() || end.Before(deadline) {
			deadline = end
		}
	}
	if !deadline.IsZero() {
		log.Info("this worker has a time limit", "until", deadline.Round(time.Second))
	}
	return deadline
}
