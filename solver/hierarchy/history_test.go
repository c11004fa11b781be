package hierarchy

import (
	"encoding/json"
	"math"
	"os"
	"testing"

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

func BenchmarkCooling(b *testing.B) {
	p := cooling(b, 1e-10)
	for b.Loop() {
		solved(b, p, model.Observe{Bins: 1})
	}
}
