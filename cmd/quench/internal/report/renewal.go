package report

import (
	"math"

	"quench/cmd/quench/internal/chart"
	"quench/schema/tables"
)

// steadyAfter is the number of lifetimes after which a sample counts as steady: 2% of its first regions are left.
const steadyAfter = 4

// renewalRecipes gives the figures of regions that die and are reborn.
func renewalRecipes(entries []*entry) []*recipe {
	renewing := func(e *entry) bool { return e.Disorder.Lifetime > 0 }
	someRenew := len(filter(entries, renewing)) > 0
	return []*recipe{{
		name: "interrupted-aging", title: "Interrupted aging",
		caption: "The sample's fictive temperature. It ages as fixed regions do (in black, if the campaign has them) " +
			"until $t$ nears the lifetime, which the dotted line marks. Then births keep it in a steady state out of equilibrium.",
		x: timeAxis, y: chart.Axis{Label: "fictive temperature 2$E$", Log: true}, reads: []*tables.Table{tables.Series.Mean},
		takes:    func(e *entry) bool { return someRenew && len(e.History) == 0 && ages(e) },
		colourBy: "lifetime",
		draw: func(p pen) {
			p.plot(points(p.rows(tables.Series.Mean), func(r row) chart.Point { return scaled(r.get("t"), r, "energy", 2) }))
			if lifetime := p.entry().Disorder.Lifetime; lifetime > 0 && p.leads() {
				p.as(chart.Dotted, "$t$ = lifetime").guide([]chart.Point{{X: lifetime, Y: math.SmallestNonzeroFloat64}, {X: lifetime, Y: 1e300}})
			}
		},
	}, {
		name: "steady-temperature", title: "Steady temperature against frequency",
		caption: "Ω$S$/$χ$″ of the whole sample, at the last waiting time. If regions are born in equilibrium, a mode that " +
			"relaxes in $τ$ has $T$(1 + $τ$/lifetime), so the temperature rises toward low frequency. If they are born hot, " +
			"high frequencies see the youngest, of which a sample must be large to hold enough.",
		x: chart.Axis{Label: "frequency Ω", Log: true}, y: chart.Axis{Label: "Ω$S$ / $χ$″", Log: true},
		reads: []*tables.Table{tables.Spectra.Mean}, takes: func(e *entry) bool { return renewing(e) && e.Size == 0 },
		colourBy: "lifetime", draw: drawSteadyTemperature,
	}}
}

// ages reports whether a point starts out of equilibrium.
func ages(e *entry) bool { return e.Temperature == 0 || e.Start.Temperature != e.Temperature }

func drawSteadyTemperature(p pen) {
	e, spectra := p.entry(), p.rows(tables.Spectra.Mean)
	if len(spectra) == 0 {
		return
	}
	last := spectra[len(spectra)-1].get("s")
	if last < steadyAfter*e.Disorder.Lifetime {
		p.figure.footnote("Some samples are not yet steady: they need a waiting time of several lifetimes.")
	}
	p.plotMeans(spectra.where("s", last), "omega", "t_fourier")
	if e.Temperature > 0 {
		p.as(chart.Thin, "the bath").grey().plot([]chart.Point{
			{X: firstPositive(p.observed().Frequencies), Y: e.Temperature}, {X: spectra[len(spectra)-1].get("omega"), Y: e.Temperature},
		})
	}
}

func firstPositive(rising []float64) float64 {
	for _, x := range rising {
		if x > 0 {
			return x
		}
	}
	return math.NaN()
}
