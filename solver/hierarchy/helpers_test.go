package hierarchy

import (
	"math"
	"testing"

	"quench/solver/disorder"
	"quench/solver/model"
)

type params = map[string]float64

func family(name string, p params) disorder.Spec { return disorder.Spec{Family: name, Params: p} }

var (
	twoModes = disorder.Spec{Family: "discrete", Eps: []float64{0.1, 1}, Weights: []float64{0.5, 0.5}}
	ladder   = family("ladder", params{"low": 0.01, "high": 1, "count": 100})
)

// point is the paper's quench: to T = 0, from amplitude 1, with Δ = 5.
func point(g disorder.Spec) model.Point {
	return model.Point{Method: model.Hierarchy, Disorder: g, Delta: 5, Stiffness: 1, Start: model.Start{Amplitude: 1}}
}

func equilibrium(g disorder.Spec, temperature float64) model.Point {
	p := point(g)
	p.Temperature, p.Start = temperature, model.Start{Temperature: temperature}
	return p
}

// everything fills every table.
func everything(times, waits, omegas []float64) model.Observe {
	return model.Observe{
		Times: times, WaitingTimes: waits, Frequencies: omegas, Bins: 4,
		Series: true, Modes: true, TwoTime: true, TwoTimeModes: true, Spectra: true, SpectraModes: true, Fluctuations: true,
	}
}

func decades(from, to, per int) (times []float64) {
	for i := from * per; i <= to*per; i++ {
		times = append(times, math.Pow(10, float64(i)/float64(per)))
	}
	return times
}

var single = model.Replica{Scale: 1, Until: math.Inf(1)}

func try(p model.Point, o model.Observe, replica model.Replica) (*model.Result, error) {
	m, err := New(p, o)
	if err != nil {
		return nil, err
	}
	return finish(m, replica)
}

func finish(m model.Method, replica model.Replica) (*model.Result, error) {
	r, err := m.Start(replica)
	for done := false; !done && err == nil; {
		done, err = r.Advance()
	}
	return r.Result(), err
}

func solved(t testing.TB, p model.Point, o model.Observe) *model.Result {
	t.Helper()
	result, err := try(p, o, single)
	if err != nil {
		t.Fatalf("%v: %v", p, err)
	}
	return result
}

// near checks a relative error.
func near(t *testing.T, got, want, tolerance float64, what ...any) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)+1e-300) {
		t.Errorf("%v: got %.15g, want %.15g (off by %.1e)", what, got, want, got/want-1)
	}
}
