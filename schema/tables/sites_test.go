package tables_test

import (
	"fmt"
	"math"
	"testing"

	"quench/schema/tables"
	"quench/solver"
	"quench/solver/model"
)

// hotBorn gives a campaign of sites whose regions are born hot, and take some thousands of sweeps to equilibrate.
func hotBorn(lifetime, rest, observe string) string {
	return fmt.Sprintf(`{grid: {method: hierarchy, disorder: {family: discrete, eps: [0.1, 1], lifetime: %s}, delta: 5,
  start: {temperature: 1}, %s}, observe: {%s}}`, lifetime, rest, observe)
}

// steadyMeans gives ∫ exp(−a/ℓ) f(a) da/ℓ over the ages a of a region that never dies, by the trapezoid rule in log a.
// In t_eff(s, s), births add C°/ℓ to ∂C/∂s, and C° is 5.5.
func steadyMeans(t *testing.T, p model.Point) map[string]float64 {
	lifetime, o := p.Disorder.Lifetime, model.Observe{Series: true, TwoTime: true, Bins: 1}
	p.Disorder.Lifetime = 0
	const step = 0.25
	for x := -16.0; x < math.Log(lifetime)+4; x += step {
		o.Times = append(o.Times, math.Exp(x))
	}
	o.WaitingTimes = o.Times
	result := must(must(solver.New(p, o)).Solve(t.Context(), 0, 0))
	weight := func(age float64) float64 { return step * age / lifetime * math.Exp(-age/lifetime) }
	means := map[string]float64{"t_eff": 5.5 / lifetime}
	for _, r := range result.Series {
		means["energy"] += weight(r.T) * r.Energy
		means["acceptance"] += weight(r.T) * r.Acceptance
	}
	for _, r := range result.TwoTime {
		if r.S == r.T {
			means["correlation"] += weight(r.T) * r.Correlation
			means["response"] += weight(r.T) * r.Response
			means["t_eff"] += weight(r.T) * r.Response * r.TEff
		}
	}
	means["t_eff"] /= means["response"]
	return means
}

func TestTheErrorsOfSitesAreHonestAtAnyLifetime(t *testing.T) {
	columns := map[string]*tables.Table{
		"energy": tables.Series, "acceptance": tables.Series, "correlation": tables.TwoTime, "response": tables.TwoTime, "t_eff": tables.TwoTime,
	}
	c := must(load(t, hotBorn("[100, 1e3, 1e4, 1e5, 1e6]", "temperature: 0.2, replicas: 100", "times: [1e8], waiting_times: [1e8], tables: [series, twotime]")))
	for _, p := range c.Points {
		exact, kept, wild := steadyMeans(t, p.Point), map[string]int{}, map[string]int{}
		for seed := range uint64(*seeds) {
			s := solve(t, p, c.Observe, seed)
			for column, table := range columns {
				miss := s.rows(table.Mean)[0].miss(column, exact[column])
				if !math.IsNaN(miss) {
					kept[column]++
				} else if !s.noted(table.Mean, column) {
					t.Fatalf("%v: %s has no error, and no note", p.Point, column)
				}
				if math.Abs(miss) > 3 {
					wild[column]++
				}
			}
		}
		t.Logf("lifetime %g: kept are %v, and over 3 errors off %v", p.Disorder.Lifetime, kept, wild)
		for column := range columns {
			mustKeep := column == "energy" || p.Disorder.Lifetime == 100
			if wild[column] > *seeds/16 || mustKeep && kept[column] < *seeds*9/10 {
				t.Errorf("lifetime %g: %d of %d means of %s are over 3 errors off", p.Disorder.Lifetime, wild[column], kept[column], column)
			}
		}
	}
}

// Long before the lifetime, every site has its first region, and they all agree.
func TestSitesThatHaveSeenNoDeathAreNotExact(t *testing.T) {
	s := solveAll(t, must(load(t, hotBorn("1e4", "temperature: 0.2, replicas: 8", "times: [10], tables: [series]"))))[0]
	age := s.rows(tables.Renewals.Mean)[0]
	if age("age") != 10 || !near(age("age_err"), math.Sqrt(1e3/3e4/8), 0.02) {
		t.Errorf("the age is %g ± %g", age("age"), age("age_err"))
	}
	if err := s.rows(tables.Series.Mean)[0]("energy_err"); !(err > 1e-4 && err < 3e-3) || !s.noted(tables.Series.Mean, "energy") {
		t.Errorf("the energy's error is %g, with the notes %v", err, s.notes)
	}
}

