package campaign

import (
	"bytes"
	"encoding/json"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"
)

type refusal struct{ text, want string }

// malformed holds the campaigns that the JSON Schema refuses as well.
var malformed = []refusal{
	{withGrid("delat: 1"), `c.yaml:3: unknown key "delat"; did you mean "delta"?`},
	{withGrid("N: 1"), `did you mean "system_size"?`},
	{withGrid("seed: 1"), `c.yaml:3: unknown key "seed"; it belongs at the top level`},
	{small("replicas: 5", ""), `c.yaml:1: unknown key "replicas"; it belongs directly under grid`},
	{withGrid("method: montecarlo"), `c.yaml:3: unknown method "montecarlo"; did you mean "mc"?`},
	{withGrid("sampler: [auto, fast]"), "the choices are auto, direct, grouped, skipping"},
	{withGrid("disorder: {family: gausian, mean: 1, sd: 1}"), `unknown family "gausian"; did you mean "gaussian"?`},
	{withGrid("disorder: {famly: constant, eps: 1}"), `did you mean "family"?`},
	{withGrid("disorder: {family: gaussian, mean: 1, sigma: 1}"), `unknown key "sigma"; did you mean "sd"?`},
	{withGrid("disorder: {family: gamma, shape: 1}"), `disorder needs the key "scale"`},
	{withGrid("disorder: {family: constant, eps: 0}"), "c.yaml:3: disorder.eps must be positive"},
	{withGrid("disorder: {family: discrete, eps: [1, 0]}"), "disorder.eps must be positive"},
	{withGrid("disorder: {family: discrete, eps: [[1, 2], [1, 3]]}"), "disorder.eps takes a number, not a list"},
	{withGrid("disorder: {family: constant, eps: 1, levels: 2}"), "disorder.levels is for continuous families"},
	{withGrid("disorder: {family: ladder, low: 1, high: 2, count: 2.5}"), "disorder.count must be a whole number"},
	{withGrid("disorder: gamma"), "disorder takes keys and values"},
	{withGrid("temperature: -1"), "c.yaml:3: temperature must not be negative"},
	{withGrid("temperature: 0,5"), "write decimals with a point"},
	{withGrid("temperature:"), "temperature has no value"},
	{withGrid("temperature: 0.1-100"), "is not a number"},
	{withGrid("temperature: true"), "is not a number"},
	{withGrid("temperature: []"), "temperature is an empty list"},
	{withGrid("temperature: {from: 0, to: 1, step: 0}"), "temperature.step must not be zero"},
	{withGrid("temperature: {from: 0, to: 1}"), "exactly one of step, count and per_decade"},
	{withGrid("temperature: {from: 0, to: 1, step: 1, count: 2}"), "exactly one of step, count and per_decade"},
	{withGrid("temperature: {from: 0, to: 1, setp: 1}"), `did you mean "step"?`},
	{withGrid("system_size: 100.5"), "system_size must be a whole number (it is 100.5)"},
	{withGrid("replicas: 0"), "replicas must be positive"},
	{withGrid("start: {amplitude: 1, temperature: 1}"), "start needs exactly one"},
	{withGrid("start: hot"), "start takes"},
	{withGrid("zip: [temperature]"), "two or more axes"},
	{small("seed: -1", ""), "seed must be a whole number"},
	{small("seed: 1.5", ""), "seed must be a whole number"},
	{small(`name: "a\tb"`, ""), "has a control character"},
	{small(`name: ""`, ""), "is empty"},
	{small(`name: "a\tb"`, ""), "control character"},
	{small("", "tables: [seris]"), `did you mean "series"?`},
	{"grid: []\nobserve: {times: 1}", "c.yaml:1: grid is an empty list"},
	{"name: x", "c.yaml:1: a campaign needs the key \"observe\"\nc.yaml:1: a campaign needs the key \"grid\""},
	{"[1]", "a campaign takes keys"},
	{withGrid("samples: 8"), `c.yaml:3: unknown key "samples"; did you mean "replicas"?`},

	{withGrid("precision: 0"), "c.yaml:3: precision must be above 0 and below 1"},
	{withGrid("precision: 2%"), "is not a number"},
	{withGrid("precision: {enrgy: 0.1}"), `c.yaml:3: precision names "enrgy", which is not a column of series; did you mean "energy"? (the choices are energy, theta,`},
	{withGrid("precision: {acceptance: 0.1}"), "rare replicas carry its mean; the choices are energy, theta, q2, q3, q4, accepted,"},
	{withGrid("precision: {theta: -1}"), "precision.theta must be above 0"},
	{withGrid("precision: 0.1", "max_replicas: 0"), "c.yaml:4: max_replicas must be positive"},
	{withGrid("exclude: [{temprature: 1}]"), `c.yaml:3: exclude: "temprature" is not a parameter of a point; did you mean "temperature"? (the choices are method, disorder.family,`},
	{withGrid("exclude: [{replicas: 1}]"), `"replicas" is not a parameter of a point; the choices are method,`},
	{withGrid("exclude: [{history.2.rte: 1}]"), `did you mean "history.2.rate"?`},
	{withGrid("exclude: [{}]"), "has no keys"},
	{withGrid("exclude: [temperature=1]"), "an entry of exclude takes parameters and their values"},

	{withHistory("{ramp_to: 0, rate: -1e-3}"), "c.yaml:6: history.1.rate must be positive (it is -0.001)"},
	{withHistory("{ramp_to: 0, rate: 0}"), "c.yaml:6: history.1.rate must be positive"},
	{withHistory("{ramp_to: -1, rate: 1}"), "history.1.ramp_to must not be negative"},
	{withHistory("{ramp_to: 0}"), "c.yaml:6: history.1 is a ramp, which needs exactly one of rate and duration"},
	{withHistory("{ramp_to: 0, rate: 1, duration: 1}"), "exactly one of rate and duration"},
	{withHistory("{ramp_to: 0, until_fictive: 0.2}"), "history.1.until_fictive can end a hold, but not a ramp"},
	{withHistory("{rate: 1}"), "history.1.rate needs ramp_to"},
	{withHistory("{temperature: 1}"), "history.1 is a hold, which needs exactly one of duration and until_fictive"},
	{withHistory("{duration: 1, until_fictive: 0.2}"), "exactly one of duration and until_fictive"},
	{withHistory("{until_fictive: 0}"), "history.1.until_fictive must be positive"},
	{withHistory("{to: 0, rate: 1}"), `c.yaml:6: unknown key "to"; did you mean "ramp_to"?`},
	{withHistory("cool"), "history.1 takes a stage, such as"},
	{withGrid("history: [[], {temperature: 1, duration: 1}]"), "not a mixture"},
	{withGrid("history: [" + strings.Repeat("{temperature: 1, duration: 1}, ", 101) + "]"), "101 stages, more than the limit of 100"},
	{withGrid("disorder: {family: constant, eps: 1, lifetime: 0}"), "c.yaml:3: disorder.lifetime must be positive"},
	{small("", "steps: 0"), "steps must be positive"},
}

