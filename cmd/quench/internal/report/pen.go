package report

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"quench/cmd/quench/internal/chart"
	"quench/schema/tables"
	"quench/solver/model"
)

// pen draws one solution of one system on a panel.
type pen struct {
	src      *source
	figure   *figure
	panel    *chart.Panel
	system   *system
	solution *solution
	// neighbours holds all the solutions that the panel shows.
	neighbours []*solution
	style      chart.Style
	// colour is that of the system, or of a mode or time. The style may have that of a size instead.
	colour color.RGBA
	// key and colourKey enter the figure's and the panel's legend once something is drawn.
	key, colourKey chart.Key
}

func (p pen) entry() *entry { return p.solution.entries[0] }

func (p pen) observed() model.Observe { return p.src.ledger.Latest().Observe }

func (p pen) rows(t *tables.Table) rows { return p.src.rows(t, p.entry()) }

// lead gives the rows of the system's most exact solution, which chooses the modes and times for all.
func (p pen) lead(t *tables.Table) rows { return p.src.rows(t, p.system.solutions[0].entries[0]) }

// leads reports whether the pen's own solution is that one.
func (p pen) leads() bool { return p.solution == p.system.solutions[0] }

// coloured gives the pen with the i-th of n colours.
func (p pen) coloured(i, n int, label string) pen {
	p.colour = chart.Colour(i, n)
	p.style.Colour = p.colour
	p.colourKey = chart.Key{Label: label, Style: chart.Style{Colour: p.style.Colour, Line: chart.Solid}}
	return p
}

// as gives the pen with a line that stands for something other than its solution.
func (p pen) as(line chart.Line, label string) pen {
	p.style = chart.Style{Colour: p.colour, Line: line}
	p.key = chart.Key{Label: label, Style: chart.Style{Colour: chart.Ink, Line: line}}
	return p
}

// grey gives the pen without a colour.
func (p pen) grey() pen {
	p.style.Colour, p.key.Style.Colour, p.colourKey = chart.Grey, chart.Grey, chart.Key{}
	return p
}

// plot draws data.
func (p pen) plot(points []chart.Point) { p.add(chart.Series{Points: points, Style: p.style}) }

// plotMeans draws a column of means against another. Where a few replicas carry it, the line is dotted.
func (p pen) plotMeans(rs rows, x, y string) {
	all := curve(rs, x, y)
	trusted := slices.Clone(all)
	for i, r := range rs {
		if r.get("replicas") > 1 && math.IsNaN(all[i].Err) {
			trusted[i].Y = math.NaN()
		}
	}
	if !slices.EqualFunc(all, trusted, func(a, b chart.Point) bool { return math.IsNaN(a.Y) == math.IsNaN(b.Y) }) {
		p.as(chart.Dotted, "carried by a few regions").plot(all)
	}
	p.plot(trusted)
}

// guide draws a line that may run off the axes.
func (p pen) guide(points []chart.Point) {
	p.add(chart.Series{Points: points, Style: p.style, Guide: true})
}

func (p pen) add(s chart.Series) {
	if !slices.ContainsFunc(s.Points, func(point chart.Point) bool { return !math.IsNaN(point.X + point.Y) }) {
		return
	}
	p.panel.Series = append(p.panel.Series, s)
	if p.key.Label != "" {
		p.figure.Legend = appendNew(p.figure.Legend, p.key)
	}
	if p.colourKey.Label != "" {
		p.panel.Legend = appendNew(p.panel.Legend, p.colourKey)
	}
}

// eachTime calls draw for a few of some times, each in a colour.
func (p pen) eachTime(symbol string, times []float64, draw func(p pen, t float64)) {
	picked := sample(times, 6)
	if len(picked) < len(times) {
		p.figure.footnote(fmt.Sprintf("Shows at most %d values of %s.", len(picked), symbol))
	}
	for i, text := range apart(picked, 3) {
		draw(p.coloured(i, len(picked), symbol+" = "+text), picked[i])
	}
}

// eachMode calls draw with the rows of a few modes, each in a colour.
func (p pen) eachMode(draw func(p pen, mode rows)) {
	lead := p.lead(tables.Modes.Mean)
	lead = lead.where("t", lead.first().get("t"))
	lead = filter(lead, func(r row) bool { return !math.IsNaN(r.get("eps")) })
	picked := sample(lead, 4)
	if len(picked) < len(lead) {
		p.figure.footnote(fmt.Sprintf("Shows %d modes, from the softest to the stiffest.", len(picked)))
	}
	var eps []float64
	for _, r := range picked {
		eps = append(eps, r.get("eps"))
	}
	for i, text := range apart(eps, 3) {
		draw(p.coloured(i, len(picked), "$ε$ = "+text), p.rows(tables.Modes.Mean).where("mode_index", picked[i].get("mode_index")))
	}
}

// landmarks picks a few times past 1 to show a state at: the waiting times if several are among them, and else
// powers of ten if several are.
func (p pen) landmarks(times []float64, n int) []float64 {
	late := filter(times, func(t float64) bool { return t > 1 })
	for _, choice := range [][]float64{
		filter(late, func(t float64) bool { return slices.Contains(p.observed().WaitingTimes, t) }),
		filter(late, func(t float64) bool { return t == math.Pow10(int(math.Round(math.Log10(t)))) }),
	} {
		if len(choice) >= 3 {
			return sample(choice, n)
		}
	}
	if len(late) == 0 {
		late = times
	}
	return sample(late, n)
}

// curve gives a column of means against another.
func curve(rs rows, x, y string) []chart.Point {
	return points(rs, func(r row) chart.Point { return scaled(r.get(x), r, y, 1) })
}

func points(rs rows, of func(row) chart.Point) []chart.Point {
	list := make([]chart.Point, len(rs))
	for i, r := range rs {
		list[i] = of(r)
	}
	return list
}

// scaled gives a column's mean and error at x, both times a factor.
func scaled(x float64, r row, column string, factor float64) chart.Point {
	return chart.Point{X: x, Y: factor * r.get(column), Err: math.Abs(factor) * r.get(column+"_err")}
}

func mosaic(e *entry) bool { return e.Disorder.Mosaic() }

// quenched reports whether the point's age is t: it has no history, and its regions do not die.
func quenched(e *entry) bool { return len(e.History) == 0 && e.Disorder.Lifetime == 0 }
