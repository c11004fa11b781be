// Package slurm sizes, writes and submits the pilot jobs that work on a campaign.
package slurm

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"
)

const (
	defaultCPUs      = 8
	defaultLimit     = 4 * time.Hour
	megabytesPerCPU  = 1024
	mostJobsByItself = 100
)

// Work estimates what is left of a campaign.
type Work struct {
	Tasks int
	// Seconds is the CPU time of all the tasks, and Longest that of the longest.
	Seconds, Longest float64
	// Growing means that a precision may add many more tasks.
	Growing bool
}

// Pilots is an array of jobs, each of which runs one worker.
type Pilots struct {
	// Name is the jobs' name. It must need no quoting.
	Name string
	Jobs int
	// CPUs and Limit are those of each job.
	CPUs  int
	Limit time.Duration

	options Options
	// memory says whether the nodes have enough for the script to ask for it.
	memory bool
}

// Size chooses pilots that would do the work in an hour, or in half their time limit if that is less. It takes fewer
// if a longer task would keep the rest waiting, and never more cores than there are tasks.
func Size(name string, work Work, o Options, node Node) Pilots {
	p := Pilots{Name: name, options: o}
	p.Limit = cmp.Or(o.limit, min(defaultLimit, cmp.Or(node.Limit, defaultLimit)))
	p.CPUs = min(defaultCPUs, cmp.Or(node.CPUs, defaultCPUs))
	if !work.Growing {
		p.CPUs = max(1, min(p.CPUs, work.Tasks))
	}
	p.CPUs = cmp.Or(o.cpus, p.CPUs)
	p.memory = node.Megabytes == 0 || node.Megabytes >= p.CPUs*megabytesPerCPU
	wall := max(min(time.Hour, p.Limit/2).Seconds(), work.Longest)
	cores := min(work.Seconds/wall, float64(work.Tasks))
	p.Jobs = int(max(1, min(math.Ceil(cores/float64(p.CPUs)), mostJobsByItself)))
	return p
}

// Script gives the jobs' script. Both arguments are lines for a shell, already quoted: the worker's command, and the
// user's options, which are only noted.
func (p Pilots) Script(worker, options string) string {
	var s strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&s, format+"\n", args...) }
	line("#!/bin/sh")
	line("# Pilot workers, written by quench submit. Each takes tasks until it is idle.")
	if options != "" {
		line("# These options of sbatch override those below: %s", options)
	}
	line("#SBATCH --job-name=%s", p.Name)
	line("#SBATCH --array=1-%d", p.Jobs)
	line("#SBATCH --nodes=1\n#SBATCH --ntasks=1")
	line("#SBATCH --cpus-per-task=%d", p.CPUs)
	if p.memory {
		line("#SBATCH --mem-per-cpu=%dM", megabytesPerCPU)
	}
	if p.Limit < unlimited {
		line("#SBATCH --time=%d:%02d:00", int(p.Limit.Hours()), int(p.Limit.Minutes())%60)
	}
	line("#SBATCH --output=quench-%%A_%%a.log\n#SBATCH --open-mode=append")
	line("#\n# A job that is preempted, or is warned of its time limit, saves its tasks and goes back to the queue.")
	line("#SBATCH --requeue")
	line("#SBATCH --signal=B:USR1@%d", int(min(time.Minute, p.Limit/4).Seconds()))
	line("\nexec %s --workers \"${SLURM_CPUS_ON_NODE:?submit this script with sbatch}\"", worker)
	return s.String()
}

// OwnArray reports whether the user's options set the number of jobs.
func (p Pilots) OwnArray() bool { return p.options.array }
