package e2e

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// column reads one column of numbers from CSV.
func column(t *testing.T, text, name string) (values []float64) {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(rows) < 2 || !slices.Contains(rows[0], name) {
		t.Fatalf("no %s in %.300s: %v", name, text, err)
	}
	for _, row := range rows[1:] {
		value, _ := strconv.ParseFloat(row[slices.Index(rows[0], name)], 64)
		values = append(values, value)
	}
	return values
}

// A curve with 0.2% noise is fitted, from time and from frequency data, and the fitted campaign is run.
func TestSimulatingAFitGivesTheCurveBack(t *testing.T) {
	t.Parallel()
	// Each is a sum of decays, of the given weight at each rate.
	for name, weight := range map[string]func(rate float64) float64{
		"two exponentials": func(r float64) float64 { return 0.6*near(r, 0.1) + 0.4*near(r, 10) },
		"power law":        func(r float64) float64 { return math.Sqrt(r/math.Pi) * math.Exp(-r) * math.Ln10 / 20 },
		"stretched":        func(r float64) float64 { return math.Exp(-1/(4*r)) / math.Sqrt(4*math.Pi*r) * math.Ln10 / 20 },
	} {
		for kind, decay := range map[string]func(rate, x float64) float64{
			"correlation": func(r, x float64) float64 { return math.Exp(-r * x) },
			"spectrum":    func(r, x float64) float64 { return r / (r*r + x*x) },
		} {
			s, random := newShell(t), rand.New(rand.NewPCG(1, 2))
			var data strings.Builder
			var truth []float64
			for i := range 120 {
				x, y := math.Pow(10, float64(i)/20-3), 0.0
				for k := -300; k <= 300; k++ {
					rate := math.Pow(10, float64(k)/20)
					y += weight(rate) * decay(rate, x)
				}
				truth = append(truth, y)
				fmt.Fprintln(&data, x, y*(1+0.002*random.NormFloat64()))
			}
			s.write("data.txt", data.String())
			var summary struct {
				TimeScale  float64 `json:"time_scale"`
				Background float64
			}
			s.json(&summary, "fit", "data.txt", "--kind", kind, "--out", "fit")
			s.ok("run", "fit/campaign.yaml", "--store", "store")
			var simulated []float64
			if kind == "correlation" {
				simulated = column(t, s.ok("export", "store", "--table", "twotime"), "correlation")[1:]
			} else {
				for _, power := range column(t, s.ok("export", "store", "--table", "spectra"), "power") {
					simulated = append(simulated, power/summary.TimeScale+summary.Background)
				}
			}
			var worst float64
			for i, fitted := range column(t, s.read("fit/fit.csv"), "model") {
				worst = max(worst, math.Abs(fitted-truth[i])/truth[0])
				if !(math.Abs(simulated[i]-fitted) <= 1e-5*truth[0]) {
					t.Fatalf("%s, %s: point %d is fitted as %g, and simulated as %g", name, kind, i, fitted, simulated[i])
				}
			}
			if t.Logf("%s, %s: off by %.2f%% of the height", name, kind, 100*worst); !(worst < 0.01) {
				t.Fail()
			}
		}
	}
}

func near(x, y float64) float64 {
	if math.Abs(x/y-1) < 1e-6 {
		return 1
	}
	return 0
}

// The flags pick one permittivity of several, and the campaign gives its loss back.
func TestFittingOneResponseOfSeveral(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	var data strings.Builder
	data.WriteString("Calibration\n1 5\n2 4\n3 3\n4 2\n5 1\n\nT\tFreq. [Hz]\tEps'\tEps''\n")
	for temperature, time := range map[int]float64{280: 1, 300: 0.01} {
		for i := range 60 {
			f := math.Pow(10, float64(i)/8-3)
			x := 2 * math.Pi * f * time
			fmt.Fprintf(&data, "%d\t%g\t%g\t%g\n", temperature, f, 3+5/(1+x*x), 5*x/(1+x*x))
		}
	}
	s.write("data.txt", data.String())
	var summary struct {
		Points                int
		DecayTime             float64 `json:"decay_time"`
		Amplitude, Background float64
	}
	s.json(&summary, "fit", "data.txt", "--kind", "susceptibility", "--hertz", "--block", "2", "--where", "T=300",
		"--from", "0.009", "--to", "9000", "--out", "fit")
	if summary.Points != 48 || math.Abs(summary.DecayTime/0.01-1)+math.Abs(summary.Amplitude/5-1)+math.Abs(summary.Background/3-1) > 0.01 {
		t.Fatalf("%+v", summary)
	}
	s.ok("run", "fit/campaign.yaml", "--store", "store")
	temperature := column(t, s.ok("export", "store", "--table", "points"), "temperature")[0]
	simulated := column(t, s.ok("export", "store", "--table", "spectra"), "loss")
	for i, fitted := range column(t, s.read("fit/fit.csv"), "model")[summary.Points:] {
		if !(math.Abs(temperature*simulated[i]/fitted-1) < 1e-4) {
			t.Fatalf("point %d is fitted as %g, and simulated as %g", i, fitted, temperature*simulated[i])
		}
	}
}
