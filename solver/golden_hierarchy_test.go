package solver

import (
	"testing"

	"quench/solver/disorder"
	"quench/solver/model"
)

// TestGoldenAtInfiniteN holds histories, renewing regions and spectra across a melting to their bits.
func TestGoldenAtInfiniteN(t *testing.T) {
	families := []disorder.Spec{
		{Family: "discrete", Eps: []float64{0.1, 1, 3}, Weights: []float64{1, 20, 9}},
		{Family: "gamma", Params: map[string]float64{"shape": 2.5, "scale": 0.3}, Spread: 0.2},
	}
	got := cells{}
	for i, g := range families {
		for _, method := range []string{model.Hierarchy, model.Adiabatic} {
			p := model.Point{Method: method, Disorder: g, Delta: 3, Stiffness: 1.1, Temperature: 0.1}
			p.Start = []model.Start{{Amplitude: 1}, {Temperature: 2}}[i]
			o := model.Observe{
				Times: []float64{0, 3, 20}, WaitingTimes: []float64{1}, Frequencies: []float64{1e-14, 0.01, 2}, Bins: 2, Steps: 3,
				Series: true, Modes: true, TwoTime: true, TwoTimeModes: true, Spectra: true, SpectraModes: i == 0,
			}
			cooled := p
			cooled.History = []model.Stage{{From: 1, To: 0, Rate: 1e-3}, {UntilFictive: 0.08}, {From: 0.05, To: 0.4, Duration: 1e6}}
			got.addPoint(t, cooled, o)
			if i == 0 {
				melting := p
				melting.Temperature, melting.Start = 0.2, model.Start{Temperature: 0.02}
				got.addPoint(t, melting, o)
			}
			p.Disorder.Lifetime, o.Times = 6, append(o.Times, 1e13, 1e30)
			got.addPoint(t, p, o)
		}
	}
	matchGolden(t, "testdata/infinite_n.tsv.gz", got)
}
