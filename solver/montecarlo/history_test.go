package montecarlo

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"quench/solver/disorder"
	"quench/solver/hierarchy"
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

// In a window that is the whole ramp, the ceiling is far from the bath, and the skipping sampler rests on its thinning.
// Planting a bath that is wrong by a tenth in the thinning alone must show.
func TestThinningGivesEachMoveItsOwnBath(t *testing.T) {
	t.Parallel()
	const replicas = 3000
	for _, stage := range []model.Stage{rampTo(0.7, 0, 20), rampTo(0, 0.7, 20)} {
		p := after(thermal(point(binaryG, 40, 5, 0, model.Skipping), 0.4), stage)
		var want []float64
		for random := rand.New(rand.NewPCG(3, 4)); len(want) < replicas; {
			_, accepted := literal(p, 0, random)
			want = append(want, accepted)
		}
		m := prepare(t, p, steps(1))
		distance := func(factor float64) float64 {
			got := make([]float64, replicas)
			for i := range got {
				r := start(t, m, replica(i))
				ch := &r.chain
				ch.width = ch.moves
				ch.open(0)
				ch.slope *= factor
				ch.setBath(ch.ramp)
				ch.begin(0)
				got[i] = lastStep(finish(t, r)).Accepted
			}
			return ks(got, want)
		}
		right, wrong := distance(1), distance(0.9)
		t.Logf("from %g to %g: the statistic is %.1f, and %.1f with the wrong thinning", stage.From, stage.To, right, wrong)
		if right > ksLimit || wrong < ksLimit {
			t.Fail()
		}
	}
}

// From equilibrium, ⟨exp(−Σ Δβ H)⟩ = (T_end/T₀)^(N/2) over the jumps of β: Jarzynski's equality for this model.
// A ramp is a jump before each move, so its steps are single moves here.
func TestJarzynskisEquality(t *testing.T) {
	const size, first, last, moves = 4, 0.2, 0.1, 12
	for name, history := range map[string][]model.Stage{
		"jumps": {hold(0.17, 10), hold(0.14, 10), hold(0.12, 10)},
		"ramp":  {rampTo(first, last, moves/size)},
	} {
		for _, sampler := range samplers {
			t.Run(name+","+sampler, func(t *testing.T) {
				t.Parallel()
				p, o := after(thermal(point(binaryG, size, 1.5, last, sampler), first), history...), steps(1)
				if name == "ramp" {
					o = steps(moves)
				}
				results := solve(t, p, o, 8000)
				weights := column(results, func(r *model.Result) float64 {
					exponent, beta := 0.0, 1/first
					for i, row := range r.History[1:] {
						before := r.History[i]
						next := 2 / (before.BathTemperature + row.BathTemperature)
						exponent, beta = exponent-(next-beta)*size*before.Energy, next
					}
					return math.Exp(exponent - (1/last-beta)*size*lastStep(r).Energy)
				})
				for _, complaint := range far("the mean of exp(−Σ Δβ H)", weights, math.Pow(last/first, size/2), 0) {
					t.Error(complaint)
				}
				// A chain that never moves would pass too.
				if energy, _ := meanOf(column(results, func(r *model.Result) float64 { return lastStep(r).Energy })); energy > 0.93*first/2 {
					t.Errorf("the energy has only fallen to %g", energy)
				}
			})
		}
	}
}

// followsTheHierarchy compares the rows of the history and of series with those at N = ∞.
func followsTheHierarchy(t *testing.T, p model.Point, o model.Observe, results []*model.Result, tolerance float64) {
	exact := limit(t, p, o)
	compare := func(what string, value func(*model.Result) float64) {
		for _, complaint := range far(what, column(results, value), value(exact), tolerance*math.Abs(value(exact))+1e-12) {
			t.Error(complaint)
		}
	}
	for i, row := range exact.History {
		at := fmt.Sprintf(" at step %d of stage %d", row.Step, row.Stage)
		if got := results[0].History[i]; got.Stage != row.Stage || got.Step != row.Step || got.TStage != row.TStage ||
			got.BathTemperature != row.BathTemperature || math.IsNaN(got.HeatCapacity) != math.IsNaN(row.HeatCapacity) {
			t.Errorf("the row is %+v, and %+v in the hierarchy", got, row)
		}
		compare("energy"+at, func(r *model.Result) float64 { return r.History[i].Energy })
		compare("theta"+at, func(r *model.Result) float64 { return r.History[i].Theta })
		compare("t_fictive"+at, func(r *model.Result) float64 { return r.History[i].TFictive })
		compare("accepted"+at, func(r *model.Result) float64 { return r.History[i].Accepted })
		if math.Abs(row.HeatCapacity) > 1e-3 { // less than that is not one move in a step
			compare("heat_capacity"+at, func(r *model.Result) float64 { return r.History[i].HeatCapacity })
		}
	}
	for i, row := range exact.Series {
		compare(fmt.Sprint("energy at t = ", row.T), func(r *model.Result) float64 { return r.Series[i].Energy })
		compare(fmt.Sprint("accepted at t = ", row.T), func(r *model.Result) float64 { return r.Series[i].Accepted })
	}
	for i, row := range exact.TwoTime {
		at := fmt.Sprintf(" from s = %g to t = %g", row.S, row.T)
		compare("correlation"+at, func(r *model.Result) float64 { return r.TwoTime[i].Correlation })
		compare("susceptibility"+at, func(r *model.Result) float64 { return r.TwoTime[i].Susceptibility })
	}
}

