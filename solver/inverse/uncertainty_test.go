package inverse

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"
)

var coverageCurves = flag.Int("curves", 30, "the number of curves of each kind in TestErrorsCoverTheTruth")

var kindNames = map[Kind]string{
	Correlation: "correlation", Intensity: "intensity", Spectrum: "spectrum", Susceptibility: "susceptibility", Modulus: "modulus",
}

// randomTruth gives one mode, two modes or a log-normal spread of them, with the constants of the kind.
func randomTruth(kind Kind, shape int, random *rand.Rand) *Solution {
	s := &Solution{Kind: kind}
	rate, share := math.Pow(10, random.Float64()-0.5), 0.3+0.4*random.Float64()
	switch shape {
	case 0:
		s.Modes = []Mode{{rate, 0.9}}
	case 1:
		s.Modes = []Mode{{rate / 5, 0.9 * share}, {rate * 5, 0.9 * (1 - share)}}
	default:
		for z := -4.0; z <= 4; z += 0.25 {
			s.Modes = append(s.Modes, Mode{rate * math.Exp(1.4*share*z), 0.09 * math.Exp(-z*z/2)})
		}
	}
	if random.IntN(2) == 0 {
		return s
	}
	switch kind {
	case Correlation, Modulus:
		s.Plateau = 0.2
	case Intensity:
		s.Background = 1
	case Spectrum:
		s.Background = 1e-3
	case Susceptibility:
		s.Background, s.Conductivity = 0.5, 1e-3
	}
	return s
}

// observe measures a truth with noise that is absolute in time, and relative in frequency.
func observe(truth *Solution, xs []float64, noise float64, seed uint64) Curve {
	c := Curve{Kind: truth.Kind, Samples: measure(truth.At, xs, 0, noise, seed)}
	if c.Kind.InTime() {
		c.Samples = measure(truth.At, xs, noise, 0, seed)
	}
	if c.Kind.Complex() {
		c.Loss = measure(truth.LossAt, xs, 0, noise, seed+1<<32)
	}
	return c
}

// A standard error claims 68% within one, and 95% within two.
func TestErrorsCoverTheTruth(t *testing.T) {
	for kind, name := range kindNames {
		t.Run(name, func(t *testing.T) {
			random, n := rand.New(rand.NewPCG(uint64(kind), 7)), *coverageCurves
			var withinOne, withinTwo [3]float64
			for i := range n {
				truth := randomTruth(kind, i%3, random)
				c := observe(truth, logSpan(80, 1e-3, 1e3), math.Pow(10, random.Float64()-3), uint64(i))
				if i%2 == 0 {
					c.Weighting = ByErrors
				}
				s, err := c.Fit()
				if err != nil {
					t.Fatal(err)
				}
				u := s.Uncertainty()
				for q, z := range []float64{
					(s.Amplitude() - truth.Amplitude()) / u.Amplitude,
					(s.DecayTime() - truth.DecayTime()) / u.DecayTime,
					(s.MeanRate() - truth.MeanRate()) / u.MeanRate,
				} {
					if math.Abs(z) <= 1 {
						withinOne[q] += 1 / float64(n)
					}
					if math.Abs(z) <= 2 {
						withinTwo[q] += 1 / float64(n)
					}
				}
			}
			chance := 2.5 / math.Sqrt(float64(n))
			for q, quantity := range []string{"amplitude", "decay time", "mean rate"} {
				t.Logf("%s: %.0f%% within one error, %.0f%% within two", quantity, 100*withinOne[q], 100*withinTwo[q])
				near(t, quantity+": the share within one error", withinOne[q], 0.68, 0.07+0.47*chance)
				near(t, quantity+": the share within two", withinTwo[q], 0.95, 0.02+0.22*chance)
			}
		})
	}
}

func TestErrorsAllowForCorrelatedNoise(t *testing.T) {
	truth, xs := &Solution{Modes: []Mode{{1, 1}}}, logSpan(200, 1e-2, 1e2)
	var distances []float64
	for seed := range uint64(20) {
		samples, noise := measure(truth.At, xs, 0.003, 0, seed), 0.0
		for i, s := range samples {
			noise = 0.8*noise + 0.6*(s.Y-truth.At(s.X))
			samples[i].Y = truth.At(s.X) + noise
		}
		s := mustFit(t, Correlation, samples, Absolute)
		distances = append(distances, math.Abs(s.DecayTime()-1)/s.Uncertainty().DecayTime)
	}
	// Errors for independent noise would be three times too small.
	near(t, "the median distance from the truth, in errors", median(distances), 0.67, 0.5)
}

func TestErrorsAllowForATailBeyondTheWindow(t *testing.T) {
	stretched := curves[2].correlation
	for seed := range uint64(3) {
		s := mustFit(t, Correlation, measure(stretched, logSpan(80, 1e-2, 1e2), 1e-4, 0, seed), Mixed)
		u := s.Uncertainty()
		near(t, "the amplitude", s.Amplitude(), 1, min(2*u.Amplitude, 0.1))
		near(t, "the decay time", s.DecayTime(), 1, min(2*u.DecayTime, 0.2))
	}
}

func TestPeaks(t *testing.T) {
	xs := logSpan(100, 1e-3, 1e3)
	for kind, name := range kindNames {
		truth := &Solution{Kind: kind, Modes: []Mode{{0.05, 0.2}, {1, 0.5}, {30, 0.3}}}
		s, err := observe(truth, xs, 0.001, 1).Fit()
		if err != nil {
			t.Fatal(err)
		}
		peaks := s.Uncertainty().Peaks
		if len(peaks) != len(truth.Modes) {
			t.Fatalf("%s: %+v", name, peaks)
		}
		for i, m := range truth.Modes {
			near(t, name+": a rate", peaks[i].Rate, m.Rate, min(3*peaks[i].RateError, m.Rate/10))
			near(t, name+": an amplitude", peaks[i].Amplitude, m.Amplitude, min(3*peaks[i].AmplitudeError, 0.02))
		}
	}
	for _, c := range curves[1:] {
		if peaks := mustFit(t, Correlation, measure(c.correlation, xs, 0.001, 0, 1), Mixed).Uncertainty().Peaks; len(peaks) != 1 {
			t.Errorf("a %s decay is one process, not %+v", c.name, peaks)
		}
	}
}

// For a normal spread of rates, the logarithm of the decay is a parabola.
func TestCumulantRate(t *testing.T) {
	field := func(t float64) float64 { return 0.9 * math.Exp(-2*t+0.4*0.4*t*t/2) }
	xs := logSpan(100, 1e-3, 4)
	for kind, f := range map[Kind]func(float64) float64{
		Correlation: field, Intensity: func(t float64) float64 { return 1 + field(t)*field(t) },
	} {
		rate, _ := mustFit(t, kind, measure(f, xs, 1e-4, 0, 1), Mixed).CumulantRate()
		near(t, "the cumulant rate", rate, 2, 0.005)
	}
	if rate, ok := mustFit(t, Spectrum, measure(curves[0].spectrum, xs, 0, 0.01, 1), Mixed).CumulantRate(); ok {
		t.Errorf("a spectrum has a cumulant rate of %g", rate)
	}
}
