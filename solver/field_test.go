package solver

import (
	"math"
	"slices"
	"strings"
	"testing"

	"quench/solver/disorder"
	"quench/solver/hierarchy"
	"quench/solver/model"
)

// softGlass has a soft mode that stores the field's heat, and goes on warming the rest.
func softGlass() (model.Point, model.Observe) {
	g := disorder.Spec{Family: "discrete", Eps: []float64{0.01, 1}, Weights: []float64{0.5, 0.5}}
	p := model.Point{Method: model.MonteCarlo, Sampler: model.Auto, Disorder: g, Delta: 5, Stiffness: 1, Size: 1e5, Start: model.Start{Amplitude: 1}}
	return p, model.Observe{Times: []float64{200, 1e5, 1e8}, WaitingTimes: []float64{100}, Field: 0.045, TwoTime: true, Bins: 1}
}

// In SciPy, χ at t = 1e8 is 11.07 in the field and 7.441 without.
func TestAFieldThatHeatsASoftModeIsWarnedOf(t *testing.T) {
	p, o := softGlass()
	warn := func(p model.Point, until float64) string {
		return strings.Join(FieldWarnings([]model.Point{p, p}, []float64{until, until}, o), "\n")
	}
	if got := warn(p, math.Inf(1)); !strings.Contains(got, "at 2 of the points") || !strings.Contains(got, "49% too high at s = 100, t = 1e+08") {
		t.Errorf("got %q", got)
	}
	exact := p
	exact.Method = model.Hierarchy
	if got := warn(p, 200) + warn(exact, math.Inf(1)); got != "" {
		t.Errorf("what is linear is warned of: %s", got)
	}
	o.Field = linearField(fieldCase{point: p, until: math.Inf(1)}, o, 0.49)
	if got := warn(p, math.Inf(1)); got != "" || o.Field < 0.005 {
		t.Errorf("the advised field, %g: %s", o.Field, got)
	}
}

// The departure that is predicted is the one that Monte Carlo shows, with a history, a spread or a lifetime too.
func TestTheDepartureIsMonteCarlos(t *testing.T) {
	for name, change := range map[string]func(*model.Point){
		"history":  func(p *model.Point) { p.History = []model.Stage{{From: 1, Duration: 300}} },
		"spread":   func(p *model.Point) { p.Disorder.Spread = 0.3 },
		"lifetime": func(p *model.Point) { p.Disorder.Lifetime = 1e4 },
	} {
		p, o := softGlass()
		p.Size, o.Times, o.Field = 2000, []float64{1e4}, 0.2
		change(&p)
		p, err := Canonical(p)
		if err != nil {
			t.Fatal(err)
		}
		meanChi := func(method string, replicas int64) (mean float64) {
			p := p
			p.Method = method
			s, err := New(p, o)
			if err != nil {
				t.Fatal(err)
			}
			for i := range replicas {
				result, err := s.Solve(t.Context(), 1, i)
				if err != nil {
					t.Fatal(err)
				}
				mean += result.TwoTime[1].Susceptibility / float64(replicas)
			}
			return mean
		}
		replicas := int64(200)
		if name == "history" {
			replicas = 30
		}
		measured := meanChi(model.MonteCarlo, replicas) / meanChi(model.Hierarchy, replicas)
		departure, err := hierarchy.FieldDeparture(p, o, math.Inf(1))
		t.Logf("%s: χ is %.3f times the linear one, and %.3f was predicted", name, measured, 1+departure.Excess)
		if err != nil || departure.Excess < 0.3 || math.Abs(measured/(1+departure.Excess)-1) > 0.15 {
			t.Errorf("%s: measured %v, predicted %+v (%v)", name, measured, departure, err)
		}
	}
}

func TestALargeGridHasItsRiskiestPointsChecked(t *testing.T) {
	p, o := softGlass()
	points := slices.Repeat([]model.Point{p}, 1000)
	for i := range points[:999] {
		points[i].Temperature = 10 + float64(i)
	}
	got := fieldWarnings(points, slices.Repeat([]float64{math.Inf(1)}, 1000), o, 0.02)
	if len(got) != 2 || !strings.Contains(got[0], "49% too high") || !strings.Contains(got[1], "not checked") {
		t.Errorf("got %q", got)
	}
}

func TestManyModesAreCheckedAsFew(t *testing.T) {
	p, o := softGlass()
	var excess [2]float64
	for i, levels := range []int{0, 50_000} {
		p.Disorder = disorder.Spec{Family: "uniform", Params: map[string]float64{"low": 0.01, "high": 1}, Levels: levels}
		departure, err := hierarchy.FieldDeparture(p, o, math.Inf(1))
		if err != nil {
			t.Fatal(err)
		}
		excess[i] = departure.Excess
	}
	if !(math.Abs(excess[1]/excess[0]-1) < 1e-3) {
		t.Errorf("%v", excess)
	}
}
