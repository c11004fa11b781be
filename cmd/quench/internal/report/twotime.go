package report

import (
	"quench/cmd/quench/internal/chart"
	"quench/schema/tables"
)

// twoTimeRecipes gives the figures of correlation and response, in time and in frequency.
func twoTimeRecipes() []*recipe {
	twoTime, spectra := []*tables.Table{tables.TwoTime.Mean, tables.Series.Mean}, []*tables.Table{tables.Spectra.Mean, tables.Series.Mean}
	frequency := chart.Axis{Label: "frequency Ω", Log: true}
	spectral := func(e *entry) bool { return e.Size == 0 }
	return []*recipe{{
		name: "correlation", title: "Correlation",
		caption: "The correlation after each waiting time $s$. In an aging system it decays more slowly the longer the wait. " + scaledErrors,
		x:       chart.Axis{Label: "$t$ − $s$", Log: true}, y: chart.Axis{Label: "$C$($t$, $s$) / $C$($s$, $s$)", Include: []float64{0, 1}},
		reads: twoTime, usesColour: true, draw: eachWait(tables.TwoTime.Mean, drawCorrelation),
	}, {
		name: "fd-plot", title: "Fluctuation–dissipation plot",
		caption: "Susceptibility against correlation, as $t$ runs on from $s$. The slope is −1/$T$ in equilibrium, and " +
			"near −1/Θ($s$) in an old glass. Monte Carlo appears if the campaign sets a field. " + scaledErrors,
		x:     chart.Axis{Label: "$C$($t$, $s$) / $C$($s$, $s$)", Include: []float64{0, 1}},
		y:     chart.Axis{Label: "$χ$($t$, $s$) / $C$($s$, $s$)", Include: []float64{0}},
		reads: twoTime, usesColour: true, draw: eachWait(tables.TwoTime.Mean, drawResponse),
	}, {
		name: "power-spectrum", title: "Power spectrum",
		caption: "The cosine transform of the correlation after each waiting time $s$.",
		x:       frequency, y: chart.Axis{Label: "$S$(Ω, $s$)", Log: true}, reads: spectra, takes: spectral, usesColour: true,
		draw: eachWait(tables.Spectra.Mean, func(p pen, _ float64, rs rows) { p.plotMeans(rs, "omega", "power") }),
	}, {
		name: "loss-spectrum", title: "Loss spectrum",
		caption: "The part of the response that is out of phase with an oscillating field.",
		x:       frequency, y: chart.Axis{Label: "$χ$″(Ω, $s$)", Log: true}, reads: spectra, takes: spectral, usesColour: true,
		draw: eachWait(tables.Spectra.Mean, func(p pen, _ float64, rs rows) { p.plotMeans(rs, "omega", "loss") }),
	}, {
		name: "frequency-temperature", title: "Effective temperature against frequency",
		caption: "Ω$S$/$χ$″ for the whole sample. One mode has the same temperature at every frequency, but their sum " +
			"does not. A mosaic's spectra are summed over its regions before the ratio is taken.",
		x: frequency, y: chart.Axis{Label: "Ω$S$ / $χ$″"}, reads: spectra, takes: spectral, usesColour: true,
		draw: eachWait(tables.Spectra.Mean, func(p pen, _ float64, rs rows) { p.plotMeans(rs, "omega", "t_fourier") }),
	}}
}

// eachWait draws a table's rows for each of a few waiting times.
func eachWait(t *tables.Table, draw func(p pen, s float64, rs rows)) func(pen) {
	return func(p pen) {
		waits := p.observed().WaitingTimes
		if len(waits) == 0 {
			waits = []float64{0}
		}
		p.eachTime("$s$", waits, func(p pen, s float64) { draw(p, s, p.rows(t).where("s", s)) })
	}
}

func drawCorrelation(p pen, s float64, rs rows) {
	if len(rs) > 1 {
		p.plot(points(rs[1:], func(r row) chart.Point { return scaled(r.get("t")-s, r, "correlation", 1/rs[0].get("correlation")) }))
	}
}

func drawResponse(p pen, s float64, rs rows) {
	if len(rs) < 2 || p.solution.simulated() && p.observed().Field == 0 {
		return
	}
	factor := 1 / rs[0].get("correlation")
	drawn := points(rs, func(r row) chart.Point { return scaled(factor*r.get("correlation"), r, "susceptibility", factor) })
	p.plot(drawn)
	if p.leads() {
		end := drawn[len(drawn)-1].X
		theta := p.rows(tables.Series.Mean).at(s).get("theta")
		p.as(chart.Dashed, "slope −1/Θ($s$)").guide([]chart.Point{{X: 1}, {X: end, Y: (1 - end) / theta}})
	}
}
