package campaign

import (
	"slices"
	"strings"

	"quench/solver/disorder"
	"quench/solver/model"
)

// The families whose values are listed.
const (
	discrete = "discrete"
	table    = "table"
)

func familyNames() []string { return model.FamilyParameters(discrete)[0].Words }

// familyParameters lists what a disorder of the family spells out. A table has its lists in a file.
func familyParameters(family string) []*model.Parameter {
	return slices.DeleteFunc(model.FamilyParameters(family), func(q *model.Parameter) bool { return q.List && family == table })
}

// familyKeys gives the keys that a disorder of the family may have.
func familyKeys(family disorder.Family) []string {
	keys := keysOf(familyParameters(family.Name))
	if family.Name == table {
		return slices.Insert(keys, 1, "file")
	}
	return keys
}

func (r *reader) disorder(f field) form {
	m := r.mapping(f, "disorder.", "keys and values, such as {family: constant, eps: 1}")
	if m == nil {
		return form{}
	}
	family, ok := r.family(m)
	if !ok {
		return form{}
	}
	levels, hasLevels := m.get("levels")
	if hasLevels && !family.Continuous {
		r.fail(levels.Node, "disorder.levels is for continuous families, and %s is not one", family.Name)
		delete(m.keys, "levels")
	}
	r.allow(m, familyKeys(family)...)

	spec := disorder.Spec{Family: family.Name}
	entry := form{modes: 1, set: func(d *draft) { d.Disorder, d.disorder = spec, m }}
	switch family.Name {
	case discrete:
		spec.Eps, spec.Weights = r.discrete(m)
		entry.modes, entry.listed = float64(len(spec.Eps)), true
	case table:
		r.tableAxis(&entry, m)
	}
	for _, q := range familyParameters(family.Name) {
		if q.Words != nil || q.List || !q.Required && m.keys[q.Key()] == nil {
			continue
		}
		if f, ok := r.need(m, q.Key()); ok {
			largest := r.parameterAxis(&entry.axes, f, q)
			if q.Whole {
				entry.modes = largest
			}
		}
	}
	return entry
}

func (r *reader) family(m *mapping) (disorder.Family, bool) {
	if f, ok := m.get("family"); ok {
		name, _ := r.choice(f, "family", familyNames())
		return disorder.Lookup(name)
	}
	var known []string
	for _, family := range disorder.Families() {
		known = append(known, familyKeys(family)...)
	}
	slices.Sort(known)
	r.allow(m, slices.Compact(known)...)
	if !m.misspelt["family"] {
		r.fail(m.Node, `disorder needs the key "family", one of %s`, strings.Join(familyNames(), ", "))
	}
	return disorder.Family{}, false
}

// discrete reads eps and weights, which are lists by nature and not axes.
func (r *reader) discrete(m *mapping) (eps, weights []float64) {
	list := func(f field, u rule) []float64 {
		if all, ok := r.numbers(f, u, maxModes); ok && r.countListed(f, all.n) {
			return r.values(all)
		}
		return nil
	}
	if f, ok := r.need(m, "eps"); ok {
		eps = list(f, positive)
	}
	f, ok := m.get("weights")
	if !ok {
		return eps, slices.Repeat([]float64{1}, len(eps))
	}
	weights = list(f, notNegative)
	switch {
	case weights == nil:
	case eps != nil && len(weights) != len(eps):
		r.fail(f.Node, "disorder.weights has %d values, but disorder.eps has %d", len(weights), len(eps))
	case slices.Max(weights) == 0:
		r.fail(f.Node, "disorder.weights are all 0")
	}
	return eps, weights
}

// countListed counts n more values of ε or weights, and reports whether they are within the limit.
func (r *reader) countListed(f field, n int) bool {
	r.listedValues += n
	if r.listedValues > maxListed {
		r.fail(f.Node, "%s brings the campaign's values of ε and weights past the limit of %d", f.name, maxListed)
	}
	return r.listedValues <= maxListed
}

func (r *reader) tableAxis(entry *form, m *mapping) {
	f, ok := r.need(m, "file")
	if !ok {
		return
	}
	var specs []*disorder.Spec
	for _, item := range r.items(f) {
		if spec := r.table(item); spec != nil {
			specs = append(specs, spec)
			entry.modes = max(entry.modes, float64(len(spec.Eps)))
		}
	}
	entry.axes = append(entry.axes, axis{f, len(specs), func(d *draft, i int) {
		d.Disorder.Eps, d.Disorder.Weights = specs[i].Eps, specs[i].Weights
	}})
}
