package inverse

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
)

// curve is a correlation in closed form, with its spectrum.
type curve struct {
	name                  string
	correlation, spectrum func(float64) float64
	decayTime             float64
}

// spectrumOf integrates Lorentzians over a density of rates.
func spectrumOf(density func(rate float64) float64) func(float64) float64 {
	return func(omega float64) float64 {
		return quad.Fixed(func(logRate float64) float64 {
			r := math.Exp(logRate)
			return density(r) * r * r / (omega*omega + r*r)
		}, -25, 35, 400, nil, 0)
	}
}

var curves = []curve{
	{"two exponentials", func(t float64) float64 { return 0.6*math.Exp(-t) + 0.4*math.Exp(-t/30) },
		func(w float64) float64 { return 0.6/(1+w*w) + 0.4*30/(1+900*w*w) }, 3.7205},
	{"power law", func(t float64) float64 { return math.Pow(1+t, -1.5) },
		spectrumOf(func(r float64) float64 { return math.Sqrt(r) * math.Exp(-r) / math.Gamma(1.5) }), math.Exp(1/1.5) - 1},
	{"stretched", func(t float64) float64 { return math.Exp(-math.Sqrt(t)) },
		spectrumOf(func(r float64) float64 { return math.Exp(-1/(4*r)) / (2 * math.Sqrt(math.Pi*r*r*r)) }), 1},
}

func logSpan(n int, low, high float64) []float64 {
	return floats.LogSpan(make([]float64, n), low, high)
}

// measure adds normal noise of the given absolute and relative sizes.
func measure(f func(float64) float64, xs []float64, absolute, relative float64, seed uint64) []Sample {
	random := rand.New(rand.NewPCG(seed, 1))
	samples := make([]Sample, len(xs))
	for i, x := range xs {
		y := f(x)
		sigma := math.Hypot(absolute, relative*y)
		samples[i] = Sample{x, y + sigma*random.NormFloat64(), sigma}
	}
	return samples
}

func mustFit(t *testing.T, kind Kind, samples []Sample, weighting Weighting) *Solution {
	t.Helper()
	s, err := Fit(kind, samples, weighting)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.6g, want %.6g ± %.2g", what, got, want, tolerance)
	}
}

func worst(xs []float64, deviation func(x float64) float64) (largest float64) {
	for _, x := range xs {
		largest = max(largest, math.Abs(deviation(x)))
	}
	return largest
}

func TestRecoversNoisyCurves(t *testing.T) {
	xs := logSpan(120, 1e-3, 1e3)
	for _, c := range curves {
		for kind, f := range map[Kind]func(float64) float64{Correlation: c.correlation, Spectrum: c.spectrum} {
			for _, relative := range []bool{false, true} {
				t.Run(fmt.Sprint(c.name, " kind ", kind, " relative ", relative), func(t *testing.T) {
					height, curveError, timeError := f(xs[0]), 0.0, 0.0
					for seed := range uint64(4) {
						samples := measure(f, xs, 0.002*height, 0, seed)
						if relative {
							samples = measure(f, xs, 0, 0.002, seed)
						}
						s := mustFit(t, kind, samples, Mixed)
						curveError = max(curveError, worst(xs, func(x float64) float64 { return s.At(x) - f(x) })/height)
						timeError = max(timeError, math.Abs(s.DecayTime()/c.decayTime-1))
					}
					t.Logf("the curve is off by %.2f%% of its height, the decay time by %.1f%%", 100*curveError, 100*timeError)
					near(t, "the curve's error", curveError, 0, 0.006)
					if kind == Correlation || relative { // absolute noise drowns the fast modes of a spectrum
						near(t, "the decay time's error", timeError, 0, 0.06)
					}
				})
			}
		}
	}
}

func TestPlateau(t *testing.T) {
	for seed := range uint64(5) {
		xs := logSpan(100, 1e-3, 1e3)
		s := mustFit(t, Correlation, measure(func(t float64) float64 { return 0.3 + 0.7*math.Exp(-t/2) }, xs, 0.002, 0, seed), Mixed)
		near(t, "the plateau", s.Plateau, 0.3, 0.003)
		near(t, "the decay time", s.DecayTime(), 2, 0.04)
		near(t, "the mean rate", s.MeanRate(), 0.5, 0.02)
		s = mustFit(t, Correlation, measure(func(t float64) float64 { return 0.3 + 0.7*math.Exp(-t/2) }, logSpan(40, 0.01, 100), 0.01, 0, seed), Mixed)
		near(t, "a plateau in noise", s.Plateau, 0.3, 0.02)
		s = mustFit(t, Correlation, measure(func(t float64) float64 { return math.Exp(-t / 2) }, xs, 0.01, 0, seed), Mixed)
		near(t, "the plateau of a curve that has none", s.Plateau, 0, 0)
		near(t, "its mean rate", s.MeanRate(), 0.5, 0.03)
	}
}