// inconsistent holds the campaigns whose fault a schema cannot see.
var inconsistent = []refusal{
	{"# nothing", "c.yaml:1: the file is empty"},
	{withGrid("delta: 1", "delta: 2"), `c.yaml:4: key "delta" is given twice; the first is on line 3`},
	{withGrid("delta: 1", "\tstiffness: 2"), "c.yaml:4: not valid YAML at \"stiffness: 2\": indent with spaces"},
	{withGrid("delta: [1]", "until: [2]", "- 3"), "c.yaml:5: not valid YAML"},
	{withGrid("delta: 1", "until: *late"), "c.yaml:4: not valid YAML"},
	{withGrid() + "---\nseed: 1", "c.yaml:8: a second document"},
	{withGrid("delta: !include 5"), "the tag"},
	{withGrid("temperature: .nan"), "is not finite"},
	{withGrid("until: .inf"), "is not finite"},
	{withGrid("temperature: 1e999"), "too large"},
	{withGrid("temperature: 1e-999"), "too small"},
	{withGrid("temperature: [1,000]"), "may be one number or two"},
	{withGrid("temperature: [0,5, 1]"), "may be one number or two"},
	{withGrid("temperature: [1, 1,5, 2]"), "may be one number or two"},
	{withGrid("temperature: [0,05]"), "may be one number or two"},
	{withGrid("system_size: [100, 1,500]"), "may be one number or two"},
	{withGrid("temperature: [1,5, 2,5]"), "may be one number or two"},
	{withGrid("temperature: {from: 1, to: 0, step: 0.1}"), "the range is empty"},
	{withGrid("temperature: {from: 1, to: -1, step: -1}"), "temperature must not be negative"},
	{withGrid("temperature: {from: 0, to: 1, per_decade: 1}"), "per_decade needs from and to above 0"},
	{withGrid("temperature: {from: 0, to: 1, count: 1}"), "at least 2"},
	{withGrid("temperature: {from: 1, to: 1.000000000001, count: 9}"), "do not differ within 12"},
	{withGrid("system_size: {from: 1, to: 5, step: 0.5}"), "system_size.step must be a whole number"},
	{withGrid("system_size: 3", "disorder: {family: discrete, eps: [1, 2], weights: [1, 99]}"), "c.yaml:4: "},
	{withGrid("disorder: {family: discrete, eps: [1, 2], weights: [1]}"), "disorder.weights has 1 values, but disorder.eps has 2"},
	{withGrid("disorder:", "  family: uniform", "  low: 2", "  high: 1"), "c.yaml:6: disorder.high must be above low"},
	{withGrid("disorder: {family: table, file: g.csv}"), `c.yaml:3: disorder.file "g.csv" does not exist`},
	{withGrid("system_size: 1.000", "disorder: {family: discrete, eps: [1, 2]}"), "cannot fill 2 modes\nc.yaml:3: system_size has 1.000"},
	{withGrid("until: 0.5"), "c.yaml:3: until is 0.5, before the first of the times"},
	{withGrid("zip: [delta, temperature]", "delta: [1, 2]"), "c.yaml:3: zip needs axes of equal length, but delta has 2"},
	{withGrid("zip: [eps, temperature]"), `did you mean "disorder.eps"?`},
	{withGrid("zip: [disorder, disorder.eps]"), "as a whole and an axis inside it"},
	{withGrid("zip: [delta, disorder.eps]", "delta: [1, 2]", "disorder: {family: discrete, eps: [1, 2]}"), "are not axes"},
	{strings.Replace(withGrid(), "system_size", "#", 1), `grid needs the key "system_size"`},
	{small("seed: 18446744073709551616", ""), "seed must be a whole number from 0 to 18446744073709551615"},
	{small("name: \xcb\xe0\xf0\xe8", ""), "save the file as UTF-8"},
	{small("", "field: 0.1"), `field needs the key "waiting_times"`},
	{small("", "tables: spectra"), `needs the key "frequencies"`},
	{small("", "frequencies: [0, 1e-101]", "method: hierarchy"), "c.yaml:7: frequencies has 1e-101, which is below the limit of 1e-100"},
	{small("", "frequencies: 0.1, tables: [spectra]"), "c.yaml:6: no point would give a row in these tables: spectra exist only at N = ∞"},
	{small("", "waiting_times: 5, tables: twotime", "until: 2"), "no point would give a row in these tables: until ends"},

	{withGrid("delta: 1e200"), "c.yaml:3: grid has a point that could only fail: the energy of a move"},

	{withGrid("precision: 5"), "0.01 asks for 1%"},
	{withGrid("precision: {}"), "precision names no column"},
	{withGrid("max_replicas: 9"), `c.yaml:3: max_replicas needs the key "precision"`},
	{withGrid("max_replicas: 9", "replicas: 10", "precision: 0.1"), "c.yaml:3: max_replicas is 9, which is less than replicas (10)"},
	{withGrid("precision: 0.1", "replicas: 1"), "precision needs at least 2 replicas"},
	{small("", "tables: modes", "precision: 0.1"), "c.yaml:3: precision is measured in the table series"},
	{"grid: {disorder: {family: constant, eps: 1}, system_size: 9, start: {temperature: 1}, history: [{duration: 1}], precision: 0.1}",
		`never in history; to bound the error at the end of the history, give observe "times: [0]"`},
	{withGrid("exclude: [{temperature: 1}]"), "c.yaml:3: exclude drops every point"},
	{withGrid("exclude: [{method: exact}]"), `unknown method "exact"; the choices are mc, hierarchy, adiabatic`},
	{withGrid("exclude: [{delta: big}]"), `delta in exclude is "big", which is not a number`},
	{withGrid("exclude: [{disorder: {shpe: 1}}]"), `did you mean "disorder.shape"?`},
	{withGrid("exclude: [{history: [{duration: 1}]}]"), "such as history.0.rate"},

	{withHistory("{temperature: 0.5, until_fictive: 0.2}"), "c.yaml:6: history.1.until_fictive "},
	{withHistory("{ramp_to: 1, rate: 1}"), "c.yaml:6: history.1.rate needs a ramp, but the bath stays at 1"},
	{withHistory("{ramp_to: 0, duration: 0}"), "c.yaml:6: history.1.ramp_to needs a positive rate or duration"},
	{withHistory("{ramp_to: 0, rate: 1e-200}"), "c.yaml:6: history.1.ramp_to would take 1e+200, outside the limits"},
	{withHistory("{duration: 1e101}"), "history.1.duration is above the limit of 1e+100"},
	{withGrid("history:", "  - {duration: 1}"), `c.yaml:4: history.0 needs the key "temperature"`},
	{withGrid("start: equilibrium", "history: [{duration: 1}]"), `c.yaml:4: history.0 needs the key "temperature"`},
	{withGrid("disorder: {family: constant, eps: 1, lifetime: 9}", "history: [{temperature: 1, duration: 1}]"),
		"c.yaml:3: disorder.lifetime cannot be combined with a history"},
	{strings.Replace(withGrid("history: [[], [{temperature: 1, duration: 1}]]"), "  temperature", "#", 1), `grid needs the key "temperature"`},
	{strings.Replace(withGrid("history: [[], [{temperature: 1, duration: 1}]]"), "times: [1, 10], ", "", 1), `observe needs the key "times"`},
	{small("", "steps: 10001"), "steps is above the limit of 10000"},
}

