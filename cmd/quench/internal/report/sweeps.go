package report

import (
	"maps"
	"math"
	"slices"

	"quench/cmd/quench/internal/chart"
	"quench/schema/tables"
	"quench/solver"
	"quench/solver/model"
)

// sweepRecipes gives the figures that run across points: against N, 1/T, or the longest axis of the grid.
func sweepRecipes(entries []*entry) []*recipe {
	warm := func(e *entry) bool { return e.Temperature > 0 && !mosaic(e) && quenched(e) }
	several := func(s *system) bool { return s.longest() >= 3 }
	coldness := chart.Axis{Label: "1 / $T$"}
	axis := longestAxis(entries)
	return []*recipe{{
		name: "sweep", title: "Energy across the sweep",
		caption: "The energy along the longest axis of the grid, at the last time that all of a panel's points reach.",
		x:       axis, y: chart.Axis{Label: "energy $E$"}, reads: []*tables.Table{tables.Series.Mean}, along: axis.Label,
		takes: func(e *entry) bool { _, ok := on(e.coordinates, axis.Label); return ok },
		suits: func(s *system) bool { return s.longest() >= 4 }, draw: drawSweep,
	}, {
		name: "finite-size", title: "Finite-size scaling",
		caption: "How far Monte Carlo's energy lies from $E_{∞}$, which is the hierarchy's, or the extrapolated one if the " +
			"hierarchy was not run. Each line is a weighted fit, and should meet zero at 1/$N$ = 0.",
		x: chart.Axis{Label: "1 / $N$", Include: []float64{0}}, y: chart.Axis{Label: "$E_{N}$ / $E_{∞}$ − 1  (%)", Include: []float64{0}},
		reads: []*tables.Table{tables.Series.Mean}, suits: (*system).sizesSwept, usesColour: true, leadOnly: true, draw: drawFiniteSize,
	}, {
		name: "arrhenius", title: "Arrhenius law",
		caption: "The friction in equilibrium, $γ$ = 2$T$/Δ^{2}$A$, which sets each mode's relaxation time $γ$/$Kε$. At $N$ = ∞, " +
			"$A$ = erfc $α$, and the barrier is $K$Δ^{2}⟨$ε$⟩/8. Monte Carlo's measured $A$ is shown for points that start in equilibrium.",
		x: coldness, y: chart.Axis{Label: "friction $γ$", Log: true}, reads: []*tables.Table{tables.Points, tables.Series.Mean},
		along: temperatureAxis, takes: warm, suits: several, draw: drawFriction,
	}, {
		name: "relaxation-time", title: "Relaxation time in equilibrium",
		caption: "The integral of the normalised correlation at $N$ = ∞. It diverges if the disorder has too many soft modes.",
		x:       coldness, y: chart.Axis{Label: "$τ$", Log: true}, reads: []*tables.Table{tables.Points},
		along: temperatureAxis, takes: warm, suits: several, leadOnly: true,
		draw: func(p pen) { p.as(chart.Solid, "").plot(equilibrium(p, "tau_relax")) },
	}}
}

// longestAxis finds the numeric axis with most values. It is logarithmic if they crowd its lower end.
func longestAxis(entries []*entry) (axis chart.Axis) {
	places := map[string]map[float64]bool{}
	for _, e := range entries {
		for _, c := range e.coordinates {
			if places[c.axis] == nil {
				places[c.axis] = map[float64]bool{}
			}
			if !math.IsNaN(c.value) {
				places[c.axis][c.value] = true
			}
		}
	}
	var longest []float64
	for _, name := range slices.Sorted(maps.Keys(places)) {
		if len(places[name]) > len(longest) {
			longest = slices.Sorted(maps.Keys(places[name]))
			axis = chart.Axis{Label: name, Log: longest[0] > 0 && longest[len(longest)/2] < longest[len(longest)-1]/5}
		}
	}
	return axis
}

// commonTimes lists the times that all of some solutions' entries reach, but for those that have no rows at all.
func commonTimes(src *source, solutions []*solution) (times []float64) {
	for _, solved := range solutions {
		for _, e := range solved.entries {
			if rs := src.rows(tables.Series.Mean, e); len(rs) > 0 && (times == nil || len(rs) < len(times)) {
				times = rs.distinct("t")
			}
		}
	}
	return times
}

func drawSweep(p pen) {
	times := commonTimes(p.src, p.neighbours)
	if len(times) == 0 {
		return
	}
	t := times[len(times)-1]
	p.panel.Y.Label = "energy $E$ at $t$ = " + chart.Number(t, 3)
	var energies []chart.Point
	for _, e := range p.solution.entries {
		c, _ := on(e.coordinates, p.figure.along)
		energies = append(energies, scaled(c.value, p.src.rows(tables.Series.Mean, e).at(t), "energy", 1))
	}
	p.plot(energies)
}

func drawFiniteSize(p pen) {
	runs := p.system.simulations()
	drawLevel(p, 0)
	p.eachTime("$t$", p.landmarks(commonTimes(p.src, runs), 4), func(p pen, t float64) {
		var sized []chart.Point
		for _, run := range runs {
			sized = append(sized, scaled(1/float64(run.size), p.src.rows(tables.Series.Mean, run.entries[0]).at(t), "energy", 1))
		}
		fit := extrapolate(sized)
		limit := fit.limit
		if p.system.hierarchy() != nil {
			limit = p.lead(tables.Series.Mean).at(t).get("energy")
		}
		percent := func(points ...chart.Point) []chart.Point {
			for i, e := range points {
				points[i] = chart.Point{X: e.X, Y: 100 * (e.Y/limit - 1), Err: 100 * e.Err / limit}
			}
			return points
		}
		end := sized[len(sized)-1].X
		p.as(chart.Thin, "linear fit").plot(percent(chart.Point{Y: fit.limit}, chart.Point{X: end, Y: fit.limit + fit.slope*end}))
		p.style.Line, p.style.Symbol = chart.NoLine, chart.Circle
		p.key = chart.Key{Label: "Monte Carlo", Style: chart.Style{Colour: chart.Ink, Symbol: chart.Circle}}
		p.plot(percent(sized...))
	})
}

// equilibrium gives a column of the points table against 1/T.
func equilibrium(p pen, column string) (values []chart.Point) {
	for _, e := range p.solution.entries {
		values = append(values, chart.Point{X: 1 / e.Temperature, Y: p.src.rows(tables.Points, e).first().get(column)})
	}
	return values
}

func drawFriction(p pen) {
	if p.leads() {
		p.as(chart.Solid, "$N$ = ∞").plot(equilibrium(p, "friction"))
	}
	var measured []chart.Point
	for _, e := range p.solution.entries {
		if rs := p.src.rows(tables.Series.Mean, e); e.Method == model.MonteCarlo && e.Start.Temperature == e.Temperature && len(rs) > 0 {
			a := scaled(0, rs[len(rs)-1], "acceptance", 1)
			friction := solver.Friction(e.Point.Point, a.Y)
			measured = append(measured, chart.Point{X: 1 / e.Temperature, Y: friction, Err: friction * a.Err / a.Y})
		}
	}
	p.style.Line = chart.NoLine
	p.plot(measured)
}
