package solver

import (
	"math"
	"strings"
	"testing"

	"quench/solver/disorder"
	"quench/solver/model"
)

func TestBadArgumentsAreNamed(t *testing.T) {
	for want, spoil := range map[string]func(*model.Point, *model.Observe){
		"":                           func(*model.Point, *model.Observe) {},
		"temperature must be finite": func(p *model.Point, _ *model.Observe) { p.Temperature = math.NaN() },
		"delta must be":              func(p *model.Point, _ *model.Observe) { p.Delta = 0 },
		"not both":                   func(p *model.Point, _ *model.Observe) { p.Start = model.Start{Amplitude: 1, Temperature: 1} },
		"unknown method":             func(p *model.Point, _ *model.Observe) { p.Method = "exact" },
		"unknown sampler":            func(p *model.Point, _ *model.Observe) { p.Sampler = "fast" },
		"cannot fill 2 modes":        func(p *model.Point, _ *model.Observe) { p.Size = 1 },
		"bins must be":               func(_ *model.Point, o *model.Observe) { o.Bins = 0 },
		"times must rise":            func(_ *model.Point, o *model.Observe) { o.Times = []float64{2, 1} },
		"above the limit":            func(_ *model.Point, o *model.Observe) { o.WaitingTimes = []float64{1e101} },
		"below the limit":            func(_ *model.Point, o *model.Observe) { o.Frequencies = []float64{0, 1e-101} },
	} {
		p := model.Point{Method: model.MonteCarlo, Disorder: disorder.Spec{Family: "discrete", Eps: []float64{1, 2}}, Size: 4, Delta: 1, Stiffness: 1}
		o := model.Observe{Times: []float64{1}, Bins: 1}
		spoil(&p, &o)
		if _, err := New(p, o); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
