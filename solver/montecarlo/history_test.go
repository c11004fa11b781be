package montecarlo

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"quench/solver/model"
)

func hold(temperature, duration float64) model.Stage {
	return rampTo(temperature, temperature, duration)
}

func rampTo(from, to, duration float64) model.Stage {
	return model.Stage{From: from, To: to, Duration: duration}
}

// after gives a point a history.
func after(p model.Point, history ...model.Stage) model.Point {
	var err error
	if p.History, err = model.CanonicalHistory(history); err != nil {
		panic(err)
	}
	return p
}

func steps(n int) model.Observe { return model.Observe{Bins: 1, Steps: n} }

func lastStep(r *model.Result) model.HistoryRow { return r.History[len(r.History)-1] }

// Each case is run again with ramps that are a tenth steeper, from the same cold end, and every sampler must then fail.
func TestEverySamplerHasTheLawOfTheLiteralChainInARamp(t *testing.T) {
	mixed := discrete([]float64{0.2, 0.5, 1, 3}, 1, 2, 12, 5)
	for _, c := range []struct {
		name     string
		point    model.Point
		replicas int
	}{
		{"up from 0 in one window", after(point(constant, 1, 3, 0, ""), hold(0, 10), rampTo(0, 1, 60)), 20000},
		{"down to 0 in one window", after(thermal(point(binaryG, 2, 3, 0, ""), 0.3), rampTo(0.3, 0, 30)), 20000},
		{"down and up", after(thermal(point(binaryG, 3, 2, 0, ""), 0.1), rampTo(0.1, 0.005, 50), rampTo(0.005, 0.05, 70)), 8000},
		{"down", after(thermal(point(uniform, 7, 2, 0, ""), 0.2), rampTo(0.2, 0, 70)), 8000},
		{"up from rest", after(thermal(point(binaryG, 10, 3, 0, ""), 1e-6), rampTo(0, 0.25, 60)), 3000},
		{"jumps and ramps", after(point(mixed, 20, 3, 0, ""), hold(0, 8), rampTo(0.5, 0.1, 15), rampTo(0, 0.6, 15)), 2000},
		{"down in the envelope", after(thermal(point(binaryG, 50, 5, 0, ""), 0.4), rampTo(0.6, 0, 25)), 2500},
		{"up in the envelope", after(thermal(point(ladder(9), 50, 5, 0, ""), 0.3), rampTo(0, 0.8, 25)), 1500},
	} {
		t.Run(fmt.Sprintf("N=%d,%s", c.point.Size, c.name), func(t *testing.T) {
			t.Parallel()
			var energies, accepted []float64
			for random := rand.New(rand.NewPCG(1, 2)); len(energies) < c.replicas; {
				e, a := literal(c.point, 0, random)
				energies, accepted = append(energies, e), append(accepted, a)
			}
			distance := func(p model.Point) float64 {
				results := solve(t, p, steps(1), c.replicas)
				return max(ks(column(results, func(r *model.Result) float64 { return lastStep(r).Energy }), energies),
					ks(column(results, func(r *model.Result) float64 { return lastStep(r).Accepted }), accepted))
			}
			steeper := slices.Clone(c.point.History)
			for i, s := range steeper {
				cold := min(s.From, s.To)
				steeper[i] = rampTo(cold+1.1*(s.From-cold), cold+1.1*(s.To-cold), s.Duration)
			}
			for _, sampler := range samplers {
				p := with(c.point, sampler)
				right, wrong := distance(p), distance(after(p, steeper...))
				t.Logf("%s: the Kolmogorov–Smirnov statistic is %.1f, and %.1f at the wrong rate", sampler, right, wrong)
				if right > ksLimit || wrong < ksLimit {
					t.Fail()
				}
			}
		})
	}
}

func TestMoveKOfARampIsHalfAMoveBehind(t *testing.T) {
	for _, c := range []struct{ from, to, moves, move, want float64 }{
		{0, 8, 4, 1, 1}, {0, 8, 4, 4, 7}, {8, 0, 4, 1, 7}, {8, 0, 4, 4, 1}, {1, 3, 1, 1, 2}, {1, 0, 1e30, 1e30, 0}, {0, 1, 1e30, 1, 5e-31},
	} {
		r := newRamp(c.from, c.to, c.moves)
		if got := r.bath(c.move); !(math.Abs(got-c.want) <= 1e-15*c.want) {
			t.Errorf("%+v: the bath is at %g", c, got)
		}
	}
}
