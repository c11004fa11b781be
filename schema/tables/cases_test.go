package tables_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"quench/schema/tables"
	"quench/solver/model"
)

// studentAcceptance is the exact acceptance in equilibrium of N oscillators with one ε: 2 P(t_N > Δ √(Kε/T) / 2).
func studentAcceptance(p model.Point) float64 {
	limit := p.Delta * math.Sqrt(p.Stiffness*p.Disorder.Params["eps"]/p.Temperature) / 2
	return 2 * distuv.StudentsT{Sigma: 1, Nu: float64(p.Size)}.CDF(-limit)
}

func TestAnAcceptanceThatRareReplicasCarryIsNull(t *testing.T) {
	kept := 0
	for _, s := range solveCase(t, "acceptance-mean") {
		r := s.rows(tables.Series.Mean)[0]
		null := math.IsNaN(r("acceptance"))
		if null != math.IsNaN(r("acceptance_err")) || null != s.noted(tables.Series.Mean, "acceptance") || !null && s.Temperature == 0.001 {
			t.Errorf("%v: %g ± %g, with the notes %v", s.Point, r("acceptance"), r("acceptance_err"), s.notes)
		}
		if !null {
			kept++
		}
		if miss := r.miss("acceptance", studentAcceptance(s.Point)); math.Abs(miss) > 3.5 {
			t.Errorf("%v: the acceptance is %.1f errors off", s.Point, miss)
		}
		if !(math.Abs(r.miss("energy", s.Temperature/2)) < 4) {
			t.Errorf("%v: the energy is %g ± %g", s.Point, r("energy"), r("energy_err"))
		}
	}
	if kept == 0 {
		t.Error("even the warmest large system has no acceptance")
	}
}

func TestAnEmptyBinCountsAsZero(t *testing.T) {
	for _, s := range solveCase(t, "empty-bins") {
		if total := sum(s.rows(tables.Modes.Mean), "weight"); !near(total, 1, 1e-12) {
			t.Errorf("N = %d: the weights add up to %g", s.Size, total)
		}
		whole := s.rows(tables.TwoTime.Mean, "t", 0.0)[0]
		parts := sum(s.rows(tables.TwoTimeModes.Mean, "t", 0.0), "correlation")
		if !near(parts, whole("correlation"), 1e-12) || !(math.Abs(whole.miss("correlation", math.Log(3))) < 4) {
			t.Errorf("N = %d: the modes' correlations add up to %g, and the whole is %g", s.Size, parts, whole("correlation"))
		}
		if r := s.rows(tables.TwoTimeModes.Mean)[0]; !math.IsNaN(r("susceptibility")) || !math.IsNaN(r("response")) {
			t.Errorf("N = %d: what was not measured has a mean", s.Size)
		}
		if s.Size == 4 && !math.IsNaN(sum(s.rows(tables.Modes, "replica", 0.0), "weight")) {
			t.Error("a replica's empty bins are not null")
		}
	}
}

func TestARelaxationTimeInEquilibriumIsTheSameAtEveryTime(t *testing.T) {
	want := 2 / math.Erfc(math.Sqrt(1.0/8))
	for _, s := range solveCase(t, "relaxation-time") {
		for _, r := range s.rows(tables.TwoTimeModes.Mean) {
			got, at := r("relaxation_time"), r("t")
			switch {
			case s.Method == model.Hierarchy:
				if !near(got, want, 1e-9) {
					t.Errorf("the hierarchy gives %g at t = %g", got, at)
				}
			case at == 0 && !math.IsNaN(got), at > 0 && at <= 8 && math.IsNaN(got):
				t.Errorf("N = %d: it is %g at t = %g", s.Size, got, at)
			case math.Abs(r.miss("relaxation_time", want)) > 3.5:
				t.Errorf("N = %d: it is %g ± %g at t = %g, want %g", s.Size, got, r("relaxation_time_err"), at, want)
			}
		}
	}
}

func TestARelaxationTimeInAGlassComesFromTheMeanCorrelation(t *testing.T) {
	for _, s := range solveCase(t, "relaxation-time-glass") {
		if s.Method != model.MonteCarlo {
			continue
		}
		rows := s.rows(tables.TwoTimeModes.Mean, "mode_index", 1.0)
		for _, r := range rows {
			want := (r("t") - r("s")) / math.Log(rows[0]("correlation")/r("correlation"))
			got := r("relaxation_time")
			lost := r("t") == r("s") || r("correlation") < 3*r("correlation_err")
			if lost != math.IsNaN(got) && (lost || r("t") <= 2e12) || !math.IsNaN(got) && !near(got, want, 1e-9) {
				t.Errorf("N = %d: it is %g at t = %g, and the mean correlation gives %g", s.Size, got, r("t"), want)
			}
		}
		if s.Size == 1000 && !s.noted(tables.TwoTimeModes.Mean, "relaxation_time") {
			t.Error("no note says why the last is null")
		}
	}
}

