package campaign

import (
	"fmt"
	"strings"
	"testing"

	"quench/solver/model"
)

// excluding is a campaign of 48 points, but for the entries of exclude on line 3.
func excluding(entries string) string {
	return withGrid("exclude: "+entries, "method: [mc, hierarchy]", "temperature: [0, 0.5]", "system_size: [1e2, 1e3]",
		"start: [{amplitude: 2}, equilibrium]",
		"disorder: [{family: discrete, eps: [1, 0.1], weights: [1, 4]}, {family: constant, eps: 1, spread: [0, 0.5]}, {family: table, file: g.csv}]")
}

// exclusions gives entries of exclude, the terms of --where that mean the same, and the number of points that match.
var exclusions = []struct {
	entries string
	terms   []string
	n       int
}{
	{"[{temperature: 0.5, system_size: [1e3, 1e4]}]", []string{"temperature=.5", "system_size=1_000, 1e4"}, 8},
	{"{system_size: {from: 100, to: 1000, per_decade: 1}}", []string{"system_size=100,1000"}, 32},
	{"{method: Hierarchy}", []string{"Method = HIERARCHY"}, 16},
	{"{disorder.family: binary}", []string{"disorder=binary"}, 12},
	{"{disorder.spread: 0}", []string{"disorder.spread=0"}, 36},
	{"{disorder: {family: constant, spread: 0.5}}", []string{"disorder=constant(eps=1, spread=0.5),gamma"}, 12},
	{"{disorder.eps: 1}", []string{"disorder.eps=1"}, 36},
	{"{disorder.eps: [[0.1, 1], [5, 6]]}", []string{"disorder.eps=[1,0.1],[5,6]"}, 12},
	{"{disorder: {eps: [1, 0.1], weights: [2, 8]}}", []string{"disorder.eps=0.1,1", "disorder.weights=[4,1]"}, 12},
	{"{disorder.file: g.csv}", []string{"disorder.family=table"}, 12},
	{"{start: equilibrium}", []string{"start=equilibrium"}, 24},
	{"{start: {amplitude: 2}, history: []}", []string{"start=amplitude=2", "history=none"}, 24},
}

func pointsOf(c *Campaign) []model.Point {
	return each(c, func(p Point) model.Point { return p.Point })
}

func TestExcludeDropsWhatWherePicks(t *testing.T) {
	all := pointsOf(mustLoad(t, excluding("[]"), "g.csv", "1 1"))
	equal(t, "points", len(all), 48)
	for _, e := range exclusions {
		filter, err := ParseFilter(e.terms)
		if err != nil {
			t.Fatal(err)
		}
		var others []model.Point
		for _, p := range all {
			if !filter.Match(p) {
				others = append(others, p)
			}
		}
		equal(t, fmt.Sprint(e.terms), len(all)-len(others), e.n)
		c := mustLoad(t, excluding(e.entries), "g.csv", "1 1")
		equal(t, e.entries, pointsOf(c), others)
		equal(t, "complaints", fmt.Sprint(c.Warnings, filter.Explain(all)), "[] <nil>")
	}
}

// What a listing prints of a point must pick that point, and no other that has as many parameters.
func TestAPointsSettingsPickIt(t *testing.T) {
	points := pointsOf(mustLoad(t, excluding("[]"), "g.csv", "1 1"))
	for _, h := range histories {
		points = append(points, pointsOf(mustLoad(t, onlyGrid(h.grid...)))...)
	}
	for _, p := range points {
		var terms []string
		for _, s := range p.Settings() {
			terms = append(terms, s.String())
		}
		for _, terms := range [][]string{terms, {"point_id=" + p.ID()}} {
			filter, err := ParseFilter(terms)
			if err != nil {
				t.Fatal(err)
			}
			for _, other := range points {
				if len(other.Settings()) <= len(p.Settings()) && filter.Match(other) != (other.ID() == p.ID()) {
					t.Errorf("%v on %v: %v", terms, other, filter.Match(other))
				}
			}
		}
	}
}

func TestExcludeSparesACombinationThatWouldBeRefused(t *testing.T) {
	c := mustLoad(t, withGrid("disorder: {family: uniform, low: [0, 2], high: [1, 3], levels: 50}", "system_size: [10, 100]",
		"exclude: [{disorder.low: 2, disorder.high: 1}, {system_size: 10}]"))
	equal(t, "points", len(c.Points), 3)
}

func TestAnEntryThatMatchesNothingIsReported(t *testing.T) {
	const start = "c.yaml:3: this entry of exclude matches nothing: "
	for entry, want := range map[string]string{
		"{temperature: 0.05}":                          "no point has that temperature; the choices are 0, 0.5",
		"{disorder.shape: 2}":                          "no point has that disorder.shape; none has that parameter at all",
		"{method: hierarchy, system_size: 100}":        "no point has those values of method and system_size at once",
		"{disorder: {eps: [0.1, 1], weights: [1, 4]}}": "no point has that disorder.weights; the choices are [0.8,0.2], [1]",
	} {
		c := mustLoad(t, excluding(entry), "g.csv", "1 1")
		equal(t, entry, []any{len(c.Points), c.Warnings}, []any{48, []string{start + want}})
	}

	c := mustLoad(t, `define: &all {disorder: {family: constant, eps: 1}, system_size: 9, exclude: [{temperature: 1}]}
grid: [{<<: *all, temperature: [0, 1]}, {<<: *all, temperature: 2}]
observe: {times: 1}`)
	equal(t, "an entry that two grids share", c.Warnings, []string(nil))
}

func TestBadTermsNameTheChoices(t *testing.T) {
	for term, want := range map[string]string{
		"temperature":        "write NAME=VALUE",
		"temperature>=1":     "write NAME=VALUE",
		"T=1":                `"t" is not a parameter of a point; did you mean "temperature"? (the choices are method, `,
		"shape=1":            `did you mean "disorder.shape"?`,
		"disorder_spread=1":  `did you mean "disorder.spread"?`,
		"history.100.rate=1": "is not a parameter",
		"sampler=fast":       `unknown sampler "fast"; the choices are auto, direct, grouped, skipping`,
		"delta=1,big":        `"delta=1,big": delta takes numbers, and "big" is not a number`,
		"delta=nan":          "is not finite",
		"system_size=1,000":  "may be one number or two",
	} {
		if _, err := ParseFilter([]string{term}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", term, err, want)
		}
	}
}
