// Command bench measures quench beside its peers, in one run, and prints Markdown. `make bench` runs it from the
// top of the checkout; arguments name the parts to run. docs/performance.md holds its figures and method.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"quench/solver/montecarlo"
)

const peers = "cmd/bench/peers/"

var (
	quench   = flag.String("quench", "bin/quench", "the binary to measure")
	released = flag.String("released", "", "the binary of the first release")
	child    = flag.Bool("direct", false, "time the direct sampler alone, under this process's QUENCH_SIMD")
	// scratch holds the compiled baseline, the campaigns and the stores.
	scratch string
)

var parts = []struct {
	name string
	run  func()
}{
	{"warm", warm}, {"kernel", kernel}, {"algorithm", algorithm}, {"hierarchy", hierarchy}, {"cooling", cooling},
	{"dask", dask}, {"runner", runner}, {"scale", scale}, {"examples", examples}, {"cost", cost}, {"load", load},
}

func main() {
	log.SetFlags(0)
	flag.Parse()
	if *child {
		direct()
		return
	}
	scratch = must(os.MkdirTemp("", "quench-bench"))
	defer func() { _ = os.RemoveAll(scratch) }()
	command("cc", "-O3", "-march=native", "-mprefer-vector-width=512", "-ffast-math", "-fopenmp-simd", peers+"chain.c", "-o", baseline(), "-lm")
	fmt.Printf("%d cores; %s\n", runtime.NumCPU(), strings.ReplaceAll(strings.TrimSpace(command(*quench, "version").out), "\n", "; "))
	for _, part := range parts {
		if flag.NArg() == 0 || slices.Contains(flag.Args(), part.name) {
			part.run()
		}
	}
}

func baseline() string { return filepath.Join(scratch, "chain") }

func must[T any](value T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return value
}

// usage is what a command printed, and what it cost.
type usage struct {
	out                  string
	wall, cpu, megabytes float64
}

func command(program string, args ...string) usage {
	var complaints strings.Builder
	cmd, began := exec.Command(program, args...), time.Now()
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil {
		log.Panicf("%v: %v\n%s", cmd, err, &complaints)
	}
	s := cmd.ProcessState
	return usage{string(out), time.Since(began).Seconds(), (s.UserTime() + s.SystemTime()).Seconds(), float64(s.SysUsage().(*syscall.Rusage).Maxrss) / 1e3}
}

// number reads the i-th word of the output.
func (u usage) number(i int) float64 { return must(strconv.ParseFloat(strings.Fields(u.out)[i], 64)) }

// best takes turns among some measurements, and gives the least of each. Noise only ever adds time.
func best(rounds int, measures ...func() float64) []float64 {
	least := slices.Repeat([]float64{math.Inf(1)}, len(measures))
	for range rounds {
		for i, measure := range measures {
			least[i] = min(least[i], measure())
		}
	}
	return least
}

// timed gives what some work in this process costs.
func timed(work func()) usage {
	began, used := time.Now(), cpuTime()
	work()
	return usage{wall: time.Since(began).Seconds(), cpu: cpuTime() - used}
}

// quickest takes turns among some jobs, and gives the round of each that took the least time on the clock.
func quickest(rounds int, jobs ...func() usage) []usage {
	least := slices.Repeat([]usage{{wall: math.Inf(1)}}, len(jobs))
	for range rounds {
		for i, job := range jobs {
			if u := job(); u.wall < least[i].wall {
				least[i] = u
			}
		}
	}
	return least
}

// instructionSets lists the values of QUENCH_SIMD that this CPU has, from the best.
func instructionSets() []string {
	all := []string{"avx512", "avx2", "off"}
	return all[slices.Index(all, must(montecarlo.SIMD())):]
}

// agree stops the run unless a peer has done the same work as quench.
func agree(what string, got, want, tolerance float64) {
	if !(math.Abs(got/want-1) <= tolerance) {
		log.Panicf("%s: %g, and not %g", what, got, want)
	}
}

func table(title string, columns ...string) {
	fmt.Printf("\n## %s\n\n| %s |\n|%s\n", title, strings.Join(columns, " | "), strings.Repeat("---|", len(columns)))
}

func row(format string, args ...any) { fmt.Printf("| "+format+" |\n", args...) }