func TestACorrelationNeedsBothDeathsAndSurvivors(t *testing.T) {
	s := solveAll(t, must(load(t, `
grid: {method: hierarchy, disorder: {family: constant, eps: 1, lifetime: 1000}, delta: 5, start: equilibrium, temperature: 0.25, replicas: 40}
observe: {times: [0.1, 300, 2e4], waiting_times: [0], tables: [twotime_modes]}`)))[0]
	for time, withheld := range map[float64]bool{0.1: true, 300: false, 2e4: true} {
		r := s.rows(tables.TwoTimeModes.Mean, "t", time)[0]
		for _, column := range []string{"correlation", "response", "relaxation_time"} {
			if math.IsNaN(r(column+"_err")) != withheld || !s.noted(tables.TwoTimeModes.Mean, column) {
				t.Errorf("at t = %g, %s is %g ± %g", time, column, r(column), r(column+"_err"))
			}
		}
	}
	r := s.rows(tables.TwoTimeModes.Mean, "t", 0.0)[0]
	if r("correlation_err") != 0 || r("susceptibility_err") != 0 || r("t_eff_err") != 0 {
		t.Errorf("exact values have lost their errors: %v", s.notes)
	}
}

func TestOneSiteHasNoRelaxationTimeOfTheSample(t *testing.T) {
	s := solveAll(t, must(load(t, hotBorn("1000", "temperature: 0.25", "times: [1], waiting_times: [0], tables: [twotime_modes]"))))[0]
	for _, r := range s.rows(tables.TwoTimeModes.Mean) {
		if !math.IsNaN(r("relaxation_time")) || !s.noted(tables.TwoTimeModes.Mean, "relaxation_time") {
			t.Errorf("the relaxation time is %g", r("relaxation_time"))
		}
	}
}

// Born in equilibrium, a region that survives has ∂C/∂s = T G + C/ℓ.
func TestFrozenSitesCountInTheSamplesTemperatures(t *testing.T) {
	for _, s := range solveAll(t, must(load(t, `
grid: {method: hierarchy, disorder: {family: constant, eps: 1, lifetime: 1000, spread: [0.5, 1.5]}, delta: 5, start: equilibrium,
  temperature: 0.008, replicas: 40}
observe: {times: [1100], waiting_times: [1000], frequencies: [0, 1e-3, 1], tables: [twotime, spectra]}`))) {
		frozen := 0
		for _, r := range s.rows(tables.TwoTime, "t", 1100.0) {
			if r("response") == 0 && r("correlation") > 0 {
				frozen++
			}
		}
		if frozen == 0 {
			t.Errorf("%v: no site is frozen", s.Point)
		}
		for _, r := range s.rows(tables.TwoTime.Mean) {
			if want := s.Temperature + r("correlation")/r("response")/1000; !near(r("t_eff"), want, 1e-7) {
				t.Errorf("%v: t_eff is %g, want %g", s.Point, r("t_eff"), want)
			}
		}
		spectra := s.rows(tables.Spectra.Mean)
		for _, r := range spectra[1:] {
			if want := r("omega") * r("power") / r("loss"); !near(r("t_fourier"), want, 1e-9) {
				t.Errorf("%v: t_fourier is %g, want %g", s.Point, r("t_fourier"), want)
			}
		}
		weight := 0.0
		for _, r := range s.rows(tables.Spectra, "omega", 0.0) {
			if !math.IsNaN(r("t_fourier")) {
				weight += r("power") / r("t_fourier") / 40
			}
		}
		if r := spectra[0]; !near(r("t_fourier"), r("power")/weight, 1e-9) {
			t.Errorf("%v: at Ω = 0, t_fourier is %g, want %g", s.Point, r("t_fourier"), r("power")/weight)
		}
	}
}
