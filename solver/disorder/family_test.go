package disorder

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

type params = map[string]float64

var nan = math.NaN()

func normalCDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

func cutNormalCDF(mean, sd float64) func(float64) float64 {
	return func(x float64) float64 { return 1 - normalCDF((mean-x)/sd)/normalCDF(mean/sd) }
}

// stretchedCDF is for the exponent ½, where ∫ ε^(−1/2) exp(−B/ε) dε has a closed form.
func stretchedCDF(barrier, cutoff float64) func(float64) float64 {
	integral := func(x float64) float64 {
		return math.Sqrt(x)*math.Exp(-barrier/x) - math.Sqrt(math.Pi*barrier)*math.Erfc(math.Sqrt(barrier/x))
	}
	return func(x float64) float64 { return integral(x) / integral(cutoff) }
}

// examples holds each family at ordinary and extreme parameters, with ⟨ε⟩, ⟨log ε⟩, ⟨1/ε⟩ and ⟨1/ε²⟩.
// A 0 stands for a moment that has no simple form.
var examples = []struct {
	spec    Spec
	moments [4]float64
	cdf     func(float64) float64
}{
	{Spec{Family: "constant", Params: params{"eps": 2}}, [4]float64{2, math.Ln2, 0.5, 0.25}, nil},
	{Spec{Family: "discrete", Eps: []float64{2, 1}, Weights: []float64{1, 3}}, [4]float64{1.25, math.Ln2 / 4, 0.875, 0.8125}, nil},
	{Spec{Family: "table", Eps: []float64{4, 1}}, [4]float64{2.5, math.Ln2, 0.625, 0.53125}, nil},
	{Spec{Family: "ladder", Params: params{"low": 1, "high": 3, "count": 3}}, [4]float64{2, math.Log(6) / 3, 11.0 / 18, 49.0 / 108}, nil},
	{Spec{Family: "uniform", Params: params{"low": 0, "high": 1}}, [4]float64{0.5, -1, nan, nan}, distuv.Uniform{Max: 1}.CDF},
	{Spec{Family: "uniform", Params: params{"low": 1, "high": 2}}, [4]float64{1.5, 2*math.Ln2 - 1, math.Ln2, 0.5}, distuv.Uniform{Min: 1, Max: 2}.CDF},
	{Spec{Family: "gaussian", Params: params{"mean": 0, "sd": 1}}, [4]float64{math.Sqrt(2 / math.Pi), -0.6351814227307391, nan, nan}, cutNormalCDF(0, 1)},
	{Spec{Family: "gaussian", Params: params{"mean": 5, "sd": 1}}, [4]float64{5.000001486719941, 0, nan, nan}, cutNormalCDF(5, 1)},
	{Spec{Family: "gaussian", Params: params{"mean": -20, "sd": 1}}, [4]float64{0.04975306852785054, 0, nan, nan}, cutNormalCDF(-20, 1)},
	{Spec{Family: "gaussian", Params: params{"mean": 2, "sd": 1e-30}}, [4]float64{2, math.Ln2, nan, nan}, nil},
	{Spec{Family: "exponential", Params: params{"mean": 1}}, [4]float64{1, -0.5772156649015329, nan, nan}, distuv.Exponential{Rate: 1}.CDF},
	{Spec{Family: "gamma", Params: params{"shape": 3, "scale": 1}}, [4]float64{3, 0.9227843350984671, 0.5, 0.5}, distuv.Gamma{Alpha: 3, Beta: 1}.CDF},
	{Spec{Family: "gamma", Params: params{"shape": 2, "scale": 2}}, [4]float64{4, 0, 0.5, nan}, distuv.Gamma{Alpha: 2, Beta: 0.5}.CDF},
	{Spec{Family: "gamma", Params: params{"shape": 0.05, "scale": 1}}, [4]float64{0.05, -20.497844991299871, nan, nan}, distuv.Gamma{Alpha: 0.05, Beta: 1}.CDF},
	{Spec{Family: "gamma", Params: params{"shape": 1e4, "scale": 1}}, [4]float64{1e4, 0, 1.0 / 9999, 1.0 / 9999 / 9998}, distuv.Gamma{Alpha: 1e4, Beta: 1}.CDF},
	{Spec{Family: "lognormal", Params: params{"median": 2, "sigma": 5}}, [4]float64{2 * math.Exp(12.5), math.Ln2, math.Exp(12.5) / 2, math.Exp(50) / 4}, distuv.LogNormal{Mu: math.Ln2, Sigma: 5}.CDF},
	{Spec{Family: "stretched", Params: params{"barrier": 0.25, "exponent": 0.5, "cutoff": 10}}, [4]float64{}, stretchedCDF(0.25, 10)},
	{Spec{Family: "stretched", Params: params{"barrier": 1e20, "exponent": 0.9, "cutoff": 2}}, [4]float64{2, math.Ln2, 0.5, 0.25}, nil},
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*math.Abs(want) || math.IsNaN(got) && math.IsNaN(want)
}

