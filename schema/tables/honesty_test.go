package tables_test

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"quench/schema/campaign"
	"quench/schema/tables"
	"quench/solver/model"
)

var seeds = flag.Int("seeds", 80, "the number of seeds over which error bars are judged")

// known is a mean whose exact value is known at every N. Where it is not, exact is NaN, and the mean over all the
// seeds stands for it: that tests the error, but not the bias.
type known struct {
	table  *tables.Table
	column string
	where  []any
	exact  float64
}

func at(where ...any) []any { return where }

var honestyCases = []struct {
	name, grid, observe string
	known               func(model.Point) []known
}{{
	// By t = 12 the correlation is e⁻⁸, far below its error, and the susceptibility is 1/Kε.
	"equilibrium", "disorder: {family: constant, eps: 1}, temperature: 1, start: equilibrium, delta: 2.4",
	"times: [1, 12], waiting_times: [0], field: 0.3, tables: [series, modes, twotime, twotime_modes]",
	func(p model.Point) []known {
		return []known{
			{tables.Series, "energy", at("t", 1.0), 0.5},
			{tables.Series, "acceptance", at("t", 1.0), studentAcceptance(p)},
			{tables.Series, "accepted", at("t", 12.0), 12 * studentAcceptance(p)},
			{tables.Modes, "w", at("t", 12.0), 0.5},
			{tables.TwoTime, "correlation", at("t", 0.0), 1},
			{tables.TwoTime, "correlation", at("t", 12.0), 0},
			{tables.TwoTime, "susceptibility", at("t", 12.0), 1},
			{tables.TwoTimeModes, "susceptibility", at("t", 12.0), 1},
			{tables.TwoTimeModes, "relaxation_time", at("t", 1.0), math.NaN()},
		}
	},
}, {
	// The first of five bins has ε from 0.5 to 0.7. It is empty in a ninth of the replicas at N = 10.
	"bins", "disorder: {family: uniform, low: 0.5, high: 1.5}, temperature: 2, start: equilibrium",
	"times: [0], waiting_times: [0], bins: 5, tables: [series, modes, twotime_modes]",
	func(model.Point) []known {
		return []known{
			{tables.Series, "theta", nil, 2},
			{tables.Series, "q2", nil, 1},
			{tables.Series, "q3", nil, 13.0 / 12},
			{tables.Series, "q4", nil, 1.25},
			{tables.Modes, "eps", nil, 0.6},
			{tables.Modes, "weight", nil, 0.2},
			{tables.Modes, "w", nil, math.Log(1.4)},
			{tables.Modes, "t_mode", nil, 2},
			{tables.TwoTimeModes, "correlation", nil, 2 * math.Log(1.4)},
			{tables.TwoTimeModes, "eps", nil, 0.6},
		}
	},
}, {
	"mosaic", "disorder: {family: constant, eps: 2, spread: 0.3}, temperature: 0", "times: [0], tables: [series]",
	func(model.Point) []known {
		scale := math.Exp(0.3 * 0.3 / 2)
		return []known{
			{tables.Series, "energy", nil, scale},
			{tables.Regions, "scale", nil, scale},
			{tables.Regions, "eps_mean", nil, 2 * scale},
		}
	},
}, {
	"hold", "disorder: {family: constant, eps: 1}, start: {temperature: 1}, history: [{duration: 0.5}]", "steps: 1",
	func(p model.Point) []known {
		end := at("step", 1.0)
		return []known{
			{tables.History, "energy", end, 0.5},
			{tables.History, "theta", end, 1},
			{tables.History, "t_fictive", end, 1},
			{tables.History, "accepted", end, 0.5 * studentAcceptance(p)},
		}
	},
}, {
	"renewal", "disorder: {family: constant, eps: 1, lifetime: 0.2}, temperature: 1, start: equilibrium", "times: [0.3], tables: [series]",
	func(p model.Point) []known {
		return []known{
			{tables.Series, "energy", nil, 0.5},
			{tables.Series, "acceptance", nil, studentAcceptance(p)},
			{tables.Renewals, "age", nil, -0.2 * math.Expm1(-1.5)},
		}
	},
}}

