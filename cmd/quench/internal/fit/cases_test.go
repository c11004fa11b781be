package fit

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// expected is what a fit must give. A number that is 0 is not checked.
type expected struct {
	decayTime, amplitude, plateau, background, conductivity, cumulant, chiSquare float64
	// total is the amplitude and the plateau together.
	total float64
	// peaks has the amplitude and the time of each.
	peaks [][2]float64
	// within is the relative tolerance, if not 2%.
	within   float64
	setAside int
	// says lists phrases of the notes and warnings. If it is nil, there may be no warning.
	says []string
}

func (want expected) check(t *testing.T, s Summary) {
	t.Helper()
	near := func(what string, got, expected float64) {
		t.Helper()
		if expected != 0 && !(math.Abs(got/expected-1) <= max(want.within, 0.02)) {
			t.Errorf("%s is %.5g, want %.5g", what, got, expected)
		}
	}
	near("the decay time", s.DecayTime, want.decayTime)
	near("the amplitude", s.Amplitude, want.amplitude)
	near("the plateau", s.Plateau, want.plateau)
	near("the total", s.Amplitude+s.Plateau, want.total)
	near("the background", s.Background, want.background)
	near("the conductivity", s.Conductivity, want.conductivity)
	if want.cumulant != 0 {
		near("the cumulant rate", *s.CumulantRate, want.cumulant)
	}
	if want.chiSquare != 0 {
		near("χ²", *s.ChiSquare, want.chiSquare)
	}
	if want.peaks != nil && len(s.Peaks) != len(want.peaks) {
		t.Fatalf("the peaks are %+v, want %v", s.Peaks, want.peaks)
	}
	for i, peak := range want.peaks {
		near("a peak's amplitude", s.Peaks[i].Amplitude, peak[0])
		if got := s.Peaks[i]; math.Abs(got.Time-peak[1]) > 2*got.TimeErr {
			near("a peak's time", got.Time, peak[1])
		}
	}
	if len(s.SetAside) != want.setAside {
		t.Errorf("set aside %v, want %d points", s.SetAside, want.setAside)
	}
	said := fmt.Sprint(s.Notes, s.Warnings)
	for _, phrase := range want.says {
		if !strings.Contains(said, phrase) {
			t.Errorf("no %q in %s", phrase, said)
		}
	}
	if want.says == nil && len(s.Warnings) > 0 {
		t.Errorf("warnings: %q", s.Warnings)
	}
}

func says(phrases ...string) []string { return append([]string{}, phrases...) }

var (
	siegert    = Options{Siegert: true}
	dielectric = Options{Kind: "susceptibility", Hertz: true}
)

// The files in testdata are made up, in the layouts of real instruments.
func TestInstrumentFiles(t *testing.T) {
	havriliakNegami := expected{decayTime: 3.6e-5, amplitude: 5, background: 3, within: 0.025}
	for _, c := range []struct {
		file    string
		options Options
		want    expected
	}{
		{"first-channel-high.csv", siegert, expected{decayTime: 200, amplitude: 0.975, setAside: 2, says: says("x = 0.0875, 0.1)")}},
		{"first-channel-slightly-high.csv", siegert, expected{peaks: [][2]float64{{0.03, 1}, {0.48, 0.045}}, setAside: 1, says: says("x = 0.0002")}},
		{"dead-first-channels.dat", siegert, expected{decayTime: 4e-4, amplitude: 0.6, setAside: 5, says: says("5 points")}},
		{"permittivity.txt", dielectric, havriliakNegami},
		{"permittivity-titled.txt", dielectric, havriliakNegami},
		{"several-blocks.asc", siegert, expected{cumulant: 0.05, amplitude: 0.92, says: says(`2 "Intensity trace"`, `3 "Scatter"`)}},
		{"several-blocks-commented.asc", siegert, expected{cumulant: 0.05, amplitude: 0.92, says: says(`2 "Intensity trace"`, `3 "Scatter"`)}},
		{"longer-block-last.dat", siegert, expected{decayTime: 4e-4, amplitude: 0.6, says: says("intensity trace")}},
		{"two-sets.xvg", Options{}, expected{decayTime: 5, says: says("block 2 (lines 305 to 605)")}},
		{"two-sets-commented.xvg", Options{}, expected{decayTime: 5, says: says("block 2 (lines 305 to 605)")}},
		{"g2-empty-channels.csv", siegert, expected{decayTime: 0.01, amplitude: 0.374, background: 1, setAside: 3}},
		{"g2-baseline.csv", siegert, expected{decayTime: 30, amplitude: 0.346, background: 1}},
		{"g2-baseline-arrested.csv", siegert, expected{total: 0.374, background: 1, peaks: [][2]float64{{0.05 * 0.374, 0.003}}, within: 0.07,
			says: says("baseline was taken as 1", "cannot fix it", "outlasts the window")}},
		{"g2-plateau-errors.csv", siegert, expected{total: 0.374, chiSquare: 1.25, peaks: [][2]float64{{0.187, 50}, {0.187, 0.003}}, within: 0.05,
			says: says("outlasts the window")}},
		{"g2-slow-tail-errors.csv", siegert, expected{total: 0.316, peaks: [][2]float64{{0.55 * 0.316, 12}, {0.45 * 0.316, 0.003}}, within: 0.05,
			says: says("outlasts the window")}},
		{"moduli.csv", Options{Kind: "modulus"}, expected{peaks: [][2]float64{{1e5, 10}, {2e5, 0.01}}}},
		{"oscillating-start.txt", Options{From: "1e-3"}, expected{peaks: [][2]float64{{5e6, 5}, {1e8, 3e-3}}, says: says("extrapolated")}},
		{"ends-with-ampersand.xvg", Options{}, expected{decayTime: 25, amplitude: 1}},
		{"index-column-first.dps", Options{}, expected{decayTime: 30, amplitude: 90}},
		{"negative.txt", Options{Y: "Real", Negate: true}, expected{decayTime: 12}},
		{"several-curves.csv", Options{Where: []string{"Set=0"}}, expected{decayTime: 100, says: says("outlasts the window")}},
		{"several-curves.csv", Options{Where: []string{"T=0.0"}}, expected{decayTime: 10, says: says("outlasts the window")}},
		{"several-curves.csv", Options{Block: 1, Where: []string{"4=2"}}, expected{decayTime: 1, says: says()}},
		{"sheet.xlsx", Options{}, expected{decayTime: 5, amplitude: 1}},
		{"noise-spectrum.csv", Options{Kind: "spectrum", Hertz: true}, expected{decayTime: 0.02, amplitude: 2, background: 1e-6}},
	} {
		t.Run(c.file, func(t *testing.T) {
			f, err := Load(filepath.Join("testdata", c.file), c.options)
			if err != nil {
				t.Fatal(err)
			}
			c.want.check(t, f.Summary)
		})
	}
}

