package report

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"quench/cmd/quench/internal/chart"
	"quench/solver/model"
)

// The tests find, in each figure, values that come from the solver or from a formula, and not from the store.

// mark is a point that a figure must draw, with a symbol or on a kind of line.
type mark struct {
	figure string
	line   chart.Line
	at     chart.Point
}

const symbol chart.Line = -1

func xy(x, y float64) chart.Point { return chart.Point{X: x, Y: y, Err: math.NaN()} }

// meanAt gives a mean over replicas with its standard error.
func meanAt(x float64, replicas []*model.Result, of func(*model.Result) float64) chart.Point {
	var values []float64
	for _, r := range replicas {
		values = append(values, of(r))
	}
	mean, spread := stat.MeanStdDev(values, nil)
	return chart.Point{X: x, Y: mean, Err: spread / math.Sqrt(float64(len(values)))}
}

func (r *Report) figure(t *testing.T, name string) *figure {
	t.Helper()
	i := slices.Index(r.Figures(), name)
	if i < 0 {
		t.Fatalf("%s is not among %v", name, r.Figures())
	}
	return r.figures[i]
}

func (r *Report) draws(t *testing.T, marks ...mark) {
	t.Helper()
	same := func(got, want float64) bool { return math.Abs(got-want) <= 1e-7*math.Abs(want) }
	for _, m := range marks {
		found := false
		for _, panel := range r.figure(t, m.figure).Panels {
			for _, s := range panel.Series {
				styled := s.Style.Symbol == chart.NoSymbol && s.Style.Line == m.line || s.Style.Symbol != chart.NoSymbol && m.line == symbol
				found = found || styled && slices.ContainsFunc(s.Points, func(p chart.Point) bool {
					return same(p.X, m.at.X) && same(p.Y, m.at.Y) && (math.IsNaN(m.at.Err) || same(p.Err, m.at.Err))
				})
			}
		}
		if !found {
			t.Errorf("%s does not draw %v with the line %d", m.figure, m.at, m.line)
		}
	}
}

// hasLegend requires a figure to have one panel, and colours for just the given labels.
func (r *Report) hasLegend(t *testing.T, name string, colours ...string) {
	t.Helper()
	f := r.figure(t, name)
	var got []string
	for _, key := range f.Legend {
		if key.Style.Colour != chart.Ink && key.Style.Colour != chart.Grey {
			got = append(got, key.Label)
		}
	}
	if len(f.Panels) != 1 || !slices.Equal(got, colours) {
		t.Errorf("%s has %d panels and the colours %q, want one and %q", name, len(f.Panels), got, colours)
	}
}

func TestTheFiguresOfAQuench(t *testing.T) {
	s := newStore(t, `
grid:
  - {method: hierarchy, disorder: [{family: ladder, low: 0.01, high: 1, count: 5}, &two {family: discrete, eps: [0.1, 1]}], temperature: 0, delta: 5}
  - {disorder: *two, temperature: 0, delta: 5, system_size: [400, 800], replicas: 4}
observe: {times: [10, 100], waiting_times: [10], frequencies: [0.1], field: 0.01, tables: [series, modes, twotime, spectra, fluctuations]}`)
	many, two := s.replicas("disorder.family=ladder")[0], s.replicas("disorder.family=discrete", "method=hierarchy")[0]
	runs := s.replicas("system_size=800")
	late, soft, first, later, spectrum := many.Series[1], many.Modes[5], two.TwoTime[0], two.TwoTime[1], two.Spectra[0]
	l, flow := math.Log(200/math.SqrtPi), soft.DWDT*100/math.Log(100)
	energy := meanAt(100, runs, func(r *model.Result) float64 { return r.Series[1].Energy })
	y := meanAt(0, runs, func(r *model.Result) float64 { return r.Histograms[2].Y }).Y
	theta := meanAt(0, runs, func(r *model.Result) float64 { return r.Fluctuations[0].TTheory }).Y
	const a = 25 * 0.55 / 2
	s.report().draws(t,
		mark{"energy", chart.Solid, xy(100, two.Series[1].Energy)},
		mark{"energy", symbol, energy},
		mark{"energy", chart.Dashed, xy(100, 25*0.55/(16*(l+math.Log(l)/2)))},
		mark{"acceptance", chart.Solid, xy(100, late.Acceptance)},
		mark{"acceptance", chart.Dashed, xy(100, 1/(400*l))},
		mark{"effective-temperature", chart.Solid, xy(100, late.TEff/late.Theta)},
		mark{"threshold", chart.Solid, xy(100, late.Threshold)},
		mark{"threshold", chart.Dashed, xy(100, late.ThresholdAsymptotic)},
		mark{"mode-energies", chart.Solid, xy(100, two.Modes[2].W)},
		mark{"mode-energies", chart.Dashed, xy(100, 0.5*two.Series[1].Theta/0.2)},
		mark{"mode-temperatures", symbol, meanAt(100, runs, func(r *model.Result) float64 { return r.Modes[2].TEff })},
		mark{"mode-temperatures", chart.Dotted, xy(100, 2*two.Series[1].Theta)},
		mark{"temperature-profile", chart.Solid, xy(0.01, soft.TEff/late.Theta)},
		mark{"temperature-collapse", chart.Solid, xy(0.01/late.Threshold, soft.TEff/late.Theta)},
		mark{"flow-profile", chart.Solid, xy(0.01, flow)},
		mark{"flow-collapse", chart.Solid, xy(0.01/late.Threshold, flow)},
		mark{"correlation", chart.Solid, xy(90, later.Correlation/first.Correlation)},
		mark{"fd-plot", chart.Solid, xy(later.Correlation/first.Correlation, later.Susceptibility/first.Correlation)},
		mark{"fd-plot", chart.Dashed, xy(later.Correlation/first.Correlation, (1-later.Correlation/first.Correlation)/two.Series[0].Theta)},
		mark{"power-spectrum", chart.Solid, xy(0.1, spectrum.Power)},
		mark{"loss-spectrum", chart.Solid, xy(0.1, spectrum.Loss)},
		mark{"frequency-temperature", chart.Solid, xy(0.1, 0.1*spectrum.Power/spectrum.Loss)},
		mark{"fluctuation-histogram", symbol, meanAt(-y, runs, func(r *model.Result) float64 { return r.Histograms[2].Reverse })},
		mark{"fluctuation-histogram", chart.Solid, xy(0, math.Exp(-a/(4*theta))/math.Sqrt(4*math.Pi*a*theta))},
		mark{"fluctuation-relation", symbol, meanAt(y/theta, runs, func(r *model.Result) float64 { return r.Histograms[2].LogRatio })},
		mark{"fluctuation-temperatures", symbol, meanAt(10, runs, func(r *model.Result) float64 { return r.Fluctuations[0].TFit })},
		mark{"finite-size", symbol, chart.Point{X: 1.0 / 800, Y: 100 * (energy.Y/two.Series[1].Energy - 1), Err: 100 * energy.Err / two.Series[1].Energy}},
	)
}

