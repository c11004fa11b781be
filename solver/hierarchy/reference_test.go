package hierarchy

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"quench/solver/disorder"
	"quench/solver/model"
)

// referenceCase is a case of testdata/reference.json. Its rows come from an independent integration in SciPy: LSODA
// at a relative tolerance of 1e-12, with composite Gauss rules whose refinement moves series by under 1e-10.
type referenceCase struct {
	Grid                                referenceGrid
	Series, TwoTime, Spectra, Threshold []map[string]float64
}

type referenceGrid struct {
	Disorder                      map[string]any
	Temperature, Delta, Stiffness float64
	Start                         model.Start
}

func (c *referenceGrid) point() model.Point {
	g := disorder.Spec{Params: params{}}
	for key, value := range c.Disorder {
		switch value := value.(type) {
		case string:
			g.Family = value
		case float64:
			if field := map[string]*float64{"spread": &g.Spread, "lifetime": &g.Lifetime}[key]; field != nil {
				*field = value
			} else {
				g.Params[key] = value
			}
		case []any:
			list := map[string]*[]float64{"eps": &g.Eps, "weights": &g.Weights}[key]
			for _, x := range value {
				*list = append(*list, x.(float64))
			}
		}
	}
	return model.Point{
		Method: model.Hierarchy, Disorder: g, Temperature: c.Temperature, Start: c.Start,
		Delta: max(c.Delta, 1), Stiffness: max(c.Stiffness, 1),
	}
}

func column(key string, tables ...[]map[string]float64) (values []float64) {
	for _, row := range slices.Concat(tables...) {
		values = append(values, row[key])
	}
	slices.Sort(values)
	return slices.Compact(values)
}

func TestReference(t *testing.T) {
	data, err := os.ReadFile("testdata/reference.json")
	var cases []referenceCase
	if err != nil || json.Unmarshal(data, &cases) != nil || len(cases) != 10 {
		t.Fatalf("read %d cases: %v", len(cases), err)
	}
	worst := map[string]float64{}
	for _, c := range cases {
		p := c.Grid.point()
		result := solved(t, p, everything(column("t", c.Series, c.TwoTime, c.Threshold), column("s", c.TwoTime, c.Spectra), column("omega", c.Spectra)))
		// compare looks each wanted row up by its key, and checks every column that it has.
		compare := func(table string, want []map[string]float64, tolerance float64, got []map[string]float64) {
			for _, w := range want {
				row := got[slices.IndexFunc(got, func(g map[string]float64) bool {
					return g["t"] == w["t"] && g["s"] == w["s"] && g["omega"] == w["omega"]
				})]
				for name, value := range w {
					near(t, row[name], value, tolerance, p, table, name, w["s"], w["t"], w["omega"])
					if value != 0 {
						worst[table] = max(worst[table], math.Abs(row[name]/value-1))
					}
				}
			}
		}
		var series, twoTime, spectra []map[string]float64
		for _, r := range result.Series {
			series = append(series, map[string]float64{
				"t": r.T, "energy": r.Energy, "theta": r.Theta, "acceptance": r.Acceptance, "accepted": r.Accepted,
				"drive_temperature": r.DriveTemperature, "threshold": r.Threshold,
			})
		}
		for _, r := range result.TwoTime {
			twoTime = append(twoTime, map[string]float64{
				"s": r.S, "t": r.T, "correlation": r.Correlation, "response": r.Response, "susceptibility": r.Susceptibility, "t_eff": r.TEff,
			})
		}
		for _, r := range result.Spectra {
			spectra = append(spectra, map[string]float64{"s": r.S, "omega": r.Omega, "power": r.Power, "loss": r.Loss, "t_fourier": r.TFourier})
		}
		compare("series", c.Series, 1e-7, series)
		compare("threshold", c.Threshold, 1e-5, series)
		compare("twotime", c.TwoTime, 1e-5, twoTime)
		compare("spectra", c.Spectra, 1e-5, spectra)
	}
	t.Logf("largest relative errors: %v", worst)
}
