package montecarlo

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"quench/solver/disorder"
	"quench/solver/hierarchy"
	"quench/solver/model"
)

// A check says whether the samplers obey a law when their Δ is multiplied by a factor.
type check func(t *testing.T, factor float64) (complaints []string)

// holds requires a check to pass as it is, and to notice an error of 5% in Δ.
func holds(t *testing.T, c check) {
	t.Parallel()
	for _, complaint := range c(t, 1) {
		t.Error(complaint)
	}
	if len(c(t, 1.05)) == 0 {
		t.Error("an error of 5% in Δ goes unnoticed")
	}
}

func scaled(p model.Point, factor float64) model.Point {
	p.Delta *= factor
	return p
}

// literal runs the chain as the model defines it, with Go's own random numbers. It gives the energy and the
// accepted moves per oscillator at the time t.
func literal(p model.Point, t float64, random *rand.Rand) (energy, accepted float64) {
	g, _ := disorder.New(p.Disorder)
	values, _ := g.Modes()
	counts, _ := g.Counts(p.Size)
	var eps []float64
	for i, count := range counts {
		for range count {
			eps = append(eps, values[i])
		}
	}
	for len(eps) < int(p.Size) {
		eps = append(eps, g.Quantile(random.Float64()))
	}
	n := float64(p.Size)
	x, trial := make([]float64, p.Size), make([]float64, p.Size)
	for i := range x {
		x[i] = p.Start.Amplitude + math.Sqrt(p.Start.Temperature/eps[i])*random.NormFloat64()
		energy += eps[i] * x[i] * x[i] / 2
	}
	for _, stage := range append(slices.Clone(p.History), hold(p.Temperature, t)) {
		moves := math.Round(stage.Duration * n)
		for k := 1.0; k <= moves; k++ {
			var next float64
			for i := range x {
				trial[i] = x[i] + p.Delta/math.Sqrt(n)*random.NormFloat64()
				next += eps[i] * trial[i] * trial[i] / 2
			}
			if bath := stage.From + (stage.To-stage.From)*(k-0.5)/moves; next-energy < bath*random.ExpFloat64() {
				x, trial, energy, accepted = trial, x, next, accepted+1
			}
		}
	}
	return energy / n, accepted / n
}

func lastRow(value func(model.SeriesRow) float64) func(*model.Result) float64 {
	return func(r *model.Result) float64 { return value(r.Series[len(r.Series)-1]) }
}

var (
	energyOf     = lastRow(func(r model.SeriesRow) float64 { return r.Energy })
	acceptedOf   = lastRow(func(r model.SeriesRow) float64 { return r.Accepted })
	acceptanceOf = lastRow(func(r model.SeriesRow) float64 { return r.Acceptance })
)

func TestEverySamplerHasTheLawOfTheLiteralChain(t *testing.T) {
	mixed := discrete([]float64{0.2, 0.5, 1, 3}, 1, 2, 12, 5)
	for _, c := range []struct {
		point    model.Point
		time     float64
		replicas int
	}{
		{point(constant, 1, 1, 0, ""), 30, 100000},
		{point(constant, 1, 2, 0.3, ""), 60, 40000},
		{point(binaryG, 2, 1, 0, ""), 40, 40000},
		{point(binaryG, 3, 2, 0.02, ""), 60, 20000},
		{thermal(point(binaryG, 5, 1.5, 1, ""), 0.01), 30, 10000},
		{thermal(point(uniform, 7, 1, 0.01, ""), 1), 50, 6000},
		{point(binaryG, 10, 1, 0.003, ""), 100, 3000},
		{point(mixed, 20, 2, 0, ""), 50, 2500},
		{point(ladder(9), 50, 1, 0, ""), 30, 1500},
		{point(binaryG, 50, 3, 0.5, ""), 10, 1500},
	} {
		t.Run(fmt.Sprintf("N=%d,T=%g", c.point.Size, c.point.Temperature), func(t *testing.T) {
			var energies, accepted []float64
			holds(t, func(t *testing.T, factor float64) (complaints []string) {
				for random := rand.New(rand.NewPCG(1, 2)); len(energies) < c.replicas; {
					e, a := literal(c.point, c.time, random)
					energies, accepted = append(energies, e), append(accepted, a)
				}
				for _, sampler := range samplers {
					results := solve(t, with(scaled(c.point, factor), sampler), series(c.time), c.replicas)
					if d := max(ks(column(results, energyOf), energies), ks(column(results, acceptedOf), accepted)); d > ksLimit {
						complaints = append(complaints, fmt.Sprintf("%s: the Kolmogorov–Smirnov statistic is %.1f", sampler, d))
					} else if factor != 1 {
						return nil // each sampler must be caught
					}
				}
				return complaints
			})
		})
	}
}

// far complains of a sample whose mean is not within 4.2 standard errors, and a slack, of a value.
func far(what string, sample []float64, want, slack float64) []string {
	if mean, err := meanOf(sample); !(math.Abs(mean-want) <= 4.2*err+slack) {
		return []string{fmt.Sprintf("%s is %.6g ± %.2g, want %.6g", what, mean, err, want)}
	}
	return nil
}

func student(p model.Point) float64 {
	return 2 * distuv.StudentsT{Sigma: 1, Nu: float64(p.Size)}.Survival(p.Delta/math.Sqrt(p.Temperature)/2)
}

