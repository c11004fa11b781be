package report

import (
	"math"

	"quench/cmd/quench/internal/chart"
	"quench/schema/tables"
	"quench/solver"
	"quench/solver/model"
)

var timeAxis = chart.Axis{Label: "time $t$", Log: true}

// oneTimeRecipes gives the figures of the whole system against time.
func oneTimeRecipes(o model.Observe) []*recipe {
	series := []*tables.Table{tables.Series.Mean, tables.Points}
	return []*recipe{{
		name: "energy", title: "Energy",
		caption: "The energy per oscillator. At $T$ = 0 it tends to $K$Δ^{2}⟨$ε$⟩ / (16$L$ + 8 log $L$), " +
			"with $L$ = log(2$t$/√π). In a bath it ends at $T$/2.",
		x: timeAxis, y: chart.Axis{Label: "energy $E$", Log: true}, reads: series,
		draw: func(p pen) {
			p.plot(curve(p.rows(tables.Series.Mean), "t", "energy"))
			mean := p.rows(tables.Points).first().get("eps_mean")
			drawAsymptote(p, func(t float64) float64 { return solver.LateEnergy(p.entry().Point.Point, mean, t) })
		},
	}, {
		name: "acceptance", title: "Acceptance",
		caption: "The chance that the next move is accepted. At $T$ = 0 it tends to 1 / (4$tL$), whatever the disorder. " +
			"A mean that rare replicas carry is left out.",
		x: timeAxis, y: chart.Axis{Label: "acceptance $A$", Log: true}, reads: series,
		draw: func(p pen) {
			p.plot(curve(p.rows(tables.Series.Mean), "t", "acceptance"))
			drawAsymptote(p, solver.LateAcceptance)
		},
	}, {
		name: "effective-temperature", title: "Effective temperature of the whole system",
		caption: "The ratio of fluctuation to response at equal times, $T_{eff}$ = 2$D$ − 2$E$, over the temperature Θ " +
			"of the stiff modes. It tends to 1 as the system ages. " + scaledErrors,
		x: timeAxis, y: chart.Axis{Label: "$T_{eff}$ / Θ", Include: []float64{1}}, reads: series,
		draw: func(p pen) {
			p.plot(points(p.rows(tables.Series.Mean), func(r row) chart.Point { return scaled(r.get("t"), r, "t_eff", 1/r.get("theta")) }))
			drawLevel(p, 1)
		},
	}, {
		name: "threshold", title: "Threshold between the two regions of modes",
		caption: "Modes stiffer than $ε$* lose energy and share one temperature (region I). Softer ones still gain " +
			"energy (region II). A curve stops where no such $ε$ lies within the range of the disorder.",
		x: timeAxis, y: chart.Axis{Label: "threshold $ε$*", Log: true}, reads: series,
		takes: func(e *entry) bool { return e.Method == model.Hierarchy && hasSpectrum(e, o) },
		draw: func(p pen) {
			p.plot(curve(p.rows(tables.Series.Mean), "t", "threshold"))
			p.as(chart.Dashed, "with Θ in place of $D$").plot(curve(p.rows(tables.Series.Mean), "t", "threshold_asymptotic"))
		},
	}}
}

const scaledErrors = "Error bars are those of the numerator alone."

// drawAsymptote draws a late-time form at T = 0.
func drawAsymptote(p pen, form func(t float64) float64) {
	if e := p.entry(); !p.leads() || e.Temperature > 0 || mosaic(e) || !quenched(e) {
		return
	}
	late := filter(p.rows(tables.Series.Mean), func(r row) bool { return r.get("t") >= 3 })
	p.as(chart.Dashed, "late-time form at $T$ = 0").guide(points(late, func(r row) chart.Point {
		t := r.get("t")
		return chart.Point{X: t, Y: form(t)}
	}))
}

// drawLevel rules a line across the panel.
func drawLevel(p pen, y float64) {
	if p.leads() {
		p.as(chart.Thin, "").grey().guide([]chart.Point{{X: math.SmallestNonzeroFloat64, Y: y}, {X: 1e300, Y: y}})
	}
}
