package hierarchy

import (
	"math"
	"math/rand/v2"
	"slices"
	"syscall"
	"testing"
	"time"

	"quench/solver/disorder"
	"quench/solver/model"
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

// variedPoint draws a point of any kind, with what to observe.
func variedPoint(b *testing.B, random *rand.Rand) (model.Point, model.Observe) {
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	chance := func(p float64) bool { return random.Float64() < p }
	families := []disorder.Spec{
		twoModes, ladder, family("ladder", params{"low": 1e-3, "high": 1, "count": 3000}), family("uniform", params{"low": 0, "high": 1}),
		family("gaussian", params{"mean": 5, "sd": 1}), family("exponential", params{"mean": 1}), family("gamma", params{"shape": 2.5, "scale": 0.3}),
		family("lognormal", params{"median": 1, "sigma": 1.5}), family("stretched", params{"barrier": 0.25, "exponent": 0.5, "cutoff": 3}),
	}
	p := point(families[random.IntN(len(families))])
	g, _ := disorder.New(p.Disorder)
	p.Delta = pick(0.3, 1, 5)
	temperature := func() float64 { return p.Delta * p.Delta * g.Mean() / 2 * pick(0, 0, 0.003, 0.015, 0.05, 0.3, 3) }
	p.Temperature = temperature()
	if chance(0.5) {
		p.Start = model.Start{Temperature: temperature()}
	}
	if chance(0.2) {
		p.Method = model.Adiabatic
	}
	if chance(0.35) {
		stages := make([]model.Stage, 1+random.IntN(4))
		for i := range stages {
			stages[i] = model.Stage{From: temperature(), To: temperature(), Duration: pick(10, 1e4, 1e10, 1e30)}
		}
		p = through(b, p, stages...)
	} else if chance(0.4) {
		p.Disorder.Lifetime, p.Disorder.Spread = pick(10, 1e4, 1e10), pick(0, 0.5)
	}
	o := model.Observe{
		Times: decades(0, int(pick(4, 12, 30)), int(pick(1, 5, 20))), WaitingTimes: decades(1, int(pick(1, 3)), 1), Bins: int(pick(4, 16, 100)),
		Steps: int(pick(10, 100, 1000)), Series: true, Modes: chance(0.4), TwoTime: chance(0.5), TwoTimeModes: chance(0.2),
	}
	if chance(0.4) {
		o.Frequencies, o.Spectra, o.SpectraModes = decades(-8, 0, int(pick(1, 5))), true, chance(0.3) && g.Count() < 1000
	}
	return p, o
}

// BenchmarkCost compares the CPU time of 120 varied points with its estimate, for those that take over 50 ms.
func BenchmarkCost(b *testing.B) {
	var ratios []float64
	for b.Loop() {
		random := rand.New(rand.NewPCG(3, 5))
		for range 120 {
			p, o := variedPoint(b, random)
			count := 1
			if p.Disorder.Lifetime > 0 {
				count = 4
			}
			seconds, estimate := cpuSeconds(func() { sites(b, p, o, count) })/float64(count), Cost(p, o, math.Inf(1))
			if max(seconds, estimate) < 0.05 {
				continue
			}
			ratios = append(ratios, seconds/estimate)
			if seconds > 3*estimate || estimate > 3*seconds {
				b.Logf("%.2g s against an estimate of %.2g s for %v", seconds, estimate, p)
			}
		}
	}
	slices.Sort(ratios)
	b.ReportMetric(ratios[0], "least-time/estimate")
	b.ReportMetric(ratios[len(ratios)/2], "median-time/estimate")
	b.ReportMetric(ratios[len(ratios)-1], "greatest-time/estimate")
}
