package sweep

import (
	"cmp"
	"log/slog"
	"runtime"
	"time"
)

// DefaultHeartbeat is the default of [Options.Heartbeat].
const DefaultHeartbeat = 2 * time.Minute

const unnamedBuild = "library"

// Options says how a campaign is launched. The zero value does the work in this process, on every core, unless
// Temporal's own variables or profile file name a cluster. No option changes a result.
type Options struct {
	// Temporal is the HOST:PORT of a cluster, whose workers then do the work.
	Temporal string
	// Detach returns as soon as the cluster has the campaign.
	Detach bool
	// Heartbeat is how long a worker may be silent before its tasks go to others.
	Heartbeat time.Duration

	// Workers is the number of tasks that a local run computes at once.
	Workers int
	// CheckpointEvery is the time between the checkpoints of a local run's tasks.
	CheckpointEvery time.Duration

	// Only also withdraws the unfinished work that the campaign does not ask for. It deletes no finished row.
	Only bool
	// Force accepts a replica that is estimated at over 30 days.
	Force bool
	// Build names the program, for the store's provenance.
	Build string

	// Log hears of outages and other faults that are waited out.
	Log *slog.Logger
	// Planned is called by [Run] once the store's plan holds the campaign.
	Planned func(*Proposal)
	// Progress is called as the work starts, and then several times a second at most. Calls do not overlap.
	Progress func(Progress)
}

func (o Options) withDefaults() Options {
	o.Heartbeat = cmp.Or(o.Heartbeat, DefaultHeartbeat)
	o.Workers = cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	o.CheckpointEvery = cmp.Or(o.CheckpointEvery, 30*time.Second)
	o.Build = cmp.Or(o.Build, unnamedBuild)
	o.Log = cmp.Or(o.Log, silent)
	if o.Planned == nil {
		o.Planned = func(*Proposal) {}
	}
	if o.Progress == nil {
		o.Progress = func(Progress) {}
	}
	return o
}

var silent = slog.New(slog.DiscardHandler)
