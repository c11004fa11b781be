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

// maxDrawn is about how many data points are drawn.
const maxDrawn = 1500

// figure shows the curve, its residuals and the distribution of rates.
func (f *Fit) figure() *chart.Figure {
	s := f.Summary
	value := func(name string, value, err float64) string {
		return name + " " + chart.Number(value, 4) + " ± " + chart.Number(err, 2)
	}
	curve, residuals := f.curvePanels()
	figure := &chart.Figure{
		// A file's name is not markup.
		Title: "Fit to " + strings.NewReplacer("$", "", "{", "(", "}", ")").Replace(filepath.Base(f.data.path)),
		Subtitle: []string{
			value("decay time", s.DecayTime, s.DecayTimeErr), value("mean rate", s.MeanRate, s.MeanRateErr),
			value("amplitude", s.Amplitude, s.AmplitudeErr), "rms residual " + chart.Number(s.RMSResidual, 2), "in the data's units",
		},
		Panels: []chart.Panel{curve, residuals, f.ratesPanel()},
	}
	if len(s.SetAside) > 0 {
		figure.Footnotes = []string{"Not shown: " + count(len(s.SetAside), "point") + " set aside."}
	}
	return figure
}

// logarithmic reports whether the data's small values are measured well enough to deserve a logarithmic axis.
func (f *Fit) logarithmic() bool {
	low, high := f.heights()
	return f.Summary.MaxRelativeResidual != nil && f.Summary.Residuals != "absolute" && low < high/100
}

// heights gives the least and the greatest of the values at the two ends of each part.
func (f *Fit) heights() (low, high float64) {
	var ends []float64
	for _, p := range f.parts {
		ends = append(ends, p.samples[0].Y, p.samples[len(p.samples)-1].Y)
	}
	return slices.Min(ends), slices.Max(ends)
}

// labels gives the name of the y axis, and those of the data and of its loss.
func (f *Fit) labels() (axis, data, loss string) {
	switch kind := f.data.kind; {
	case kind == inverse.Intensity && f.solution.Baseline > 0:
		return "$g$_{2}", "data", ""
	case kind == inverse.Intensity:
		return "$g$_{2} − 1", "data", ""
	case kind == inverse.Spectrum:
		return "power", "data", ""
	case kind == inverse.Susceptibility:
		return "susceptibility", "real part", "loss"
	case kind == inverse.Modulus:
		return "modulus", "storage", "loss"
	}
	return "correlation", "data", ""
}

var fitStyle = chart.Style{Colour: chart.Colour(1, 3), Line: chart.Solid}

func (f *Fit) curvePanels() (curve, residuals chart.Panel) {
	logarithmic := f.logarithmic()
	axis, dataLabel, lossLabel := f.labels()
	x := chart.Axis{Label: "frequency", Log: true}
	if f.data.kind.InTime() {
		x.Label = "time"
	}
	curve = chart.Panel{X: x, Y: chart.Axis{Label: axis, Log: logarithmic}}
	residuals = chart.Panel{X: x, Y: chart.Axis{Label: "data − fit"}}
	if logarithmic {
		residuals.Y.Label += " (% of the data)"
	}
	drawn := slices.DeleteFunc(f.spread(maxDrawn), func(x float64) bool { return x == 0 })
	low, high := drawn[0], drawn[len(drawn)-1]
	residuals.Series = []chart.Series{{Points: []chart.Point{{X: low}, {X: high}}, Style: fitStyle}}
	for _, p := range f.parts {
		key := chart.Key{Label: dataLabel, Style: chart.Style{Colour: chart.Colour(0, 3), Line: chart.Thin, Symbol: chart.Circle}}
		if p.loss {
			key = chart.Key{Label: lossLabel, Style: chart.Style{Colour: chart.Colour(2, 3), Line: chart.Thin, Symbol: chart.Square}}
		}
		var points, misses, line []chart.Point
		for i, s := range p.samples {
			if _, ok := slices.BinarySearch(drawn, s.X); !ok {
				continue
			}
			miss := p.residuals[i]
			if logarithmic {
				miss = min(max(100*miss/s.Y, -100), 100)
			}
			points, misses = append(points, chart.Point{X: s.X, Y: s.Y, Err: s.Error}), append(misses, chart.Point{X: s.X, Y: miss})
			residuals.Y.Include = append(residuals.Y.Include, -miss)
		}
		for _, x := range floats.LogSpan(make([]float64, 400), low, high) {
			line = append(line, chart.Point{X: x, Y: p.model(x)})
		}
		curve.Legend = append(curve.Legend, key)
		curve.Series = append(curve.Series, chart.Series{Points: points, Style: key.Style}, chart.Series{Points: line, Style: fitStyle, Guide: true})
		residuals.Series = append(residuals.Series, chart.Series{Points: misses, Style: key.Style})
	}
	curve.Legend = append(curve.Legend, chart.Key{Label: "fit", Style: fitStyle})
	return curve, residuals
}

// ratesPanel draws how the decay is shared among the rates, with a band of one error, and the ends of the window that
// the data covers.
func (f *Fit) ratesPanel() chart.Panel {
	s, density := f.solution, f.uncertainty.Density
	low, high := min(s.Slowest, s.Modes[0].Rate)/2, max(s.Fastest, s.Modes[len(s.Modes)-1].Rate)*2
	top, bottom := 0.0, 0.0
	for _, d := range density {
		top = max(top, d.Value+d.Error)
	}
	y := chart.Axis{Label: "amplitude per decade", Log: f.logarithmic() && (s.Kind.InTime() || s.Kind == inverse.Modulus)}
	if y.Log {
		least, most := f.heights()
		bottom = top * max(least/most, 1e-100) / 10
		if s.Kind == inverse.Modulus { // the moduli go on falling below the slowest mode
			bottom = max(bottom, min(top/100, f.smallestSummit()/100))
		}
	}
	y.Include = []float64{bottom, top}
	points := []chart.Point{{X: min(low, density[0].Rate)}}
	for _, d := range density {
		points = append(points, chart.Point{X: d.Rate, Y: d.Value, Err: d.Error})
	}
	points = append(points, chart.Point{X: max(high, density[len(density)-1].Rate)})

	edge := chart.Style{Colour: chart.Grey, Line: chart.Dashed}
	panel := chart.Panel{X: chart.Axis{Label: "decay rate, $ε$", Log: true, Include: []float64{low, high}}, Y: y, Legend: []chart.Key{
		{Label: "± one error", Style: chart.Style{Colour: fitStyle.Colour, Line: chart.Halo}},
		{Label: "the rates that the data covers", Style: edge},
	}}
	for _, rate := range []float64{s.Slowest, s.Fastest} {
		panel.Series = append(panel.Series, chart.Series{Points: []chart.Point{{X: rate, Y: bottom}, {X: rate, Y: top}}, Style: edge})
	}
	panel.Series = append(panel.Series, chart.Series{Points: points, Style: fitStyle, Guide: true})
	return panel
}

// smallestSummit gives the height of the lowest maximum of the distribution that stands out of its error.
func (f *Fit) smallestSummit() float64 {
	density, smallest := f.uncertainty.Density, math.Inf(1)
	for i := 1; i+1 < len(density); i++ {
		if d := density[i]; d.Value > max(density[i-1].Value, density[i+1].Value, d.Error) {
			smallest = min(smallest, d.Value)
		}
	}
	return smallest
}