func refuses(t *testing.T, r refusal) {
	t.Helper()
	if _, err := load(t, r.text); err == nil || !strings.Contains(err.Error(), r.want) {
		t.Errorf("%.300s\n got %.600v\nwant %s", r.text, err, r.want)
	} else if got := strings.Count(err.Error(), "\n"); got != strings.Count(r.want, "\n") {
		t.Errorf("%.300s\none fault gave several errors:\n%.600v", r.text, err)
	}
}

func TestRefusals(t *testing.T) {
	for _, r := range append(malformed, inconsistent...) {
		refuses(t, r)
	}
}

func TestAllErrorsAtOnce(t *testing.T) {
	_, err := load(t, `sede: 1
grid:
  temprature: 1
  disorder: [{family: uniform, low: 2, high: 1}, {family: constant, eps: 0}]
  system_size: 1.5
  until: 0.1
observe: {times: 1, bins: 0}`)
	equal(t, "errors", fmt.Sprint(err), `c.yaml:1: unknown key "sede"; did you mean "seed"?
c.yaml:3: unknown key "temprature"; did you mean "temperature"?
c.yaml:4: disorder.eps must be positive (it is 0)
c.yaml:4: disorder.high must be above low (2)
c.yaml:5: system_size must be a whole number (it is 1.5)
c.yaml:6: until is 0.1, before the first of the times (1), so nothing would be observed
c.yaml:7: bins must be positive (it is 0)`)
}