func TestALargeSystemFollowsTheHierarchyThroughAHistory(t *testing.T) {
	for name, c := range map[string]struct {
		point model.Point
		time  float64
	}{
		"a loop":             {after(thermal(point(binaryG, 10000, 5, 0.1, model.Auto), 0.4), rampTo(0.4, 0.02, 380), rampTo(0.02, 0.45, 430)), 1e3},
		"past 2^53 moves":    {after(point(binaryG, 20000, 5, 0, model.Auto), hold(0, 1e30), rampTo(0, 0.03, 1e28), rampTo(0.03, 0, 1e28)), 1e32},
		"a continuous g":     {after(thermal(point(uniform, 1000, 3, 0.1, model.Skipping), 0.3), rampTo(0.3, 0, 300)), 300},
		"t = 1 after a hold": {after(point(binaryG, 10000, 5, 2, model.Auto), hold(0, 1e30)), 1},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o := twoTimes(0.005, []float64{0}, c.time)
			o.Series, o.Steps = true, 5
			followsTheHierarchy(t, c.point, o, solve(t, c.point, o, 16), 50/float64(c.point.Size)+0.005)
		})
	}
}

// Quenched until 2E = 0.2 and then put in a bath at 0.2, a disordered system gains energy and gives it back.
func TestTheKovacsHumpNeedsDisorder(t *testing.T) {
	const replicas = 150
	for name, g := range map[string]disorder.Spec{"binary": binaryG, "constant": discrete([]float64{0.55})} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p, o := after(thermal(point(g, 10000, 5, 0.2, model.Auto), 1), model.Stage{UntilFictive: 0.2}), series(0, 1e3, 3e3, 1e4, 3e4)
			var err error
			if p.History, err = hierarchy.Durations(p); err != nil {
				t.Fatal(err)
			}
			o.Steps = 2
			results := solve(t, p, o, replicas)
			followsTheHierarchy(t, p, o, results, 0)
			hump, sigma := meanOf(column(results, func(r *model.Result) float64 { return r.Series[2].Energy/0.1 - 1 }))
			t.Logf("at t = 3,000 the energy is %.2f ± %.2f%% above that of equilibrium", 100*hump, 100*sigma)
			if want := name == "binary"; want && hump < 8*sigma || !want && math.Abs(hump) > 3*sigma {
				t.Fail()
			}
		})
	}
}

func TestStepsChangeNoTrajectory(t *testing.T) {
	for _, p := range mixes() {
		if len(p.History) == 0 {
			continue
		}
		fine, coarse := everything(), series(10)
		fine.Steps, fine.Fluctuations, coarse.Steps = 70, false, 2
		many, few := solve(t, p, fine, 1)[0], solve(t, p, coarse, 1)[0]
		for _, row := range few.History {
			other := many.History[71*row.Stage+35*row.Step]
			if row.Energy != other.Energy || row.Accepted != other.Accepted {
				t.Errorf("%v:\n%+v of 2 steps, and\n%+v of 70", p, row, other)
			}
		}
		if few.Series[0].Energy != many.Series[3].Energy {
			t.Errorf("%v: the steps change the energy after the history", p)
		}
	}
}

// The candidates of a ramp are about as many as its accepted moves, however many moves it has.
func TestTheWorkOfARampFollowsItsAcceptedMoves(t *testing.T) {
	rest := point(binaryG, 1000, 5, 0, model.Auto)
	rest.Start = model.Start{}
	for _, p := range []model.Point{
		after(thermal(point(binaryG, 1000, 5, 0, model.Auto), 0.08), rampTo(0.08, 0, 1e12)),
		after(thermal(point(binaryG, 1000, 5, 0, model.Auto), 0.025), rampTo(0.025, 0, 1e31)),
		after(point(binaryG, 1000, 5, 0, model.Auto), hold(0, 1e30), rampTo(0, 0.08, 1e12)),
		after(rest, rampTo(0, 0.4, 1e6)),
	} {
		r := start(t, prepare(t, p, steps(1)), replica(0))
		const budget = 1e9
		left, done, err := r.advance(budget, (*chain).advance)
		each := (budget - left) / r.chain.shape().candidateCost() / float64(r.chain.accepted)
		t.Logf("%s: %d accepted moves, of %.2f candidates each", p.StartLabel(), r.chain.accepted, each)
		if err != nil || !done || r.chain.accepted < 500 || each > 2.5 {
			t.Fail()
		}
	}
}
