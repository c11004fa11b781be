package fit

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"quench/schema/campaign"
	"quench/schema/textfile"
	"quench/solver"
	"quench/solver/model"
)

// rows tabulates f at 80 values of x, with noise of 0.2% of each value. The format gets x, y and the error.
func rows(format string, low, high float64, f func(float64) float64) string {
	random := rand.New(rand.NewPCG(1, 1))
	var text strings.Builder
	for i := range 80 {
		x := low * math.Pow(high/low, float64(i)/79)
		text.WriteString(strings.NewReplacer("N", fmt.Sprint(i), "X", number(x), "Y", number(f(x)*(1+0.002*random.NormFloat64())),
			"E", number(0.002*f(x))).Replace(format) + "\n")
	}
	return text.String()
}

func save(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func mustLoad(t *testing.T, text string, o Options) *Fit {
	t.Helper()
	f, err := Load(save(t, "data.txt", text), o)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// simulate runs the campaign that a fit wrote.
func simulate(t *testing.T, dir string) *model.Result {
	t.Helper()
	c, err := campaign.Load(filepath.Join(dir, "campaign.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	s, err := solver.New(c.Points[0].Point, c.Observe)
	if err != nil {
		t.Fatal(err)
	}
	result, err := s.Solve(context.Background(), c.Seed, 0)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func twoRates(t float64) float64 { return 0.6*math.Exp(-t) + 0.4*math.Exp(-t/30) }

func TestTheCampaignGivesTheCurveBack(t *testing.T) {
	lorentzians := func(w float64) float64 { return 0.6/(1+w*w) + 0.4*30/(1+900*w*w) }
	for name, c := range map[string]struct {
		options   Options
		low, high float64
		truth     func(float64) float64
		// ownTime says that the campaign can keep the data's unit of time.
		ownTime bool
	}{
		"two exponentials": {Options{}, 10, 1e6, func(t float64) float64 { return twoRates(t / 1e3) }, true},
		"power law":        {Options{}, 1e-9, 1e-3, func(t float64) float64 { return 1e6 * math.Pow(1+t/1e-7, -0.7) }, false},
		"stretched":        {Options{}, 1e-4, 100, func(t float64) float64 { return math.Exp(-math.Sqrt(t)) }, false},
		"plateau":          {Options{}, 0.01, 1e4, func(t float64) float64 { return 2 + twoRates(t) }, false},
		"thirty decades":   {Options{}, 1e-12, 1e18, func(t float64) float64 { return math.Pow(1+t/1e-11, -0.1) }, false},
		"tiny and slow":    {Options{}, 1e18, 1e22, func(t float64) float64 { return 1e-30 * twoRates(t/1e20) }, true},
		"siegert":          {Options{Siegert: true}, 0.01, 100, func(t float64) float64 { return 0.8 * math.Pow(twoRates(t), 2) }, false},
		"spectrum":         {Options{Kind: "spectrum"}, 1e-3, 100, lorentzians, false},
		"hertz":            {Options{Kind: "spectrum", Hertz: true}, 1e-3, 100, lorentzians, false},
	} {
		t.Run(name, func(t *testing.T) {
			f, dir := mustLoad(t, rows("X Y", c.low, c.high, c.truth), c.options), t.TempDir()
			if err := f.Write(dir, false); err != nil {
				t.Fatal(err)
			}
			scale := f.Summary.TimeScale
			if c.ownTime && scale != 1 || len(f.Summary.Warnings) > 0 {
				t.Errorf("time scale %g, warnings %q", scale, f.Summary.Warnings)
			}
			var xs, ys []float64
			result := simulate(t, dir)
			for _, row := range result.Spectra {
				xs, ys = append(xs, row.Omega*scale/f.data.radians), append(ys, row.Power/scale)
			}
			for _, row := range result.TwoTime[1:] {
				if c.options.Siegert {
					row.Correlation *= row.Correlation
				}
				if c.options.Kind == "" {
					xs, ys = append(xs, row.T/scale), append(ys, row.Correlation)
				}
			}

			table, err := textfile.ReadTable(filepath.Join(dir, "fit.csv"))
			if err != nil || !reflect.DeepEqual(table.Header().Cells, []string{"x", "data", "model"}) {
				t.Fatal("fit.csv: ", err)
			}
			written, err := table.Values(textfile.Column{Index: 0}, textfile.Column{Index: 2})
			if err != nil || len(xs) != 80 || len(written[0]) != 80 {
				t.Fatalf("%d simulated values: %v", len(xs), err)
			}
			for i, x := range xs {
				y, fitted := ys[i]+f.Summary.Background, written[1][i]
				if !(math.Abs(x/written[0][i]-1) < 1e-12 && math.Abs(y/fitted-1) < 1e-5 && math.Abs(y-c.truth(x)) < 0.01*c.truth(c.low)) {
					t.Fatalf("at %g: simulated %g, fitted %g, true %g", x, y, fitted, c.truth(x))
				}
			}
		})
	}
}

func TestTheCampaignGivesAResponseBack(t *testing.T) {
	for _, kind := range []string{"susceptibility", "modulus"} {
		f, dir := mustLoad(t, responseRows("F R L", kind == "modulus"), Options{Kind: kind, Hertz: true}), t.TempDir()
		must(t, f.Write(dir, false))
		table, err := textfile.ReadTable(filepath.Join(dir, "fit.csv"))
		must(t, err)
		point, scale := f.solution.Point()
		spectra, xs, fitted := simulate(t, dir).Spectra, table.Peek(0)[40:], table.Peek(2)[40:]
		if len(spectra) != 40 || len(xs) != 40 || table.Cells(39)[3] != "real" || table.Cells(40)[3] != "loss" {
			t.Fatalf("%s: %d simulated values, %d fitted", kind, len(spectra), len(xs))
		}
		for i, row := range spectra {
			if !(math.Abs(row.Omega*scale/(2*math.Pi*xs[i])-1) < 1e-12 && math.Abs(point.Temperature*row.Loss/fitted[i]-1) < 1e-4) {
				t.Fatalf("%s: simulated %+v, fitted %g at %g", kind, row, fitted[i], xs[i])
			}
		}
	}
}

func TestHertz(t *testing.T) {
	text := "f (Hz),PSD\n" + rows("X,Y", 1e-3, 100, func(f float64) float64 { return 1 / (1 + 4*math.Pi*math.Pi*f*f) })
	if s := mustLoad(t, text, Options{Kind: "spectrum", Hertz: true}).Summary; math.Abs(s.DecayTime-1) > 0.01 || len(s.Warnings) > 0 {
		t.Errorf("%+v", s)
	}
	if s := mustLoad(t, text, Options{Kind: "spectrum"}).Summary; !strings.Contains(fmt.Sprint(s.Warnings), "--hertz") {
		t.Errorf("%+v", s)
	}
}

func TestColumns(t *testing.T) {
	for _, c := range []struct {
		header, row string
		options     Options
		errors      bool
	}{
		{"", "X Y", Options{}, false},
		{"", "X Y E", Options{}, true},
		{"", "X Y E", Options{Errors: "none"}, false},
		{"", "7 Y E X", Options{X: "4", Y: "2", Errors: "3"}, true},
		{"Sigma;Correlation;Time (s)", "E;Y;X", Options{}, true},
		{"t,a,b,a_err,b_err", "X,1,Y,1,E", Options{Y: "B"}, true},
		{"wait,mod,count", "X,Y,7", Options{}, false},
		{",wait,mod", "7,X,Y", Options{}, false},
		{"# modulus lag", "Y X", Options{}, false},
		{"corr err time", "Y E X", Options{}, true},
		{"Zeit;Modul;std. dev.", "X;Y;E", Options{}, true},
		{"T,t,C,ΔC", "300,X,Y,E", Options{X: "t"}, true},
		{"row,lag,modulus", "N,X,Y", Options{}, false},
		{"t,c,other,other_err", "X,Y,1,E", Options{}, false},
		// Titles and units that look like names.
		{"Correlation function", "X,Y", Options{}, false},
		{"# relaxation time", "X Y", Options{}, false},
		{"Power spectrum", "X\tY", Options{Kind: "spectrum"}, false},
		{"Relaxation of polystyrene", "X,Y,E", Options{}, true},
		{"Correlation, sample B\nwait,mod", "X,Y", Options{}, false},
		{"nu,S\nHz,W", "X,Y", Options{Kind: "spectrum"}, false},
	} {
		d, err := read(save(t, "data.txt", c.header+"\n"+rows(c.row, 0.01, 100, twoRates)), c.options)
		if err != nil {
			t.Errorf("%+v: %v", c, err)
		} else if s := d.samples[0]; s.X != 0.01 || math.Abs(s.Y-1) > 0.02 || (s.Error == 0.002*twoRates(0.01)) != c.errors {
			t.Errorf("%+v: read %+v from %v", c, s, d.columns.picks)
		}
	}
}

func TestRefusals(t *testing.T) {
	good := "t c\n" + rows("X Y", 0.01, 100, twoRates)
	for _, c := range []struct {
		text    string
		options Options
		want    string
	}{
		{good + "-1 0.5", Options{}, "data.txt:82: x (column 1) must not be negative"},
		{good + "200 -0.01", Options{Residuals: "relative"}, "data.txt:82: y (column 2) must be positive"},
		{good, Options{Y: "g"}, `--y g: no column has that name; the header has ["t" "c"]`},
		{good, Options{Y: "3"}, "numbered from 1 to 2"},
		{good, Options{X: "t", Y: "1"}, "picked twice"},
		{good, Options{Kind: "spectrum", Siegert: true}, "--siegert is for a correlation"},
		{good, Options{Kind: "noise", Residuals: "log"}, "--residuals takes"},
		{"0.5 1 0\n" + rows("X Y E", 1, 9, twoRates), Options{}, "data.txt:1: errors (column 3) must be positive"},
		{good, Options{From: "2", To: "1"}, "--from 2 must be below --to 1"},
		{good, Options{To: "soon", Where: []string{"a"}}, "--to soon is not a number\n--where takes COLUMN=VALUE"},
		{rows("X Y", 1e-4, 100, func(t float64) float64 { return 2 - math.Exp(-t) }), Options{}, "the curve rises"},
		{good, Options{Y: "1,2"}, "give one column"},
		{rows("X 7Y", 1e3, 1e4, func(float64) float64 { return 1 }), Options{}, "no part that decays beyond its noise: it goes from"},
		{"Correlation time\n" + rows("X Y", 1, 9, twoRates), Options{}, "data.txt:1: if this line is a header and no title"},
		{"# time averaged correlation\n" + rows("X Y E", 1, 9, twoRates), Options{}, "data.txt:1: if this line is a header"},
		{"row,wait,corr\n" + rows("N5,X,Y", 1, 9, twoRates), Options{}, `data.txt:1: x may be column 1 "row" or column 2 "wait"`},
		{"lag,time,corr\n" + rows("N5,X,Y", 1, 9, twoRates), Options{}, `x may be column 1 "lag" or column 2 "time"`},
		{rows("X", 1, 9, twoRates), Options{}, "two columns"},
		{rows("X Y", 1, 9, math.Sqrt), Options{}, "the curve rises"},
	} {
		if _, err := Load(save(t, "data.txt", c.text), c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestSaysWhatIsDoubtful(t *testing.T) {
	for want, f := range map[string]func(float64) float64{
		"sum of decaying exponentials": func(t float64) float64 { return math.Exp(-t/5) * math.Cos(t) },
		"plateau of 0.5":               func(t float64) float64 { return 0.5 + math.Exp(-t) },
		"fast edge":                    func(t float64) float64 { return math.Exp(-math.Pow(t*10, 0.3)) },
		"ends below zero":              func(t float64) float64 { return math.Exp(-t) - 0.5 },
		"over by x = 0.01":             func(t float64) float64 { return math.Exp(-t*70) + math.Exp(-t) },
		"slower than that window":      func(t float64) float64 { return math.Exp(-t / 300) },
	} {
		if s := mustLoad(t, rows("X Y", 0.01, 100, f), Options{}).Summary; !strings.Contains(fmt.Sprint(s, s.Warnings), want) {
			t.Errorf("no %q in\n%v%q", want, s, s.Warnings)
		}
	}
}

func TestWarnsOfLikelySlips(t *testing.T) {
	pairs := rows("X,Y", 0.01, 100, twoRates)
	for want, text := range map[string]string{
		"x = 5 is off by":                 pairs + "5,0.9",
		"column 3 does not match":         rows("X,Y,0.2", 0.01, 100, twoRates),
		"left aside column 3;":            rows("X,Y,Y", 0.01, 100, twoRates),
		`left aside column 3 "b" and 1 m`: "t,a,b,d\n" + rows("X,Y,Y,7", 0.01, 100, twoRates),
		"give --siegert":                  "lag,g2-1\n" + pairs,
	} {
		if warnings := mustLoad(t, text, Options{}).Summary.Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], want) {
			t.Errorf("got %q, want %q", warnings, want)
		}
	}
}

func TestLongAfterpulsingGetsAWarning(t *testing.T) {
	path := save(t, "dls.txt", table(logTimes(150, 1e-4, 100), "X Y", 0.001, func(t float64) float64 {
		return 0.8*math.Exp(-2*t) + 0.1*math.Exp(-t/3e-4)
	}))
	f, err := Load(path, siegert)
	must(t, err)
	advice := regexp.MustCompile(`afterpulsing.*--from ([\d.e-]+)`).FindStringSubmatch(fmt.Sprint(f.Summary.Warnings))
	if advice == nil {
		t.Fatal(f.Summary.Warnings)
	}
	f, err = Load(path, Options{Siegert: true, From: advice[1]})
	must(t, err)
	if s := f.Summary; math.Abs(s.MeanRate-1) > 0.03 || len(s.Warnings) > 0 {
		t.Errorf("%v%q", s, s.Warnings)
	}
}

func TestNothingOfTheUsersIsLost(t *testing.T) {
	text := rows("X,Y", 0.01, 100, twoRates)
	path := save(t, "fit.csv", text)
	f, err := Load(path, Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, dir := range []string{filepath.Dir(path), path} {
		if err := f.Write(dir, true); !errors.Is(err, ErrInTheWay) {
			t.Errorf("writing to %s: %v", dir, err)
		}
	}
	if kept, _ := os.ReadFile(path); string(kept) != text {
		t.Error("the data was changed")
	}

	dir := filepath.Join(t.TempDir(), "new", "folder")
	if err := errors.Join(f.Write(dir, false), f.Write(dir, false)); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"campaign.yaml", "disorder.csv"} {
		content, _ := os.ReadFile(filepath.Join(dir, name))
		if err := os.WriteFile(filepath.Join(dir, name), append([]byte("# mine\n"), content...), 0o600); err != nil {
			t.Fatal(err)
		}
		if err := f.Write(dir, false); !errors.Is(err, ErrInTheWay) {
			t.Errorf("over an edited %s: %v", name, err)
		}
		if err := f.Write(dir, true); err != nil {
			t.Error(err)
		}
	}
	picture, _ := os.ReadFile(filepath.Join(dir, "fit.png"))
	if _, err := png.Decode(strings.NewReader(string(picture))); err != nil {
		t.Error(err)
	}
}

// TestAnyData checks that numbers with no sense in them give a refusal, or a fit that can be drawn and loaded.
func TestAnyData(t *testing.T) {
	dir := t.TempDir()
	rapid.Check(t, func(r *rapid.T) {
		x, y := math.Pow10(rapid.IntRange(-35, 5).Draw(r, "x")), math.Pow10(rapid.IntRange(-50, 50).Draw(r, "y"))
		gap := rapid.SampledFrom([]float64{1e-9, 0.01, 1, 9}).Draw(r, "gap")
		text := rapid.SampledFrom([]string{"", fmt.Sprintln(0, 2*y, 0)}).Draw(r, "start")
		for range rapid.IntRange(5, 30).Draw(r, "rows") {
			text += fmt.Sprintln(x, y, y)
			x, y = x*(1+gap), y*rapid.SampledFrom([]float64{0.5, 0.9, 0.99, 1, 1.1, 0.1, 1e-9, -0.1, 0}).Draw(r, "fall")
		}
		options := rapid.SampledFrom([]Options{{}, {Siegert: true}, {Kind: "spectrum"}, {Kind: "susceptibility"}, {Kind: "modulus", Y: "2,3"}, {Residuals: "relative"}}).Draw(r, "options")
		f, err := Load(save(t, "data.txt", text), options)
		if err != nil {
			return
		}
		_, jsonErr := json.Marshal(f.Summary)
		writeErr := f.Write(dir, true)
		if _, err := campaign.Load(filepath.Join(dir, "campaign.yaml")); errors.Join(jsonErr, writeErr, err) != nil {
			r.Fatal(text, jsonErr, writeErr, err)
		}
	})
}
