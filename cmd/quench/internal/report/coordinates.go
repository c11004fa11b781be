package report

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"

	"quench/cmd/quench/internal/chart"
	"quench/schema/plan"
	"quench/solver/disorder"
	"quench/solver/model"
)

// entry is a point of the plan that has results.
type entry struct {
	plan.Point
	// order is its place in the plan.
	order int
	// coordinates hold its physical parameters: all but the method, N and the sampler.
	coordinates []coordinate
}

// coordinate is a point's place on one axis of the grid.
type coordinate struct {
	// axis is markup, such as "$T$", and name is that of its parameter.
	axis, name string
	// value orders the places on a numeric axis, and is NaN on any other.
	value float64
	// label is markup that differs between any two places.
	label string
}

const temperatureAxis = "$T$"

func compareCoordinates(a, b coordinate) int {
	return cmp.Or(cmp.Compare(a.axis, b.axis), cmp.Compare(a.value, b.value), cmp.Compare(a.label, b.label))
}

func labels(coordinates []coordinate) (texts []string) {
	for _, c := range coordinates {
		texts = append(texts, c.label)
	}
	return texts
}

func without(coordinates []coordinate, axis string) []coordinate {
	return slices.DeleteFunc(slices.Clone(coordinates), func(c coordinate) bool { return c.axis == axis })
}

// on finds the coordinate on an axis.
func on(coordinates []coordinate, axis string) (coordinate, bool) {
	i := slices.IndexFunc(coordinates, func(c coordinate) bool { return c.axis == axis })
	if i < 0 {
		return coordinate{}, false
	}
	return coordinates[i], true
}

// entriesOf gives those of the points with the given ids that have results.
func entriesOf(l *plan.Ledger, ids map[string]bool) (entries []*entry) {
	var picked []model.Point
	for i, p := range l.Points {
		if !ids[p.ID] {
			continue
		}
		picked = append(picked, p.Point)
		begun := slices.ContainsFunc(p.Parts, func(part plan.Part) bool {
			_, done := l.Holder(part)
			return done && !part.Task.Describe
		})
		if begun {
			entries = append(entries, &entry{Point: p, order: i})
		}
	}
	grid := axesOf(picked)
	for _, e := range entries {
		e.coordinates = grid.coordinatesOf(e.Point.Point)
	}
	labelNumbers(entries)
	return entries
}

// listLabel spells out a short list of ε, and tells a long one from others by a hash.
func listLabel(g disorder.Spec) string {
	join := func(values []float64) string {
		var texts []string
		for _, v := range values {
			texts = append(texts, chart.Number(v, -1))
		}
		return "(" + strings.Join(texts, ", ") + ")"
	}
	label := "$ε$ = " + join(g.Eps)
	if slices.Min(g.Weights) != slices.Max(g.Weights) {
		label += ", $g$ = " + join(g.Weights)
	}
	if len(label) <= 64 {
		return label
	}
	g.Spread, g.Lifetime = 0, 0
	hash := sha256.Sum256([]byte(g.Label()))
	return fmt.Sprintf("%d values of $ε$ from %s to %s (#%x)",
		len(g.Eps), chart.Number(g.Eps[0], 3), chart.Number(g.Eps[len(g.Eps)-1], 3), hash[:4])
}

func labelNumbers(entries []*entry) {
	texts := map[string]map[float64]string{}
	for _, e := range entries {
		for _, c := range e.coordinates {
			if c.label == "" {
				if texts[c.axis] == nil {
					texts[c.axis] = map[float64]string{}
				}
				texts[c.axis][c.value] = ""
			}
		}
	}
	for axis, known := range texts {
		values := slices.Sorted(maps.Keys(known))
		for i, text := range apart(values, 4) {
			known[values[i]] = axis + " = " + text
		}
	}
	for _, e := range entries {
		for i, c := range e.coordinates {
			e.coordinates[i].label = cmp.Or(c.label, texts[c.axis][c.value])
		}
	}
}

// apart writes sorted, distinct numbers with the fewest digits, from some least, that keep them apart.
func apart(values []float64, digits int) []string {
	for ; ; digits++ {
		texts := make([]string, len(values))
		for i, v := range values {
			texts[i] = chart.Number(v, digits)
		}
		if len(slices.Compact(slices.Clone(texts))) == len(texts) || digits >= 17 {
			return texts
		}
	}
}
