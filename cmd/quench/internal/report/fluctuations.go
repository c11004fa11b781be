package report

import (
	"slices"

	"quench/cmd/quench/internal/chart"
	"quench/schema/tables"
	"quench/solver"
	"quench/solver/model"
)

// fluctuationRecipes gives the figures of the three fluctuation relations.
func fluctuationRecipes() []*recipe {
	reads := []*tables.Table{tables.Fluctuations.Mean, tables.Histograms.Mean}
	simulated := func(e *entry) bool { return e.Method == model.MonteCarlo && !mosaic(e) }
	return []*recipe{{
		name: "fluctuation-histogram", title: "Energy changes of proposed moves",
		caption: "The density of $δH$ near zero at each waiting time $s$. At $N$ = ∞ it is Gaussian, with mean " +
			"$a$ = $K$Δ^{2}⟨$ε$⟩/2 and variance 2$a$Θ. The moves to the left of zero are those that an old glass waits for.",
		x: chart.Axis{Label: "$δH$"}, y: chart.Axis{Label: "$P$($δH$)", Log: true},
		reads: append(reads, tables.Points), takes: simulated, usesColour: true, draw: eachWait(tables.Histograms.Mean, drawHistogram),
	}, {
		name: "fluctuation-relation", title: "Fluctuation relations",
		caption: "Each relation says that log $P$($y$)/$P$(−$y$) = $y$/$T_{y}$, and so puts its points on the diagonal. " +
			"$T_{y}$ comes from the replicas' own mode temperatures. Every waiting time is shown.",
		x:     chart.Axis{Label: "$y$ / $T_{y}$", Include: []float64{0}},
		y:     chart.Axis{Label: "log $P$($y$) / $P$(−$y$)", Include: []float64{0}},
		reads: reads, takes: simulated, usesColour: true, draw: drawRelations,
	}, {
		name: "fluctuation-temperatures", title: "Temperatures from the fluctuation relations",
		caption: "The temperature fitted to each histogram, beside its value at $N$ = ∞: Θ for the energy, $T_{m}$ for " +
			"one mode's energy, and $D$ for a mode's magnetisation.",
		x: chart.Axis{Label: "waiting time $s$", Log: true}, y: chart.Axis{Label: "$T_{y}$"},
		reads: reads[:1], takes: func(e *entry) bool { return !mosaic(e) }, usesColour: true, draw: drawFittedTemperatures,
	}}
}

// eachRelation calls draw for the energy, the energies of the softest and stiffest modes, and the magnetisation of
// the stiffest. of picks that relation's rows.
func eachRelation(p pen, draw func(p pen, of func(rows) rows)) {
	modes := filter(p.lead(tables.Fluctuations.Mean).distinct("mode_index"), func(m float64) bool { return m >= 0 })
	if len(modes) == 0 {
		modes = []float64{0}
	}
	if len(modes) > 2 {
		p.figure.footnote("Shows the softest and the stiffest mode.")
	}
	softest, stiffest := modes[0], modes[len(modes)-1]
	relations := []struct {
		relation model.Relation
		mode     float64
		label    string
	}{
		{model.EnergyRelation, model.WholeSystem, "energy: Θ"},
		{model.MagnetisationRelation, stiffest, "magnetisation: $D$"},
		{model.ModeEnergyRelation, stiffest, "stiffest mode's energy: $T_{m}$"},
		{model.ModeEnergyRelation, softest, "softest mode's energy: $T_{m}$"},
	}
	for i, r := range relations[:min(len(modes), 2)*2] {
		draw(p.coloured(i, len(relations), r.label), func(rs rows) rows {
			return rs.where("relation", float64(r.relation)).where("mode_index", r.mode)
		})
	}
}

// measured gives a mean with its error over replicas, or with the fit's own error if there is but one.
func measured(x float64, r row, column string) chart.Point {
	point := scaled(x, r, column, 1)
	if r.get("replicas") == 1 {
		point.Err = r.get(column + "_sigma")
	}
	return point
}

func drawHistogram(p pen, s float64, rs rows) {
	energy := func(rs rows) rows { return rs.where("relation", float64(model.EnergyRelation)) }
	bins := points(energy(rs), func(r row) chart.Point { return scaled(-r.get("y"), r, "density_reverse", 1) })
	if len(bins) == 0 {
		return
	}
	slices.Reverse(bins)
	p.style.Line = chart.NoLine
	p.plot(append(bins, curve(energy(rs), "y", "density_forward")...))

	mean := p.rows(tables.Points).first().get("eps_mean")
	theta := energy(p.rows(tables.Fluctuations.Mean)).at(s).get("t_theory")
	gaussian := make([]chart.Point, 41)
	for i := range gaussian {
		y := 1.1 * bins[0].X * float64(20-i) / 20
		gaussian[i] = chart.Point{X: y, Y: solver.MoveDensity(p.entry().Point.Point, mean, theta, y)}
	}
	p.as(chart.Solid, "Gaussian at the replicas' Θ").guide(gaussian)
}

func drawRelations(p pen) {
	p.as(chart.Thin, "").grey().guide([]chart.Point{{}, {X: 100, Y: 100}})
	p.style.Line = chart.NoLine
	eachRelation(p, func(p pen, of func(rows) rows) {
		fits := of(p.rows(tables.Fluctuations.Mean))
		for _, fit := range fits {
			p.plot(points(of(p.rows(tables.Histograms.Mean)).where("s", fit.get("s")), func(r row) chart.Point {
				return measured(r.get("y")/fit.get("t_theory"), r, "log_ratio")
			}))
		}
	})
}

func drawFittedTemperatures(p pen) {
	eachRelation(p, func(p pen, of func(rows) rows) {
		fits := of(p.rows(tables.Fluctuations.Mean))
		if !p.solution.simulated() {
			p.plot(curve(fits, "s", "t_theory"))
			return
		}
		p.style.Line = chart.NoLine
		p.plot(points(fits, func(r row) chart.Point { return measured(r.get("s"), r, "t_fit") }))
		if p.leads() {
			p.as(chart.Dashed, "from the replicas' mode temperatures").plot(curve(fits, "s", "t_theory"))
		}
	})
}
