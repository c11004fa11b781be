package report

import (
	"cmp"
	"fmt"
	"image/color"
	"slices"
	"strings"

	"quench/cmd/quench/internal/chart"
	"quench/solver/model"
)

// A figure stays legible by showing an even sample of a larger grid, and says so.
const (
	mostPanels  = 12
	mostColours = 10
	// mostAlong bounds the points of a curve that runs along an axis of the grid.
	mostAlong = 60
)

// layout gives each system of a figure a panel and a colour, and each solution a line or a symbol.
type layout struct {
	common []coordinate
	// colourAxis is the axis that colour stands for, if there is one, and colours holds the places shown on it.
	colourAxis string
	colours    []coordinate
	panels     []panelPlan
	// symbols holds the Monte Carlo variants shown. If there are too many to tell apart, each system shows only
	// its largest N, and merged is set.
	symbols []variant
	merged  bool
	// sizes is the number of Monte Carlo variants that a system shows at most.
	sizes int
	notes []string
}

type panelPlan struct {
	title   []string
	systems []*system
}

func layOut(r *recipe, systems []*system) *layout {
	l := &layout{common: shared(systems), sizes: 1}
	if !r.usesColour {
		l.colourAxis = cmp.Or(preferredAxis(systems, r.colourBy), bestColourAxis(systems))
		systems = l.pickColours(systems)
		if l.colourAxis == "" {
			l.sizes = chart.Symbols
		} else if len(l.colours) <= 3 {
			l.sizes = 2
		}
	}
	l.pickPanels(systems)
	if !r.leadOnly {
		l.pickSymbols()
	}
	return l
}

// preferredAxis finds an axis on which the systems differ, and whose parameter has the given key.
func preferredAxis(systems []*system, key string) string {
	common := shared(systems)
	for _, s := range systems {
		for _, c := range beyond(s.coordinates, common) {
			if strings.HasSuffix(c.name, "."+key) {
				return c.axis
			}
		}
	}
	return ""
}

// bestColourAxis finds the axis that saves most panels by becoming colour. It must save a third of them.
func bestColourAxis(systems []*system) (best string) {
	fewest, tried := 2*len(systems)/3+1, map[string]bool{}
	for _, s := range systems {
		// Of two axes that save as many, the later wins: temperature before disorder.
		for _, c := range slices.Backward(s.coordinates) {
			if tried[c.axis] {
				continue
			}
			tried[c.axis] = true
			if n := len(groupWithout(systems, c.axis)); n < fewest {
				best, fewest = c.axis, n
			}
		}
	}
	return best
}

// groupWithout gathers the systems that differ on one axis alone.
func groupWithout(systems []*system, axis string) (groups [][]*system) {
	places := map[string]int{}
	for _, s := range systems {
		key := keyOf(without(s.coordinates, axis))
		if _, ok := places[key]; !ok {
			places[key], groups = len(groups), append(groups, nil)
		}
		groups[places[key]] = append(groups[places[key]], s)
	}
	return groups
}

// pickColours gives the systems that get a colour, with those that are not on its axis at all.
func (l *layout) pickColours(systems []*system) []*system {
	var all []coordinate
	for _, s := range systems {
		if c, ok := on(s.coordinates, l.colourAxis); ok {
			all = append(all, c)
		}
	}
	slices.SortFunc(all, compareCoordinates)
	all = slices.CompactFunc(all, func(a, b coordinate) bool { return a.label == b.label })
	l.colours = sample(all, mostColours)
	l.note(len(l.colours), len(all), "values of "+l.colourAxis)
	return filter(systems, func(s *system) bool {
		c, ok := on(s.coordinates, l.colourAxis)
		return !ok || holds(l.colours, c)
	})
}

func (l *layout) pickPanels(systems []*system) {
	groups := groupWithout(systems, l.colourAxis)
	for _, group := range sample(groups, mostPanels) {
		title := beyond(without(group[0].coordinates, l.colourAxis), l.common)
		l.panels = append(l.panels, panelPlan{labels(title), group})
	}
	l.note(len(l.panels), len(groups), "panels")
}

func (l *layout) pickSymbols() {
	thinned := false
	gather := func() {
		l.symbols = nil
		for _, p := range l.panels {
			for _, s := range p.systems {
				runs := s.simulations()
				thinned = thinned || len(runs) > l.sizes
				for _, run := range sample(runs, l.sizes) {
					l.symbols = append(l.symbols, run.variant)
				}
			}
		}
		slices.SortFunc(l.symbols, compareVariants)
		l.symbols = slices.Compact(l.symbols)
	}
	gather()
	if len(l.symbols) > chart.Symbols {
		l.sizes = 1
		gather()
	}
	l.merged = len(l.symbols) > chart.Symbols
	if thinned {
		l.notes = append(l.notes, "Monte Carlo ran at other sizes or with other samplers too.")
	}
}

func (l *layout) note(shown, all int, what string) {
	if shown < all {
		l.notes = append(l.notes, fmt.Sprintf("Shows %d of %d %s.", shown, all, what))
	}
}

// shown gives the solutions of a system that are drawn.
func (l *layout) shown(s *system) []*solution {
	runs := sample(s.simulations(), l.sizes)
	return filter(s.solutions, func(v *solution) bool { return !v.simulated() || slices.Contains(runs, v) })
}

// key gives a variant's entry in the legend. Where colour has no other use, it tells the sizes apart.
func (l *layout) key(v variant) chart.Key {
	switch v.method {
	case model.Hierarchy:
		return chart.Key{Label: "hierarchy, $N$ = ∞", Style: chart.Style{Colour: chart.Ink, Line: chart.Solid}}
	case model.Adiabatic:
		return chart.Key{Label: "adiabatic", Style: chart.Style{Colour: chart.Ink, Line: chart.Dotted}}
	}
	key := chart.Key{Label: "Monte Carlo, $N$ = " + sizeLabel(v), Style: chart.Style{Colour: chart.Ink, Symbol: chart.Circle}}
	i, n := max(slices.Index(l.symbols, v), 0), max(len(l.symbols), 1)
	if l.merged {
		key.Label = "Monte Carlo, $N$ = " + sizeLabel(l.symbols[n-1]) + " to " + sizeLabel(l.symbols[0])
		i, n = 0, 1
	}
	key.Style.Symbol += chart.Symbol(i)
	if l.colourAxis == "" && l.sizes > 1 {
		key.Style.Colour = chart.Colour(i, n)
	}
	return key
}

func sizeLabel(v variant) string {
	label := chart.Number(float64(v.size), -1)
	if v.sampler != model.Auto {
		label += " (" + v.sampler + ")"
	}
	return label
}

// colour gives a system's colour, if it has one.
func (l *layout) colour(s *system) (color.RGBA, bool) {
	for i, c := range l.colours {
		if holds(s.coordinates, c) {
			return chart.Colour(i, len(l.colours)), true
		}
	}
	return color.RGBA{}, false
}
