package main

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"sync"

	"quench/schema/campaign"
	"quench/solver"
	"quench/solver/model"
)

func store() string { return filepath.Join(scratch, "store") }

func write(text string) (file string) {
	file = filepath.Join(scratch, "bench.yaml")
	return must(file, os.WriteFile(file, []byte(text), 0o666))
}

// run runs a campaign into an empty store, on two cores.
func run(file string) usage {
	return command(*quench, "run", file, "--workers", "2", "--store", must(store(), os.RemoveAll(store())))
}

func dask() {
	file := write(`
grid: {disorder: {family: ladder, low: 0.1, high: 1, count: 10}, temperature: {from: 0.01, to: 1, count: 100}, system_size: 10, replicas: 100}
observe: {times: [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000], tables: [series]}`)
	warm := math.Inf(1)
	times := best(3, func() float64 { return run(file).wall }, func() float64 {
		u := command("python3", peers+"sweep.py", scratch)
		agree("The energy of Dask", u.number(1), 0.505/2, 0.03)
		warm = min(warm, u.number(0))
		return u.wall
	})
	table("A sweep: 10,000 replicas of N = 10 to t = 1,000, to Parquet with their means", "", "seconds", "time over quench's")
	row("`quench run`, the whole command | %.1f | 1", times[0])
	row("Dask and Numba, the whole command | %.1f | %.1f", times[1], times[1]/times[0])
	row("Dask and Numba, on a cluster that is up and warm | %.1f | %.1f", warm, warm/times[0])
}

// bare solves a campaign's replicas on two goroutines, side by side as a task does, and keeps nothing.
func bare(c *campaign.Campaign) {
	var both sync.WaitGroup
	for first := range int64(2) {
		both.Go(func() {
			for _, p := range c.Points {
				s, lanes := must(solver.New(p.Point, c.Observe)), solver.Lanes(p.Point, c.Observe)
				var runs []model.Run
				for next := first; next < p.Replicas || len(runs) > 0; runs = runs[must(s.Advance(runs)):] {
					for ; next < p.Replicas && len(runs) < lanes; next += 2 {
						runs = append(runs, must(s.Start(c.Seed, next, math.Inf(1))))
					}
				}
			}
		})
	}
	both.Wait()
}

func runner() {
	file := write(`
grid: {disorder: {family: ladder, low: 0.1, high: 1, count: [2, 10]}, temperature: [0, 0.1, 0.2], delta: 5, system_size: [1e4, 1e5], replicas: 320}
observe: {times: {from: 0.1, to: 1e5, per_decade: 5}}`)
	c := must(campaign.Load(file))
	u := quickest(2, func() usage { return timed(func() { bare(c) }) }, func() usage { return run(file) })
	table("The runner: 3,840 replicas, with `series` and `modes`", "", "seconds", "CPU seconds", "speed")
	row("Two goroutines | %.1f | %.1f | 100%%", u[0].wall, u[0].cpu)
	row("`quench run` | %.1f | %.1f | %.0f%%", u[1].wall, u[1].cpu, 100*u[0].wall/u[1].wall)
}

func scale() {
	table("Scale: points of 100 replicas, N = 10", "replicas", "seconds", "peak MB", "files", "seconds for `status`")
	for _, points := range []int{1000, 10000} {
		u, files := run(write(fmt.Sprintf(`
grid: {disorder: {family: discrete, eps: [0.1, 1]}, temperature: {from: 0, to: 1, count: %d}, system_size: 10, replicas: 100}
observe: {times: [1, 10, 100]}`, points))), 0
		must(0, filepath.WalkDir(store(), func(_ string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				files++
			}
			return err
		}))
		row("%d | %.1f | %.0f | %d | %.2f", 100*points, u.wall, u.megabytes, files, command(*quench, "status", store()).wall)
	}
}

func examples() {
	table("The examples", "", "seconds", "CPU seconds", "`plan`'s estimate")
	for _, file := range must(filepath.Glob("examples/*.yaml")) {
		var plan struct {
			Seconds float64 `json:"cpu_seconds"`
		}
		u := run(file)
		must(0, json.Unmarshal([]byte(command(*quench, "plan", file, "--store", store(), "--json").out), &plan))
		row("`%s` | %.1f | %.1f | %.1f", filepath.Base(file), u.wall, u.cpu, plan.Seconds)
	}
}
