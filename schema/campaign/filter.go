package campaign

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/floats"

	"quench/schema/textfile"
	"quench/solver/disorder"
	"quench/solver/model"
)

// Filter picks points by their parameters, as --where and an entry of exclude do. The zero Filter picks them all.
type Filter struct{ conditions []condition }

// condition holds for a point that gives the name any of the values.
type condition struct {
	name    string
	numbers []float64
	lists   [][]float64
	words   []string
	// tables holds canonical disorders, which match whatever their options are.
	tables []disorder.Spec
}

// labels are the names that stand for no single parameter. Each gives the texts that a point answers to.
var labels = map[string]func(model.Point) []string{
	"point_id": func(p model.Point) []string { return []string{p.ID()} },
	"disorder": func(p model.Point) []string { return []string{p.Disorder.Label(), p.Disorder.Family} },
	"start": func(p model.Point) []string {
		texts := []string{p.StartLabel(), p.Start.String()}
		if p.Start == (model.Start{Temperature: firstBath(p)}) {
			texts = append(texts, equilibrium)
		}
		return texts
	},
	"history": func(p model.Point) []string {
		if len(p.History) == 0 {
			return []string{noHistory, "[]"}
		}
		return []string{strings.TrimPrefix(p.StartLabel(), p.Start.String()+"; ")}
	},
}

const noHistory = "none"

// firstBath is the temperature of the bath when the point starts.
func firstBath(p model.Point) float64 {
	if len(p.History) > 0 {
		return p.History[0].From
	}
	return p.Temperature
}

// byName holds every parameter. A name that several families have gives one for each.
var byName = sync.OnceValue(func() map[string][]*model.Parameter {
	index := map[string][]*model.Parameter{}
	for _, q := range model.Parameters(model.MaxStages) {
		index[q.Name] = append(index[q.Name], q)
	}
	return index
})

var stageNumber = regexp.MustCompile(`^history\.\d+\.`)

// checkFilterName refuses what is neither a parameter nor a label, with the choices.
func checkFilterName(name string) error {
	if byName()[name] != nil || labels[name] != nil {
		return nil
	}
	stage := "history.0."
	if typed := stageNumber.FindString(name); byName()[typed+"duration"] != nil {
		stage = typed
	}
	var known []string
	for _, q := range model.Parameters(1) {
		if k := strings.Replace(q.Name, "history.0.", stage, 1); !slices.Contains(known, k) {
			known = append(known, k)
		}
	}
	known = append(known, "disorder", "start", "history", "point_id")
	return fmt.Errorf("%s is not a parameter of a point; %s", quote(name), withChoices(suggestAxis(name, known), known))
}

// ParseFilter reads terms of the form NAME=VALUE[,VALUE…]. A point must meet every term, with any of its values.
// NAME is a parameter's dotted name, point_id, or one of the labels disorder, start and history.
// An error quotes the term, and names the choices.
func ParseFilter(terms []string) (Filter, error) {
	var f Filter
	for _, term := range terms {
		c, err := parseCondition(term)
		if err != nil {
			return Filter{}, fmt.Errorf("%s: %w", quote(term), err)
		}
		f.conditions = append(f.conditions, c)
	}
	f.pairWeights()
	return f, nil
}

// pairWeights puts weights that were given beside their values of ε in the order of rising ε, as a point has them.
func (f Filter) pairWeights() {
	list := func(name string) []float64 {
		for _, c := range f.conditions {
			if c.name == name && len(c.lists) == 1 {
				return c.lists[0]
			} else if c.name == name {
				return c.numbers
			}
		}
		return nil
	}
	if eps, weights := list("disorder.eps"), list("disorder.weights"); len(eps) == len(weights) {
		order := make([]int, len(eps))
		floats.Argsort(eps, order)
		given := slices.Clone(weights)
		for i, from := range order {
			weights[i] = given[from]
		}
	}
}

func parseCondition(term string) (condition, error) {
	name, values, _ := strings.Cut(term, "=")
	c := condition{name: strings.ToLower(strings.TrimSpace(name))}
	if strings.TrimSpace(values) == "" || strings.ContainsAny(name, "<>!") {
		return c, errors.New("write NAME=VALUE, or NAME=VALUE,VALUE for any of several, as in temperature=0,0.1")
	}
	if err := checkFilterName(c.name); err != nil {
		return c, err
	}
	if c.numeric() && zerosAfterComma.MatchString(values) {
		return c, errors.New("that may be one number or two; write decimals with a point, and thousands with no comma")
	}
	for _, text := range splitValues(values) {
		if err := c.add(text); err != nil {
			return c, err
		}
	}
	return c, nil
}

// splitValues cuts a text at the commas that stand outside all brackets.
func splitValues(text string) []string {
	var values []string
	depth, start := 0, 0
	for i, c := range text {
		switch {
		case c == '(' || c == '[':
			depth++
		case c == ')' || c == ']':
			depth--
		case c == ',' && depth == 0:
			values, start = append(values, text[start:i]), i+1
		}
	}
	return append(values, text[start:])
}