func TestLimitsCostLittle(t *testing.T) {
	laughs := "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1]\n"
	for i := range 12 {
		laughs += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d, ", i), 9))
	}
	const million = "{from: 1, to: 2, count: 1e6}"
	for _, r := range []refusal{
		{laughs, "limit of 5000000 values"},
		{"grid: &a [*a]", "limit of 32 levels"},
		{"grid: " + strings.Repeat("[", 40) + strings.Repeat("]", 40), "limit of 32 levels"},
		{"grid: " + strings.Repeat("[", 1e5), "limit of 32 levels"},
		{strings.Repeat("# padding\n", 1e6), "limit of 4 MiB"},
		{withGrid("temperature: "+million, "delta: "+million, "stiffness: "+million), "1e+18 points, more than the limit of 1000000"},
		{withGrid("temperature: {from: 0, to: 1e300, step: 1e-300}"), "limit of 1000000"},
		{withGrid("temperature: "+million, "disorder: {family: ladder, low: 1, high: 2, count: 1e4}"), "limit of 1000000000"},
		{withGrid("disorder: {family: ladder, low: 1, high: 2, count: 1e9}"), "limit of 1000000"},
		{withGrid("system_size: 1e30"), "limit of 1000000000000"},
		{withGrid("system_size: 1e9", "sampler: direct"), "limit of 100000000 "},
		{withGrid("system_size: 1e9", "disorder: {family: exponential, mean: 1}"), "limit of 100000000 "},
		{withGrid("replicas: 1e19"), "limit of 1000000000"},
		{withGrid("replicas: 1e9", "delta: [1, 2]"), "limit of 1000000000"},
		{small("", "times: "+million), "limit of 100000"},
		{small("", "times: 1e101"), "limit of 1e+100"},
		{small("", "times: {from: 1, to: 1e4, step: 1}, waiting_times: {from: 1, to: 1e3, step: 1}"), "limit of 10000000"},
		{small("", "waiting_times: {from: 1, to: 1e3, step: 1}, tables: fluctuations", "system_size: 1e4",
			"disorder: {family: ladder, low: 1, high: 2, count: 1000}"), "are in histograms"},
		{withGrid("delta: "+million, "history: ["+strings.Repeat("{temperature: 1, duration: 1}, ", 6)+"]"), "limit of 5000000"},
		{withGrid("exclude: [" + strings.Repeat("{delta: 2}, ", 1001) + "]"), "limit of 1000"},
		{withGrid("exclude: {delta: " + million + "}"), "limit of 10000"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		refuses(t, r)
		runtime.ReadMemStats(&after)
		if spent := after.TotalAlloc - before.TotalAlloc; spent > 32<<20 {
			t.Errorf("%.100s: the refusal allocated %d MiB", r.text, spent>>20)
		}
	}
}

func TestJSONSchema(t *testing.T) {
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(JSONSchema()))
	if err != nil {
		t.Fatal(err)
	}
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("campaign.json", document); err != nil {
		t.Fatal(err)
	}
	schema := compiler.MustCompile("campaign.json")
	validate := func(text string) error {
		var value any
		if json.Unmarshal([]byte(text), &value) != nil {
			if err := yaml.Unmarshal([]byte(text), &value); err != nil {
				t.Fatalf("%s\n%v", text, err)
			}
		}
		return schema.Validate(value)
	}
	for _, text := range soundCampaigns() {
		mustLoad(t, text, "g.csv", "1 1")
		if err := validate(text); err != nil {
			t.Errorf("%s\n%v", text, err)
		}
	}
	for _, r := range malformed {
		if validate(r.text) == nil {
			t.Errorf("the schema accepts\n%s", r.text)
		}
	}
	for _, keys := range []struct {
		known  []string
		schema any
	}{{campaignKeys, document}, {gridKeys, gridSchema()}, {observeKeys, observeSchema()}, {rangeKeys, rangeSchema("number")}} {
		properties := keys.schema.(object)["properties"].(object)
		for _, key := range keys.known {
			if properties[key] == nil {
				t.Errorf("the schema lacks %s", key)
			}
		}
		equal(t, "the number of keys in the schema", len(properties), len(keys.known))
	}
}

