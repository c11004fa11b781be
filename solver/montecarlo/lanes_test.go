package montecarlo

import (
	"bytes"
	"fmt"
	"testing"

	"quench/solver/disorder"
	"quench/solver/internal/lanes"
	"quench/solver/model"
)

func startAll(t testing.TB, m *method, n int) (runs []model.Run) {
	for i := range n {
		runs = append(runs, start(t, m, regionOf(i)))
	}
	return runs
}

// regionOf gives replicas unequal scales, as in a mosaic, so that their lanes differ in what they do.
func regionOf(index int) model.Replica {
	r := replica(index)
	r.Scale = 1 + float64(index%5)/4
	return r
}

func save(t testing.TB, r model.Run) []byte {
	state, err := r.Save()
	if err != nil {
		t.Fatal(err)
	}
	return state
}

// finishAll advances runs side by side to their ends, and calls pause between the slices.
func finishAll(t testing.TB, m *method, runs []model.Run, pause func()) {
	for {
		finished, err := m.AdvanceAll(runs)
		if err != nil {
			t.Fatal(err)
		}
		if finished == len(runs) {
			return
		}
		pause()
	}
}

type laneCase struct {
	name    string
	point   model.Point
	observe model.Observe
}

// laneCases reach every branch of the chain: each kind of envelope, plain moves, and each layout of the entries.
func laneCases() []laneCase {
	mixed := discrete([]float64{0.2, 0.5, 1, 3}, 1, 2, 12, 5)
	twoTimes := series(1, 5, 20, 40)
	twoTimes.WaitingTimes, twoTimes.TwoTime, twoTimes.TwoTimeModes, twoTimes.Field = []float64{0.5, 2, 4, 10}, true, true, 0.05
	relations := series(1, 5)
	relations.WaitingTimes, relations.Fluctuations = []float64{2}, true
	cooled := func(p model.Point, duration float64) model.Point {
		return after(thermal(p, 1), rampTo(1, 0, duration), rampTo(0, 3, duration/10))
	}
	renewing := binaryG
	renewing.Lifetime = 3
	return []laneCase{
		{"warm", point(binaryG, 1000, 5, 2, model.Auto), series(1, 10)},
		{"cold", point(binaryG, 1000, 5, 0.3, model.Auto), series(1, 3000)},
		{"quenched", point(binaryG, 1000, 5, 0, model.Auto), series(1, 1e3, 1e30)},
		{"lone", point(constant, 1, 1, 0, model.Auto), series(1, 1e100)},
		{"at break-even", point(binaryG, 100, 4, 2.5, model.Auto), series(100)},
		{"hot, skipping", point(binaryG, 100, 1, 50, model.Skipping), series(20)},
		{"plain at 0", point(binaryG, 100, 1, 0, model.Grouped), series(20)},
		{"groups of two", point(ladder(5), 10, 3, 0.2, model.Skipping), series(1000)},
		{"singles", point(uniform, 5, 3, 0.2, model.Auto), series(1000)},
		{"padded singles", point(uniform, 11, 3, 0.2, model.Auto), twoTimes},
		{"direct", point(binaryG, 7, 1, 0.2, model.Direct), series(200)},
		{"16 groups", point(ladder(16), 1000, 5, 0.5, model.Auto), series(1, 100)},
		{"frames", point(binaryG, 200, 5, 1, model.Auto), twoTimes},
		{"short frames", point(ladder(6), 15, 2, 0.5, model.Skipping), twoTimes},
		{"groups and singles", point(mixed, 20, 3, 0.5, model.Auto), twoTimes},
		{"relations", point(binaryG, 100, 5, 1, model.Auto), relations},
		{"ramps", cooled(point(binaryG, 1000, 5, 0.2, model.Auto), 100), series(0, 10)},
		{"ramps, small", cooled(point(binaryG, 10, 3, 0, model.Skipping), 2000), steps(7)},
		{"ramps, plain", cooled(point(ladder(9), 50, 1, 0, model.Grouped), 30), steps(3)},
		{"renewing", point(renewing, 100, 5, 1, model.Auto), twoTimes},
	}
}

