package solver

import (
	"fmt"
	"math"
	"testing"

	"quench/solver/disorder"
	"quench/solver/model"
)

// TestGoldenRampsAndSites holds Monte Carlo's histories and renewing regions to their bits.
func TestGoldenRampsAndSites(t *testing.T) {
	families := []disorder.Spec{
		{Family: "discrete", Eps: []float64{0.1, 1, 3}, Weights: []float64{1, 20, 9}},
		{Family: "gamma", Params: map[string]float64{"shape": 2.5, "scale": 0.3}, Spread: 0.2},
	}
	got := cells{}
	for i, g := range families {
		for _, sampler := range []string{model.Auto, model.Direct, model.Grouped, model.Skipping} {
			p := model.Point{Method: model.MonteCarlo, Sampler: sampler, Disorder: g, Size: 60, Delta: 3, Stiffness: 1.1, Temperature: 0.1}
			p.Start = []model.Start{{Amplitude: 1}, {Temperature: 2}}[i]
			o := model.Observe{
				Times: []float64{0, 3, 20}, WaitingTimes: []float64{1, 18}, Field: 0.05, Bins: 2, Steps: 3,
				Series: true, Modes: true, TwoTime: true, TwoTimeModes: true, Fluctuations: sampler == model.Auto,
			}
			cooled := p
			cooled.History = []model.Stage{{From: 1, To: 0, Rate: 0.03}, {Duration: 10}, {From: 0.05, To: 0.4, Duration: 30}}
			if sampler == model.Auto || sampler == model.Skipping {
				cooled.History = append(cooled.History, model.Stage{Duration: 1e30}, model.Stage{To: 0.004, Duration: 1e20})
			}
			got.addPoint(t, cooled, o)
			p.Disorder.Lifetime, o.Times = 6, append(o.Times, 1e13, 1e30)
			got.addPoint(t, p, o)
		}
	}
	matchGolden(t, "testdata/ramps_and_sites.tsv.gz", got)
}

// TestGoldenInMidRamp is named so that it runs on every CPU.
func TestGoldenInMidRamp(t *testing.T) {
	s, err := New(model.Point{
		Method: model.MonteCarlo, Disorder: disorder.Spec{Family: "discrete", Eps: []float64{0.1, 1}}, Size: 1000, Delta: 5, Stiffness: 1,
		Start: model.Start{Temperature: 0.2}, History: []model.Stage{{From: 0.2, To: 0.02, Rate: 1e-8}, {From: 0.02, To: 0.2, Rate: 1e-8}},
	}, model.Observe{Times: []float64{1}, Bins: 1, Steps: 2, Series: true})
	if err != nil {
		t.Fatal(err)
	}
	want, err := s.Solve(t.Context(), 1, 0)
	if err != nil {
		t.Fatal(err)
	}
	run, err := s.Start(1, 0, math.Inf(1))
	stops := 0
	for done := false; !done && err == nil; stops++ {
		var state []byte
		if done, err = run.Advance(); err == nil {
			state, err = run.Save()
		}
		if err == nil {
			run, err = s.Restore(1, 0, math.Inf(1), state)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	if got := run.Result(); fmt.Sprint(got) != fmt.Sprint(want) || stops < 3 {
		t.Errorf("after %d stops:\n%v\nwant\n%v", stops, got, want)
	}
}
