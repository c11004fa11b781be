package inverse

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// multiTau gives a correlator's lags: 16 even ones, and then 8 for each doubling.
func multiTau(first float64, n int) (lags []float64) {
	for lag, step := first, first; len(lags) < n; lag += step {
		lags = append(lags, lag)
		if len(lags) >= 16 && len(lags)%8 == 0 {
			step *= 2
		}
	}
	return lags
}

func TestBadFirstChannelsAreSetAside(t *testing.T) {
	for name, c := range map[string]struct {
		kind     Kind
		xs       []float64
		baseline float64
		factors  []float64
	}{
		"afterpulsing":        {Intensity, multiTau(1e-4, 130), 0, []float64{1.6, 1.2, 1.06, 1.02}},
		"afterpulsing of g2":  {Intensity, multiTau(1e-4, 130), 1, []float64{1.1, 1.03}},
		"dead time":           {Intensity, multiTau(1e-4, 130), 0, []float64{0.2, 0.7, 0.95}},
		"junk":                {Intensity, multiTau(1e-4, 130), 0, []float64{900, -3, 1, 40, 0.5, 1.2, 1.3}},
		"shot noise at lag 0": {Intensity, floats.Span(make([]float64, 60), 0, 6), 1, []float64{3}},
		"a high step":         {Correlation, logSpan(60, 1e-3, 30), 0, []float64{1.05, 1.05, 1.05}},
		"a short curve":       {Correlation, logSpan(20, 1e-2, 30), 0, []float64{1.3}},
		"white noise at 0":    {Correlation, floats.Span(make([]float64, 300), 0, 5), 0, []float64{1.5}},
	} {
		t.Run(name, func(t *testing.T) {
			truth := &Solution{Kind: c.kind, Modes: []Mode{{1, 0.8}}, Background: c.baseline}
			curve := observe(truth, c.xs, 0.001, 1)
			for i, factor := range c.factors {
				curve.Samples[i].Y = c.baseline + (curve.Samples[i].Y-c.baseline)*factor
			}
			s, err := curve.Fit()
			if err != nil {
				t.Fatal(err)
			}
			near(t, "the number set aside", float64(s.Skipped), float64(len(c.factors)), 0)
			near(t, "the amplitude", s.Amplitude(), 0.8, 0.005)
			near(t, "the mean rate", s.MeanRate(), 1, 0.03)
			near(t, "the background", s.Background, c.baseline, 0.001)

			curve.KeepFirst = true
			if s, err := curve.Fit(); err == nil && s.Skipped > 0 {
				t.Error("KeepFirst did not keep them")
			}
		})
	}
}

func TestATrueFastDecayIsKept(t *testing.T) {
	twoModes := func(t float64) float64 { return 0.6*math.Exp(-3*t) + 0.4*math.Exp(-t/10) }
	for name, c := range map[string]struct {
		f  func(float64) float64
		xs []float64
	}{
		"coarse steps":      {twoModes, floats.Span(make([]float64, 20), 0, 15)},
		"long, even steps":  {func(t float64) float64 { return 0.5*math.Exp(-t) + 0.5*math.Exp(-t/100) }, floats.Span(make([]float64, 400), 0, 399)},
		"at the first time": {twoModes, logSpan(60, 0.2, 100)},
		"stretched":         {curves[2].correlation, logSpan(60, 0.01, 100)},
		"a power law":       {func(t float64) float64 { return math.Pow(t, -0.5) / 10 }, logSpan(60, 0.01, 100)},
	} {
		s := mustFit(t, Correlation, measure(c.f, c.xs, 0.001, 0, 1), Mixed)
		near(t, name+": the number set aside", float64(s.Skipped), 0, 0)
		near(t, name+": the first value", s.At(c.xs[0]), c.f(c.xs[0]), 0.005)
	}
}

func TestAFewHighPointsOfACorrelationAreADecay(t *testing.T) {
	truth := &Solution{Modes: []Mode{{0.3, 0.6}, {100, 0.4}}}
	for seed := range uint64(6) {
		s := mustFit(t, Correlation, measure(truth.At, logSpan(40, 0.01, 100), 0.005, 0, seed), Mixed)
		near(t, "the number set aside", float64(s.Skipped), 0, 0)
	}
}

// In this much noise no single point demands the fast mode, but the first few together do.
func TestAFastDecayIsSeenThroughNoise(t *testing.T) {
	const curves = 20
	truth := &Solution{Kind: Intensity, Modes: []Mode{{1, 0.25}, {120, 0.75}}}
	lost := 0
	for seed := range uint64(curves) {
		s := mustFit(t, Intensity, measure(truth.At, logSpan(100, 0.01, 100), 0.02, 0, seed), Mixed)
		if s.Skipped == 0 && s.Amplitude() < 0.4 {
			lost++
		}
	}
	if lost > 1 {
		t.Errorf("%d of %d fits lost the fast mode, and set no point aside", lost, curves)
	}
}

// The root of a noise of 2% is a field of 14%, which is no sign of a plateau.
func TestNoiseInAnIntensityIsNoPlateau(t *testing.T) {
	truth := &Solution{Kind: Intensity, Modes: []Mode{{0.3, 0.5}, {25, 0.5}}}
	for seed := range uint64(40) {
		s := mustFit(t, Intensity, measure(truth.At, logSpan(20, 0.01, 100), 0.02, 0, seed), Mixed)
		near(t, "the plateau", s.Plateau, 0, 0)
	}
}

func TestBaselines(t *testing.T) {
	xs := logSpan(80, 1e-3, 1e3)
	for _, c := range []struct{ amplitude, plateau, background, baseline float64 }{
		{0.6, 0, 1, 1}, {0.1, 0, 1, 1}, {0.6, 0, 1.02, 1}, {0.6, 0, 0.97, 1}, {0.3, 0.5, 1, 1}, {0.03, 0.96, 0, 0}, {30, 0, 2000, 2000},
	} {
		truth := &Solution{Kind: Intensity, Modes: []Mode{{1, c.amplitude}}, Plateau: c.plateau, Background: c.background}
		s := mustFit(t, Intensity, measure(truth.At, xs, 0.001*c.amplitude*c.amplitude, 0, 1), Mixed)
		near(t, "the baseline", s.Baseline, c.baseline, c.baseline/1000)
		near(t, "the background", s.Background, c.background, c.background/1000)
		near(t, "the plateau", s.Plateau, c.plateau, 0.005)
		near(t, "the decay time", s.DecayTime(), 1, 0.02)
	}
}
