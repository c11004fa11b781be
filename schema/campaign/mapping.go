package campaign

import (
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// field is a value, with the name by which messages and zip know it, such as "disorder.shape".
type field struct {
	*yaml.Node
	name string
}

// mapping is a set of keys and values, with its merge keys applied.
type mapping struct {
	field
	// prefix starts the names of its fields.
	prefix       string
	keys, values map[string]*yaml.Node
	// misspelt holds the keys that unknown ones were likely meant for, and which so are not reported missing as well.
	misspelt map[string]bool
}

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.ShortTag() == "!!null" }

// mismatch reports a value of the wrong shape.
func (r *reader) mismatch(f field, want string) {
	switch {
	case isNull(f.Node):
		r.fail(f.Node, "%s has no value; it takes %s", f.name, want)
	case f.Kind == yaml.SequenceNode:
		r.fail(f.Node, "%s takes %s, not a list", f.name, want)
	case f.Kind == yaml.MappingNode:
		r.fail(f.Node, "%s takes %s, not keys and values", f.name, want)
	default:
		r.fail(f.Node, "%s takes %s, not %s", f.name, want, quote(f.Value))
	}
}

// mapping reads a field as keys and values. If it is anything else, it reports what was wanted and returns nil.
func (r *reader) mapping(f field, prefix, want string) *mapping {
	if f.Kind != yaml.MappingNode {
		r.mismatch(f, want)
		return nil
	}
	m := &mapping{f, prefix, map[string]*yaml.Node{}, map[string]*yaml.Node{}, map[string]bool{}}
	r.collect(m, f.Node)
	return m
}

// collect adds the keys of n that m lacks: first its own, then those that it merges, in order.
func (r *reader) collect(m *mapping, n *yaml.Node) {
	own := map[string]*yaml.Node{}
	var merged []field
	for pair := range slices.Chunk(n.Content, 2) {
		key, value := pair[0], pair[1]
		if key.Kind != yaml.ScalarNode {
			r.mismatch(field{key, "a key of " + m.name}, "a word")
			continue
		}
		if first := own[key.Value]; first != nil {
			r.fail(key, "key %s is given twice; the first is on line %d", quote(key.Value), first.Line)
			continue
		}
		own[key.Value] = key
		if key.ShortTag() == "!!merge" {
			merged = r.items(field{value, "<<"})
		} else if m.keys[key.Value] == nil {
			m.keys[key.Value], m.values[key.Value] = key, value
		}
	}
	for _, f := range merged {
		if f.Kind == yaml.MappingNode {
			r.collect(m, f.Node)
		} else {
			r.mismatch(f, "keys and values to merge")
		}
	}
}

// allow reports each key that is not among the known ones.
func (r *reader) allow(m *mapping, known ...string) {
	for _, word := range slices.Sorted(maps.Keys(m.keys)) {
		if slices.Contains(known, word) {
			continue
		}
		if r.count > maxComplaints {
			r.count, r.cut = r.count+1, true
			return
		}
		hint := suggest(word, known)
		for _, k := range known {
			m.misspelt[k] = m.misspelt[k] || strings.Contains(hint, quote(k))
		}
		switch {
		case m.prefix != "" && strings.HasPrefix(hint, "did"):
		case slices.Contains(gridKeys, word) && !slices.Contains(rangeKeys, known[0]):
			hint = "it belongs directly under grid"
		case slices.Contains(observeKeys, word):
			hint = "it belongs directly under observe"
		case slices.Contains(campaignKeys, word):
			hint = "it belongs at the top level, not indented"
		case isNull(m.values[word]) && strings.Contains(word, ":"):
			hint = "put a space after the colon"
		case isNull(m.values[word]) && strings.Trim(word, "0123456789") == "":
			hint = "write decimals with a point, and lists in [ ]"
		}
		r.fail(m.keys[word], "unknown key %s; %s", quote(word), hint)
	}
}

// get gives the field under a key, if there is one.
func (m *mapping) get(key string) (field, bool) {
	return field{m.values[key], m.prefix + key}, m.values[key] != nil
}

// need is get for a key that must be there.
func (r *reader) need(m *mapping, key string) (field, bool) {
	f, ok := m.get(key)
	if !ok && m.misspelt[key] {
		r.count++
	} else if !ok {
		r.fail(m.Node, "%s needs the key %q", m.name, key)
	}
	return f, ok
}

// items gives the entries of a list, which may not be empty, or the field itself if it is no list.
func (r *reader) items(f field) []field {
	if f.Kind != yaml.SequenceNode {
		return []field{f}
	}
	if len(f.Content) == 0 {
		r.fail(f.Node, "%s is an empty list; give it at least one value", f.name)
	}
	items := make([]field, len(f.Content))
	for i, n := range f.Content {
		items[i] = field{n, f.name}
	}
	return items
}

// text reads a field as one piece of text.
func (r *reader) text(f field, want string) (string, bool) {
	if f.Kind != yaml.ScalarNode || isNull(f.Node) {
		r.mismatch(f, want)
		return "", false
	}
	return f.Value, true
}

// choice reads one of the known words, in any case.
func (r *reader) choice(f field, noun string, known []string) (string, bool) {
	text, ok := r.text(f, "one of "+strings.Join(known, ", "))
	word := strings.ToLower(strings.TrimSpace(text))
	if ok && !slices.Contains(known, word) {
		r.fail(f.Node, "unknown %s %s; %s", noun, quote(text), suggest(word, known))
		ok = false
	}
	return word, ok
}