func (c *condition) numeric() bool { return labels[c.name] == nil && byName()[c.name][0].Words == nil }

// add reads one more value: a word, a number, or a list of numbers in brackets.
func (c *condition) add(text string) error {
	text = strings.TrimSpace(text)
	if !c.numeric() {
		return c.addWord(text)
	}
	items, listed := []string{text}, strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]")
	if listed {
		items = strings.Split(text[1:len(text)-1], ",")
	}
	var numbers []float64
	for _, item := range items {
		x, _, err := textfile.Number(joinDigits(strings.TrimSpace(item)))
		if err != nil {
			return fmt.Errorf("%s takes numbers, and %s %w", c.name, quote(item), err)
		}
		numbers = append(numbers, x)
	}
	if listed && c.takesLists() {
		c.lists = append(c.lists, numbers)
	} else {
		c.numbers = append(c.numbers, numbers...)
	}
	return nil
}

func (c *condition) takesLists() bool {
	return slices.ContainsFunc(byName()[c.name], func(q *model.Parameter) bool { return q.List })
}

func (c *condition) addWord(text string) error {
	word := strings.ToLower(text)
	if labels[c.name] == nil {
		if known := byName()[c.name][0].Words; !slices.Contains(known, word) {
			return fmt.Errorf("unknown %s %s; %s", c.name, quote(text), choices(known))
		}
	}
	if family, ok := disorder.Lookup(word); ok {
		word = family.Name
	}
	c.words = append(c.words, word)
	return nil
}

// Match reports whether the filter picks a canonical point.
func (f Filter) Match(p model.Point) bool {
	return !slices.ContainsFunc(f.conditions, func(c condition) bool { return !c.holds(p) })
}

// setting gives the point's value under the condition's name. It is nil if the point has no such parameter.
func (c *condition) setting(p model.Point) model.Setting {
	for _, q := range byName()[c.name] {
		if value := q.Get(p); value != nil {
			return model.Setting{Parameter: q, Value: value}
		}
	}
	return model.Setting{}
}

func (c *condition) holds(p model.Point) bool {
	if c.tables != nil {
		return slices.ContainsFunc(c.tables, disorder.Spec{Family: p.Disorder.Family, Eps: p.Disorder.Eps, Weights: p.Disorder.Weights}.Equal)
	}
	if label := labels[c.name]; label != nil {
		return slices.ContainsFunc(label(p), func(text string) bool {
			return slices.ContainsFunc(c.words, func(word string) bool { return squeeze(word) == squeeze(text) })
		})
	}
	switch value := c.setting(p).Value.(type) {
	case string:
		return slices.Contains(c.words, value)
	case float64:
		if strings.HasSuffix(c.name, ".rate") { // a canonical ramp keeps 10 digits of it
			return slices.ContainsFunc(c.numbers, func(x float64) bool { return math.Abs(x-value) <= 1e-9*value })
		}
		return slices.Contains(c.numbers, value)
	case []float64:
		same := sameValues
		if c.name == "disorder.weights" {
			same = sameShares
		}
		return same(c.numbers, value) || slices.ContainsFunc(c.lists, func(list []float64) bool { return same(list, value) })
	}
	return false
}

func squeeze(text string) string { return strings.ReplaceAll(text, " ", "") }

// sameValues reports whether two lists hold the same numbers, in any order.
func sameValues(a, b []float64) bool {
	return len(a) == len(b) && slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
}

// sameShares reports whether two lists of weights are in proportion, to the digits that a canonical one keeps.
func sameShares(a, b []float64) bool {
	var totalA, totalB float64
	if len(a) != len(b) {
		return false
	}
	for i := range a {
		totalA, totalB = totalA+a[i], totalB+b[i]
	}
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x/totalA-y/totalB) <= 1e-11*y/totalB })
}

// Explain says why the filter picks none of the points, with the values that they have. It is nil if it picks any.
func (f Filter) Explain(points []model.Point) error {
	if len(f.conditions) == 0 || slices.ContainsFunc(points, f.Match) {
		return nil
	}
	var names []string
	for _, c := range f.conditions {
		if !slices.ContainsFunc(points, c.holds) {
			return fmt.Errorf("no point has that %s; %s", c.name, c.valuesIn(points))
		}
		names = append(names, c.name)
	}
	return fmt.Errorf("no point has those values of %s at once", strings.Join(names, " and "))
}

// valuesIn lists the first few values that the points have under the condition's name.
func (c *condition) valuesIn(points []model.Point) string {
	const most = 12
	var texts []string
	for _, p := range points {
		var text string
		if label := labels[c.name]; label != nil {
			text = label(p)[0]
		} else if s := c.setting(p); s.Value != nil {
			text = s.Text()
		}
		text = fmt.Sprintf("%.120s", text)
		if text == "" || slices.Contains(texts, text) {
			continue
		}
		if len(texts) == most {
			texts = append(texts, "…")
			break
		}
		texts = append(texts, text)
	}
	if texts == nil {
		return "none has that parameter at all"
	}
	return choices(texts)
}