func TestInstrumentFilesThatAreRefused(t *testing.T) {
	for _, c := range []struct {
		file    string
		options Options
		want    string
	}{
		{"permittivity.txt", Options{Kind: "spectrum", Hertz: true}, "give --kind susceptibility --hertz"},
		{"permittivity.txt", Options{}, "x is a frequency .* give --kind susceptibility"},
		{"permittivity-titled.txt", Options{Kind: "modulus"}, "give --kind susceptibility --hertz$"},
		{"moduli.csv", Options{}, "x is a frequency .* give --kind modulus$"},
		{"negative.txt", Options{Y: "Real"}, "the signal is negative.*--negate"},
		{"negative.txt", Options{}, `y is 0 in every row; --y picks another column: column 3 "Real"`},
		{"rising.csv", Options{}, "the curve rises"},
		{"several-curves.csv", Options{}, "--where Set=0$"},
		{"several-curves.csv", Options{Where: []string{"Set=3"}}, `no row has that; column 4 "Set" holds "0", "1", "2"`},
		{"curve-in-one-cell.csv", siegert, "one cell holds a whole list"},
		{"two-sets.xvg", Options{Block: 3}, "the file has only block 1"},
		{"two-sets.xvg", Options{Sheet: "a"}, "--sheet is for an .xlsx workbook"},
		{"sheet.xlsx", Options{Sheet: "a"}, "the sheets are"},
		{"sheet.xlsx", Options{From: "1000"}, "leave 0 points.*x runs from 0.01 to 100"},
	} {
		_, err := Load(filepath.Join("testdata", c.file), c.options)
		if err == nil || !regexp.MustCompile(c.want).MatchString(err.Error()) {
			t.Errorf("%s: got %v, want %q", c.file, err, c.want)
		}
	}
}

// followAdvice loads a file that must be refused with a --from, and then loads it with that.
func followAdvice(t *testing.T, path string, o Options) Summary {
	t.Helper()
	_, err := Load(path, o)
	advice := regexp.MustCompile(`give --from (\S+)`).FindStringSubmatch(fmt.Sprint(err))
	if advice == nil {
		t.Fatalf("got %v, want a refusal that advises --from", err)
	}
	o.From = advice[1]
	f, err := Load(path, o)
	if err != nil {
		t.Fatal(err)
	}
	return f.Summary
}

func TestTheAdviceOnRingingLeadsToTheRightFit(t *testing.T) {
	expected{amplitude: 200, decayTime: 2, plateau: 70, within: 0.08, says: says("extrapolated")}.check(t,
		followAdvice(t, "testdata/ringing-rheometer.csv", Options{X: "Time", Y: "Modulus"}))
	expected{peaks: [][2]float64{{5e6, 5}, {1e8, 3e-3}}, says: says()}.check(t, followAdvice(t, "testdata/oscillating-start.txt", Options{}))

	for name, c := range map[string]struct{ height, frequency, damping, noise float64 }{
		"slow swings": {5, 30, 0.1, 0.002}, "fast swings": {30, 2000, 0.03, 0.002}, "noisy": {3, 100, 0.08, 0.01},
	} {
		t.Run(name, func(t *testing.T) {
			text := table(logTimes(200, 0.005, 100), "X Y", c.noise, func(t float64) float64 {
				return 0.3 + math.Exp(-t/4) + c.height*math.Exp(-t/c.damping)*math.Cos(c.frequency*t)
			})
			expected{amplitude: 1, decayTime: 4, plateau: 0.3, within: 0.06, says: says()}.check(t, followAdvice(t, save(t, "ring.txt", text), Options{}))
		})
	}
}