func TestARatioOfMeansHasItsLimitAtZeroFrequency(t *testing.T) {
	underflows := 0
	for _, s := range solveCase(t, "mosaic-ratio-null") {
		var power, weight float64
		for _, r := range s.rows(tables.Spectra, "s", 10.0, "omega", 0.0) {
			power += r("power")
			weight += r("power") / r("t_fourier")
		}
		got := s.rows(tables.Spectra.Mean, "s", 10.0, "omega", 0.0)[0]("t_fourier")
		if !near(got, power/weight, 1e-12) || s.Disorder.Family == "discrete" && !near(got, 0.2114, 3e-4) {
			t.Errorf("%v: t_fourier is %g, want %g", s.Point, got, power/weight)
		}
		for _, r := range s.rows(tables.TwoTime.Mean) {
			gone := sum(s.rows(tables.TwoTime, "s", r("s"), "t", r("t")), "response") < 0x1p-1022
			if gone != math.IsNaN(r("t_eff")) || gone && !s.noted(tables.TwoTime.Mean, "t_eff") {
				t.Errorf("%v: t_eff is %g where the response is %g", s.Point, r("t_eff"), r("response"))
			}
			if gone {
				underflows++
			}
		}
	}
	if underflows == 0 {
		t.Error("the case has no row whose weights all underflow")
	}
}

// The value is that of an integration in complex time, with SciPy.
func TestAPowerMayBeNegative(t *testing.T) {
	s := solveCase(t, "negative-power")[0]
	if got := s.rows(tables.SpectraModes.Mean, "omega", 0.316227766017, "mode_index", 1.0)[0]("power"); !near(got, -0.0064918, 1e-4) {
		t.Errorf("the power is %g", got)
	}
}

func TestEachKindOfRareMeanIsFlagged(t *testing.T) {
	const cold = "disorder: {family: constant, eps: 1}, start: equilibrium, temperature: 0.002, system_size: 100"
	const young = "method: hierarchy, disorder: {family: constant, eps: 1, lifetime: 1e6}, temperature: 0"
	for _, c := range []struct {
		grid, observe string
		table         *tables.Table
		column        string
		keepsMean     bool
	}{
		{cold, "times: [0], tables: [modes]", tables.Modes, "dw_dt", false},
		{cold, "times: [0], waiting_times: [0], tables: [fluctuations]", tables.Histograms, "density_forward", false},
		{"disorder: {family: constant, eps: 1}, start: equilibrium, temperature: 0.01, system_size: 10", "times: [10]", tables.Series, "accepted", true},
		{"method: hierarchy, disorder: {family: constant, eps: 1, spread: 0.5}, temperature: 0.01", "times: [0]", tables.Regions, "tau_relax", false},
		{"method: hierarchy, disorder: {family: constant, eps: 1, spread: 1}, temperature: 0", "times: [0]", tables.Series, "q4", true},
		{young, "times: [1e7]", tables.Series, "acceptance", false},
		{young, "times: [1e7], tables: [modes]", tables.Modes, "dw_dt", true},
		{young, "times: [1e7], waiting_times: [1e7], tables: [twotime]", tables.TwoTime, "t_eff", true},
		{young, "times: [1e7], waiting_times: [1e7], frequencies: [1], tables: [spectra]", tables.Spectra, "t_fourier", true},
		{young, "times: [1e7], waiting_times: [1e7], frequencies: [1], tables: [spectra]", tables.Spectra, "power", true},
		{"disorder: {family: exponential, mean: 1}, start: equilibrium, temperature: 1, system_size: 100", "times: [0], waiting_times: [0]", tables.TwoTime, "correlation", true},
	} {
		s := solveAll(t, must(load(t, "{grid: {replicas: 60, "+c.grid+"}, observe: {"+c.observe+"}}")))[0]
		r := s.rows(c.table.Mean)[0]
		if math.IsNaN(r(c.column)) == c.keepsMean || !math.IsNaN(r(c.column+"_err")) || !s.noted(c.table.Mean, c.column) {
			t.Errorf("%s is %g ± %g, with the notes %v", c.column, r(c.column), r(c.column+"_err"), s.notes)
		}
	}
}

func TestOrdinaryMeansAreNotFlagged(t *testing.T) {
	for _, s := range solveAll(t, must(load(t, `
grid:
  - {disorder: [{family: discrete, eps: [0.1, 1]}, {family: gaussian, mean: 5, sd: 1}], temperature: 2, start: equilibrium, system_size: 200, replicas: 32}
  - {method: hierarchy, disorder: {family: discrete, eps: [0.1, 1], spread: 0.2}, temperature: [0, 0.5], replicas: 32}
  - {method: hierarchy, disorder: {family: discrete, eps: [0.1, 1], lifetime: 2}, temperature: 0.5, replicas: 32}
observe: {times: [0, 1], waiting_times: [0], bins: 3, tables: [series, modes, twotime]}`))) {
		for _, note := range s.notes {
			t.Errorf("%v: %v", s.Point, note)
		}
	}
}