func TestBackgrounds(t *testing.T) {
	xs := logSpan(150, 1e-3, 1e3)
	for _, baseline := range []float64{0, 0.02, -0.01} {
		s := mustFit(t, Intensity, measure(func(t float64) float64 { return baseline + 0.8*math.Exp(-2*0.7*t) }, xs, 0.002, 0, 1), Mixed)
		near(t, "the field's rate", 1/s.DecayTime(), 0.7, 0.015)
		near(t, "the baseline", s.Background, baseline, 0.001)
	}
	gel := func(t float64) float64 { return math.Pow(0.4+0.5*math.Exp(-t), 2) }
	s := mustFit(t, Intensity, measure(gel, xs, 0.001, 0, 1), Mixed)
	near(t, "a gel's plateau", s.Plateau, 0.4, 0.01)
	near(t, "a gel's decay time", s.DecayTime(), 1, 0.03)

	s = mustFit(t, Spectrum, measure(func(w float64) float64 { return 0.01 + 1/(1+w*w) }, xs, 0, 0.01, 1), Mixed)
	near(t, "white noise", s.Background, 0.01, 0.0002)
	near(t, "the decay time above it", s.DecayTime(), 1, 0.03)
}

func TestThirtyDecades(t *testing.T) {
	xs := logSpan(200, 1e-12, 1e18)
	for _, exponent := range []float64{0.05, 1} {
		f := func(t float64) float64 { return 1e9 * math.Pow(1+t/1e-10, -exponent) }
		s := mustFit(t, Correlation, measure(f, xs, 0, 0.002, 1), Mixed)
		near(t, "the relative error", worst(xs, func(x float64) float64 { return s.At(x)/f(x) - 1 }), 0, 0.01)
	}
}

func TestLongAndCleanData(t *testing.T) {
	f := curves[0].correlation
	xs := floats.Span(make([]float64, 50_000), 0, 200)
	s := mustFit(t, Correlation, measure(f, xs, 0.02, 0, 1), Mixed)
	near(t, "the error of long data", worst(xs[:2000], func(x float64) float64 { return s.At(x) - f(x) }), 0, 0.01)

	xs = logSpan(60, 0.01, 700)
	s = mustFit(t, Correlation, measure(func(t float64) float64 { return math.Exp(-t) }, xs, 0, 0, 1), Mixed)
	near(t, "the error of exact data", worst(xs, func(x float64) float64 { return s.At(x) - math.Exp(-x) }), 0, 1e-3)
}

func TestErrorsWeighTheSamples(t *testing.T) {
	f, xs := curves[2].correlation, logSpan(80, 1e-3, 100)
	samples := measure(f, xs, 0.002, 0, 1)
	for i := 0; i < len(samples); i += 4 {
		samples[i].Y, samples[i].Error = samples[i].Y+0.3, 1
	}
	s := mustFit(t, Correlation, samples, ByErrors)
	near(t, "the error", worst(xs, func(x float64) float64 { return s.At(x) - f(x) }), 0, 0.006)
	slices.Reverse(samples)
	if again := mustFit(t, Correlation, samples, ByErrors); !reflect.DeepEqual(again, s) {
		t.Error("the order of the samples changed the fit")
	}
}

func TestSmoothingFollowsTheNoise(t *testing.T) {
	f, xs := curves[1].correlation, logSpan(100, 1e-3, 1e3)
	quiet, noisy := mustFit(t, Correlation, measure(f, xs, 1e-4, 0, 1), Absolute), mustFit(t, Correlation, measure(f, xs, 1e-2, 0, 1), Absolute)
	if !(quiet.Smoothing > 0 && noisy.Smoothing > 10*quiet.Smoothing && noisy.Resolution > quiet.Resolution && len(quiet.Modes) > 30) {
		t.Errorf("quiet: %+v\nnoisy: %+v", quiet, noisy)
	}
	near(t, "the mean rate", quiet.MeanRate(), 1.5, 0.03)
}

func TestRefusals(t *testing.T) {
	xs := logSpan(50, 0.1, 10)
	for want, samples := range map[string][]Sample{
		"at least 5":       measure(math.Exp, xs[:4], 0, 0, 1),
		"no positive part": measure(func(t float64) float64 { return -1 / t }, xs, 0, 0, 1),
		"that decays":      measure(math.Sqrt, xs, 0, 0, 1),
		"beyond its noise": measure(func(float64) float64 { return 1 }, xs, 0.01, 0, 1),
		"limits of 1e-40":  measure(math.Cos, append(xs, -1), 0, 0, 1),
		"limit of 1e+60":   measure(math.Log, append(xs, 0), 0, 0, 1),
	} {
		if _, err := Fit(Correlation, samples, Mixed); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

type dense struct{ *mat.Dense }

func (d dense) row(j int) []float64    { return d.RawRowView(j) }
func (d dense) diagonal(j int) float64 { return d.At(j, j) }

// TestNonNegative checks the conditions of Karush, Kuhn and Tucker, which only the minimum meets.
func TestNonNegative(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		rows, n := 1+random.IntN(30), 1+random.IntN(30)
		a, b, z := mat.NewDense(rows, n, nil), mat.NewVecDense(rows, nil), make([]float64, n)
		a.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, a)
		for i := range rows {
			b.SetVec(i, random.NormFloat64())
		}
		for j := range z {
			z[j] = max(0, random.NormFloat64())
		}
		var g mat.Dense
		var c, gz mat.VecDense
		g.Mul(a.T(), a)
		c.MulVec(a.T(), b)
		nonNegative(dense{&g}, c.RawVector().Data, z)
		gz.MulVec(&g, mat.NewVecDense(n, z))
		for j := range z {
			if slope := gz.AtVec(j) - c.AtVec(j); z[j] < 0 || slope < -1e-8 || z[j] > 0 && slope > 1e-8 {
				t.Fatalf("%d × %d: z[%d] = %g with slope %g", rows, n, j, z[j], slope)
			}
		}
	}
}
