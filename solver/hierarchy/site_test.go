package hierarchy

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"quench/solver/disorder"
	"quench/solver/model"
)

func mortal(p model.Point, lifetime float64) model.Point {
	p.Disorder.Lifetime = lifetime
	return p
}

// sites solves some replicas of a point with a lifetime.
func sites(t testing.TB, p model.Point, o model.Observe, count int) (results []*model.Result) {
	t.Helper()
	m, err := New(p, o)
	if err != nil {
		t.Fatal(err)
	}
	for i := range count {
		result, err := finish(m, model.Replica{Seed: 1, Index: int64(i), Scale: 1, Until: math.Inf(1)})
		if err != nil {
			t.Fatalf("%v: %v", p, err)
		}
		results = append(results, result)
	}
	return results
}

func meanOver(results []*model.Result, f func(*model.Result) float64) (mean, err float64) {
	var values []float64
	for _, r := range results {
		values = append(values, f(r))
	}
	mean, sd := stat.MeanStdDev(values, nil)
	return mean, sd / math.Sqrt(float64(len(values)))
}

func TestSitesAgainstTheRenewalIntegral(t *testing.T) {
	_, cases := historyCases(t)
	for _, c := range cases {
		p, count := c.Grid.point(), 20_000
		if p.Disorder.Spread > 0 {
			count = 500
		}
		results := sites(t, p, model.Observe{Times: column("t", c.SeriesMean), Bins: 1, Series: true}, count)
		for i, want := range c.SeriesMean {
			mean, err := meanOver(results, func(r *model.Result) float64 { return r.Series[i].Energy })
			t.Logf("t = %g: %.5f ± %.5f against %.5f", want["t"], mean, err, want["energy"])
			if !(math.Abs(mean-want["energy"]) < 3.5*err) {
				t.Errorf("%v at t = %g: %v ± %v, want %v", p, want["t"], mean, err, want["energy"])
			}
		}
	}
}

func TestASiteShowsItsRegionAtItsAge(t *testing.T) {
	p := mortal(point(family("gamma", params{"shape": 3, "scale": 0.2})), 100)
	p.Disorder.Spread, p.Temperature = 0.5, 0.1
	const s = 1e12
	o := everything([]float64{s, s + 1, s + 1e4}, []float64{s}, nil)
	got := sites(t, p, o, 1)[0]
	fixed := mortal(p, 0)
	alone := func(region model.RenewalRow, times, waits []float64) *model.Result {
		result, err := try(fixed, everything(times, waits, nil), model.Replica{Scale: region.Scale, Until: math.Inf(1)})
		if err != nil {
			t.Fatal(err)
		}
		return result
	}
	first, last := got.Renewals[0], got.Renewals[2]
	if got.Renewals[1].Scale != first.Scale || last.Scale == first.Scale {
		t.Fatalf("the seed should give a region that outlives s + 1 but not s + 1e4: %v", got.Renewals)
	}
	want := alone(first, []float64{first.Age, first.Age + 1}, []float64{first.Age})
	near(t, got.Series[0].Energy, want.Series[0].Energy, 0)
	near(t, got.Modes[1].Eps, want.Modes[1].Eps, 0)
	near(t, got.TwoTime[1].Correlation, want.TwoTime[1].Correlation, 1e-12)
	near(t, got.TwoTime[1].Susceptibility, want.TwoTime[1].Susceptibility, 1e-12)

	across := got.TwoTime[2]
	near(t, across.Susceptibility, alone(last, []float64{last.Age}, []float64{0}).TwoTime[1].Susceptibility, 1e-12)
	if across.S != s || across.Correlation != 0 || across.Response != 0 || !math.IsNaN(across.TEff) {
		t.Errorf("across a death: %+v", across)
	}
}

func TestRenewalWarmsAModeInEquilibrium(t *testing.T) {
	const temperature = 0.7
	var worst float64
	for _, lifetime := range []float64{1e-3, 50, 1e4, 1e14} {
		p := mortal(equilibrium(twoModes, temperature), lifetime)
		o := everything([]float64{3.0001 * lifetime}, []float64{3 * lifetime}, append([]float64{0}, decades(-16, 4, 1)...))
		result := sites(t, p, o, 1)[0]
		for _, row := range result.SpectraModes {
			tau := result.TwoTimeModes[row.Mode].RelaxationTime
			want := temperature * (1 + tau/lifetime)
			near(t, row.TFourier, want, 1e-6, lifetime, row.Omega)
			near(t, result.TwoTimeModes[row.Mode].TEff, want, 1e-9, lifetime)
			near(t, row.Power, 0.5*temperature/row.Eps*real(1/complex(1/lifetime+1/tau, -row.Omega)), 1e-6, lifetime, row.Omega)
			worst = max(worst, math.Abs(row.TFourier/want-1))
		}
	}
	t.Logf("largest relative error of t_fourier: %.1e", worst)
}

