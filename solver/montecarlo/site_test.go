package montecarlo

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"quench/solver/model"
)

// A site's mean is exp(−t/ℓ) f(t) + ∫ exp(−a/ℓ) f(a) da/ℓ over the ages a up to t, where f is that of a region that
// does not die. A region of age a has made round(aN) moves, so the integral is a sum over the moves.
func TestSitesMatchTheRenewalIntegral(t *testing.T) {
	const size, lifetime, replicas, oldest = 6, 2.0, 6000, 120
	ages := make([]float64, oldest+1)
	for k := range ages {
		ages[k] = float64(k) / size
	}
	for name, p := range map[string]model.Point{
		"groups": point(binaryG, size, 1.5, 0, model.Skipping), "draws": thermal(point(uniform, size, 1.5, 0.1, model.Auto), 1),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			times := []float64{0.5, 3, 2e12, 1e40}
			fixed := solve(t, p, series(ages...), replicas/4)
			complain := func(siteLifetime float64) (complaints []string) {
				sites := solve(t, renewing(p, siteLifetime, 0), series(times...), replicas)
				for i, time := range times {
					older := func(k int) float64 { // the chance of k moves or more
						if age := (float64(k) - 0.5) / size; age <= time && k <= oldest {
							return math.Exp(-max(age, 0) / lifetime)
						}
						return 0
					}
					for what, value := range map[string]func(model.SeriesRow) float64{
						"energy":   func(r model.SeriesRow) float64 { return r.Energy },
						"accepted": func(r model.SeriesRow) float64 { return r.Accepted },
					} {
						want, err := meanOf(column(fixed, func(r *model.Result) (sum float64) {
							for k, row := range r.Series {
								sum += (older(k) - older(k+1)) * value(row)
							}
							return sum
						}))
						got, gotErr := meanOf(column(sites, func(r *model.Result) float64 { return value(r.Series[i]) }))
						if !(math.Abs(got-want) < 4*math.Hypot(err, gotErr)) {
							complaints = append(complaints, fmt.Sprintf("%s at t = %g is %.4g ± %.1g, want %.4g ± %.1g", what, time, got, gotErr, want, err))
						}
					}
				}
				return complaints
			}
			for _, complaint := range complain(lifetime) {
				t.Error(complaint)
			}
			if len(complain(1.25*lifetime)) == 0 {
				t.Error("an error of 25% in the lifetime goes unnoticed")
			}
		})
	}
}

// literalSite lives through every region of a site of equal ε = scale, from x = ±1, with the field on from the time s.
// It gives Σ x(s) x(t)/N, which is 0 across a death, and Σ x(t)/N.
func literalSite(p model.Point, field, s, t float64, random *rand.Rand) (correlation, magnetisation float64) {
	n, birth := float64(p.Size), 0.0
	for death := p.Disorder.Lifetime * random.ExpFloat64(); death <= t; death += p.Disorder.Lifetime * random.ExpFloat64() {
		birth = death
	}
	eps := math.Exp(p.Disorder.Spread * random.NormFloat64())
	x, trial, then := make([]float64, p.Size), make([]float64, p.Size), make([]float64, p.Size)
	for i := range x {
		x[i] = math.Copysign(1, random.Float64()-0.5)
	}
	move := func(moves, h float64) {
		for range int(moves) {
			var change float64
			for i := range x {
				trial[i] = x[i] + p.Delta/math.Sqrt(n)*random.NormFloat64()
				change += (trial[i] - x[i]) * (eps*(trial[i]+x[i])/2 - h)
			}
			if change < p.Temperature*random.ExpFloat64() {
				x, trial = trial, x
			}
		}
	}
	before := math.Round(max(s-birth, 0) * n)
	move(before, 0)
	if birth <= s {
		copy(then, x)
	}
	move(math.Round((t-birth)*n)-before, field)
	for i := range x {
		correlation, magnetisation = correlation+x[i]*then[i]/n, magnetisation+x[i]/n
	}
	return correlation, magnetisation
}

func TestASitesTwoTimeFunctionsAreThoseOfALiteralSite(t *testing.T) {
	const replicas, field = 4000, 0.5
	p, o := renewing(point(constant, 6, 1.5, 0.2, ""), 3, 0.3), twoTimes(field, []float64{1, 2, 5}, 2, 3, 6, 9)
	random := rand.New(rand.NewPCG(5, 6))
	for _, sampler := range []string{model.Direct, model.Skipping} {
		m, results := prepare(t, with(p, sampler), o), make([]*model.Result, replicas)
		for i := range results {
			first := replica(i)
			first.Scale = math.Exp(p.Disorder.Spread * random.NormFloat64())
			results[i] = finish(t, start(t, m, first))
		}
		for i, row := range results[0].TwoTime {
			correlations, responses := make([]float64, replicas), make([]float64, replicas)
			for j := range replicas {
				correlations[j], _ = literalSite(p, 0, row.S, row.T, random)
				_, magnetisation := literalSite(p, field, row.S, row.T, random)
				responses[j] = magnetisation / field
			}
			if d := ks(column(results, func(r *model.Result) float64 { return r.TwoTime[i].Correlation }), correlations); d > ksLimit {
				t.Errorf("%s: the correlation from s = %g to t = %g has the statistic %.1f", sampler, row.S, row.T, d)
			}
			want, err := meanOf(responses)
			for _, complaint := range far(fmt.Sprintf("%s: χ from s = %g to t = %g", sampler, row.S, row.T),
				column(results, func(r *model.Result) float64 { return r.TwoTime[i].Susceptibility }), want, 3*err) {
				t.Error(complaint)
			}
		}
	}
}

func TestASiteShowsTheRegionThatRenewalsNames(t *testing.T) {
	p, o := renewing(point(binaryG, 10, 1, 0.1, model.Auto), 2, 0.5), everything()
	o.Fluctuations = false
	deaths := 0
	for _, result := range solve(t, p, o, 50) {
		births := map[float64]float64{}
		for i, row := range result.Renewals {
			births[row.T] = row.T - row.Age
			if row.T != o.Times[i] || result.Modes[2*i+1].Eps != row.Scale || result.Series[i].Accepted > row.Age+0.05 {
				t.Fatalf("%+v does not go with %+v and %+v", row, result.Series[i], result.Modes[2*i+1])
			}
		}
		for _, row := range result.TwoTimeModes {
			dead := births[row.T] > row.S
			if dead {
				deaths++
			}
			if dead != (row.Correlation == 0) || math.IsNaN(row.Susceptibility) {
				t.Fatalf("the region at t was born at %g, but the row is %+v", births[row.T], row)
			}
		}
	}
	if deaths < 100 {
		t.Errorf("only %d rows span a death", deaths)
	}
}