func TestTheFiguresOfASweep(t *testing.T) {
	s := newStore(t, `
grid: {method: [mc, hierarchy], disorder: {family: constant, eps: 2}, temperature: [0.25, 0.5, 1, 2], delta: 2, start: equilibrium, system_size: 500, replicas: 20}
observe: {times: [0.1]}`)
	friction := 2 * 0.5 / (4 * math.Erfc(math.Sqrt2))
	acceptance := meanAt(0, s.replicas("method=mc", "temperature=0.5"), func(r *model.Result) float64 { return r.Series[0].Acceptance })
	measured := 0.25 / acceptance.Y
	s.report().draws(t,
		mark{"sweep", chart.Solid, xy(0.5, 0.25)},
		mark{"arrhenius", chart.Solid, xy(2, friction)},
		mark{"arrhenius", symbol, chart.Point{X: 2, Y: measured, Err: measured * acceptance.Err / acceptance.Y}},
		mark{"relaxation-time", chart.Solid, xy(2, friction/2)},
	)

	picked := s.report("temperature=0.5,2", "method=hierarchy")
	picked.hasLegend(t, "energy", "$T$ = 0.5", "$T$ = 2")
	picked.figures = nil
	if !strings.Contains(string(must(picked.page(nil))), "<code>temperature=0.5,2</code>") || len(picked.comparisons) > 0 {
		t.Error("the page does not say what it picked, or compares what it did not")
	}
}

func TestTheFiguresOfAMosaic(t *testing.T) {
	s := newStore(t, `
grid: {method: hierarchy, disorder: {family: constant, eps: 1, spread: 0.5}, temperature: 0.1, replicas: 40}
observe: {times: [3]}`)
	var thetas []float64
	for _, r := range s.replicas() {
		thetas = append(thetas, r.Series[0].Theta)
	}
	r := s.report()
	r.draws(t, mark{"mosaic-temperatures", chart.Solid, xy(slices.Min(thetas), 0)}, mark{"mosaic-temperatures", chart.Solid, xy(slices.Max(thetas), 0)})
	for _, name := range []string{"mosaic-temperatures", "mosaic-relaxation"} {
		steps, area := r.figure(t, name).Panels[0].Series[0].Points, 0.0
		for i := 1; i < len(steps); i++ {
			area += steps[i].Y * math.Log10(steps[i].X/steps[i-1].X)
		}
		if math.Abs(area-1) > 1e-9 {
			t.Errorf("%s encloses %g", name, area)
		}
	}
}

