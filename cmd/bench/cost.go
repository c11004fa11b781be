package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"syscall"

	"quench/solver"
	"quench/solver/disorder"
	"quench/solver/model"
)

// job is some replicas of a point.
type job struct {
	point    model.Point
	observe  model.Observe
	replicas int64
}

const costSeed = 1

func (j job) abreast() int { return int(min(j.replicas, int64(solver.Lanes(j.point, j.observe)))) }

func (j job) estimate() float64 {
	return float64(j.replicas) * solver.CostAmong(j.point, j.observe, math.Inf(1), costSeed, j.replicas)(j.abreast())
}

// measure gives the CPU seconds that the job takes. It gives up once they pass the limit.
func (j job) measure(limit float64) float64 {
	began := cpuTime()
	s, abreast := must(solver.New(j.point, j.observe)), j.abreast()
	var runs []model.Run
	for next := int64(0); (next < j.replicas || len(runs) > 0) && cpuTime()-began < limit; {
		for ; next < j.replicas && len(runs) < abreast; next++ {
			runs = append(runs, must(s.Start(costSeed, next, math.Inf(1))))
		}
		runs = runs[must(s.Advance(runs)):]
	}
	return cpuTime() - began
}

func cpuTime() float64 {
	var used syscall.Rusage
	must(0, syscall.Getrusage(syscall.RUSAGE_SELF, &used))
	return float64(used.Utime.Nano()+used.Stime.Nano()) / 1e9
}

// lottery draws the parameters of varied jobs.
type lottery struct{ *rand.Rand }

// between draws a number whose logarithm is uniform.
func (l lottery) between(low, high float64) float64 { return low * math.Pow(high/low, l.Float64()) }

func pick[T any](l lottery, choices ...T) T { return choices[l.IntN(len(choices))] }

func (l lottery) disorder() disorder.Spec {
	type params = map[string]float64
	rare := l.between(0.01, 0.5)
	return pick(l,
		disorder.Spec{Family: "constant", Params: params{"eps": 1}},
		disorder.Spec{Family: "discrete", Eps: []float64{l.between(1e-5, 0.3), 1}},
		disorder.Spec{Family: "discrete", Eps: []float64{l.between(1e-3, 0.1), 1}, Weights: []float64{1 - rare, rare}},
		disorder.Spec{Family: "discrete", Eps: []float64{l.between(1e-5, 0.01), 0.1, 1}, Weights: []float64{rare, 1, 1}},
		disorder.Spec{Family: "ladder", Params: params{"low": 0.01, "high": 1, "count": math.Round(l.between(3, 100))}},
		disorder.Spec{Family: "uniform", Params: params{"low": pick(l, 0, 0.5), "high": 1}},
		disorder.Spec{Family: "gaussian", Params: params{"mean": 5, "sd": 1}, Levels: pick(l, 0, 16)},
		disorder.Spec{Family: "exponential", Params: params{"mean": 1}, Levels: pick(l, 0, 30)},
		disorder.Spec{Family: "gamma", Params: params{"shape": l.between(0.3, 4), "scale": 1}},
		disorder.Spec{Family: "lognormal", Params: params{"median": 1, "sigma": l.between(0.3, 2.5)}, Levels: pick(l, 0, 20)},
		disorder.Spec{Family: "stretched", Params: params{"barrier": 0.25, "exponent": 0.5, "cutoff": 3}},
	)
}

// job draws one job, which may be invalid.
func (l lottery) job() job {
	p := model.Point{
		Method: model.MonteCarlo, Disorder: l.disorder(), Size: int64(l.between(1, 1e6)), Delta: l.between(0.3, 8), Stiffness: 1,
		Sampler: pick(l, model.Auto, model.Auto, model.Auto, model.Auto, model.Skipping, model.Skipping, model.Grouped, model.Direct),
	}
	if l.IntN(10) == 0 {
		p.Method = pick(l, model.Hierarchy, model.Adiabatic)
	}
	// From a warm bath down to one whose acceptance at N = ∞ is 1e-30.
	mean := must(disorder.New(p.Disorder)).Mean()
	temperature := func() float64 { return p.Delta * p.Delta * mean / 8 / l.between(0.3, 70) }
	p.Temperature = pick(l, 0, temperature(), temperature())
	p.Start = pick(l, model.Start{Amplitude: 1}, model.Start{Temperature: 10 * temperature()}, model.Start{Temperature: temperature()})
	end := l.between(1, pick(l, 1e6, 1e12, 1e30))
	switch l.IntN(6) {
	case 0:
		p.Disorder.Spread = l.between(0.1, 1)
	case 1:
		p.Disorder.Lifetime, p.Disorder.Spread = end*l.between(1e-6, 1), pick(l, 0, 0.2)
	case 2, 3:
		for range 1 + l.IntN(3) {
			from := pick(l, 0, temperature(), temperature())
			p.History = append(p.History, model.Stage{From: from, To: pick(l, from, 0, temperature()), Duration: end * l.between(0.01, 100)})
		}
	}
	o := model.Observe{Bins: 8, Series: true, Modes: l.IntN(3) == 0}
	for t := end; t >= 1; t /= 3 {
		o.Times = append(o.Times, t)
	}
	slices.Reverse(o.Times)
	if l.IntN(3) == 0 {
		o.WaitingTimes, o.TwoTime, o.Fluctuations = []float64{end / 1000, end / 30}, true, l.IntN(4) == 0
		o.Field = pick(l, 0, 1e-4)
		if p.Method != model.MonteCarlo {
			o.Frequencies, o.Spectra = []float64{10 / end, 1000 / end}, true
		}
	}
	return job{point: p, observe: o, replicas: 1}
}

// cost compares plan's estimate with the CPU time of 100 varied points. Each gets the replicas that are estimated to
// take about half a second. A point that would take over 1.5 s is drawn again, unless it ends within a short trial.
func cost() {
	l := lottery{rand.New(rand.NewPCG(costSeed, 0))}
	table("The estimate of CPU time: points over 0.1 s, by measured/estimated", "ratio", "measured (s)", "replicas", "last time", "point")
	const trial = 0.05
	var ratios []float64
	for drawn := 0; drawn < 100; {
		j := l.job()
		var err error
		if j.point, err = solver.Canonical(j.point); err != nil {
			continue
		}
		if j.point.Random() {
			each := solver.CostAmong(j.point, j.observe, math.Inf(1), costSeed, 0)(solver.Lanes(j.point, j.observe))
			j.replicas = int64(min(max(0.5/each, 1), 5000))
		}
		estimated := j.estimate()
		if estimated > 1.5 && j.measure(trial) >= trial {
			continue
		}
		drawn++
		measured := j.measure(max(10*estimated, 1))
		if max(measured, estimated) < 0.1 {
			continue
		}
		ratio := measured / estimated
		ratios = append(ratios, ratio)
		if ratio > 2.5 || ratio < 0.4 {
			row("%.2f | %.2f | %d | %.2g | %s", ratio, measured, j.replicas, j.observe.Times[len(j.observe.Times)-1], j.point)
		}
	}
	slices.Sort(ratios)
	misses := len(slices.DeleteFunc(slices.Clone(ratios), func(r float64) bool { return r >= 0.2 && r <= 5 }))
	fmt.Printf("\nThose beyond a factor of 2.5 are listed. Over all %d, the ratio runs from %.2f to %.2f, with the median %.2f; %d miss by more than 5.\n",
		len(ratios), ratios[0], ratios[len(ratios)-1], ratios[len(ratios)/2], misses)
}
