package report

import (
	"math"

	"quench/cmd/quench/internal/chart"
	"quench/schema/tables"
	"quench/solver"
	"quench/solver/model"
)

// hasSpectrum reports whether a point has enough modes to draw a curve against ε. A mosaic has other ε in each region.
func hasSpectrum(e *entry, o model.Observe) bool {
	return e.Disorder.ModeCount(o.Bins) >= 5 && !mosaic(e)
}

// modeRecipes gives the figures of single modes: against time where there are a few, and against ε where many.
func modeRecipes(o model.Observe, entries []*entry) []*recipe {
	reads := []*tables.Table{tables.Modes.Mean, tables.Series.Mean}
	resolved := func(e *entry) bool {
		return e.Method != model.Adiabatic && e.Disorder.ModeCount(o.Bins) > 1 && !mosaic(e)
	}
	few := func(e *entry) bool { return resolved(e) && !hasSpectrum(e, o) }
	if len(filter(entries, few)) == 0 {
		few = resolved
	}
	many := func(e *entry) bool { return resolved(e) && hasSpectrum(e, o) }
	exact := func(e *entry) bool { return many(e) && e.Method == model.Hierarchy }
	stiffness, relative := chart.Axis{Label: "$ε$", Log: true}, chart.Axis{Label: "$ε$ / $ε$*", Log: true}
	temperature := chart.Axis{Label: "$T_{eff}$($ε$, $s$) / Θ($s$)", Include: []float64{1}}
	flow := chart.Axis{Label: "($s$ / log $s$) ∂$w$/∂$s$"}
	return []*recipe{{
		name: "mode-energies", title: "Energies of the modes",
		caption: "Each mode's share $w$ of $K$⟨$x$^{2}⟩/2. A mode in partial equilibrium has the equipartition value " +
			"$g$Θ/2$ε$. A soft mode starts below it, and gains energy until it joins the rest.",
		x: timeAxis, y: chart.Axis{Label: "$w$($ε$, $t$)", Log: true},
		reads: reads, takes: few, usesColour: true, draw: drawModeEnergies,
	}, {
		name: "mode-temperatures", title: "Effective temperatures of the modes",
		caption: "$T_{eff}$ = 2$D$ − $T_{m}$ for each mode. A stiff mode follows Θ. A soft one diffuses freely at first, " +
			"which looks like a temperature of up to 2Θ.",
		x: timeAxis, y: chart.Axis{Label: "$T_{eff}$($ε$, $t$)"},
		reads: reads, takes: few, usesColour: true, draw: drawModeTemperatures,
	}, {
		name: "temperature-profile", title: "Effective temperature across the modes",
		caption: "Modes below the threshold are hotter than Θ, by up to a factor 2, and those just above it are colder. " + scaledErrors,
		x:       stiffness, y: temperature, reads: reads, takes: many, usesColour: true, draw: profile(temperatureRatio, 1, false),
	}, {
		name: "temperature-collapse", title: "Effective temperature, scaled by the threshold",
		caption: "The same curves against $ε$/$ε$*, at the times when there is a threshold.",
		x:       relative, y: temperature, reads: reads, takes: exact, usesColour: true, draw: profile(temperatureRatio, 1, true),
	}, {
		name: "flow-profile", title: "Flow of energy into the modes",
		caption: "The rate of change of $w$, times $s$/log $s$. It is positive in region II and negative in region I.",
		x:       stiffness, y: flow, reads: reads, takes: exact, usesColour: true, draw: profile(scaledFlow, 0, false),
	}, {
		name: "flow-collapse", title: "Flow of energy, scaled by the threshold",
		caption: "The same curves against $ε$/$ε$*. The boundary between the regions narrows in step with $ε$*.",
		x:       relative, y: flow, reads: reads, takes: exact, usesColour: true, draw: profile(scaledFlow, 0, true),
	}}
}

func drawModeEnergies(p pen) {
	whole := p.rows(tables.Series.Mean)
	p.eachMode(func(p pen, mode rows) {
		if !p.solution.simulated() {
			p.as(chart.Halo, "region II: gaining energy").plot(points(mode, func(r row) chart.Point {
				// In equilibrium the two temperatures agree, and the region is a matter of rounding.
				if r.get("t_eff") > r.get("t_mode")*(1+1e-3) {
					return chart.Point{X: r.get("t"), Y: r.get("w")}
				}
				return chart.Point{X: r.get("t"), Y: math.NaN()}
			}))
		}
		p.plot(curve(mode, "t", "w"))
		if p.leads() {
			p.as(chart.Dashed, "equipartition at Θ").plot(points(mode, func(r row) chart.Point {
				return chart.Point{X: r.get("t"), Y: solver.Equipartition(r.get("weight"), r.get("eps"), whole.at(r.get("t")).get("theta"))}
			}))
		}
	})
}

func drawModeTemperatures(p pen) {
	if p.leads() {
		for factor, guide := range []pen{p.as(chart.Dashed, "Θ"), p.as(chart.Dotted, "2Θ")} {
			guide.grey().plot(points(p.rows(tables.Series.Mean), func(r row) chart.Point {
				return chart.Point{X: r.get("t"), Y: float64(factor+1) * r.get("theta")}
			}))
		}
	}
	p.eachMode(func(p pen, mode rows) { p.plot(curve(mode, "t", "t_eff")) })
}

// profile draws a quantity against ε, or ε/ε*, at a few times. The quantity is a column and a factor for it.
func profile(quantity func(s float64, whole row) (string, float64), level float64, byThreshold bool) func(pen) {
	return func(p pen) {
		drawLevel(p, level)
		times := p.lead(tables.Modes.Mean).distinct("t")
		if byThreshold {
			times = filter(times, func(s float64) bool { return p.lead(tables.Series.Mean).at(s).get("threshold") > 0 })
		}
		p.eachTime("$s$", p.landmarks(times, 5), func(p pen, s float64) {
			whole, unit := p.rows(tables.Series.Mean).at(s), 1.0
			if byThreshold {
				unit = whole.get("threshold")
			}
			column, factor := quantity(s, whole)
			p.plot(points(p.rows(tables.Modes.Mean).where("t", s), func(r row) chart.Point { return scaled(r.get("eps")/unit, r, column, factor) }))
		})
	}
}

func temperatureRatio(_ float64, whole row) (string, float64) { return "t_eff", 1 / whole.get("theta") }

func scaledFlow(s float64, _ row) (string, float64) {
	if s <= 1 {
		return "dw_dt", math.NaN()
	}
	return "dw_dt", s / math.Log(s)
}
