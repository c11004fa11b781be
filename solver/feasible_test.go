package solver

import (
	"strings"
	"testing"

	"quench/solver/model"
)

func TestWhatCanOnlyFailIsRefusedBeforehand(t *testing.T) {
	for _, c := range []struct {
		want  string
		spoil func(*model.Point, *model.Observe)
	}{
		{"", func(*model.Point, *model.Observe) {}},
		{"", func(p *model.Point, _ *model.Observe) { p.Delta, p.Start.Amplitude = 1e-100, 1e-100 }},
		{"frequency", func(_ *model.Point, o *model.Observe) { o.Frequencies = []float64{0, 1e-101, 1} }},
		{"energy of a move", func(p *model.Point, _ *model.Observe) { p.Delta = 1e-160 }},
		{"energy of a move", func(p *model.Point, _ *model.Observe) { p.Delta = 1e160 }},
		{"start", func(p *model.Point, _ *model.Observe) { p.Start.Amplitude = 1e160 }},
	} {
		for _, method := range []string{model.MonteCarlo, model.Hierarchy} {
			p, o := softGlass()
			p.Method, p.Size, o.Field = method, 10, 0
			c.spoil(&p, &o)
			refusal := Feasible(p, o)
			s, err := New(p, o)
			if err == nil {
				_, err = s.Solve(t.Context(), 1, 0)
			}
			if (refusal == nil) != (c.want == "") || (err == nil) != (refusal == nil) || refusal != nil && !strings.Contains(refusal.Error(), c.want) {
				t.Errorf("%v: refused with %v, and solved with %v", p, refusal, err)
			}
		}
	}
}
