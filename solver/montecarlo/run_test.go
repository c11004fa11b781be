package montecarlo

import (
	"fmt"
	"math"
	"runtime"
	"testing"

	"quench/solver/model"
)

func everything() model.Observe {
	return model.Observe{
		Times: []float64{0, 0.3, 2, 10}, WaitingTimes: []float64{0.3, 1}, Field: 0.1, Bins: 3,
		Series: true, Modes: true, TwoTime: true, TwoTimeModes: true, Fluctuations: true,
	}
}

// mixes covers lone oscillators, groups, both at once, and both branches of the vector kernels.
func mixes() (points []model.Point) {
	for _, sampler := range samplers {
		points = append(points, point(binaryG, 4, 1, 0.1, sampler), point(ladder(30), 140, 3, 0, sampler),
			thermal(point(uniform, 50, 2, 0.05, sampler), 1),
			after(point(ladder(30), 140, 5, 0.1, sampler), hold(0, 3), rampTo(1, 0, 4), hold(2, 0), rampTo(0.1, 0.5, 5)),
			after(thermal(point(uniform, 20, 4, 0, sampler), 1), rampTo(1, 0.1, 50)),
			renewing(point(ladder(30), 140, 3, 0, sampler), 1.5, 0), renewing(point(uniform, 50, 2, 0.05, sampler), 0.7, 0.3))
	}
	return points
}

func TestARestoredRunGivesTheSameBits(t *testing.T) {
	for _, p := range mixes() {
		o := everything()
		m := prepare(t, p, o)
		m.slice = 3e4
		if len(p.History) > 0 || p.Disorder.Lifetime > 0 { // stop in most windows, and in every region
			o.Fluctuations, o.Steps = false, 7
			m = prepare(t, p, o)
			m.slice = 2e3
		}
		want := fmt.Sprint(solve(t, p, o, 4)[3])
		var r model.Run = start(t, m, replica(3))
		stops, progress := 0, 0.0
		for done := false; !done; stops++ {
			done, _ = r.Advance()
			if stops < 200 {
				before := progress
				if progress = r.Progress(); !(progress >= before && progress <= 1) {
					t.Fatalf("%v: the progress goes from %g to %g", p, before, progress)
				}
			}
			state, err := r.Save()
			if err == nil {
				r, err = m.Restore(replica(3), state)
			}
			if err != nil {
				t.Fatal(err)
			}
			if _, err := m.Restore(replica(4), state); stops == 0 && err == nil {
				t.Error("another replica's state was taken")
			}
			if state[stops%len(state)] ^= 1; stops < 50 {
				if _, err := m.Restore(replica(3), state); err == nil {
					t.Error("a damaged state was taken")
				}
			}
		}
		if fmt.Sprint(r.Result()) != want || stops < 10 {
			t.Errorf("%v: other bits after %d stops", p, stops)
		}
	}
}

func TestObservingDisturbsNothing(t *testing.T) {
	for _, p := range mixes() {
		all := solve(t, p, everything(), 1)[0]
		if alone := solve(t, p, series(10), 1)[0]; fmt.Sprint(alone.Series[0]) != fmt.Sprint(all.Series[3]) {
			t.Errorf("%v:\n%v alone, and\n%v among others", p, alone.Series[0], all.Series[3])
		}
		short := replica(0)
		short.Until = 2
		early := finish(t, start(t, prepare(t, p, everything()), short))
		if got, want := fmt.Sprint(early.TwoTime, early.Fluctuations), fmt.Sprint(append(all.TwoTime[:2:2], all.TwoTime[3:5]...), all.Fluctuations); got != want {
			t.Errorf("%v: until changes rows:\n%s\n%s", p, got, want)
		}
	}
}

func TestTakenModesAreNeitherLostNorRepeated(t *testing.T) {
	p, o := point(ladder(30), 140, 3, 0, model.Auto), series(0, 1, 3, 10, 30)
	o.Modes = true
	m := prepare(t, p, o)
	m.slice = 1e4
	var rows []model.ModeRow
	r, takes := start(t, m, replica(0)), 0
	for done := false; !done; {
		done, _ = r.Advance()
		if taken := r.TakeModes(); len(taken) > 0 {
			rows, takes = append(rows, taken...), takes+1
		}
		state, _ := r.Save()
		restored, err := m.Restore(replica(0), state)
		if err != nil {
			t.Fatal(err)
		}
		r = restored.(*run)
	}
	if got, want := fmt.Sprint(rows), fmt.Sprint(solve(t, p, o, 1)[0].Modes); got != want || takes < 3 || len(r.Result().Modes) > 0 {
		t.Errorf("%d takes gave\n%s\nwant\n%s", takes, got, want)
	}
}

