package campaign

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// zip reads one list of axes that move together, or a list of such lists.
func (r *reader) zip(g *grid, f field) {
	lists := []field{f}
	if f.Kind == yaml.SequenceNode && len(f.Content) > 0 && f.Content[0].Kind == yaml.SequenceNode {
		lists = r.items(f)
	}
	known, taken := g.axisNames(), map[string]bool{}
	for _, list := range lists {
		if list.Kind != yaml.SequenceNode || len(list.Content) < 2 {
			r.fail(list.Node, "zip takes a list of two or more axes, such as [system_size, replicas]")
			continue
		}
		var group []field
		for _, item := range r.items(list) {
			name, ok := r.text(item, "the name of an axis")
			switch {
			case !ok:
			case g.misspelt[name]:
			case !slices.Contains(known, name):
				r.fail(item.Node, "zip names %s, which is not an axis of this grid; %s", quote(name), suggestAxis(name, known))
			case g.listsByNature(name):
				r.fail(item.Node, "zip names %s, but a discrete family's lists are not axes; "+
					"list several disorders and zip disorder", quote(name))
			case taken[name]:
				r.fail(item.Node, "zip names %s twice", quote(name))
			default:
				taken[name] = true
				group = append(group, field{item.Node, name})
			}
		}
		g.zips = append(g.zips, group)
	}
	for _, key := range formKeys {
		entries, _ := g.get(key)
		inside := func(name string) bool { return taken[name] && strings.HasPrefix(name, key+".") }
		switch {
		case !taken[key]:
		case slices.ContainsFunc(known, inside):
			r.fail(f.Node, "zip names both %s as a whole and an axis inside it", key)
		case len(g.forms[key]) > 0 && len(g.forms[key]) == len(g.entries(key)):
			g.forms[key] = []form{r.flatten(entries, g.forms[key])}
		}
	}
}

// entries gives the entries of disorder, start or history as they were written.
func (g *grid) entries(key string) []*yaml.Node {
	switch n := g.values[key]; {
	case n == nil:
		return nil
	case key == historyKey:
		return historiesIn(n)
	default:
		return entriesOf(n)
	}
}

func entriesOf(n *yaml.Node) []*yaml.Node {
	if n.Kind == yaml.SequenceNode {
		return n.Content
	}
	return []*yaml.Node{n}
}

// axisNames lists what zip may name. It goes by the keys as written, so that an axis with errors is still known.
func (g *grid) axisNames() []string {
	var names []string
	for _, key := range gridKeys {
		if g.keys[key] != nil && key != "zip" && key != "exclude" {
			names = append(names, key)
		}
	}
	addKeys := func(n *yaml.Node, name string) {
		if n.Kind != yaml.MappingNode {
			return
		}
		quiet := reader{problems: problems{perLine: map[int]int{}}} // these keys have been judged already
		for key := range quiet.mapping(field{n, name}, "", "").keys {
			if key != "family" {
				names = append(names, name+"."+key)
			}
		}
	}
	for _, key := range []string{disorderKey, startKey} {
		for _, entry := range g.entries(key) {
			addKeys(entry, key)
		}
	}
	for _, history := range g.entries(historyKey) {
		for i, stage := range entriesOf(history) {
			addKeys(stage, fmt.Sprintf("%s.%d", historyKey, i))
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// listsByNature reports whether a name is that of a discrete family's list in this grid.
func (g *grid) listsByNature(name string) bool {
	return (name == "disorder.eps" || name == "disorder.weights") &&
		slices.ContainsFunc(g.forms[disorderKey], func(entry form) bool { return entry.listed })
}

func suggestAxis(name string, known []string) string {
	for _, k := range known {
		if strings.HasSuffix(k, "."+name) {
			return fmt.Sprintf("did you mean %q?", k)
		}
	}
	return suggest(name, known)
}

// flatten turns the entries of disorder, start or history into one axis, which goes through each entry's own product in turn.
func (r *reader) flatten(f field, forms []form) form {
	flat := form{set: func(*draft) {}}
	firsts, n := make([]int, len(forms)), 0
	for i, entry := range forms {
		size := 1.0
		for _, a := range entry.axes {
			size *= float64(a.n)
		}
		if float64(n)+size > maxPoints {
			r.fail(f.Node, "%s has more values than the limit of %d", f.name, maxPoints)
			r.tooLarge = true
			return flat
		}
		firsts[i], n = n, n+int(size)
		flat.modes, flat.stages = max(flat.modes, entry.modes), max(flat.stages, entry.stages)
	}
	flat.axes = []axis{{f, n, func(d *draft, i int) {
		which, exact := slices.BinarySearch(firsts, i)
		if !exact {
			which--
		}
		forms[which].set(d)
		i -= firsts[which]
		for _, a := range slices.Backward(forms[which].axes) {
			a.set(d, i%a.n)
			i /= a.n
		}
	}}}
	return flat
}

// pair replaces each group of zipped axes by one. An entry of disorder, start or history may lack an axis that
// others have, and then the rest of the group go without it.
func (r *reader) pair(g *grid, axes []axis) []axis {
	for _, group := range g.zips {
		var members []axis
		place := len(axes)
		for _, name := range group {
			if i := slices.IndexFunc(axes, func(a axis) bool { return a.name == name.name }); i >= 0 {
				members, place = append(members, axes[i]), min(place, i)
				axes = slices.Delete(axes, i, i+1)
			}
		}
		if members == nil {
			continue
		}
		joint := axis{members[0].field, members[0].n, func(d *draft, i int) {
			for _, a := range members {
				a.set(d, i)
			}
		}}
		for _, a := range members {
			if a.n != members[0].n {
				r.fail(group[0].Node, "zip needs axes of equal length, but %s has %d values and %s has %d",
					members[0].name, members[0].n, a.name, a.n)
				joint.n = min(joint.n, a.n)
			}
		}
		axes = slices.Insert(axes, min(place, len(axes)), joint)
	}
	return axes
}
