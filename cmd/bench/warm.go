package main

import (
	"encoding/csv"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// bath is a case of N = 1,000 in equal groups, with Δ = 5.
type bath struct {
	groups, replicas  int
	temperature, time float64
}

// eps gives the values of the groups, from 0.1 to 1. Their mean is the same for any number.
func (b bath) eps() (values []string) {
	if b.groups == 1 {
		return []string{"0.55"}
	}
	for i := range b.groups {
		values = append(values, fmt.Sprintf("%.4g", 0.1+0.9*float64(i)/float64(b.groups-1)))
	}
	return values
}

// run runs the case on one core, and gives its CPU seconds and its table `series`.
func (b bath) run(binary, set string) (seconds float64, series string) {
	file := write(fmt.Sprintf(`
grid: {disorder: {family: discrete, eps: [%s]}, temperature: %g, delta: 5, system_size: 1000, replicas: %d}
observe: {times: [%g], tables: [series]}`, strings.Join(b.eps(), ", "), b.temperature, b.replicas, b.time))
	must(0, os.RemoveAll(store()))
	u := command("env", "QUENCH_SIMD="+set, binary, "run", file, "--workers", "1", "--store", store())
	return u.cpu, command(binary, "export", store(), "--table", "series").out
}

// meanOf gives the mean of a column of a CSV table.
func meanOf(table, column string) (mean float64) {
	rows := must(csv.NewReader(strings.NewReader(table)).ReadAll())
	for _, cells := range rows[1:] {
		mean += must(strconv.ParseFloat(cells[slices.Index(rows[0], column)], 64)) / float64(len(rows)-1)
	}
	return mean
}

// warm compares whole runs with those of the first release, and with the same sampler in scalar C.
func warm() {
	if *released == "" {
		log.Panic("the part `warm` needs -released, the binary of the first release")
	}
	scalar := filepath.Join(scratch, "skipping")
	command("cc", "-O3", "-march=native", "-fno-math-errno", peers+"skipping.c", "-o", scalar, "-lm")
	sets := instructionSets()
	sets = sets[:max(len(sets)-1, 1)] // "off" only if there is no other
	table("A warm bath: CPU seconds for a whole run of N = 1,000",
		"groups", "replicas", "T", "to t", "SIMD", "quench", "first release", "scalar C", "speed over the release", "speed over C")
	for _, b := range []bath{{2, 64, 2, 4000}, {2, 64, 0.3, 6e5}, {1, 64, 2, 4000}, {5, 64, 2, 4000}, {16, 64, 2, 4000}, {2, 1, 2, 1e5}} {
		times := b.race(scalar, sets)
		before, c := times[0], times[1]
		for i, set := range sets {
			now := times[2+i]
			row("%d | %d | %g | %g | %s | %.1f | %.1f | %.1f | %.1f | %.1f",
				b.groups, b.replicas, b.temperature, b.time, set, now, before, c, before/now, c/now)
		}
	}
}

// race gives the CPU seconds of the first release, of scalar C, and of this build with each set of instructions.
func (b bath) race(scalar string, sets []string) []float64 {
	var want string
	measures := []func() float64{
		func() (seconds float64) {
			seconds, want = b.run(*released, "")
			return seconds
		},
		func() float64 {
			c := command(scalar, append(strings.Fields(fmt.Sprint(b.replicas, b.temperature, b.time)), b.eps()...)...)
			agree("The accepted moves of scalar C", c.number(0), meanOf(want, "accepted"), 0.03)
			return c.cpu
		},
	}
	for _, set := range sets {
		measures = append(measures, func() float64 {
			seconds, got := b.run(*quench, set)
			if got != want {
				log.Panicf("%+v has other results than in the first release", b)
			}
			return seconds
		})
	}
	return best(3, measures...)
}
