package campaign

import (
	"math"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"

	"quench/solver/model"
)

var (
	gridKeys = []string{"method", "disorder", "temperature", "system_size", "delta", "stiffness", "start", "sampler",
		"replicas", "until", "zip"}
	startKeys = []string{"amplitude", "temperature"}
	methods   = []string{model.MonteCarlo, model.Hierarchy, model.Adiabatic}
	samplers  = []string{model.Auto, model.Direct, model.Grouped, model.Skipping}
)

const equilibrium = "equilibrium"

// draft is a point being put together.
type draft struct {
	Point
	// inEquilibrium says that the start takes the point's temperature.
	inEquilibrium bool
	// disorder is where the point's disorder was written.
	disorder *mapping
}

func newDraft() draft {
	return draft{Point: Point{Replicas: 1, Until: math.Inf(1), Point: model.Point{
		Method: model.MonteCarlo, Delta: 1, Stiffness: 1, Start: model.Start{Amplitude: 1}, Sampler: model.Auto}}}
}

// axis is a key that takes n values in turn.
type axis struct {
	field
	n   int
	set func(d *draft, i int)
}

// form is one entry of disorder or of start. It has axes of its own.
type form struct {
	// set fills in what the axes do not.
	set  func(d *draft)
	axes []axis
	// modes is the most values of ε that a disorder of this form has.
	modes float64
	// listed marks the discrete family, whose eps and weights are not axes.
	listed bool
}

// grid is a product of axes. A key that had errors is left out, so that the rest can still be checked.
type grid struct {
	*mapping
	axes              []axis
	disorders, starts []form
	// zips holds the groups of axes that move together, by name.
	zips [][]field
}

// numericAxes lists a grid's keys that take numbers.
var numericAxes = []struct {
	key  string
	rule rule
	set  func(*draft, float64)
}{
	{"temperature", notNegative, func(d *draft, x float64) { d.Temperature = x }},
	{"system_size", aCount(maxSize), func(d *draft, x float64) { d.Size = int64(x) }},
	{"delta", positive, func(d *draft, x float64) { d.Delta = x }},
	{"stiffness", positive, func(d *draft, x float64) { d.Stiffness = x }},
	{"replicas", aCount(maxReplicas), func(d *draft, x float64) { d.Replicas = int64(x) }},
	{"until", notNegative, func(d *draft, x float64) { d.Until = x }},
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
	g := &grid{mapping: m}
	r.need(m, "temperature")
	simulated := true
	if f, ok := m.get("method"); ok {
		simulated = slices.Contains(r.wordAxis(g, f, methods, func(d *draft, w string) { d.Method = w }), model.MonteCarlo)
	}
	if _, ok := m.get("system_size"); simulated && !ok && !m.excused["system_size"] && !m.excused["method"] {
		r.fail(m.Node, `grid needs the key "system_size" for the method mc; for N = ∞, write "method: hierarchy"`)
	}
	for _, a := range numericAxes {
		if f, ok := m.get(a.key); ok {
			r.numberAxis(&g.axes, f, a.rule, a.set)
		}
	}
	if f, ok := m.get("sampler"); ok {
		r.wordAxis(g, f, samplers, func(d *draft, w string) { d.Sampler = w })
	}
	if f, ok := r.need(m, "disorder"); ok {
		g.disorders = r.forms(f, r.disorder)
	}
	if f, ok := m.get("start"); ok {
		g.starts = r.forms(f, r.start)
	}
	if f, ok := m.get("zip"); ok {
		r.zip(g, f)
	}
	if g.starts == nil {
		g.starts = []form{{set: func(*draft) {}}}
	}
	return g
}

// wordAxis adds an axis of known words to a grid, and returns them.
func (r *reader) wordAxis(g *grid, f field, known []string, set func(*draft, string)) []string {
	before := r.count
	var words []string
	for _, item := range r.items(f) {
		word, _ := r.choice(item, f.name, known)
		words = append(words, word)
	}
	if r.count == before {
		g.axes = append(g.axes, axis{f, len(words), func(d *draft, i int) { set(d, words[i]) }})
	}
	return words
}

// numberAxis adds an axis of numbers to a list, and returns the largest.
func (r *reader) numberAxis(axes *[]axis, f field, u rule, set func(*draft, float64)) float64 {
	all, ok := r.numbers(f, u, maxPoints)
	if ok {
		values := sync.OnceValue(func() []float64 { return r.values(all) })
		*axes = append(*axes, axis{f, all.n, func(d *draft, i int) { set(d, values()[i]) }})
	}
	return all.largest
}

// forms reads the entries of disorder or start, and keeps the sound ones.
func (r *reader) forms(f field, read func(field) form) []form {
	var forms []form
	for _, item := range r.items(f) {
		before := r.count
		if entry := read(item); r.count == before {
			forms = append(forms, entry)
		}
	}
	return forms
}

func (r *reader) start(f field) form {
	const want = "{amplitude: x}, {temperature: T} or equilibrium"
	if f.Kind == yaml.ScalarNode && strings.EqualFold(strings.TrimSpace(f.Value), equilibrium) {
		return form{set: func(d *draft) { d.inEquilibrium = true }}
	}
	entry := form{set: func(d *draft) { d.inEquilibrium = false }}
	m := r.mapping(f, "start.", want)
	if m == nil {
		return entry
	}
	before := r.count
	if r.allow(m, startKeys...); r.count == before && len(m.keys) != 1 {
		r.fail(f.Node, "start needs exactly one of amplitude and temperature; for both in turn, list two starts")
	}
	if f, ok := m.get("amplitude"); ok {
		r.numberAxis(&entry.axes, f, notNegative, func(d *draft, x float64) { d.Start = model.Start{Amplitude: x} })
	}
	if f, ok := m.get("temperature"); ok {
		r.numberAxis(&entry.axes, f, notNegative, func(d *draft, x float64) { d.Start = model.Start{Temperature: x} })
	}
	return entry
}
