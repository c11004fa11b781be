package montecarlo

import (
	"math"
	"slices"
	"testing"

	"quench/solver/disorder"
	"quench/solver/model"
)

var samplers = []string{model.Direct, model.Grouped, model.Skipping, model.Auto}

func family(name string, params map[string]float64) disorder.Spec {
	return disorder.Spec{Family: name, Params: params}
}

func discrete(eps []float64, weights ...float64) disorder.Spec {
	return disorder.Spec{Family: "discrete", Eps: eps, Weights: weights}
}

func ladder(count float64) disorder.Spec {
	return family("ladder", map[string]float64{"low": 1 / count, "high": 1, "count": count})
}

var (
	constant = family("constant", map[string]float64{"eps": 1})
	binaryG  = discrete([]float64{0.1, 1})
	uniform  = family("uniform", map[string]float64{"low": 0.1, "high": 2})
)

// point gives a point with K = 1 that starts at x = ±1.
func point(g disorder.Spec, size int64, delta, temperature float64, sampler string) model.Point {
	return model.Point{
		Method: model.MonteCarlo, Disorder: g, Size: size, Delta: delta, Stiffness: 1, Temperature: temperature,
		Start: model.Start{Amplitude: 1}, Sampler: sampler,
	}
}

func thermal(p model.Point, temperature float64) model.Point {
	p.Start = model.Start{Temperature: temperature}
	return p
}

func renewing(p model.Point, lifetime, spread float64) model.Point {
	p.Disorder.Lifetime, p.Disorder.Spread = lifetime, spread
	return p
}

func with(p model.Point, sampler string) model.Point {
	p.Sampler = sampler
	return p
}

func series(times ...float64) model.Observe {
	return model.Observe{Times: times, Bins: 4, Series: true}
}

func replica(index int) model.Replica {
	return model.Replica{Seed: 1, Index: int64(index), Scale: 1, Until: math.Inf(1)}
}

func prepare(t testing.TB, p model.Point, o model.Observe) *method {
	t.Helper()
	m, err := New(p, o)
	if err != nil {
		t.Fatal(err)
	}
	return m.(*method)
}

func start(t testing.TB, m *method, r model.Replica) *run {
	started, err := m.Start(r)
	if err != nil {
		t.Fatal(err)
	}
	return started.(*run)
}

func finish(t testing.TB, r model.Run) *model.Result {
	for {
		done, err := r.Advance()
		if err != nil {
			t.Fatal(err)
		}
		if done {
			return r.Result()
		}
	}
}

// solve runs the first n replicas of a point.
func solve(t testing.TB, p model.Point, o model.Observe, n int) []*model.Result {
	t.Helper()
	m, results := prepare(t, p, o), make([]*model.Result, n)
	for i := range results {
		results[i] = finish(t, start(t, m, replica(i)))
	}
	return results
}

func column[T any](items []T, value func(T) float64) []float64 {
	values := make([]float64, len(items))
	for i, item := range items {
		values[i] = value(item)
	}
	return values
}

// meanOf gives the mean of a sample and its standard error.
func meanOf(x []float64) (mean, err float64) {
	n := float64(len(x))
	for _, value := range x {
		mean += value / n
	}
	for _, value := range x {
		err += (value - mean) * (value - mean) / n / (n - 1)
	}
	return mean, math.Sqrt(err)
}

// ksLimit is passed by chance by one Kolmogorov–Smirnov statistic in 50,000.
const ksLimit = 2.4

// ks gives the scaled two-sample Kolmogorov–Smirnov statistic. Values that differ only by rounding count as ties.
func ks(a, b []float64) float64 {
	a, b = slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b))
	if math.IsNaN(a[0] + b[0]) {
		return math.Inf(1)
	}
	n, m, distance := float64(len(a)), float64(len(b)), 0.0
	for i, j := 0, 0; i < len(a) && j < len(b); {
		x := min(a[i], b[j])
		x += 1e-9 * math.Abs(x)
		for i < len(a) && a[i] <= x {
			i++
		}
		for j < len(b) && b[j] <= x {
			j++
		}
		distance = max(distance, math.Abs(float64(i)/n-float64(j)/m))
	}
	return distance * math.Sqrt(n*m/(n+m))
}
