package model

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"quench/solver/disorder"
)

func canonical(t *testing.T, p Point) Point {
	t.Helper()
	p, err := p.Canonical()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// samples gives points of every family, and of every kind of start and of stage.
func samples(t *testing.T) (points []Point) {
	base := Point{Method: MonteCarlo, Temperature: 0.5, Size: 100, Delta: 1, Stiffness: 1, Start: Start{Amplitude: 1}}
	for _, family := range disorder.Families() {
		base.Disorder = disorder.Spec{Family: family.Name, Params: map[string]float64{}}
		for i, param := range family.Params {
			base.Disorder.Params[param.Name] = float64(i+1) / 8
			if param.Integer {
				base.Disorder.Params[param.Name] = 4
			}
		}
		if len(family.Params) == 0 {
			base.Disorder.Eps = []float64{1, 2}
		}
		points = append(points, canonical(t, base))
	}
	base.Start = Start{Temperature: 2}
	for _, stage := range []Stage{{From: 1, To: 1, Duration: 4}, {From: 1, To: 0.25, Rate: 0.125}, {From: 1, To: 1, UntilFictive: 1.5}} {
		base.History = []Stage{stage, stage}
		points = append(points, canonical(t, base))
	}
	return points
}

// another gives a sound value that differs from a parameter's present one.
func another(q *Parameter, value any) any {
	switch v := value.(type) {
	case string:
		if q.Name == "disorder.family" {
			return map[string]any{"discrete": "table", "table": "discrete"}[v] // the others need other keys too
		}
		return q.Words[(slices.Index(q.Words, v)+1)%len(q.Words)]
	case []float64:
		return []float64{0.25, 0.75}
	case float64:
		if q.Whole || v == 0 {
			return v + 3
		}
		return 1.25 * v
	}
	return nil
}

// changeEach sets each parameter of each sample to another value, where the sample can take one.
func changeEach(t *testing.T, visit func(q *Parameter, value any, before, after Point)) {
	for _, q := range Parameters(2) {
		changed := false
		for _, before := range samples(t) {
			value := another(q, q.Get(before))
			if value == nil {
				continue
			}
			label, after := before.String(), before
			q.Set(&after, value)
			if before.String() != label {
				t.Errorf("setting %s on a copy changed %s", q.Name, label)
			}
			if after, err := after.Canonical(); err == nil {
				visit(q, value, before, after)
				changed = true
			}
		}
		if !changed {
			t.Errorf("no sample could take another %s", q.Name)
		}
	}
}

func TestEachParameterChangesTheIDAndSurvives(t *testing.T) {
	changeEach(t, func(q *Parameter, value any, before, after Point) {
		if after.ID() == before.ID() {
			t.Errorf("%s is no part of the id of %v", q.Name, after)
		}
		if got := q.Get(after); !sameValue(got, value) {
			t.Errorf("%s is %v in the canonical point, and was set to %v", q.Name, got, value)
		}
		if again := canonical(t, after); !reflect.DeepEqual(again, after) {
			t.Errorf("%+v is made canonical again as %+v", after, again)
		}
		var stored Point
		text, err := json.Marshal(after)
		if err != nil || json.Unmarshal(text, &stored) != nil || !reflect.DeepEqual(stored, after) {
			t.Errorf("%+v is stored as %s: %v", after, text, err)
		}
		if !slices.ContainsFunc(after.Settings(), func(s Setting) bool { return s.Name == q.Name }) {
			t.Errorf("%s is not among the settings of %v", q.Name, after)
		}
		if Varying([]Point{before, after}) == nil {
			t.Errorf("no parameter tells %v from %v", before, after)
		}
		if format, _ := after.Format(); q.Format < 1 || format < q.Format || q.Help == "" {
			t.Errorf("%s has the format %d and the help %q; its point has the format %d", q.Name, q.Format, q.Help, format)
		}
	})
}

// leaves prints each field of a value, but for those that are structs or lists of structs, under its path.
func leaves(path string, v reflect.Value, into map[string]string) map[string]string {
	switch {
	case v.Kind() == reflect.Struct:
		for field, inner := range v.Fields() {
			leaves(path+"."+field.Name, inner, into)
		}
	case v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Struct:
		for _, inner := range v.Seq2() {
			leaves(path, inner, into)
		}
	default:
		into[path] += fmt.Sprint(v, ";")
	}
	return into
}

func TestEachFieldOfAPointHasItsParameter(t *testing.T) {
	of := func(p Point) map[string]string { return leaves("Point", reflect.ValueOf(p), map[string]string{}) }
	untouched := of(Point{History: []Stage{{}}})
	changeEach(t, func(_ *Parameter, _ any, before, after Point) {
		was := of(before)
		for path, value := range of(after) {
			if value != was[path] {
				delete(untouched, path)
			}
		}
	})
	for path := range untouched {
		t.Errorf("no parameter sets %s", path)
	}
}

// The released tables tell points apart by columns of their own, and by the labels disorder and start.
func TestALaterParameterJoinsTheStartLabelUnlessItIsZero(t *testing.T) {
	p, value := samples(t)[0], 0.0
	released := p.String()
	defer func(old []*Parameter) { parameters = old }(parameters)
	parameters = append(GridParameters(), &Parameter{Name: "drag", Get: func(Point) any { return value }})
	if p.String() != released {
		t.Errorf("%s has become %s", released, p)
	}
	value = 0.5
	if got := p.StartLabel(); got != "amplitude=1; drag=0.5" || !strings.Contains(p.String(), got) {
		t.Errorf("the label is %q, in %q", got, p)
	}
}

func TestMinusZeroIsZero(t *testing.T) {
	p, minusZero := samples(t)[0], math.Copysign(0, -1)
	p.Temperature, p.Start.Temperature, p.Disorder.Spread = minusZero, minusZero, minusZero
	if text := fmt.Sprintf("%#v", canonical(t, p)); strings.Contains(text, "-0") {
		t.Error(text)
	}
}

// The first release reads format 1, and would ignore a field that it does not know. The plan marks a history itself.
func TestFormat1HoldsOnlyWhatTheFirstReleaseKnowsAndHistories(t *testing.T) {
	known := []string{"method", "temperature", "system_size", "delta", "stiffness", "sampler", "start.amplitude", "start.temperature",
		"disorder.family", "disorder.eps", "disorder.weights", "disorder.levels", "disorder.spread"}
	changeEach(t, func(q *Parameter, _ any, _, after Point) {
		_, ofFamily := after.Disorder.Params[q.Key()]
		held := slices.Contains(known, q.Name) || ofFamily || strings.HasPrefix(q.Name, "history.")
		if format, name := after.Format(); held != (format == 1) || !held && name != q.Name {
			t.Errorf("with another %s, %v needs the format %d, for %s", q.Name, after, format, name)
		}
	})
}

func TestVaryingLeavesOutWhatIsImplied(t *testing.T) {
	var points []Point
	for _, end := range []float64{0.25, 0.5} {
		for _, rate := range []float64{1, 2} {
			p := samples(t)[0]
			p.History, p.Temperature = []Stage{{From: 1, To: end, Rate: rate}, {From: end, To: end, Duration: 1}}, end
			points = append(points, canonical(t, p))
		}
	}
	if got := Varying(points); !slices.Equal(got, []string{"history.0.ramp_to", "history.0.rate"}) {
		t.Error(got)
	}
	points[0].Method, points[1].Temperature = Hierarchy, 3
	want := []string{"method", "temperature", "system_size", "sampler", "history.0.ramp_to", "history.0.rate"}
	if got := Varying(points); !slices.Equal(got, want) {
		t.Error(got)
	}
}
