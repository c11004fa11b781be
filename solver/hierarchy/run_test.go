package hierarchy

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"quench/solver/disorder"
	"quench/solver/model"
)

// rows prints each row of a result, in a form that tells any two numbers apart.
func rows(r *model.Result) []string {
	return strings.Split(strings.NewReplacer("[", "\n", "]", "\n", "} {", "}\n{").Replace(fmt.Sprint(*r)), "\n")
}

func TestARowDependsOnNothingElseThatIsObserved(t *testing.T) {
	for _, g := range []disorder.Spec{twoModes, family("gamma", params{"shape": 2, "scale": 1})} {
		many := rows(solved(t, point(g), everything(decades(0, 8, 1), []float64{1, 100, 1e6}, decades(-8, 0, 1))))
		few, err := try(point(g), everything([]float64{1e4, 1e8}, []float64{100}, []float64{0.01}), model.Replica{Scale: 1, Until: 1e4})
		if err != nil || len(few.Series) != 1 || len(few.TwoTime) != 2 {
			t.Fatal(few, err)
		}
		for _, row := range rows(few) {
			if !slices.Contains(many, row) {
				t.Errorf("%s: the row %s changed", g.Family, row)
			}
		}
	}
}

func TestARestoredRunGivesTheSameBits(t *testing.T) {
	cooled := through(t, point(twoModes), model.Stage{From: 1, To: 0.1, Rate: 0.01}, hold(0, 10))
	for _, p := range []model.Point{point(ladder), cooled, mortal(point(twoModes), 100)} {
		restoreAtEveryStep(t, p)
	}
}

func restoreAtEveryStep(t *testing.T, p model.Point) {
	o := everything(decades(0, 3, 1), []float64{10}, []float64{0.1})
	o.Steps = 5
	m, _ := New(p, o)
	r, _ := m.Start(single)
	for done := false; !done; {
		var err error
		for before := r.Progress(); r.Progress() == before && err == nil; {
			done, err = r.Advance()
		}
		state, _ := r.Save()
		if r, err = m.Restore(single, state); err != nil {
			t.Fatal(err)
		}
		state[len(state)/2] ^= 1
		if _, err := m.Restore(single, state); err == nil {
			t.Fatal("a damaged state was taken")
		}
	}
	if !slices.Equal(rows(r.Result()), rows(solved(t, p, o))) {
		t.Errorf("%v: the bits differ", p)
	}
}

func TestTakenModesAreHandedOverOnce(t *testing.T) {
	p, o := point(ladder), everything(decades(0, 3, 1), nil, nil)
	m, _ := newMethod(p, o)
	r := m.newRun(single)
	var taken []model.ModeRow
	for done := false; !done; {
		var err error
		if done, err = r.Advance(); err != nil {
			t.Fatal(err)
		}
		taken = append(taken, r.TakeModes()...)
	}
	if len(r.Result().Modes) > 0 || fmt.Sprint(taken) != fmt.Sprint(solved(t, p, o).Modes) {
		t.Error("the rows differ")
	}
}

var wildFamilies = []disorder.Spec{
	twoModes, ladder, family("constant", params{"eps": 1e-20}),
	{Family: "discrete", Eps: []float64{1e-12, 1e-3, 1e9}, Weights: []float64{1, 1, 1e-9}},
	family("uniform", params{"low": 0, "high": 1}), family("uniform", params{"low": 1, "high": 1 + 1e-9}),
	family("gaussian", params{"mean": 5, "sd": 1}), family("gaussian", params{"mean": 1, "sd": 1e-6}),
	family("gaussian", params{"mean": -30, "sd": 1}), family("exponential", params{"mean": 1e6}),
	family("gamma", params{"shape": 0.01, "scale": 1}), family("gamma", params{"shape": 1.01, "scale": 1}),
	family("gamma", params{"shape": 1e12, "scale": 1e-12}), family("lognormal", params{"median": 1, "sigma": 4}),
	family("lognormal", params{"median": 1, "sigma": 1e-30}),
	family("stretched", params{"barrier": 1, "exponent": 0.9, "cutoff": 2}),
	family("stretched", params{"barrier": 0.01, "exponent": 0.1, "cutoff": 100}),
}

// Points from the corners of the parameters' range are solved, and obey what holds for every solution.
func TestWildPoints(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	for i := range 8 * len(wildFamilies) {
		p := point(wildFamilies[i%len(wildFamilies)])
		g, _ := disorder.New(p.Disorder)
		p.Delta, p.Stiffness = pick(1e-3, 1, 5), pick(1, 1, 1e4)
		cost := p.Stiffness * p.Delta * p.Delta * g.Mean() / 2
		p.Temperature = cost * pick(0, 0, 1e-9, 0.004, 0.1, 1, 1e6)
		p.Start = []model.Start{{}, {Amplitude: p.Delta * pick(1e-3, 0.2, 1e5)}, {Temperature: cost * pick(1e-4, 0.02, 1, 1e8)}}[min(random.IntN(7)/3+i%2, 2)]
		if i%7 == 0 {
			p.Method = model.Adiabatic
		}
		o := everything([]float64{0, 1e-9, 1, 1e3, 1e9, 1e30, 1e100}, []float64{0, 10}, nil)
		// A system that melts or freezes abruptly may have null or negative spectra.
		if (p.Temperature == 0 || p.Temperature >= 0.1*cost) && p.Start.Amplitude <= p.Delta && p.Start.Temperature <= cost {
			o.Frequencies, o.SpectraModes = []float64{1e-12, 1e-3, 100}, false
		}
		result, err := try(p, o, single)
		if err != nil {
			t.Errorf("%v: %v", p, err)
			continue
		}
		for j, row := range result.Series {
			if sum := row.Energy + row.Theta + row.Q4 + row.Acceptance + row.Accepted + row.TEff; math.IsNaN(sum) ||
				row.Acceptance > 1 || row.Accepted > row.T*(1+1e-9) || j > 0 && row.Accepted < result.Series[j-1].Accepted {
				t.Errorf("%v: %+v", p, row)
			}
			near(t, 2*row.Q2/g.Mean(), row.Theta, 1e-9, p, "theta", row.T)
			if j > 0 && p.Temperature == 0 && row.Energy > result.Series[j-1].Energy*(1+1e-10) {
				t.Errorf("%v: the energy rises at T = 0, t = %g", p, row.T)
			}
		}
		for _, row := range result.TwoTimeModes {
			if !(row.Susceptibility >= 0 && row.Response >= 0) || row.Correlation < 0 || math.IsNaN(row.TEff) {
				t.Errorf("%v: %+v", p, row)
			}
		}
		for _, row := range result.Spectra {
			if !(row.Power >= 0 && row.Loss >= 0) {
				t.Errorf("%v: %+v", p, row)
			}
		}
	}
}