func TestNoTwoReplicasShareAStream(t *testing.T) {
	m, seen := prepare(t, point(binaryG, 10, 1, 0.5, model.Auto), series(5)), map[float64]bool{}
	for i := range 400 {
		seen[energyOf(finish(t, start(t, m, model.Replica{Seed: uint64(i / 20), Index: int64(i % 20), Scale: 1, Until: 5})))] = true
	}
	if len(seen) != 400 {
		t.Errorf("400 replicas of 20 seeds gave %d energies", len(seen))
	}
}

func TestMovesAreRoundedHalvesUp(t *testing.T) {
	for _, c := range []struct {
		time  float64
		size  int64
		moves float64
	}{{0.145, 100, 15}, {0.25, 2, 1}, {0.249, 2, 0}, {1e30, 1e7, 1e37}} {
		if got := movesAt(c.time, c.size); got != c.moves {
			t.Errorf("t = %g at N = %d is %g moves, want %g", c.time, c.size, got, c.moves)
		}
	}
}

func TestMemoryFollowsTheGroups(t *testing.T) {
	p, o := point(binaryG, 1e7, 5, 0, model.Auto), twoTimes(0.01, []float64{0.5}, 1)
	o.Series = true
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	result := solve(t, p, o, 1)[0]
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 100e3 {
		t.Errorf("ten million oscillators in two groups took %d bytes", allocated)
	}
	if got, want := energyOf(result), energyOf(limit(t, p, o)); math.Abs(got/want-1) > 1e-3 {
		t.Errorf("the energy is %g, want %g", got, want)
	}
}

func TestCornersGiveNumbers(t *testing.T) {
	still := point(binaryG, 10, 1, 0, model.Auto)
	still.Start = model.Start{}
	warmed := still
	warmed.Temperature = 1
	for _, c := range []struct {
		point model.Point
		end   float64
	}{
		{still, 1e100}, {warmed, 10}, {point(constant, 1, 1, 0, model.Auto), 1e100}, {point(binaryG, 3, 1e-9, 1e9, model.Skipping), 10},
		{point(discrete([]float64{1e-40, 1e40}), 20, 1, 0, model.Auto), 1e100}, {point(binaryG, 1e15, 5, 0, model.Auto), 1e-12},
		{after(still, hold(0, 1e100), rampTo(0, 1e-200, 1e100), rampTo(1, 0, 1e-50), hold(1, 0)), 1e100},
		{after(point(constant, 1, 1, 0, model.Skipping), hold(0, 1e90), rampTo(1e-190, 0, 1e90)), 1e100},
		{renewing(warmed, 1e-50, 1), 1e100}, {renewing(still, 1e100, 0), 1e100},
		{point(family("gamma", map[string]float64{"shape": 0.01, "scale": 1}), 30, 1, 0, model.Auto), 1e4},
	} {
		o := everything()
		o.Times, o.WaitingTimes = []float64{0, c.end}, []float64{0, c.end / 2}
		result := solve(t, c.point, o, 1)[0]
		row, pair := result.Series[1], result.TwoTime[3]
		if math.IsNaN(row.Energy+row.Theta+row.Acceptance+pair.Correlation+pair.Susceptibility) || row.Acceptance > 1.5 {
			t.Errorf("%v: %+v, %+v", c.point, row, pair)
		}
	}
}

func TestProgressFollowsTheWork(t *testing.T) {
	m := prepare(t, point(binaryG, 200, 1, 0.5, model.Direct), twoTimes(0.01, []float64{1, 300}, 1, 10, 1000))
	m.slice = 1e6
	var shares []float64
	for r, done := start(t, m, replica(0)), false; !done; {
		shares = append(shares, r.Progress())
		done, _ = r.Advance()
	}
	for i, share := range shares {
		if want := float64(i) / float64(len(shares)); !(math.Abs(share-want) < 0.02) {
			t.Fatalf("the progress is %.3f after %.3f of the slices", share, want)
		}
	}
}
