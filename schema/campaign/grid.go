package campaign

import (
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"quench/solver/model"
)

// The keys of a grid whose entries have keys of their own.
const (
	disorderKey = "disorder"
	startKey    = "start"
	historyKey  = "history"
)

var (
	formKeys = []string{disorderKey, startKey, historyKey}
	gridKeys = slices.Concat(keysOf(parametersUnder("")), formKeys,
		[]string{"replicas", "until", "precision", "max_replicas", "zip", "exclude"})
)

// parametersUnder lists the grid's parameters whose names are a prefix and a key.
func parametersUnder(prefix string) []*model.Parameter {
	return slices.DeleteFunc(model.GridParameters(), func(q *model.Parameter) bool { return q.Name != prefix+q.Key() })
}

func keysOf(parameters []*model.Parameter) (keys []string) {
	for _, q := range parameters {
		keys = append(keys, q.Key())
	}
	return keys
}

// draft is a point being put together. A temperature of the bath that has not been given is NaN.
type draft struct {
	Point
	startKind startKind
	// disorder and stages are where those parts of the point were written.
	disorder *mapping
	stages   []*mapping
}

func newDraft() draft {
	d := draft{Point: Point{Until: math.Inf(1)}}
	for _, q := range model.GridParameters() {
		if q.Default != nil {
			q.Set(&d.Point.Point, q.Default)
		}
	}
	d.Temperature = math.NaN()
	return d
}

// grid is a product of axes. A key that had errors is left out, so that the rest can still be checked.
type grid struct {
	*mapping
	axes []axis
	// forms holds the sound entries of disorder, start and history.
	forms map[string][]form
	// zips holds the groups of axes that move together, by name.
	zips       [][]field
	exclusions []exclusion
	// historiesOnly says that every point has a history, as far as errors let one tell.
	historiesOnly bool
}

func (r *reader) grids(f field) []*grid {
	var grids []*grid
	for _, item := range r.items(f) {
		if m := r.mapping(item, "", "keys such as disorder and temperature"); m != nil {
			grids = append(grids, r.grid(m))
		}
	}
	return grids
}

func (r *reader) grid(m *mapping) *grid {
	r.allow(m, gridKeys...)
	g := &grid{mapping: m, forms: map[string][]form{}, historiesOnly: m.misspelt[historyKey]}
	if f, ok := m.get(historyKey); ok {
		r.histories(g, f)
	}
	r.gridParameters(g)
	r.amounts(g)
	if f, ok := r.need(m, disorderKey); ok {
		g.forms[disorderKey] = r.forms(r.items(f), r.disorder)
	}
	if f, ok := m.get(startKey); ok {
		g.forms[startKey] = r.forms(r.items(f), r.start)
		if g.forms[startKey] == nil {
			g.forms[startKey] = []form{{set: func(d *draft) { d.startKind = atTemperature }}} // no more errors follow from it
		}
	}
	if f, ok := m.get("zip"); ok {
		r.zip(g, f)
	}
	if f, ok := m.get("exclude"); ok {
		g.exclusions = r.exclusions(f)
	}
	return g
}

// gridParameters reads the parameters that stand directly under a grid.
func (r *reader) gridParameters(g *grid) {
	simulated := !g.misspelt["method"]
	for _, q := range parametersUnder("") {
		f, given := g.get(q.Name)
		switch {
		case given && q.Words != nil:
			words := r.wordAxis(&g.axes, f, q)
			if q.Name == "method" {
				simulated = slices.Contains(words, model.MonteCarlo)
			}
		case given:
			r.parameterAxis(&g.axes, f, q)
		case !q.Required:
		case q.FiniteN:
			if simulated && !g.misspelt[q.Name] {
				r.fail(g.Node, `grid needs the key %q for the method mc; for N = ∞, write "method: hierarchy"`, q.Name)
			}
		case q.Name != "temperature" || !g.historiesOnly:
			r.need(g.mapping, q.Name)
		}
	}
}

// startKind says how a start was written, which its canonical form does not always show.
type startKind int

const (
	atAmplitude startKind = iota
	atTemperature
	// inEquilibrium takes the first temperature of the bath.
	inEquilibrium
)

const equilibrium = "equilibrium"

func (r *reader) start(f field) form {
	if f.Kind == yaml.ScalarNode && strings.EqualFold(strings.TrimSpace(f.Value), equilibrium) {
		return form{set: func(d *draft) { d.startKind = inEquilibrium }}
	}
	m := r.mapping(f, startKey+".", "{amplitude: x}, {temperature: T} or equilibrium")
	if m == nil {
		return form{}
	}
	kind := atAmplitude
	if _, ok := m.get("temperature"); ok {
		kind = atTemperature
	}
	entry := form{set: func(d *draft) { d.startKind = kind }}
	parameters, before := parametersUnder(m.prefix), r.count
	r.allow(m, keysOf(parameters)...)
	if r.count == before && len(m.keys) != 1 {
		r.fail(f.Node, "start needs exactly one of amplitude and temperature; for both in turn, list two starts")
	}
	r.givenAxes(&entry, m, parameters)
	return entry
}
