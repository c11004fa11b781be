package hierarchy

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"quench/solver/disorder"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// historyCase is a case of testdata/histories.json. Its values come from an independent integration in SciPy: Radau
// at a relative tolerance of 1e-11.
type historyCase struct {
	Grid struct {
		referenceGrid
		History []map[string]float64
	}
	Steps           int
	Durations       []float64
	History, Series []map[string]float64
	SeriesMean      []map[string]float64 `json:"series_mean"`
}

func historyCases(t *testing.T) (histories, renewals []historyCase) {
	data, err := os.ReadFile("testdata/histories.json")
	var file struct{ Histories, Renewals []historyCase }
	if err != nil || json.Unmarshal(data, &file) != nil || len(file.Histories) != 4 || len(file.Renewals) != 2 {
		t.Fatalf("read %d and %d cases: %v", len(file.Histories), len(file.Renewals), err)
	}
	return file.Histories, file.Renewals
}

func (c *historyCase) stages() (stages []model.Stage) {
	bath := c.Grid.Start.Temperature
	for _, keys := range c.Grid.History {
		if jump, ok := keys["temperature"]; ok {
			bath = jump
		}
		stage := model.Stage{From: bath, Rate: keys["rate"], Duration: keys["duration"], UntilFictive: keys["until_fictive"]}
		if to, ok := keys["ramp_to"]; ok {
			bath = to
		}
		stage.To = bath
		stages = append(stages, stage)
	}
	return stages
}

// through gives the point with a canonical and resolved history.
func through(t testing.TB, p model.Point, stages ...model.Stage) model.Point {
	t.Helper()
	var err error
	if p.History, err = model.CanonicalHistory(stages); err != nil {
		t.Fatal(err)
	}
	if p.History, err = Durations(p); err != nil {
		t.Fatal(err)
	}
	return p
}

func TestHistoriesAgainstTheReference(t *testing.T) {
	cases, _ := historyCases(t)
	var worst float64
	check := func(got, want float64, what ...any) {
		t.Helper()
		near(t, got, want, 1e-8, what...)
		if want != 0 {
			worst = max(worst, math.Abs(got/want-1))
		}
	}
	for _, c := range cases {
		p := through(t, c.Grid.point(), c.stages()...)
		result := solved(t, p, model.Observe{Times: column("t", c.Series), Steps: c.Steps, Bins: 1, Series: true})
		if len(result.History) != len(c.History) || len(result.Series) != len(c.Series) {
			t.Fatalf("%v: %d and %d rows", p, len(result.History), len(result.Series))
		}
		for i, want := range c.Durations {
			check(p.History[i].Duration, want, p, "duration", i)
		}
		for i, want := range c.History {
			row := result.History[i]
			for name, got := range map[string]float64{
				"stage": float64(row.Stage), "step": float64(row.Step), "energy": row.Energy, "theta": row.Theta, "bath_temperature": row.BathTemperature,
			} {
				check(got, want[name], p, name, i)
			}
		}
		for i, want := range c.Series {
			check(result.Series[i].Energy, want["energy"], p, "energy at", want["t"])
			check(result.Series[i].Theta, want["theta"], p, "theta at", want["t"])
		}
	}
	t.Logf("largest relative error: %.1e", worst)
}

func cooling(t testing.TB, rate float64) model.Point {
	p := equilibrium(twoModes, 1)
	p.Temperature = 0.02
	return through(t, p, model.Stage{From: 1, To: 0.02, Rate: rate})
}

func hold(temperature, duration float64) model.Stage {
	return model.Stage{From: temperature, To: temperature, Duration: duration}
}

func TestSlowerCoolingFreezesLower(t *testing.T) {
	for rate, want := range map[float64]float64{1e-2: 0.4413, 1e-4: 0.2130, 1e-6: 0.1388, 1e-8: 0.1025, 1e-10: 0.0812} {
		rows := solved(t, cooling(t, rate), model.Observe{Bins: 1}).History
		if len(rows) != 101 || !math.IsNaN(rows[0].HeatCapacity) {
			t.Fatalf("%d rows, the first %+v", len(rows), rows[0])
		}
		near(t, rows[100].TFictive, want, 7e-4, rate)
		if rate <= 1e-6 {
			near(t, rows[10].HeatCapacity, 0.5, 1e-4, rate)
		}
	}
}

func TestReheatingOvershoots(t *testing.T) {
	p := through(t, equilibrium(twoModes, 1), model.Stage{From: 1, To: 0.02, Rate: 1e-6}, model.Stage{From: 0.02, To: 1, Rate: 1e-6})
	rows := solved(t, p, model.Observe{Bins: 1}).History
	var peak float64
	for step := 1; step <= 100; step++ {
		up, down := rows[101+step], rows[100-step]
		near(t, up.BathTemperature, down.BathTemperature, 1e-14)
		if up.Energy >= down.Energy && step < 100 {
			t.Errorf("no hysteresis at T = %g", up.BathTemperature)
		}
		peak = max(peak, up.HeatCapacity)
	}
	if peak < 0.6 {
		t.Errorf("the heat capacity peaks at %g", peak)
	}
}

