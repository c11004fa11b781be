package montecarlo

import (
	"fmt"
	"math"
	"syscall"
	"testing"

	"quench/solver/model"
)

func cpuSeconds(b *testing.B) float64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}

// replicas times whole replicas. It reports CPU time, which a busy machine disturbs least, for each of `units` in a
// replica, and the ratio of that time to Cost.
func replicas(b *testing.B, p model.Point, o model.Observe, units float64, unit string) {
	m, n, before := prepare(b, p, o), 0, cpuSeconds(b)
	for ; b.Loop(); n++ {
		finish(b, start(b, m, replica(n)))
	}
	each := (cpuSeconds(b) - before) / float64(n)
	b.ReportMetric(1e9*each/units, "cpu-ns/"+unit)
	b.ReportMetric(each/Cost(p, o, math.Inf(1)), "time/Cost")
}

func BenchmarkDirect(b *testing.B) {
	for _, n := range []float64{2, 5, 10, 32, 100, 1024, 16384} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			moves := math.Ceil(2e7 / (n + 30))
			replicas(b, point(ladder(n), int64(n), 1, 0.2, model.Direct), series(moves/n), moves*n, "update")
		})
	}
}

func BenchmarkGrouped(b *testing.B) {
	for _, groups := range []float64{2, 5, 16, 100} {
		for _, each := range []float64{5, 1000} {
			b.Run(fmt.Sprintf("%vx%v", groups, each), func(b *testing.B) {
				p := point(ladder(groups), int64(groups*each), 1, 0.2, model.Grouped)
				replicas(b, p, series(1e5/(groups*each)), 1e5, "move")
			})
		}
	}
}

func BenchmarkReplica(b *testing.B) {
	decades := series(0.1, 1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12)
	twoTimes, relations := decades, decades
	twoTimes.WaitingTimes, twoTimes.TwoTime, twoTimes.Field = []float64{10, 1000}, true, 0.05
	relations.WaitingTimes, relations.Fluctuations = []float64{1e6}, true
	for _, c := range []struct {
		name string
		p    model.Point
		o    model.Observe
	}{
		{"binary", point(binaryG, 1e4, 5, 0, model.Auto), decades},
		{"ladder100", point(ladder(100), 1e4, 5, 0, model.Auto), decades},
		{"distinct4096", point(ladder(4096), 4096, 5, 0, model.Auto), decades},
		{"uniform100", point(uniform, 100, 1, 0, model.Auto), decades},
		{"binaryTwoTime", point(binaryG, 1e4, 5, 0, model.Auto), twoTimes},
		{"ladder100TwoTime", point(ladder(100), 1e4, 5, 0, model.Auto), twoTimes},
		{"ladder100Relations", point(ladder(100), 1e4, 5, 0, model.Auto), relations},
		{"uniformRelations", point(uniform, 1000, 5, 0, model.Auto), relations},
		{"tinyIdle", point(binaryG, 10, 1, 0.1, model.Auto), series(0)},
		{"tinyUniformIdle", point(uniform, 10, 1, 0.1, model.Auto), series(0)},
		{"tinyWarm", point(binaryG, 10, 1, 0.1, model.Auto), series(1, 10, 100)},
		{"tinyQuench", point(binaryG, 10, 1, 0, model.Auto), decades},
		{"tinyCold", point(binaryG, 10, 1, 0.003, model.Auto), series(1e6)},
		{"tinyUniformCold", point(uniform, 10, 1, 0.003, model.Auto), series(1e6)},
		{"smallCold", point(binaryG, 100, 1, 0.003, model.Auto), series(1e9)},
		{"lone", point(constant, 1, 1, 0, model.Auto), series(1e100)},
	} {
		b.Run(c.name, func(b *testing.B) { replicas(b, c.p, c.o, 1, "replica") })
	}
}

// BenchmarkLateSite gives the CPU time of a site at t/ℓ = 1e12, over that of one at t/ℓ = 10.
func BenchmarkLateSite(b *testing.B) {
	for _, size := range []int64{10, 10000} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			const lifetime, batch = 1000, 50
			p := renewing(point(binaryG, size, 5, 0, model.Auto), lifetime, 0.3)
			methods := []*method{prepare(b, p, series(10*lifetime)), prepare(b, p, series(1e12*lifetime))}
			var seconds [2]float64
			for n := 0; b.Loop(); n += batch {
				for i, m := range methods {
					before := cpuSeconds(b)
					for j := range batch {
						finish(b, start(b, m, replica(n+j)))
					}
					seconds[i] += cpuSeconds(b) - before
				}
			}
			b.ReportMetric(seconds[1]/seconds[0], "late/early")
		})
	}
}
