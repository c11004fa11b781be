package hierarchy

import (
	"syscall"
	"time"
)

// cpuSeconds gives the CPU time that f takes, which other programs do not disturb.
func cpuSeconds(f func()) float64 {
	now := func() float64 {
		var usage syscall.Rusage
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
	}
	start := now()
	f()
	return now() - start
}