// A saved state holds every row, coordinate and stream. Where there are no lanes, this checks AdvanceAll alone.
func TestLanesGiveTheBitsOfTheScalarChain(t *testing.T) {
	for _, c := range laneCases() {
		t.Run(c.name, func(t *testing.T) {
			const most = 37
			m := prepare(t, c.point, c.observe)
			var want [][]byte
			for _, r := range startAll(t, m, most) {
				finish(t, r)
				want = append(want, save(t, r))
			}
			check := func(runs []model.Run) {
				for i, r := range runs {
					if !bytes.Equal(save(t, r), want[i]) {
						t.Fatalf("replica %d of %d differs", i, len(runs))
					}
				}
			}
			for _, n := range []int{1, 2, 3, 4, 9, most} {
				runs := startAll(t, m, n)
				finishAll(t, m, runs, func() {})
				check(runs)
			}

			m.slice = 1e5
			runs, pauses := startAll(t, m, 13), 0
			finishAll(t, m, runs, func() {
				pauses++
				for i, r := range runs {
					var err error
					if runs[i], err = m.Restore(regionOf(i), save(t, r)); err != nil {
						t.Fatal(err)
					}
				}
			})
			check(runs)
			if pauses == 0 || lanes.Available() && m.bank == nil {
				t.Error("no checkpoint was taken, or no lane was used")
			}
		})
	}
}

func TestAFailureInALaneNamesItsRun(t *testing.T) {
	o := series(1, 2)
	o.WaitingTimes, o.TwoTime, o.Field = []float64{1}, true, 1e100
	m := prepare(t, point(binaryG, 100, 5, 1, model.Auto), o)
	runs, soft := startAll(t, m, 8), replica(5)
	soft.Scale = 1e-100
	runs[5] = start(t, m, soft)
	for {
		i, err := m.AdvanceAll(runs)
		if i == 5 && err != nil {
			return
		}
		if i == len(runs) || err != nil {
			t.Fatalf("got %d, %v", i, err)
		}
	}
}

func TestLanesAreFewerForReplicasOfManyRows(t *testing.T) {
	for _, c := range []struct {
		g            disorder.Spec
		times, lanes int
	}{{binaryG, 100, 32}, {ladder(16), 100, 32}, {ladder(17), 100, 1}, {uniform, 100, 1}, {binaryG, 1e4, 8}, {binaryG, 1e5, 1}} {
		if got := Lanes(point(c.g, 1000, 5, 1, model.Auto), series(make([]float64, c.times)...)); got != c.lanes {
			t.Errorf("%v at %d times: %d lanes, want %d", c.g, c.times, got, c.lanes)
		}
	}
}

func BenchmarkLanes(b *testing.B) {
	twoTimes := series(300, 400)
	twoTimes.WaitingTimes, twoTimes.TwoTime, twoTimes.Field = []float64{10, 100}, true, 0.05
	for _, c := range []laneCase{
		{"warm", point(binaryG, 1000, 5, 2, model.Auto), series(400)},
		{"cold", point(binaryG, 1000, 5, 0.3, model.Auto), series(6e4)},
		{"quenched", point(binaryG, 1e4, 5, 0, model.Auto), series(1, 1e3, 1e12)},
		{"plain", point(binaryG, 1000, 1, 2, model.Auto), series(100)},
		{"twoTime", point(binaryG, 1000, 5, 2, model.Auto), twoTimes},
		{"ramp", after(thermal(point(binaryG, 1000, 5, 0, model.Auto), 1), rampTo(1, 0, 3e3)), steps(100)},
		{"tiny", point(binaryG, 10, 1, 0.01, model.Auto), series(2e4)},
		{"tinySingles", point(ladder(10), 10, 1, 0.3, model.Auto), series(1e3)},
		{"groups5", point(ladder(5), 1000, 5, 2, model.Auto), series(200)},
		{"groups16", point(ladder(16), 1000, 5, 2, model.Auto), series(200)},
		{"singles16", point(uniform, 16, 5, 0.3, model.Auto), series(2e3)},
		{"singles8", point(uniform, 8, 5, 0.3, model.Auto), series(2e3)},
	} {
		for _, n := range []int{3, 4, 8, 16, 32} {
			b.Run(fmt.Sprintf("%s/%d", c.name, n), func(b *testing.B) {
				m := prepare(b, c.point, c.observe)
				var alone, abreast float64
				for b.Loop() {
					before := cpuSeconds(b)
					solve(b, c.point, c.observe, n)
					between := cpuSeconds(b)
					runs := make([]model.Run, n)
					for i := range runs {
						runs[i] = start(b, m, replica(i))
					}
					finishAll(b, m, runs, func() {})
					alone, abreast = alone+between-before, abreast+cpuSeconds(b)-between
				}
				b.ReportMetric(alone/abreast, "gain")
				b.ReportMetric(start(b, m, replica(0)).chain.shape().laneSpeedup(float64(c.point.Size), n), "estimated")
			})
		}
	}
}
