package solver

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"quench/solver/disorder"
	"quench/solver/model"
)

func costPoint(t testing.TB, g disorder.Spec, size int64, temperature float64, start model.Start, history ...model.Stage) model.Point {
	p, err := Canonical(model.Point{
		Method: model.MonteCarlo, Disorder: g, Size: size, Delta: 1, Stiffness: 1, Temperature: temperature, Start: start, History: history,
	})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// The exact acceptance of a region gives its cost, at 0.29 µs for an accepted move.
func TestAMosaicCostsTheMeanOverItsRegions(t *testing.T) {
	g := disorder.Spec{Family: "constant", Params: map[string]float64{"eps": 1}, Spread: 0.5}
	var want float64 // but for the regions rarer than 3.25 standard deviations
	for z := -3.245; z < 3.25; z += 0.01 {
		acceptance := 2 * distuv.StudentsT{Sigma: 1, Nu: 1000}.Survival(math.Sqrt(math.Exp(0.5*z)/0.004)/2)
		want += 0.01 * distuv.UnitNormal.Prob(z) * acceptance * 1e15 * 0.29e-6
	}
	got := Cost(costPoint(t, g, 1000, 0.004, model.Start{Amplitude: 1}), model.Observe{Times: []float64{1e12}, Bins: 1, Series: true}, math.Inf(1))
	if !(got > want/2 && got < 2*want) {
		t.Errorf("a replica costs %.3g s, want %.3g", got, want)
	}
}

func TestLanesLowerOnlyTheCostOfEvenMoves(t *testing.T) {
	binary, warm := disorder.Spec{Family: "discrete", Eps: []float64{0.1, 1}}, model.Start{Temperature: 1}
	mosaic := binary
	mosaic.Spread = 0.5
	gain := func(p model.Point, time float64) float64 {
		cost := CostAmong(p, model.Observe{Times: []float64{time}, Bins: 1, Series: true}, math.Inf(1), 1, 32)
		return cost(1) / cost(32)
	}
	even, idle := gain(costPoint(t, binary, 1000, 0.1, warm), 1e4), gain(costPoint(t, binary, 1000, 0.1, warm), 0)
	uneven := gain(costPoint(t, mosaic, 1000, 0.002, warm), 1e15)
	if !(even > 3 && idle == 1 && uneven < 1.5) {
		t.Errorf("lanes gain %.2f in a warm bath, %.2f with no moves, and %.2f where one region carries the cost", even, idle, uneven)
	}
}

func BenchmarkCost(b *testing.B) {
	binary, warm := disorder.Spec{Family: "discrete", Eps: []float64{0.1, 1}}, model.Start{Temperature: 1}
	gamma := disorder.Spec{Family: "gamma", Params: map[string]float64{"shape": 2, "scale": 1}}
	mosaic := binary
	mosaic.Spread = 0.3
	for name, p := range map[string]model.Point{
		"warm": costPoint(b, binary, 1000, 0.3, warm), "quench": costPoint(b, binary, 1000, 0, warm), "gamma": costPoint(b, gamma, 1000, 0, warm),
		"mosaic": costPoint(b, mosaic, 1000, 0.01, warm), "cooling": costPoint(b, binary, 1000, 0, warm, model.Stage{From: 0.1, Rate: 1e-6}),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				Cost(p, model.Observe{Times: []float64{1, 1e3, 1e12}, Bins: 8, Series: true}, math.Inf(1))
			}
		})
	}
}
