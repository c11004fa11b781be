package report

import (
	"fmt"
	"math"
	"slices"

	"quench/cmd/quench/internal/chart"
	"quench/schema/tables"
)

// mosaicRecipes gives the distributions over the regions of a mosaic.
func mosaicRecipes() []*recipe {
	density := chart.Axis{Label: "share of regions per decade", Include: []float64{0}}
	return []*recipe{{
		name: "mosaic-temperatures", title: "Effective temperatures of the regions",
		caption: "The distribution of Θ over the regions of a mosaic. In equilibrium it shrinks to the one value $T$.",
		x:       chart.Axis{Label: "Θ", Log: true}, y: density, reads: []*tables.Table{tables.Series, tables.Series.Mean},
		takes: mosaic, usesColour: true, leadOnly: true,
		draw: func(p pen) {
			times := p.landmarks(p.rows(tables.Series.Mean).distinct("t"), 4)
			thetas := map[float64][]float64{}
			p.src.scan(tables.Series, p.entry(), func(r row) {
				if t := r.get("t"); slices.Contains(times, t) {
					thetas[t] = append(thetas[t], r.get("theta"))
				}
			}, func() { clear(thetas) })
			p.eachTime("$t$", times, func(p pen, t float64) { drawDistribution(p, thetas[t]) })
		},
	}, {
		name: "mosaic-relaxation", title: "Relaxation times of the regions",
		caption: "The distribution of the equilibrium relaxation time over the regions. A narrow spread of barriers " +
			"becomes many decades of time as the bath cools.",
		x: chart.Axis{Label: "$τ$", Log: true}, y: density, reads: []*tables.Table{tables.Regions},
		takes: func(e *entry) bool { return e.Disorder.Spread > 0 && e.Temperature > 0 }, leadOnly: true,
		draw: func(p pen) {
			var times []float64
			p.src.scan(tables.Regions, p.entry(), func(r row) { times = append(times, r.get("tau_relax")) }, func() { times = nil })
			drawDistribution(p.as(chart.Solid, ""), times)
		},
	}}
}

func drawDistribution(p pen, values []float64) {
	steps, lost := histogram(values)
	if lost > 0 && len(steps) > 0 {
		p.figure.footnote(fmt.Sprintf("Leaves out %d of %d regions, whose value is zero or beyond float64.", lost, len(values)))
	}
	p.style.Line, p.style.Symbol = chart.Solid, chart.NoSymbol
	p.key.Style = chart.Style{Colour: chart.Ink, Line: chart.Solid}
	p.plot(steps)
}

// histogram outlines the density of values per decade, and counts those that have no logarithm.
func histogram(values []float64) (steps []chart.Point, lost int) {
	var logs []float64
	for _, v := range values {
		if v > 0 {
			logs = append(logs, math.Log10(v))
		}
	}
	if len(logs) == 0 {
		return nil, len(values)
	}
	// Values that are all but equal get one bin of this many decades, and not a spike that dwarfs other curves.
	const narrowest = 0.03
	low, high := slices.Min(logs), slices.Max(logs)
	width := max((high-low)/min(math.Ceil(2.5*math.Cbrt(float64(len(logs)))), 60), narrowest)
	counts := make([]float64, max(1, int(math.Ceil((high-low)/width-1e-9))))
	low = (low + high - width*float64(len(counts))) / 2
	for _, x := range logs {
		counts[min(max(int((x-low)/width), 0), len(counts)-1)]++
	}
	height := 0.0
	for i, count := range append(counts, 0) {
		edge, next := math.Pow(10, low+float64(i)*width), count/float64(len(values))/width
		steps, height = append(steps, chart.Point{X: edge, Y: height}, chart.Point{X: edge, Y: next}), next
	}
	return steps, len(values) - len(logs)
}
