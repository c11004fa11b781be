package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"strings"

	"quench/solver"
	"quench/solver/disorder"
	"quench/solver/model"
)

// The chain that every kernel runs.
const (
	chainSize        = 1024
	chainMoves       = 100 * chainSize
	chainTemperature = 0.2
)

var twoModes = disorder.Spec{Family: "discrete", Eps: []float64{0.1, 1}}

func ladder(count float64) disorder.Spec {
	return disorder.Spec{Family: "ladder", Params: map[string]float64{"low": 1 / count, "high": 1, "count": count}}
}

// quenched is the paper's protocol: T = 0, Δ = 5 and amplitude 1.
func quenched(method string, g disorder.Spec, size int64) model.Point {
	return model.Point{Method: method, Disorder: g, Size: size, Delta: 5, Stiffness: 1, Start: model.Start{Amplitude: 1}}
}

// decades observes the series at each power of ten from 0.1 on.
func decades(last int) model.Observe {
	o := model.Observe{Bins: 16, Series: true}
	for power := -1; power <= last; power++ {
		o.Times = append(o.Times, math.Pow10(power))
	}
	return o
}

// solve gives the CPU seconds for each of some replicas, run one by one, and the result of the last.
func solve(p model.Point, o model.Observe, replicas int64) (seconds float64, result *model.Result) {
	u := timed(func() {
		s := must(solver.New(p, o))
		for replica := range replicas {
			result = must(s.Solve(context.Background(), 1, replica))
		}
	})
	return u.cpu / float64(replicas), result
}

func solving(p model.Point, o model.Observe, replicas int64) func() float64 {
	return func() float64 { seconds, _ := solve(p, o, replicas); return seconds }
}

// direct prints what the peers do.
func direct() {
	p := quenched(model.MonteCarlo, ladder(chainSize), chainSize)
	p.Delta, p.Temperature, p.Sampler = 1, chainTemperature, model.Direct
	seconds, result := solve(p, model.Observe{Times: []float64{chainMoves / chainSize}, Bins: 1, Series: true}, 1)
	fmt.Println(seconds, result.Series[0].Energy)
}

// perUpdate measures the nanoseconds for one oscillator in one move of the chain. By its end that is in equilibrium.
func perUpdate(program string, args ...string) func() float64 {
	return func() float64 {
		u := command(program, append(args, fmt.Sprint(chainSize), fmt.Sprint(chainMoves), fmt.Sprint(chainTemperature))...)
		agree(fmt.Sprint("The energy of ", program, args), u.number(1), chainTemperature/2, 0.2)
		return 1e9 * u.number(0) / (chainSize * chainMoves)
	}
}

func kernel() {
	names := []string{"C baseline", "NumPy", "Numba"}
	measures := []func() float64{perUpdate(baseline()), perUpdate("python3", peers+"chain.py", "numpy"), perUpdate("python3", peers+"chain.py", "numba")}
	for _, set := range instructionSets() {
		names = append(names, "quench, `QUENCH_SIMD="+set+"`")
		measures = append(measures, perUpdate("env", "QUENCH_SIMD="+set, must(os.Executable()), "-direct"))
	}
	table("The kernel: the same chain, move by move", "", "ns an update", "speed over C")
	times := best(7, measures...)
	for i, name := range names {
		row("%s | %.2f | %.2f", name, times[i], times[0]/times[i])
	}
}

func algorithm() {
	table("The algorithm: one replica of the binary system, N = 1,000, to t = 1,000", "sampler", "ms", "speed over direct")
	var measures []func() float64
	samplers := []string{model.Direct, model.Grouped, model.Skipping}
	for i, sampler := range samplers {
		p := quenched(model.MonteCarlo, twoModes, 1000)
		p.Sampler = sampler
		measures = append(measures, solving(p, decades(3), []int64{1, 5, 500}[i]))
	}
	times := best(3, measures...)
	for i, sampler := range samplers {
		row("`%s` | %.4g | %.0f", sampler, 1e3*times[i], times[0]/times[i])
	}

	table("One replica to t = 1e12", "disorder", "ms", "in updates of the C baseline")
	names := []string{"two values, N = 10,000", "a ladder of 100 values, N = 10,000", "4,096 distinct values"}
	times = best(7, solving(quenched(model.MonteCarlo, twoModes, 1e4), decades(12), 100), solving(quenched(model.MonteCarlo, ladder(100), 1e4), decades(12), 30),
		solving(quenched(model.MonteCarlo, ladder(4096), 4096), decades(12), 5), perUpdate(baseline()))
	for i, name := range names {
		row("%s | %.3g | %.2g", name, 1e3*times[i], 1e9*times[i]/times[3])
	}

	table("A whole run", "", "CPU seconds")
	row("`quench run`: 1,000 replicas of the binary system, N = 10,000, to t = 1e12 | %.1f", run(write(`
grid: {disorder: {family: discrete, eps: [0.1, 1]}, temperature: 0, delta: 5, system_size: 1e4, replicas: 1000}
observe: {times: {from: 0.1, to: 1e12, per_decade: 5}}`)).cpu)
	row("C baseline: one replica, N = 10,000, to t = 100 (ten times its run to t = 10) | %.1f", 10*command(baseline(), "10000", "100000", "0").number(0))
}

func hierarchy() {
	p, o := quenched(model.Hierarchy, ladder(100), 0), decades(30)
	_, result := solve(p, o, 1)
	var energies []string
	for _, r := range result.Series {
		energies = append(energies, fmt.Sprint(r.Energy))
	}
	besideSciPy("The hierarchy: 100 modes to t = 1e30", solving(p, o, 10), "hierarchy.py", energies)
}

func cooling() {
	p, o := quenched(model.Hierarchy, twoModes, 0), model.Observe{Bins: 1}
	p.Start, p.History = model.Start{Temperature: 1}, []model.Stage{{From: 1, To: 0.02, Rate: 1e-10}}
	_, result := solve(p, o, 1)
	var energies []string
	for _, r := range result.History[1:] {
		energies = append(energies, fmt.Sprint(r.Energy))
	}
	besideSciPy("Cooling: the binary system from T = 1 to 0.02, at the rate 1e-10", solving(p, o, 10), "cooling.py", energies)
}

// besideSciPy compares a solution of the hierarchy, which gave the energies, with those of a script.
func besideSciPy(title string, measure func() float64, script string, energies []string) {
	own, scipy := best(4, measure)[0], command("python3", append([]string{peers + script}, energies...)...)
	own = min(own, best(4, measure)[0])
	agree("The energy of SciPy over quench's", 1+scipy.number(0), 1, 1e-7)
	table(title, "", "ms", "error of the energy", "time over quench's")
	row("quench | %.3g | %.0e | 1", 1e3*own, scipy.number(0))
	for i, words := 1, strings.Fields(scipy.out); i < len(words); i += 3 {
		row("SciPy `%s` | %.3g | %.0e | %.1f", words[i], 1e3*scipy.number(i+1), scipy.number(i+2), scipy.number(i+1)/own)
	}
}
