package campaign

import (
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"quench/solver/model"
)

// exclusion is an entry of exclude.
type exclusion struct {
	*yaml.Node
	Filter
}

// exclusions reads the entries of exclude, and keeps the sound ones. The list may be empty.
func (r *reader) exclusions(f field) []exclusion {
	nodes := entriesOf(f.Node)
	if len(nodes) > maxExclusions {
		r.fail(f.Node, "exclude has %d entries, more than the limit of %d", len(nodes), maxExclusions)
		return nil
	}
	var entries []exclusion
	for _, n := range nodes {
		before := r.count
		entry := exclusion{Node: n}
		r.conditions(&entry.Filter, field{n, "an entry of exclude"}, "")
		if r.count == before {
			entry.pairWeights()
			entries = append(entries, entry)
		}
	}
	return entries
}

// conditions adds a mapping's keys to a filter. Those inside disorder and start may be nested, as in the grid.
func (r *reader) conditions(filter *Filter, f field, prefix string) {
	m := r.mapping(f, prefix, "parameters and their values, such as {temperature: 0.5, system_size: [1e3, 1e4]}")
	if m == nil {
		return
	}
	if len(m.keys) == 0 {
		r.fail(f.Node, "%s has no keys, and so would drop every point", f.name)
	}
	for _, key := range slices.Sorted(maps.Keys(m.keys)) {
		value, _ := m.get(key)
		name := value.name
		value.name += " in exclude"
		err := checkFilterName(name)
		switch {
		case (name == disorderKey || name == startKey) && value.Kind == yaml.MappingNode:
			r.conditions(filter, value, name+".")
		case name == "disorder.file":
			filter.conditions = append(filter.conditions, r.fileCondition(value))
		case err != nil:
			r.fail(m.keys[key], "exclude: %v", err)
		default:
			filter.conditions = append(filter.conditions, r.condition(name, value))
		}
	}
}

// fileCondition holds for the points whose disorder is the table in any of some files.
func (r *reader) fileCondition(f field) condition {
	c := condition{name: disorderKey}
	for _, item := range r.items(f) {
		if spec := r.table(item); spec != nil {
			named := *spec
			named.Family = table
			if canonical, err := named.Canonical(); err == nil {
				c.tables = append(c.tables, canonical)
			}
		}
	}
	return c
}

// condition reads the values of one name.
func (r *reader) condition(name string, f field) condition {
	c := condition{name: name}
	read := func(f field) []float64 {
		all, ok := r.numbers(f, rule{byName()[name][0].Whole, anyNumber.check}, maxExcludedValues)
		if !ok {
			return nil
		}
		return r.values(all)
	}
	switch {
	case !c.numeric():
		r.addWords(&c, f)
	case c.takesLists() && isList(f.Node) && slices.ContainsFunc(f.Content, isList):
		for _, item := range r.items(f) {
			c.lists = append(c.lists, read(item))
		}
	default:
		c.numbers = read(f)
	}
	return c
}

func (r *reader) addWords(c *condition, f field) {
	if c.name == historyKey && isList(f.Node) && len(f.Content) == 0 {
		c.words = []string{noHistory}
		return
	}
	want := map[string]string{
		disorderKey: "a family, or the keys of one disorder",
		startKey:    "equilibrium, or the keys of one start",
		historyKey:  "[] for the points without one (a stage goes by its keys, such as history.0.rate)",
	}[c.name]
	if want == "" {
		want = "words"
	}
	for _, item := range r.items(f) {
		if text, ok := r.text(item, want); ok {
			if err := c.addWord(strings.TrimSpace(text)); err != nil {
				r.fail(item.Node, "exclude: %v", err)
			}
		}
	}
}

// excluded reports whether the grid drops a point, and notes each entry that matches it. The point need not be
// sound: exclude is also the way to leave out a combination that would be refused.
func (r *reader) excluded(g *grid, p model.Point) (dropped bool) {
	if len(g.exclusions) == 0 {
		return false
	}
	if canonical, err := p.Canonical(); err == nil {
		p = canonical
	} else {
		if spec, err := p.Disorder.Canonical(); err == nil {
			p.Disorder = spec
		}
		if history, err := model.CanonicalHistory(p.History); err == nil {
			p.History = history
		}
	}
	for _, entry := range g.exclusions {
		if entry.Match(p) {
			r.matched[entry.Node], dropped = true, true
		}
	}
	return dropped
}

// warnOfIdleExclusions reports the entries that dropped nothing, from any grid that shares them.
func (r *reader) warnOfIdleExclusions(grids []*grid, points []Point) {
	var all []model.Point
	for _, g := range grids {
		for _, entry := range g.exclusions {
			if r.matched[entry.Node] || len(r.warnings) >= maxProblems {
				continue
			}
			for _, p := range points[len(all):] {
				all = append(all, p.Point)
			}
			reason := "it applies to its own grid alone"
			if err := entry.Explain(all); err != nil {
				reason = err.Error()
			}
			r.warn(entry.Node, "this entry of exclude matches nothing: %s", reason)
		}
	}
}