func TestErrorBarsAreHonest(t *testing.T) {
	for _, c := range honestyCases {
		all := must(load(t, fmt.Sprintf("{grid: {system_size: [10, 100, 1000], replicas: 50, %s}, observe: {%s}}", c.grid, c.observe)))
		for _, p := range all.Points {
			t.Run(fmt.Sprintf("%s/N=%d", c.name, p.Size), func(t *testing.T) {
				t.Parallel()
				judge(t, p, all.Observe, c.known(p.Point))
			})
		}
	}
}

func TestTheErrorOfARatioOfMeansIsHonest(t *testing.T) {
	c := must(load(t, `
grid: {method: adiabatic, disorder: {family: constant, eps: 1, spread: 0.3}, temperature: 0.3, replicas: 30}
observe: {times: [2], waiting_times: [1], tables: [twotime]}`))
	judge(t, c.Points[0], c.Observe, []known{{tables.TwoTime, "t_eff", at("t", 2.0), math.NaN()}})
}

// judge requires the misses, in units of the stated errors, to have a mean near 0 and a spread near 1.
func judge(t *testing.T, p campaign.Point, o model.Observe, list []known) {
	means, errs := make([][]float64, len(list)), make([][]float64, len(list))
	for seed := range uint64(*seeds) {
		s := solve(t, p, o, seed)
		for i, k := range list {
			r := s.rows(k.table.Mean, k.where...)[0]
			means[i] = append(means[i], r(k.column))
			errs[i] = append(errs[i], r(k.column+"_err"))
		}
	}
	for i, k := range list {
		if math.IsNaN(k.exact) {
			k.exact = stat.Mean(means[i], nil)
		}
		var misses []float64
		for j, mean := range means[i] {
			misses = append(misses, (mean-k.exact)/errs[i][j])
		}
		// Chance is allowed 3.5 standard errors. The rest is for Student's t of a skewed sample of this size.
		chance := 3.5 / math.Sqrt(float64(*seeds))
		mean, spread := stat.MeanStdDev(misses, nil)
		t.Logf("N = %d, %s.%s%v: %+.2f ± %.2f", p.Size, k.table.Mean.Name, k.column, k.where, mean, spread)
		if !(math.Abs(mean) < chance+0.15 && math.Abs(spread-1) < chance/math.Sqrt2+0.1) {
			t.Errorf("the misses of %s.%s%v are %+.2f ± %.2f errors", k.table.Mean.Name, k.column, k.where, mean, spread)
		}
	}
}

// Each case runs from means that every seed has to ones that none has. Those that are kept must be right.
func TestTheMeansThatAreKeptAreHonest(t *testing.T) {
	for _, c := range []struct {
		name, grid, column string
		exact              func(model.Point) float64
	}{{
		"cold", "disorder: {family: constant, eps: 1}, temperature: [0.3, 0.1, 0.03, 0.01, 0.003, 0.001], start: equilibrium, system_size: [10, 100, 1000]",
		"acceptance", studentAcceptance,
	}, {
		"wide", "disorder: {family: constant, eps: 1, spread: [0.1, 0.2, 0.3, 0.5, 1]}, temperature: 0, system_size: 1", "q4",
		func(p model.Point) float64 { return math.Exp(8*p.Disorder.Spread*p.Disorder.Spread) / 2 },
	}} {
		all := must(load(t, fmt.Sprintf("{grid: {%s, replicas: 100}, observe: {times: [0], tables: [series]}}", c.grid)))
		var kept, wild, withheld int
		for _, p := range all.Points {
			exact := c.exact(p.Point)
			for seed := range uint64(*seeds) {
				miss := solve(t, p, all.Observe, seed).rows(tables.Series.Mean)[0].miss(c.column, exact)
				if math.IsNaN(miss) {
					withheld++
					continue
				}
				kept++
				if math.Abs(miss) > 3 {
					wild++
				}
			}
		}
		t.Logf("%s: %d are withheld, and %d of %d are over 3 errors off", c.name, withheld, wild, kept)
		if kept < *seeds || withheld < *seeds || wild > kept/25 {
			t.Fail()
		}
	}
}
