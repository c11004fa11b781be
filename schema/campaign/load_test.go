package campaign

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"quench/solver"
	"quench/solver/model"
)

// load reads a campaign from a new folder, beside other files given as name and content.
func load(t testing.TB, text string, files ...string) (*Campaign, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	for file := range slices.Chunk(append(files, "c.yaml", text), 2) {
		if err := os.WriteFile(file[0], []byte(file[1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return Load("c.yaml")
}

func mustLoad(t testing.TB, text string, files ...string) *Campaign {
	t.Helper()
	c, err := load(t, text, files...)
	if err != nil {
		t.Fatalf("%s\n%v", text, err)
	}
	return c
}

// small is a campaign of one point, with some keys changed. Each key of the grid given is on a line of its own, from 3.
func small(top, observe string, grid ...string) string {
	text := top + "\ngrid:\n"
	for _, line := range grid {
		text += "  " + line + "\n"
	}
	for _, line := range []string{"disorder: {family: constant, eps: 1}", "temperature: 1", "system_size: 100"} {
		if key, _, _ := strings.Cut(line, " "); !strings.Contains(text, "\n  "+key) {
			text += "  " + line + "\n"
		}
	}
	if !strings.HasPrefix(observe, "times") {
		observe = "times: [1, 10], " + observe
	}
	return text + "observe: {" + observe + "}\n"
}

func withGrid(lines ...string) string { return small("", "", lines...) }

func each[T any](c *Campaign, of func(Point) T) []T {
	var values []T
	for _, p := range c.Points {
		values = append(values, of(p))
	}
	return values
}

func equal(t *testing.T, what string, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %v\nwant %v", what, got, want)
	}
}

const everything = `name: "<b>=1+1 é"
seed: 18446744073709551615
define:
  base: &base {delta: 5, replicas: 100, temperature: 9}
grid:
  - <<: *base
    method: [MC, Hierarchy]
    disorder:
      - {family: Binary, eps: [1, 0.1], weights: [8, 2]}
      - {family: gamma, shape: [2, 3], scale: 1}
    temperature: {from: 0, to: 0.05, step: 0.01}
    system_size: [1e3, 10_000]
    until: 1e6
  - <<: [{replicas: 7}, *base]
    disorder: {family: gamma, shape: 2.0, scale: 1e0}
    temperature: -0
    system_size: 01000
observe:
  times: {from: 0.1, to: 1e12, per_decade: 5}
  waiting_times: [1000, 10, 10]
  frequencies: 0.1
  field: 0.05
`

func TestEverything(t *testing.T) {
	c := mustLoad(t, everything)
	equal(t, "name, seed, source", []any{c.Name, c.Seed, c.Source}, []any{"<b>=1+1 é", uint64(math.MaxUint64), everything})
	equal(t, "points", len(c.Points), 3*6*(2+1))
	equal(t, "first", c.Points[0].String(),
		"mc discrete(eps=[0.1, 1], weights=[0.2, 0.8]) T=0 delta=5 K=1 start(amplitude=1) N=1000 sampler=auto")
	for _, p := range c.Points {
		replicas, until := int64(100), 1e6
		if p.Method == model.Hierarchy {
			replicas = 1
		} else if p.Disorder.Params["shape"] == 2 && p.Temperature == 0 && p.Size == 1000 {
			until = math.Inf(1)
		}
		equal(t, p.String(), []any{p.Replicas, p.Until}, []any{replicas, until})
	}
	times := c.Observe.Times
	equal(t, "times", []float64{float64(len(times)), times[0], times[1], times[5], times[65]}, []float64{66, 0.1, 0.158489319246, 1, 1e12})
	equal(t, "observe", c.Observe, model.Observe{Times: times, WaitingTimes: []float64{10, 1000}, Frequencies: []float64{0.1},
		Field: 0.05, Bins: 16, Series: true, Modes: true, TwoTime: true, TwoTimeModes: true, Spectra: true, SpectraModes: true})
}

var ranges = map[string][]float64{
	"{from: 0, to: 0.4, step: 0.1}":                    {0, 0.1, 0.2, 0.3, 0.4},
	"{from: 0.3, to: 0, step: -0.1}":                   {0.3, 0.2, 0.1, 0},
	"{from: 1, to: 0, step: -0.49999}":                 {1, 0.50001, 2e-5},
	"{from: 1, to: 0, step: -0.3333333333333333}":      {1, 0.666666666667, 0.333333333333, 0},
	"{from: 1, to: -1, step: -5}":                      {1},
	"{from: 0, to: 1, step: 0.4}":                      {0, 0.4, 0.8},
	"{from: 2, to: 2, step: 1}":                        {2},
	"{from: 1, to: 0, count: 4}":                       {1, 0.666666666667, 0.333333333333, 0},
	"{from: 1e-6, to: 3e-6, count: 3}":                 {1e-6, 2e-6, 3e-6},
	"{from: 3, to: 500, per_decade: 1}":                {3, 30, 300},
	"{from: 1e30, to: 1e29, per_decade: 2}":            {1e30, 3.16227766017e29, 1e29},
	`[0, {from: 1, to: 10, per_decade: 1}, "2", 1D-1]`: {0, 1, 10, 2, 0.1},
	"[1, 1.0, 1e0, 010, 0.30000000000000004, 0.3]":     {1, 10, 0.30000000000000004, 0.3},
	"[0,1,2]":          {0, 1, 2},
	"[0.1,0.2, 1,2,3]": {0.1, 0.2, 1, 2, 3},
}

func TestRanges(t *testing.T) {
	for text, want := range ranges {
		equal(t, text, each(mustLoad(t, withGrid("temperature: "+text)), func(p Point) float64 { return p.Temperature }), want)
	}
	c := mustLoad(t, withGrid("system_size: {from: 10, to: 1000, per_decade: 2}"))
	equal(t, "sizes", each(c, func(p Point) int64 { return p.Size }), []int64{10, 32, 100, 316, 1000})
	c = mustLoad(t, withGrid("disorder: {family: gaussian, sd: 1, mean: {from: -0.3, to: 0.1, step: 0.1}}"))
	equal(t, "through zero", c.Points[3].Disorder.Label(), "gaussian(mean=0, sd=1)")
}

var zips = []struct {
	grid []string
	want []string
}{
	{[]string{"system_size: [10, 20]", "replicas: [5, 3]", "temperature: [1, 2]", "zip: [replicas, system_size]"},
		[]string{"constant(eps=1) 1 10 5", "constant(eps=1) 1 20 3", "constant(eps=1) 2 10 5", "constant(eps=1) 2 20 3"}},
	{[]string{"system_size: [10, 20]", "zip: [system_size, disorder.mean]",
		"disorder: [{family: exponential, mean: [2, 3]}, {family: constant, eps: 4}]"},
		[]string{"exponential(mean=2) 1 10 1", "exponential(mean=3) 1 20 1", "constant(eps=4) 1 10 1", "constant(eps=4) 1 20 1"}},
	{[]string{"temperature: [1, 2, 3]", "zip: [disorder, temperature]",
		"disorder: [{family: exponential, mean: [2, 3], levels: 2}, {family: constant, eps: 4}]"},
		[]string{"exponential(mean=2, levels=2) 1 100 1", "exponential(mean=3, levels=2) 2 100 1", "constant(eps=4) 3 100 1"}},
	{[]string{"temperature: [1, 2]", "system_size: [10, 20]", "replicas: [5, 3]", "disorder: {family: constant, eps: [7, 8]}",
		"zip: [[disorder.eps, temperature], [system_size, replicas]]"},
		[]string{"constant(eps=7) 1 10 5", "constant(eps=7) 1 20 3", "constant(eps=8) 2 10 5", "constant(eps=8) 2 20 3"}},
	{[]string{"method: adiabatic", "replicas: 9", "disorder: {family: constant, eps: 1, spread: [0, 0.5]}"},
		[]string{"constant(eps=1) 1 0 1", "constant(eps=1, spread=0.5) 1 0 9"}},
}

func TestZip(t *testing.T) {
	for _, z := range zips {
		equal(t, fmt.Sprint(z.grid), each(mustLoad(t, withGrid(z.grid...)), func(p Point) string {
			return fmt.Sprint(p.Disorder.Label(), " ", p.Temperature, p.Size, p.Replicas)
		}), z.want)
	}
}

func TestStarts(t *testing.T) {
	const starts = "start: [Equilibrium, {amplitude: 2}, {temperature: [3, 7]}]"
	start := func(p Point) string { return fmt.Sprint(p.Temperature, " ", p.Start) }
	equal(t, "crossed", each(mustLoad(t, withGrid(starts, "temperature: [0, 3]")), start),
		[]string{"0 amplitude=0", "3 temperature=3", "0 amplitude=2", "3 amplitude=2", "0 temperature=3", "0 temperature=7", "3 temperature=7"})
	equal(t, "zipped", each(mustLoad(t, withGrid(starts, "temperature: [1, 2, 4, 5]", "zip: [start, temperature]")), start),
		[]string{"1 temperature=1", "2 amplitude=2", "4 temperature=3", "5 temperature=7"})
}

func TestTables(t *testing.T) {
	o := mustLoad(t, small("", "waiting_times: 1, bins: 4, tables: [Twotime_Mean, fluctuations, points]")).Observe
	equal(t, "chosen", o, model.Observe{Times: o.Times, WaitingTimes: []float64{1}, Bins: 4, TwoTime: true, Fluctuations: true})
	o = mustLoad(t, small("", "tables: points")).Observe
	equal(t, "points alone", o, model.Observe{Times: o.Times, Bins: 16, Series: true})
}

func TestDisorderTable(t *testing.T) {
	text := withGrid("disorder: {family: table, file: g.csv}")
	for _, file := range []string{"eps,weight\n0.1,0.2\n1,0.8\n", "My table\r\nWeight;x;Eps\r\n8;0;1\r\n2;0;0,1", "1D0 4\n.1 1\n5 0"} {
		equal(t, file, mustLoad(t, text, "g.csv", file).Points[0].Disorder.Label(), "table(eps=[0.1, 1], weights=[0.2, 0.8])")
	}
	for file, want := range map[string]string{
		"eps,weight\n1,1\n0,1\n":   "c.yaml:3: disorder.file: g.csv:3: eps (column 1) must be positive",
		"eps,weight\n1,1\n2,-1\n":  "g.csv:3: weight (column 2) must not be negative",
		"eps,density\n1,1\n2,1\n":  "must name one column eps and one weight",
		"1.5,1,1\n2,1,1\n":         "must name one column eps and one weight",
		"eps,weight\n1,0\n2,0.0\n": "every weight is 0",
	} {
		if _, err := load(t, text, "g.csv", file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", file, err, want)
		}
	}

	mustLoad(t, text, "g.csv", "1 1")
	path, _ := filepath.Abs("c.yaml")
	t.Chdir(t.TempDir())
	if _, err := Load(path); err != nil {
		t.Errorf("from another folder: %v", err)
	}

	t.Setenv("HOME", filepath.Dir(path))
	c := mustLoad(t, withGrid("disorder: {family: table, file: ~/g.csv}"))
	equal(t, "from the home folder", c.Points[0].Disorder.Label(), "table(eps=[1], weights=[1])")
	c = mustLoad(t, `{"name": "a\\/b", "grid": {"disorder": {"family": "table", "file": ".\/g.csv"}, "temperature": 0, "system_size": 2},
		"observe": {"times": 1}}`, "g.csv", "2 1")
	equal(t, "JSON's escaped slash", []string{c.Name, c.Points[0].Disorder.Label()}, []string{`a\/b`, "table(eps=[2], weights=[1])"})
}

func TestWarnings(t *testing.T) {
	for text, want := range map[string]string{
		withGrid("system_size: [100, 1.000]"):    "c.yaml:3: system_size has 1.000, which is read as 1; if the point marks thousands, write 1000",
		withGrid("replicas: 10.000"):             "c.yaml:3: replicas has 10.000, which is read as 10; if the point marks thousands, write 10000",
		small("", "times: [100, 1.000, 10.000]"): "c.yaml:6: times has 1.000, which is read as 1; if the point marks thousands, write 1000",
		withGrid("delta: [0.500, 1.000]"):        "",
		withGrid("delta: 1.000"):                 "",
		withGrid("system_size: 1000.000"):        "",
		small("", "frequencies: 1"):              "c.yaml:6: frequencies will give no rows, since spectra exist only at N = ∞; add method: hierarchy",
		small("", "waiting_times: 5, tables: twotime", "until: [2, 9]", "delta: [1, 2]", "zip: [until, delta]"): "c.yaml:9: " +
			"1 of the 2 points would give no row in these tables: until ends them before the first waiting time",
		everything: "",
		starter:    "",
	} {
		equal(t, text, strings.Join(mustLoad(t, text).Warnings, "\n"), want)
	}
}

const asJSON = "{\n\t\"$schema\": \"s.json\", \"name\": \"\\ud83e\\uddca\", \"seed\": 9007199254740993,\n" +
	`"grid":{"disorder":{"family":"constant","eps":1.0},"temperature":[0,1],"system_size":1e2},"observe":{"times":[1,10]}}`

func TestFormsOfAFile(t *testing.T) {
	plain := small("name: 🧊\nseed: 9007199254740993", "", "temperature: [0, 1]")
	want := mustLoad(t, plain)
	equal(t, "seed", want.Seed, uint64(9007199254740993))
	for _, text := range []string{asJSON, "\ufeff" + plain, strings.ReplaceAll(plain, "\n", "\r"), "---\n" + plain + "---\n",
		"```yaml\n" + plain + "```\n", strings.ReplaceAll(plain, ": ", ":\u00a0"), "# caf\xe9\n" + strings.Replace(plain, "🧊", `"\U0001F9CA"`, 1)} {
		got := mustLoad(t, text)
		got.Source = plain
		equal(t, text, got, want)
	}
	equal(t, "default name", mustLoad(t, withGrid()).Name, "c")
	equal(t, "Windows-1252 name", mustLoad(t, small("name: caf\xe9", "")).Name, "café")
}

func TestStarterRuns(t *testing.T) {
	c := mustLoad(t, string(Starter()))
	cost := 0.0
	for _, p := range c.Points {
		cost += float64(p.Replicas) * solver.Cost(p.Point, c.Observe, p.Until)
		s, err := solver.New(p.Point, c.Observe)
		if err != nil {
			t.Fatal(err)
		}
		result, err := s.Solve(context.Background(), c.Seed, 0)
		if err != nil || len(result.Series) != len(c.Observe.Times) {
			t.Fatalf("%v: %v", p, err)
		}
	}
	if cost > 5 {
		t.Errorf("the starter is estimated at %.1f CPU seconds", cost)
	}
}

func TestEachCommentedKeyOfTheStarterWorks(t *testing.T) {
	c := mustLoad(t, regexp.MustCompile(`(?m)^( *)# (\w+:|  - )`).ReplaceAllString(starter, "$1$2"))
	p := c.Points[0]
	equal(t, "name, points, stages, precision, warnings", []any{c.Name, len(c.Points), len(p.History), len(p.Precision), len(c.Warnings)},
		[]any{"cooling", 6, 2, 1, 0})
}

func TestTheManualHasEveryParameterAndSoundExamples(t *testing.T) {
	manual, err := os.ReadFile("../../docs/campaign.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, key := range slices.Concat(keysOf(model.Parameters(1)), gridKeys, observeKeys) {
		if !regexp.MustCompile("[`{]" + key + "[`:]").Match(manual) {
			t.Errorf("docs/campaign.md does not mention %s", key)
		}
	}
	examples := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllSubmatch(manual, -1)
	if len(examples) == 0 {
		t.Error("docs/campaign.md has no example")
	}
	for _, example := range examples {
		equal(t, string(example[1]), mustLoad(t, string(example[1])).Warnings, []string(nil))
	}
}

func BenchmarkLoad100000Points(b *testing.B) {
	mustLoad(b, withGrid("temperature: {from: 0, to: 1, count: 1000}", "system_size: {from: 100, to: 1e4, step: 100}",
		"disorder: {family: discrete, eps: [0.1, 1], weights: [1, 4]}"))
	for b.Loop() {
		if c, err := Load("c.yaml"); err != nil || len(c.Points) != 100_000 {
			b.Fatal(err)
		}
	}
}
