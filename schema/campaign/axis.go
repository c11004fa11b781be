package campaign

import (
	"sync"

	"quench/solver/model"
)

// axis is a key that takes n values in turn.
type axis struct {
	field
	n   int
	set func(d *draft, i int)
}

// form is one entry of disorder, start or history. It has axes of its own.
type form struct {
	// set fills in what the axes do not.
	set  func(d *draft)
	axes []axis
	// modes is the most values of ε that a disorder of this form has, and stages the most stages of a history.
	modes, stages float64
	// listed marks the discrete family, whose eps and weights are not axes.
	listed bool
}

// forms reads the entries of disorder, start or history, and keeps the sound ones.
func (r *reader) forms(entries []field, read func(field) form) []form {
	var forms []form
	for _, item := range entries {
		before := r.count
		entry := read(item)
		if r.count == before {
			forms = append(forms, entry)
		}
	}
	return forms
}

// wordAxis adds an axis of a parameter's words to a list, and returns them.
func (r *reader) wordAxis(axes *[]axis, f field, q *model.Parameter) []string {
	before := r.count
	var words []string
	for _, item := range r.items(f) {
		word, _ := r.choice(item, f.name, q.Words)
		words = append(words, word)
	}
	if r.count == before {
		*axes = append(*axes, axis{f, len(words), func(d *draft, i int) { q.Set(&d.Point.Point, words[i]) }})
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

// parameterAxis is numberAxis for a parameter.
func (r *reader) parameterAxis(axes *[]axis, f field, q *model.Parameter) float64 {
	return r.numberAxis(axes, f, ruleOf(q), func(d *draft, x float64) { q.Set(&d.Point.Point, x) })
}

// givenAxes adds to a form an axis for each of the parameters that a mapping has.
func (r *reader) givenAxes(entry *form, m *mapping, parameters []*model.Parameter) {
	for _, q := range parameters {
		if f, ok := m.get(q.Key()); ok {
			r.parameterAxis(&entry.axes, f, q)
		}
	}
}

func ruleOf(q *model.Parameter) rule {
	u := rule{q.Whole, q.Check}
	if q.Limit > 0 {
		return u.upTo(q.Limit)
	}
	return u
}