func TestOnlyDisorderRemembers(t *testing.T) {
	hump := func(g disorder.Spec, method string) (height float64) {
		p := equilibrium(g, 1)
		p.Temperature = 0.2
		p = through(t, p, model.Stage{UntilFictive: 0.2})
		p.Method = method
		series := solved(t, p, model.Observe{Times: decades(0, 6, 20), Series: true, Bins: 1, Steps: 1}).Series
		for _, row := range series {
			height = max(height, math.Abs(row.Energy/0.1-1))
		}
		return height
	}
	near(t, hump(twoModes, model.Hierarchy), 0.0164, 0.01)
	for _, method := range []string{model.Hierarchy, model.Adiabatic} {
		if height := hump(family("constant", params{"eps": 0.55}), method); height > 1e-9 {
			t.Errorf("%s: a single eps has a hump of %g", method, height)
		}
	}
}

// A density, and the adiabatic limit, against the equations stepped through time by Runge and Kutta's method.
func TestARampAgainstPlainIntegration(t *testing.T) {
	const nodes, steps = 1000, 1000
	for _, method := range []string{model.Hierarchy, model.Adiabatic} {
		p := point(family("uniform", params{"low": 0, "high": 1}))
		p.Method, p.Delta = method, 2
		p = through(t, p, model.Stage{From: 0.8, To: 0, Duration: 40}, model.Stage{From: 0.1, To: 2, Duration: 10})
		// The state holds each T_ε, on Simpson's rule, and then ∫ A dt.
		var eps, weights, state []float64
		for i := range nodes + 1 {
			eps, weights = append(eps, float64(i)/nodes), append(weights, float64(2+2*(i%2))/3/nodes)
			if method == model.Adiabatic {
				eps[i] = 0.5
			}
		}
		weights[0], weights[nodes], state = weights[0]/2, weights[nodes]/2, append(slices.Clone(eps), 0)
		slope := func(y []float64, bath float64) []float64 {
			var theta float64
			for i := range eps {
				theta += weights[i] * eps[i] * y[i] / 0.5
			}
			rates, dy := theory.Bath{Temperature: bath, Stiffness: 1, Delta: 2, EpsMean: 0.5}.Rates(theta), make([]float64, len(y))
			for i := range eps {
				dy[i] = rates.Clock * eps[i] * (rates.Drive - y[i])
			}
			dy[len(eps)] = rates.Acceptance
			return dy
		}
		got := solved(t, p, model.Observe{Bins: 1, Steps: 1}).History
		for k, stage := range p.History {
			h := stage.Duration / steps
			for i := range steps {
				k1 := slope(state, stage.Bath(float64(i)/steps))
				k2 := slope(floats.AddScaledTo(slices.Clone(k1), state, h/2, k1), stage.Bath((float64(i)+0.5)/steps))
				k3 := slope(floats.AddScaledTo(slices.Clone(k1), state, h/2, k2), stage.Bath((float64(i)+0.5)/steps))
				k4 := slope(floats.AddScaledTo(slices.Clone(k1), state, h, k3), stage.Bath(float64(i+1)/steps))
				for j := range state {
					state[j] += h / 6 * (k1[j] + 2*k2[j] + 2*k3[j] + k4[j])
				}
			}
			near(t, got[2*k+1].TFictive, floats.Dot(weights, state[:len(eps)]), 1e-6, method, k)
			near(t, got[2*k+1].Accepted, state[len(eps)], 1e-6, method, k)
		}
	}
}

// A hold at the final temperature only shifts the times, in every table. So does cutting it in two.
func TestAHoldIsAWait(t *testing.T) {
	for _, g := range []disorder.Spec{ladder, family("gamma", params{"shape": 0.8, "scale": 1})} {
		p := point(g)
		p.Temperature = 0.05
		omegas := []float64{1e-5, 0.1}
		want := solved(t, p, everything([]float64{1000, 1010, 1e6 + 1000}, []float64{1000}, omegas))
		got := solved(t, through(t, p, hold(0.05, 300), hold(0.05, 0), hold(0.05, 700)), everything([]float64{0, 10, 1e6}, []float64{0}, omegas))
		for i, w := range want.Series {
			near(t, got.Series[i].Q3, w.Q3, 1e-9, g.Family, i)
			near(t, got.Series[i].Accepted, w.Accepted, 1e-9, g.Family, i)
			near(t, got.Series[i].Threshold, w.Threshold, 1e-7, g.Family, i)
		}
		for i, w := range want.Modes {
			near(t, got.Modes[i].DWDT, w.DWDT, 1e-6, g.Family, i)
		}
		for i, w := range want.TwoTime {
			near(t, got.TwoTime[i].Correlation, w.Correlation, 1e-8, g.Family, i)
			near(t, got.TwoTime[i].TEff, w.TEff, 1e-8, g.Family, i)
		}
		for i, w := range want.Spectra {
			near(t, got.Spectra[i].Power, w.Power, 1e-6, g.Family, i)
		}
	}
}