// The spectra and t_eff of an aging site, against their definitions from the two-time functions of a fixed region.
func TestTheSpectraOfAnAgingSite(t *testing.T) {
	const lifetime, step, steps = 4.0, 0.01, 8000
	for _, g := range []disorder.Spec{twoModes, family("uniform", params{"low": 0.1, "high": 1})} {
		p := point(g)
		p.Delta = 2
		got := sites(t, mortal(p, lifetime), everything([]float64{100 + step}, []float64{100}, []float64{0.03, 0.4, 3}), 1)[0]
		age := got.Renewals[0].Age - step
		from := func(s float64) []model.TwoTimeRow {
			o := model.Observe{WaitingTimes: []float64{s}, TwoTime: true, Bins: 1}
			for i := range steps {
				o.Times = append(o.Times, s+step*float64(i+1))
			}
			return solved(t, p, o).TwoTime
		}
		living, newborn := from(age), from(0)
		for _, row := range got.Spectra {
			z := complex(1/lifetime, -row.Omega)
			var power, loss complex128
			for i := range living {
				weight := complex(step/3*float64(2+2*(i%2)), 0) * cmplx.Exp(-z*complex(step*float64(i), 0))
				if i == 0 {
					weight /= 2
				}
				power += weight * complex(living[i].Correlation, 0)
				loss += weight * complex(newborn[i].Susceptibility/lifetime, -row.Omega*living[i].Susceptibility)
			}
			near(t, row.Power, real(power), 1e-5, g.Family, "power", row.Omega)
			near(t, row.Loss, imag(loss), 1e-5, g.Family, "loss", row.Omega)
		}
		near(t, got.TwoTime[1].TEff, living[1].TEff+newborn[1].Correlation/lifetime/living[1].Response, 1e-9, g.Family)
	}
}

// In the steady state the sample's C depends on t − s alone, so ∂C/∂s = −∂C/∂t.
func TestTheSamplesEffectiveTemperatureIsItsSlope(t *testing.T) {
	const s, lag, h = 1e4, 10.0, 2.0
	o := model.Observe{Times: []float64{s + lag - h, s + lag, s + lag + h}, WaitingTimes: []float64{s}, TwoTime: true, Bins: 1}
	results := sites(t, mortal(point(twoModes), 30), o, 20_000)
	slope, slopeErr := meanOver(results, func(r *model.Result) float64 { return (r.TwoTime[1].Correlation - r.TwoTime[3].Correlation) / (2 * h) })
	weighted, weightedErr := meanOver(results, func(r *model.Result) float64 {
		if r.TwoTime[2].Response == 0 {
			return 0
		}
		return r.TwoTime[2].Response * r.TwoTime[2].TEff
	})
	if err := math.Hypot(slopeErr, weightedErr); !(math.Abs(slope-weighted) < 3.5*err && err < 0.03*slope) {
		t.Errorf("∂C/∂s is %v, and G·t_eff is %v ± %v", slope, weighted, err)
	}
}

func TestASiteDependsOnNothingElseThatIsObserved(t *testing.T) {
	for _, spread := range []float64{0, 0.4} {
		p := mortal(point(twoModes), 300)
		p.Disorder.Spread = spread
		many := sites(t, p, everything(decades(0, 5, 2), []float64{1, 100, 1e3}, decades(-4, 0, 1)), 3)[2]
		few, err := try(p, everything([]float64{1e3, 1e5}, []float64{100}, []float64{0.01}), model.Replica{Seed: 1, Index: 2, Scale: 1, Until: 1e4})
		if err != nil || len(few.Renewals) != 1 {
			t.Fatal(few, err)
		}
		for _, row := range rows(few) {
			if !slices.Contains(rows(many), row) {
				t.Errorf("the row %s changed", row)
			}
		}
	}
}

func TestADivergentSiteHasNoCorrelationOrPower(t *testing.T) {
	p := mortal(equilibrium(family("exponential", params{"mean": 1}), 1), 10)
	result := sites(t, p, everything([]float64{1e3}, []float64{0}, []float64{0.1}), 1)[0]
	same, across, spectrum := result.TwoTime[0], result.TwoTime[1], result.Spectra[0]
	if !math.IsNaN(same.TEff) || !math.IsNaN(across.Correlation) || !math.IsNaN(spectrum.Power) || !(spectrum.Loss > 0) || len(result.Warnings) > 0 {
		t.Errorf("%+v %+v %+v %v", same, across, spectrum, result.Warnings)
	}
}

// BenchmarkSite gives the cost of a site at t/ℓ = 1e12 over that at t/ℓ = 10.
func BenchmarkSite(b *testing.B) {
	p := mortal(point(twoModes), 300)
	p.Disorder.Spread = 0.3
	var seconds [2]float64
	for b.Loop() {
		for i, ratio := range []float64{10, 1e12} {
			seconds[i] += cpuSeconds(func() { sites(b, p, model.Observe{Times: []float64{300 * ratio}, Series: true, Bins: 1}, 200) })
		}
	}
	b.ReportMetric(seconds[1]/seconds[0], "late/early")
}
