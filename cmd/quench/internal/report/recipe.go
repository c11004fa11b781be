package report

import (
	"cmp"
	"fmt"
	"slices"

	"quench/cmd/quench/internal/chart"
	"quench/schema/tables"
)

// recipe says how to make one figure. Its text is markup.
type recipe struct {
	// name is that of the figure's files.
	name, title, caption string
	x, y                 chart.Axis
	// reads lists the tables that draw asks for. The campaign must fill the first.
	reads []*tables.Table
	// takes and suits, if set, choose the points and then the systems that the figure is for.
	takes func(*entry) bool
	suits func(*system) bool
	// along is the axis of the grid that a curve runs along, or "" if a curve belongs to one point.
	along string
	// usesColour is set if draw colours modes or times, so that each system needs a panel.
	usesColour bool
	// colourBy is the key of a parameter, such as "rate", that gets the colours if it is swept.
	colourBy string
	// sameRange gives all the panels one range of y.
	sameRange bool
	// leadOnly is set if draw is called for a system's most exact solution alone, and not for each.
	leadOnly bool
	draw     func(pen)
}

// figure is a recipe, made.
type figure struct {
	*recipe
	chart.Figure
}

// make gives the figure, or nil if the data does not support it.
func (r *recipe) make(src *source) *figure {
	if !written(src.ledger, r.reads[0]) {
		return nil
	}
	systems := systemsOf(filter(src.entries, func(e *entry) bool { return r.takes == nil || r.takes(e) }), r.along)
	systems = filter(systems, func(s *system) bool { return r.suits == nil || r.suits(s) })
	if len(systems) == 0 {
		return nil
	}
	l := layOut(r, systems)
	f := &figure{r, chart.Figure{Title: r.title, Subtitle: labels(l.common), Footnotes: l.notes}}
	f.fetch(src, l)
	hidden, empty := 0, 0
	for _, plan := range l.panels {
		panel := f.drawPanel(src, l, plan)
		if shown, lost := panel.Count(); shown > 0 {
			f.Panels, hidden = append(f.Panels, panel), hidden+lost
		} else {
			empty++
		}
	}
	if len(f.Panels) == 0 {
		return nil
	}
	if empty > 0 {
		f.footnote(fmt.Sprintf("Panels with nothing to show are left out (%d).", empty))
	}
	if hidden > 0 {
		f.footnote(fmt.Sprintf("Values with no place on the axes, such as a logarithmic zero, are left out (%d).", hidden))
	}
	if r.sameRange {
		f.shareRange()
	}
	f.gatherLegend(l)
	return f
}

// shareRange makes every panel's axis of y reach the values of the others.
func (f *figure) shareRange() {
	values := slices.Clone(f.y.Include)
	for _, panel := range f.Panels {
		for _, s := range filter(panel.Series, func(s chart.Series) bool { return !s.Guide }) {
			for _, point := range s.Points {
				values = append(values, point.Y, point.Y-point.Err, point.Y+point.Err)
			}
		}
	}
	for i := range f.Panels {
		f.Panels[i].Y.Include = values
	}
}

// fetch reads what the figure needs in the store's order, so that no file is decoded twice.
func (f *figure) fetch(src *source, l *layout) {
	var entries []*entry
	for _, panel := range l.panels {
		for _, s := range panel.systems {
			solutions := l.shown(s)
			if f.leadOnly {
				solutions = s.solutions
			}
			for _, solved := range solutions {
				if len(solved.entries) > mostAlong {
					f.footnote(fmt.Sprintf("A curve shows at most %d values of %s.", mostAlong, f.along))
				}
				solved.entries = sample(solved.entries, mostAlong)
				entries = append(entries, solved.entries...)
			}
		}
	}
	slices.SortFunc(entries, func(a, b *entry) int { return cmp.Compare(a.order, b.order) })
	for _, t := range f.reads {
		for _, e := range entries {
			if t.Mean == nil {
				src.rows(t, e)
			}
		}
	}
	if slices.ContainsFunc(entries, func(e *entry) bool { return !src.ledger.Complete(e.Point) }) {
		f.footnote("Some points are unfinished: their means are over the replicas done so far.")
	}
	if slices.ContainsFunc(entries, func(e *entry) bool { return src.unread[e.ID] }) {
		f.footnote("Points with a damaged file are left out.")
	}
}

func (f *figure) drawPanel(src *source, l *layout, plan panelPlan) chart.Panel {
	panel := chart.Panel{Title: plan.title, X: f.x, Y: f.y}
	var neighbours []*solution
	for _, s := range plan.systems {
		neighbours = append(neighbours, l.shown(s)...)
	}
	for _, s := range plan.systems {
		solutions := l.shown(s)
		if f.leadOnly {
			solutions = solutions[:1]
		}
		for _, solved := range solutions {
			p := pen{src: src, figure: f, panel: &panel, system: s, solution: solved, neighbours: neighbours}
			p.key = l.key(solved.variant)
			p.style, p.colour = p.key.Style, chart.Ink
			if colour, ok := l.colour(s); ok {
				p.style.Colour, p.colour = colour, colour
			}
			if solved.simulated() && s.hierarchy() == nil {
				p.style.Line = chart.Thin
			}
			f.draw(p)
		}
	}
	return panel
}

// gatherLegend puts the colours before the other keys, and lifts the panels' keys if they are all the same.
func (f *figure) gatherLegend(l *layout) {
	var colours []chart.Key
	for i, c := range l.colours {
		colours = append(colours, chart.Key{Label: c.label, Style: chart.Style{Colour: chart.Colour(i, len(l.colours)), Line: chart.Solid}})
	}
	first := f.Panels[0].Legend
	if !slices.ContainsFunc(f.Panels, func(p chart.Panel) bool { return !slices.Equal(p.Legend, first) }) {
		colours = append(colours, first...)
		for i := range f.Panels {
			f.Panels[i].Legend = nil
		}
	}
	slices.SortStableFunc(f.Legend, func(a, b chart.Key) int {
		return cmp.Or(cmp.Compare(a.Style.Line, b.Style.Line), cmp.Compare(a.Style.Symbol, b.Style.Symbol))
	})
	f.Legend = append(colours, f.Legend...)
}

func (f *figure) footnote(text string) { f.Footnotes = appendNew(f.Footnotes, text) }

func appendNew[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}
