package fit

import (
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"quench/cmd/quench/internal/chart"
	"quench/solver/inverse"
)

var (
	dataStyle  = chart.Style{Colour: chart.Colour(0, 2), Line: chart.Thin, Symbol: chart.Circle}
	modelStyle = chart.Style{Colour: chart.Colour(1, 2), Line: chart.Solid}
)

// maxDrawn is about how many data points are drawn.
const maxDrawn = 1500

// figure shows the curve, its residuals and the distribution of rates.
func (f *Fit) figure() *chart.Figure {
	curve, residuals := f.curvePanels()
	return &chart.Figure{
		// A file's name is not markup.
		Title: "Fit to " + strings.NewReplacer("$", "", "{", "(", "}", ")").Replace(filepath.Base(f.data.path)),
		Subtitle: []string{"decay time " + chart.Number(f.Summary.DecayTime, 3), "mean rate " + chart.Number(f.Summary.MeanRate, 3),
			"rms residual " + chart.Number(f.Summary.RMSResidual, 2), "in the data's units"},
		Panels: []chart.Panel{curve, residuals, f.ratesPanel()},
	}
}

// logarithmic reports whether the tail of the data is measured well enough to deserve a logarithmic axis.
func (f *Fit) logarithmic() bool {
	samples := f.data.samples
	return f.Summary.MaxRelativeResidual != nil && f.Summary.Residuals != "absolute" && samples[len(samples)-1].Y < samples[0].Y/100
}

func (f *Fit) curvePanels() (curve, residuals chart.Panel) {
	d, logarithmic := f.data, f.logarithmic()
	x, y := chart.Axis{Label: "time", Log: true}, chart.Axis{Label: "correlation", Log: logarithmic}
	switch d.kind {
	case inverse.Intensity:
		y.Label = "$g$_{2} − 1"
	case inverse.Spectrum:
		x.Label, y.Label = "frequency", "power"
	}
	var points, misses, line []chart.Point
	drawn, reach := f.spread(maxDrawn), 0.0
	for i, s := range d.samples {
		if _, ok := slices.BinarySearch(drawn, s.X); !ok || s.X == 0 {
			continue
		}
		miss := d.residuals[i]
		if logarithmic {
			miss = min(max(100*miss/s.Y, -100), 100)
		}
		points, misses = append(points, chart.Point{X: s.X, Y: s.Y, Err: s.Error}), append(misses, chart.Point{X: s.X, Y: miss})
		reach = max(reach, math.Abs(miss))
	}
	low, high := points[0].X, points[len(points)-1].X
	for _, x := range floats.LogSpan(make([]float64, 400), low, high) {
		line = append(line, chart.Point{X: x, Y: f.model(x)})
	}
	curve = chart.Panel{X: x, Y: y, Legend: []chart.Key{{Label: "data", Style: dataStyle}, {Label: "fit", Style: modelStyle}},
		Series: []chart.Series{{Points: points, Style: dataStyle}, {Points: line, Style: modelStyle, Guide: true}}}
	residuals = chart.Panel{X: x, Y: chart.Axis{Label: "data − fit", Include: []float64{-reach, reach}},
		Series: []chart.Series{{Points: []chart.Point{{X: low}, {X: high}}, Style: modelStyle}, {Points: misses, Style: dataStyle}}}
	if logarithmic {
		residuals.Y.Label += " (% of the data)"
	}
	return curve, residuals
}

// ratesPanel draws how the decay is shared among the rates, between the ends of the window that the data covers.
func (f *Fit) ratesPanel() chart.Panel {
	const perDecade = 12
	s := f.solution
	low, high := min(s.Slowest, s.Modes[0].Rate)/2, max(s.Fastest, s.Modes[len(s.Modes)-1].Rate)*2
	// Each mode is drawn as a narrow normal peak, which hides the grid that the rates lie on.
	density, top := make([]chart.Point, int(4*perDecade*math.Log10(high/low))+2), 0.0
	for i, rate := range floats.LogSpan(make([]float64, len(density)), low, high) {
		density[i].X = rate
		for _, m := range s.Modes {
			z := 2 * perDecade * math.Log10(rate/m.Rate)
			density[i].Y += m.Amplitude * 2 * perDecade * math.Exp(-z*z/2) / math.Sqrt(2*math.Pi)
		}
		top = max(top, density[i].Y)
	}
	y, bottom := chart.Axis{Label: "amplitude per decade", Log: f.logarithmic() && s.Kind != inverse.Spectrum}, 0.0
	if samples := f.data.samples; y.Log {
		bottom = top * max(samples[len(samples)-1].Y/samples[0].Y, 1e-100) / 10
	}
	y.Include = []float64{bottom, top}
	edge := chart.Style{Colour: chart.Grey, Line: chart.Dashed}
	panel := chart.Panel{X: chart.Axis{Label: "decay rate, $ε$", Log: true, Include: []float64{low, high}}, Y: y,
		Legend: []chart.Key{{Label: "limits of the rates that the data covers", Style: edge}}}
	for _, rate := range []float64{s.Slowest, s.Fastest} {
		panel.Series = append(panel.Series, chart.Series{Points: []chart.Point{{X: rate, Y: bottom}, {X: rate, Y: top}}, Style: edge})
	}
	panel.Series = append(panel.Series, chart.Series{Points: density, Style: modelStyle, Guide: true})
	return panel
}