func mustNew(t *testing.T, s Spec) *Distribution {
	t.Helper()
	d, err := New(s)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestEveryFamily(t *testing.T) {
	seen := map[string]bool{}
	for _, e := range examples {
		seen[e.spec.Family] = true
		t.Run(e.spec.Label(), func(t *testing.T) {
			d := mustNew(t, e.spec)
			first, second := d.InverseMoments()
			for i, got := range []float64{d.Mean(), d.MeanLog(), first, second} {
				if e.moments[i] != 0 && !near(got, e.moments[i], 1e-11) {
					t.Errorf("moment %d is %v, want %v", i, got, e.moments[i])
				}
			}
			previous := 0.0
			for _, p := range []float64{1e-300, 0x1p-53, 1e-4, 0.1, 0.5, 0.51, 0.9, 1 - 1e-4, 1 - 0x1p-53} {
				eps := d.Quantile(p)
				if !(eps > 0 && eps >= previous && eps <= d.Quantile(1)) || math.IsInf(eps, 0) {
					t.Errorf("Quantile(%v) = %v, after %v", p, eps, previous)
				}
				if e.cdf != nil && p >= 1e-4 && math.Abs(e.cdf(eps)-p) > 1e-8*min(p, 1-p)+1e-15 {
					t.Errorf("Quantile(%v) = %v, which has %v below it", p, eps, e.cdf(eps))
				}
				previous = eps
			}
			if f, _ := Lookup(e.spec.Family); f.Continuous {
				checkLevels(t, e.spec, d)
			}
		})
	}
	for _, f := range Families() {
		if !seen[f.Name] {
			t.Errorf("no example of the %s family", f.Name)
		}
	}
}

// checkLevels checks that each level lies in its slice, and that the levels keep the mean.
func checkLevels(t *testing.T, s Spec, d *Distribution) {
	for _, s.Levels = range []int{1, 7, 1000} {
		eps, weights := mustNew(t, s).Modes()
		n := float64(s.Levels)
		if len(eps) != s.Levels || weights[0] != 1/n || !slices.IsSorted(eps) || !near(sum(eps)/n, d.Mean(), 1e-11) {
			t.Errorf("%d levels have the mean %v, want %v", len(eps), sum(eps)/n, d.Mean())
		}
		for i, x := range eps {
			if x < d.Quantile(float64(i)/n)*(1-1e-15) || x > d.Quantile(float64(i+1)/n)*(1+1e-15) {
				t.Fatalf("level %d of %d, %v, lies outside its slice", i, s.Levels, x)
			}
		}
	}
}

func TestNumericalMomentsMatchClosedForms(t *testing.T) {
	g := gammaDensity(3.5, 2)
	first, second := g.inverse()
	for k, want := range map[float64]float64{1: 7, -1: first, -2: second} {
		if got := g.moment(k); !near(got, want, 1e-12) {
			t.Errorf("⟨ε^%v⟩ = %v, want %v", k, got, want)
		}
	}
}

// TestCornersOfTheLimits tries every family with each parameter at its extremes.
func TestCornersOfTheLimits(t *testing.T) {
	values := []float64{-1e5, 0, 1e-50, 1e-9, 0.01, 0.99, 1, 6, 1e12, 1e50}
	for _, f := range Families() {
		if !f.Continuous {
			continue
		}
		for i := range int(math.Pow(float64(len(values)), float64(len(f.Params)))) {
			s := Spec{Family: f.Name, Params: params{}}
			for _, p := range f.Params {
				s.Params[p.Name], i = values[i%len(values)], i/len(values)
			}
			d, err := New(s)
			if named := new(ParamError); errors.As(err, &named) {
				continue
			}
			low, high := d.Quantile(1e-12), d.Quantile(1-1e-12)
			if !(low > 0 && low <= d.Mean()*(1+1e-13) && d.Mean() <= high*(1+1e-13) && d.MeanLog() <= math.Log(d.Mean())+1e-12) {
				t.Errorf("%s: range %v to %v, mean %v, mean log %v", s.Label(), low, high, d.Mean(), d.MeanLog())
			}
		}
	}
}

func BenchmarkQuantile(b *testing.B) {
	d, _ := New(Spec{Family: "gamma", Params: params{"shape": 3, "scale": 1}})
	for p := 0.1; b.Loop(); p = math.Mod(p+0.618034, 1) {
		d.Quantile(p)
	}
}
