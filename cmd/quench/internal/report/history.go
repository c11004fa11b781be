package report

import (
	"fmt"
	"slices"

	"quench/cmd/quench/internal/chart"
	"quench/schema/tables"
	"quench/solver/model"
)

// historyRecipes gives the figures of thermal histories.
func historyRecipes(entries []*entry) []*recipe {
	reads := []*tables.Table{tables.History.Mean}
	ramped := func(e *entry) bool { return slices.ContainsFunc(e.History, model.Stage.Ramp) }
	bath := chart.Axis{Label: "bath temperature $T$"}
	rate := coolingAxis(entries)
	return []*recipe{{
		name: "ramp-energy", title: "Energy on cooling and heating",
		caption: "The energy follows the bath until the system can no longer keep up, and then freezes, the lower the " +
			"slower it is cooled. On heating it stays frozen past that point, and so the curves form a loop.",
		x: bath, y: chart.Axis{Label: "energy $E$"}, reads: reads, takes: ramped, colourBy: "rate",
		draw: func(p pen) {
			eachRamp(p, func(p pen, steps rows) { p.plot(curve(steps, "bath_temperature", "energy")) })
			hottest := slices.Max(append(p.rows(tables.History.Mean).distinct("bath_temperature"), 0))
			p.as(chart.Thin, "equilibrium, $E$ = $T$/2").grey().guide([]chart.Point{{}, {X: hottest, Y: hottest / 2}})
		},
	}, {
		name: "heat-capacity", title: "Heat capacity",
		caption: "Δ$E$/Δ$T$ over each step of a ramp, at the middle of the step. It is ½ in equilibrium and 0 in the " +
			"glass. On heating it overshoots, as the glass melts.",
		x: bath, y: chart.Axis{Label: "d$E$ / d$T$", Include: []float64{0, 0.5}}, reads: reads, takes: ramped, colourBy: "rate",
		draw: func(p pen) {
			drawLevel(p, 0.5)
			eachRamp(p, drawHeatCapacity)
		},
	}, {
		name: "frozen-temperature", title: "Frozen temperature against the cooling rate",
		caption: "The fictive temperature 2$E$ at the end of the first cooling. Its inverse grows nearly linearly as " +
			"the logarithm of the rate falls, provided that the cooling ends far below it.",
		x: chart.Axis{Label: "cooling rate", Log: true}, y: chart.Axis{Label: "fictive temperature 2$E$"},
		reads: reads, along: rate, takes: func(e *entry) bool { return firstCooling(e) >= 0 },
		suits: func(s *system) bool { return s.longest() >= 2 }, draw: drawFrozen,
	}, {
		name: "kovacs", title: "The Kovacs hump",
		caption: "The energy after the switch that ends a stage at a fictive temperature. If the new bath is at that " +
			"temperature, $E$ starts at its equilibrium value. It moves all the same, since the modes do not " +
			"share one temperature. With a single $ε$ it stays. The switch is timed by the hierarchy, so Monte Carlo " +
			"starts low by a term in 1/$N$.",
		x: chart.Axis{Label: "time since the switch", Log: true}, y: chart.Axis{Label: "2$E$ / $T$ − 1  (%)", Include: []float64{0, 0.1}},
		reads: append(reads, tables.Series.Mean), takes: func(e *entry) bool { return kovacsSwitch(e) >= 0 },
		colourBy: "temperature", sameRange: true, draw: drawKovacs,
	}, {
		name: "history", title: "The history",
		caption: "The fictive temperature 2$E$ through each stage, beside the bath's. Time runs linearly in a ramp, " +
			"and logarithmically in a hold.",
		x: chart.Axis{Label: "stage"}, y: chart.Axis{Label: "fictive temperature 2$E$"}, reads: reads,
		takes: func(e *entry) bool { return len(e.History) > 0 }, colourBy: "rate", draw: drawHistory,
	}}
}

// eachRamp calls draw with the rows of each ramp. The hierarchy's line is dashed where the bath warms.
func eachRamp(p pen, draw func(p pen, steps rows)) {
	for i, stage := range p.entry().History {
		q := p
		if stage.To > stage.From && p.solution.method == model.Hierarchy {
			q = p.as(chart.Dashed, "hierarchy, on heating")
		}
		if stage.Ramp() {
			draw(q, p.rows(tables.History.Mean).where("stage", float64(i)))
		}
	}
}

func drawHeatCapacity(p pen, steps rows) {
	var capacities []chart.Point
	for i := 1; i < len(steps); i++ {
		middle := (steps[i-1].get("bath_temperature") + steps[i].get("bath_temperature")) / 2
		capacities = append(capacities, scaled(middle, steps[i], "heat_capacity", 1))
	}
	p.plot(capacities)
}

// firstCooling gives the first stage that is a ramp down, or -1.
func firstCooling(e *entry) int {
	return slices.IndexFunc(e.History, func(s model.Stage) bool { return s.To < s.From })
}

// coolingAxis gives the axis of the rate of the first cooling, or "".
func coolingAxis(entries []*entry) string {
	for _, e := range entries {
		name := fmt.Sprintf("history.%d.rate", firstCooling(e))
		for _, c := range e.coordinates {
			if c.name == name || c.axis == sharedRateAxis {
				return c.axis
			}
		}
	}
	return ""
}

func drawFrozen(p pen) {
	var frozen []chart.Point
	for _, e := range p.solution.entries {
		stage := firstCooling(e)
		if steps := p.src.rows(tables.History.Mean, e).where("stage", float64(stage)); len(steps) > 0 {
			frozen = append(frozen, scaled(e.History[stage].Rate, steps[len(steps)-1], "t_fictive", 1))
		}
	}
	p.plot(frozen)
}

// kovacsSwitch gives the last stage that ends at a fictive temperature and is followed by a fixed, warm bath, or -1.
func kovacsSwitch(e *entry) int {
	next := model.Stage{From: e.Temperature, To: e.Temperature}
	for i, stage := range slices.Backward(e.History) {
		if stage.UntilFictive > 0 && !next.Ramp() && next.From > 0 {
			return i
		}
		next = stage
	}
	return -1
}

func drawKovacs(p pen) {
	e := p.entry()
	after, time, bath := p.rows(tables.Series.Mean), "t", e.Temperature
	if next := kovacsSwitch(e) + 1; next < len(e.History) {
		after, time, bath = p.rows(tables.History.Mean).where("stage", float64(next)), "t_stage", e.History[next].From
	}
	drawLevel(p, 0)
	p.plot(points(filter(after, func(r row) bool { return r.get(time) > 0 }), func(r row) chart.Point {
		percent := scaled(r.get(time), r, "energy", 200/bath)
		percent.Y -= 100
		return percent
	}))
}

func drawHistory(p pen) {
	steps := p.rows(tables.History.Mean)
	along := func(column string) []chart.Point {
		return points(steps, func(r row) chart.Point {
			return scaled(r.get("stage")+r.get("step")/float64(p.observed().StepCount()), r, column, 1)
		})
	}
	p.plot(along("t_fictive"))
	if p.leads() {
		p.as(chart.Dashed, "the bath").plot(along("bath_temperature"))
	}
}