// The gap D − T, which gives dw/dt, is carried apart from T, and must follow a jump or a ramp of the bath.
func TestAModeGainsWhatItsGapSays(t *testing.T) {
	for _, stages := range [][]model.Stage{
		{hold(0, 100)}, {{From: 1, To: 0.3, Duration: 50}}, {hold(0, 1e3), {From: 0, To: 0.3, Duration: 1e3}},
	} {
		p := point(twoModes)
		p.Temperature = 0.3
		modes := solved(t, through(t, p, stages...), model.Observe{Times: []float64{0, 1e-3}, Modes: true, Bins: 1}).Modes
		for i := range 2 {
			near(t, modes[i].DWDT, (modes[i+2].W-modes[i].W)/1e-3, 1e-3, stages, i)
		}
	}
}

func TestStepsAndTimesChangeNoOtherValue(t *testing.T) {
	p := point(family("gamma", params{"shape": 2, "scale": 0.3}))
	p = through(t, p, model.Stage{From: 1, To: 0, Rate: 1e-4}, hold(0.1, 1e5), model.Stage{From: 0.1, To: 0.3, Duration: 100})
	few, many := everything([]float64{1e3}, []float64{10}, []float64{0.1}), everything(decades(0, 6, 1), []float64{0, 10}, []float64{0.1})
	few.Steps, many.Steps = 4, 64
	want := solved(t, p, many)
	got := solved(t, p, few)
	for i, row := range got.History {
		same := want.History[65*row.Stage+16*row.Step]
		if row.TStage != same.TStage || row.Energy != same.Energy || row.Theta != same.Theta || row.Accepted != same.Accepted {
			t.Errorf("row %d: %+v against %+v", i, row, same)
		}
	}
	got.History = nil
	for _, row := range rows(got) {
		if !slices.Contains(rows(want), row) {
			t.Errorf("the row %s changed", row)
		}
	}
}

func TestAFictiveTargetIsItsFirstCrossing(t *testing.T) {
	// The second hold rises through its target, over Kovacs's hump. The third falls back through it.
	p := through(t, equilibrium(twoModes, 1),
		model.Stage{UntilFictive: 0.2}, model.Stage{From: 0.2, To: 0.2, UntilFictive: 0.2032}, model.Stage{From: 0.2, To: 0.2, UntilFictive: 0.201},
		model.Stage{From: 3, To: 3, UntilFictive: 0.201})
	rows := solved(t, p, model.Observe{Bins: 1, Steps: 1}).History
	for i, stage := range p.History {
		near(t, rows[2*i+1].TFictive, stage.UntilFictive, 1e-10, i)
	}
	if rise, fall := p.History[1].Duration, p.History[2].Duration; rise > 3000 || fall < 3000 || p.History[3].Duration != 0 {
		t.Errorf("durations: %+v", p.History)
	}
}

func TestATargetOutOfReachIsNamed(t *testing.T) {
	for _, c := range []struct {
		start, bath, target float64
		want                string
	}{
		{1, 0.5, 0.2, "never reached"}, {1, 0.5, 0.5, "never reached"}, {1, 0, 2, "never reached"}, {1, 0, 1e-3, "never reached"},
		{0, 0, 1, "never reached"}, {0, 0.1, 0.05, "too abruptly"},
	} {
		p := equilibrium(twoModes, c.start)
		p.History = []model.Stage{hold(c.start, 1), {From: c.bath, To: c.bath, UntilFictive: c.target}}
		_, err := Durations(p)
		var named *model.StageError
		if !errors.As(err, &named) || named.Stage != 1 || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

// Ramps between the corners of the parameters' range are solved, and accept moves at no more than one a move.
func TestWildRamps(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 2))
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	for i := range len(wildFamilies) {
		p := point(wildFamilies[i%len(wildFamilies)])
		g, _ := disorder.New(p.Disorder)
		temperature := func() float64 { return 12.5 * g.Mean() * pick(0, 0, 1e-9, 0.004, 0.02, 0.1, 1, 1e6) }
		p.Start = model.Start{Temperature: temperature()}
		if i%7 == 0 {
			p.Method = model.Adiabatic
		}
		stage := func() model.Stage {
			return model.Stage{From: temperature(), To: temperature(), Duration: pick(1e-6, 1, 1e3, 1e10, 1e30, 1e100)}
		}
		p = through(t, p, stage(), stage())
		rows := solved(t, p, model.Observe{Bins: 1, Steps: 10}).History
		for j, row := range rows[1:] {
			gain, time := row.Accepted-rows[j].Accepted, max(row.TStage-rows[j].TStage, 0)
			if slack := 1e-9 * row.Accepted; !(row.Energy >= 0 && row.Theta >= 0 && gain >= -slack && gain <= time+slack) {
				t.Errorf("%v: %+v follows %+v", p, row, rows[j])
			}
		}
	}
}

func BenchmarkCooling(b *testing.B) {
	p := cooling(b, 1e-10)
	seconds := cpuSeconds(func() {
		for b.Loop() {
			solved(b, p, model.Observe{Bins: 1})
		}
	})
	b.ReportMetric(1e3*seconds/float64(b.N), "cpu-ms/op")
}
