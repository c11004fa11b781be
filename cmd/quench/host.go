package main

import (
	"fmt"
	"log/slog"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"quench/activities"
)

// hostFlags are the flags of a process that computes.
type hostFlags struct {
	workers         int
	checkpointEvery time.Duration
}

func (h *hostFlags) flags(cmd *cobra.Command) {
	// GOMAXPROCS follows the process's affinity and its cgroup's quota.
	cmd.Flags().IntVar(&h.workers, "workers", runtime.GOMAXPROCS(0), "the number of tasks that this process runs at once")
	cmd.Flags().DurationVar(&h.checkpointEvery, "checkpoint-every", 30*time.Second, "the time between a task's checkpoints")
}

func (h *hostFlags) check() error {
	const mostWorkers = 4096
	if h.workers < 1 || h.workers > mostWorkers {
		return badInput(fmt.Errorf("--workers must be from 1 to %d, not %d", mostWorkers, h.workers))
	}
	if h.checkpointEvery <= 0 {
		return badInput(fmt.Errorf("--checkpoint-every must be positive, not %v", h.checkpointEvery))
	}
	return nil
}

func (h *hostFlags) host(log *slog.Logger) *activities.Host {
	// With a thread to spare, a heartbeat or a write need not wait for Go to preempt a solver.
	runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), h.workers+1))
	host := activities.NewHost(h.workers, build(), log)
	host.CheckpointEvery = h.checkpointEvery
	return host
}