// For equal ε the acceptance in equilibrium is 2 P(t_N > Δ √(Kε/T) / 2), both as counted and as probed.
func TestAcceptanceInEquilibrium(t *testing.T) {
	for _, c := range []struct {
		size                   int64
		delta, time, published float64
	}{
		// Gelman, Roberts and Gilks (1996), whose jump is Δ/√N.
		{1, 2.40, 300, 0.441}, {2, 1.70 * math.Sqrt2, 100, 0.352},
		{5, 6, 300, 0}, {50, 4, 20, 0},
	} {
		for _, sampler := range samplers {
			t.Run(fmt.Sprint(sampler, c.size), func(t *testing.T) {
				holds(t, func(t *testing.T, factor float64) []string {
					p := thermal(point(constant, c.size, c.delta, 1, sampler), 1)
					results := solve(t, scaled(p, factor), series(c.time), 2000)
					counted := column(results, func(r *model.Result) float64 { return acceptedOf(r) / c.time })
					complaints := append(far("the counted acceptance", counted, student(p), 0),
						far("the probed acceptance", column(results, acceptanceOf), student(p), 0)...)
					if c.published > 0 {
						complaints = append(complaints, far("the acceptance", counted, c.published, 0.002)...)
					}
					return complaints
				})
			})
		}
	}
}

func TestProbesMeasureATinyAcceptance(t *testing.T) {
	holds(t, func(t *testing.T, factor float64) []string {
		p := thermal(point(constant, 100000, 23, 1, model.Auto), 1) // about 1e-30
		return far("the acceptance", column(solve(t, scaled(p, factor), series(0), 20000), acceptanceOf), student(p), 0)
	})
}

// In equilibrium 2H/T is χ²(N) for any g. The cold cases spend all their time in the skipping sampler's envelope.
func TestTheEnergyInEquilibriumIsChiSquare(t *testing.T) {
	for _, c := range []struct {
		point    model.Point
		time     float64
		samplers []string
	}{
		{point(constant, 1, 2, 1, ""), 100, samplers},
		{thermal(point(uniform, 6, 2, 0.3, ""), 0.3), 100, samplers},
		{thermal(point(binaryG, 10, 1, 0.003, ""), 0.003), 1e5, samplers[2:]},
		{thermal(point(ladder(50), 50, 5, 0.1, ""), 0.1), 1e6, samplers[2:]},
		{thermal(point(ladder(10), 400, 5, 0.1, ""), 0.1), 1e8, samplers[2:]},
	} {
		for _, sampler := range c.samplers {
			t.Run(fmt.Sprint(sampler, c.point.Size), func(t *testing.T) {
				t.Parallel()
				const replicas = 1500
				n, exact := float64(c.point.Size), make([]float64, 20*replicas)
				for i := range exact {
					exact[i] = distuv.ChiSquared{K: n}.Quantile((float64(i)+0.5)/float64(len(exact))) * c.point.Temperature / (2 * n)
				}
				results := solve(t, with(c.point, sampler), series(c.time), replicas)
				if moved, _ := meanOf(column(results, acceptedOf)); moved < 1 {
					t.Errorf("only %.2g moves for each oscillator were accepted", moved)
				}
				if d := ks(column(results, energyOf), exact); d > ksLimit {
					t.Errorf("the Kolmogorov–Smirnov statistic is %.1f", d)
				}
			})
		}
	}
}

// limit solves a point at N = ∞.
func limit(t testing.TB, p model.Point, o model.Observe) *model.Result {
	p.Method = model.Hierarchy
	m, err := hierarchy.New(p, o)
	if err != nil {
		t.Fatal(err)
	}
	r, _ := m.Start(replica(0))
	return finish(t, r)
}

func TestALargeSystemFollowsTheHierarchy(t *testing.T) {
	for _, c := range []struct {
		point model.Point
		times []float64
	}{
		{point(binaryG, 40000, 5, 0, model.Auto), []float64{1, 1e3, 1e12, 1e30}},
		{point(ladder(20), 20000, 5, 0.2, model.Skipping), []float64{1, 1e3}},
		{thermal(point(binaryG, 20000, 1, 1, model.Grouped), 0.1), []float64{0.5, 3}},
		{point(uniform, 2000, 3, 0, model.Auto), []float64{1, 1e3}},
		{point(binaryG, 1000, 2, 0.05, model.Direct), []float64{1, 5}},
	} {
		t.Run(fmt.Sprint(c.point.Sampler, c.point.Size), func(t *testing.T) {
			holds(t, func(t *testing.T, factor float64) (complaints []string) {
				o := series(c.times...)
				o.Modes = true
				exact, results := limit(t, c.point, o), solve(t, scaled(c.point, factor), o, 24)
				compare := func(what string, tolerance float64, value func(*model.Result) float64) {
					complaints = append(complaints, far(what, column(results, value), value(exact), tolerance*math.Abs(value(exact)))...)
				}
				for i, time := range c.times {
					at := fmt.Sprint(" at t = ", time)
					compare("energy"+at, 0.005, func(r *model.Result) float64 { return r.Series[i].Energy })
					compare("theta"+at, 0.005, func(r *model.Result) float64 { return r.Series[i].Theta })
					compare("q4"+at, 0.005, func(r *model.Result) float64 { return r.Series[i].Q4 })
					compare("t_eff"+at, 0.005, func(r *model.Result) float64 { return r.Series[i].TEff })
					compare("accepted"+at, 0.005, func(r *model.Result) float64 { return r.Series[i].Accepted })
					compare("acceptance"+at, 0.02, func(r *model.Result) float64 { return r.Series[i].Acceptance })
				}
				for i := range exact.Modes {
					compare(fmt.Sprint("w in row ", i), 0.01, func(r *model.Result) float64 { return r.Modes[i].W })
					compare(fmt.Sprint("t_mode in row ", i), 0.01, func(r *model.Result) float64 { return r.Modes[i].TMode })
				}
				return complaints
			})
		})
	}
}