func TestTheFiguresOfCoolingAndHeating(t *testing.T) {
	s := newStore(t, `
grid:
  method: [mc, hierarchy]
  disorder: {family: discrete, eps: [0.1, 1]}
  delta: 5
  start: {temperature: 1}
  history: [{ramp_to: 0.02, rate: [1e-2, 1e-4]}, {ramp_to: 1, rate: [1e-2, 1e-4]}]
  zip: [history.0.rate, history.1.rate]
  system_size: 20
  replicas: 3
observe: {steps: 2}`)
	steps, runs := s.replicas("method=hierarchy", "history.0.rate=1e-4")[0].History, s.replicas("method=mc", "history.0.rate=1e-2")
	if frozen := steps[2].TFictive; math.Abs(frozen-0.2130) > 1e-4 {
		t.Errorf("it freezes at %g", frozen)
	}
	r := s.report()
	r.draws(t,
		mark{"ramp-energy", chart.Solid, xy(0.51, steps[1].Energy)},
		mark{"ramp-energy", chart.Dashed, xy(0.51, steps[4].Energy)},
		mark{"ramp-energy", symbol, meanAt(0.51, runs, func(r *model.Result) float64 { return r.History[4].Energy })},
		mark{"heat-capacity", chart.Solid, xy(0.265, (steps[1].Energy-steps[2].Energy)/0.49)},
		mark{"heat-capacity", chart.Dashed, xy(0.755, (steps[5].Energy-steps[4].Energy)/0.49)},
		mark{"frozen-temperature", chart.Solid, xy(1e-4, 2*steps[2].Energy)},
		mark{"frozen-temperature", symbol, meanAt(1e-2, runs, func(r *model.Result) float64 { return 2 * r.History[2].Energy })},
		mark{"history", chart.Solid, xy(1.5, 2*steps[4].Energy)},
		mark{"history", chart.Dashed, xy(1.5, 0.51)},
	)
	r.hasLegend(t, "ramp-energy", "rate = "+chart.Number(1e-4, 4), "rate = "+chart.Number(1e-2, 4))
	r.hasLegend(t, "frozen-temperature", "Monte Carlo, $N$ = 20")
}

func TestTheKovacsHumpIsDrawnAfterAHistoryAndWithinOne(t *testing.T) {
	const grid = "method: hierarchy, disorder: {family: discrete, eps: [0.1, 1]}, delta: 5, start: {temperature: 1}, temperature: 0.2"
	after := newStore(t, "{grid: {"+grid+", history: [{temperature: 0, until_fictive: 0.2}]}, observe: {times: [3000]}}")
	within := newStore(t, "{grid: {"+grid+", history: [{temperature: 0, until_fictive: 0.2}, {temperature: 0.2, duration: 3000}]}}")
	hump := 100 * (after.replicas()[0].Series[0].Energy/0.1 - 1)
	if math.Abs(hump-1.6) > 0.1 {
		t.Errorf("the hump is %g%%", hump)
	}
	after.report().draws(t, mark{"kovacs", chart.Solid, xy(3000, hump)})
	within.report().draws(t, mark{"kovacs", chart.Solid, xy(3000, hump)})
}

func TestTheFiguresOfRenewingRegions(t *testing.T) {
	s := newStore(t, `
grid: {method: hierarchy, disorder: {family: constant, eps: 1, lifetime: [2, 20]}, temperature: 1, start: [equilibrium, {amplitude: 2}], replicas: 3}
observe: {times: [1, 100], waiting_times: [1, 100], frequencies: [0, 0.1], tables: [series, spectra]}`)
	tau, r := 2/math.Erfc(math.Sqrt(1.0/8)), s.report()
	r.draws(t,
		mark{"interrupted-aging", chart.Solid, meanAt(100, s.replicas("disorder.lifetime=2", "start.amplitude=2"), func(r *model.Result) float64 { return 2 * r.Series[1].Energy })},
		mark{"interrupted-aging", chart.Dotted, xy(20, 1e300)},
		mark{"steady-temperature", chart.Solid, xy(0.1, 1+tau/2)},
		mark{"steady-temperature", chart.Solid, xy(0.1, 1+tau/20)},
	)
	r.hasLegend(t, "interrupted-aging", "lifetime = 2", "lifetime = 20")
}

// Two points that share their coordinates would be drawn as one.
func TestEveryParameterTellsSystemsApart(t *testing.T) {
	s := newStore(t, `
grid:
  - method: hierarchy
    disorder: [{family: discrete, eps: [1, 2]}, {family: discrete, eps: [1, 2], weights: [1, 2]}, {family: constant, eps: [1, 2], lifetime: 3}, {family: constant, eps: 1}]
    temperature: [0, 1]
    start: [{amplitude: 1}, {temperature: 1}]
  - method: hierarchy
    disorder: {family: constant, eps: 1}
    start: {temperature: 1}
    temperature: [0, 1]
    history:
      - [{duration: [1, 2]}]
      - [{duration: 1}, {duration: 1}]
      - [{temperature: 0, duration: 1}]
      - [{ramp_to: 0, rate: [1, 2]}, {ramp_to: 1, rate: [1, 2]}]
observe: {times: [1], steps: 1}`)
	entries := entriesOf(must(s.archive.Ledger(t.Context())), s.ids())
	if systems := systemsOf(entries, ""); len(systems) != len(s.Points) {
		t.Errorf("%d points make %d systems", len(s.Points), len(systems))
	}
}