// soundCampaigns uses every key and every family.
func soundCampaigns() []string {
	texts := []string{starter, everything, asJSON,
		withGrid("stiffness: 2", "sampler: [Direct, grouped]", "start: [equilibrium, {amplitude: 0}, {temperature: [1, 2]}]"),
		small("", "bins: 4, steps: 7, tables: [series_mean, points, history_mean]")}
	for _, g := range []string{"ladder, low: 1, high: 2, count: 3", "uniform, low: 0, high: 1, levels: [2, 4]",
		"gaussian, mean: -1, sd: 1", "lognormal, median: 1, sigma: 1, spread: 0.5, lifetime: [1, 2]", "table, file: g.csv",
		"stretched, barrier: 1, exponent: 0.5, cutoff: 10", "discrete, eps: {from: 1, to: 3, step: 1}"} {
		texts = append(texts, withGrid("disorder: {family: "+g+"}"))
	}
	for text := range ranges {
		texts = append(texts, withGrid("temperature: "+text))
	}
	for _, h := range histories {
		texts = append(texts, onlyGrid(h.grid...))
	}
	for _, e := range exclusions {
		texts = append(texts, excluding(e.entries))
	}
	for _, p := range precisions {
		texts = append(texts, withGrid(p.grid...))
	}
	for _, z := range zips {
		texts = append(texts, withGrid(z.grid...))
	}
	return texts
}
