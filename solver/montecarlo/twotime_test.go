package montecarlo

import (
	"fmt"
	"math"
	"testing"

	"quench/solver/model"
)

func twoTimes(field float64, waits []float64, times ...float64) model.Observe {
	return model.Observe{Times: times, WaitingTimes: waits, Field: field, Bins: 2, TwoTime: true, TwoTimeModes: true}
}

// The direct sampler holds every coordinate. The others hold a frame, which here has more axes than a group has members.
func TestTwoTimeFunctionsAgreeBetweenSamplers(t *testing.T) {
	o := twoTimes(0.3, []float64{0, 0.5, 1, 2, 4}, 1, 3, 12)
	for _, p := range []model.Point{
		point(discrete([]float64{0.3, 1, 2}, 1, 2, 3), 6, 1.5, 0, ""),
		thermal(point(discrete([]float64{0.3, 1}, 5, 9), 14, 2, 0.2, ""), 1),
		point(ladder(8), 40, 2, 0.05, ""),
	} {
		t.Run(fmt.Sprint(p.Size), func(t *testing.T) {
			t.Parallel()
			const replicas = 3000
			direct := solve(t, with(p, model.Direct), o, replicas)
			for _, sampler := range samplers[1:] {
				results := solve(t, with(p, sampler), o, replicas)
				for i, row := range direct[0].TwoTimeModes {
					for name, value := range map[string]func(*model.Result) float64{
						"correlation":    func(r *model.Result) float64 { return r.TwoTimeModes[i].Correlation },
						"susceptibility": func(r *model.Result) float64 { return r.TwoTimeModes[i].Susceptibility },
					} {
						// Some thousand statistics are taken, so the limit is higher.
						if d := ks(column(direct, value), column(results, value)); d > ksLimit+0.3 {
							t.Errorf("%s: %s of mode %d from s = %g to t = %g: statistic %.1f", sampler, name, row.Mode, row.S, row.T, d)
						}
					}
				}
			}
		})
	}
}

func TestTwoTimeFunctionsFollowTheHierarchy(t *testing.T) {
	t.Parallel()
	p, o := point(binaryG, 40000, 5, 0, model.Auto), twoTimes(0.02, []float64{10, 1000}, 1e3, 1e4, 1e5, 1e6)
	exact, results := limit(t, p, o), solve(t, p, o, 200)
	var worst float64
	for i, want := range exact.TwoTime {
		correlation, _ := meanOf(column(results, func(r *model.Result) float64 { return r.TwoTime[i].Correlation }))
		susceptibility, err := meanOf(column(results, func(r *model.Result) float64 { return r.TwoTime[i].Susceptibility }))
		miss := math.Abs(correlation/want.Correlation - 1)
		if want.T > want.S {
			miss = max(miss, math.Abs(susceptibility/want.Susceptibility-1))
		}
		if worst = max(worst, miss); !(miss < 0.03) {
			t.Errorf("C = %g and χ = %g ± %.1g; want %+v", correlation, susceptibility, err, want)
		}
	}
	t.Logf("the largest difference is %.1f%%", 100*worst)
}

func TestTheLinearFieldIsLinear(t *testing.T) {
	t.Parallel()
	p := point(binaryG, 10000, 5, 0, model.Auto)
	want := limit(t, p, twoTimes(0, []float64{100}, 1e3)).TwoTime[1].Susceptibility
	excess := func(field float64) float64 {
		results := solve(t, p, twoTimes(field, []float64{100}, 1e3), 100)
		mean, _ := meanOf(column(results, func(r *model.Result) float64 { return r.TwoTime[1].Susceptibility }))
		return mean/want - 1
	}
	h := LinearField(p, 100)
	t.Logf("the response is off by %.2f at h = %.2g, and by %.2f at four times that", excess(h), h, excess(4*h))
	if math.Abs(excess(h)) > 0.12 || excess(4*h) < 0.3 {
		t.Fail()
	}
}
