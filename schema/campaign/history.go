package campaign

import (
	"fmt"
	"math"
	"slices"

	"go.yaml.in/yaml/v3"

	"quench/solver/model"
)

// historiesIn gives the histories under the key history: a list of lists is several, and anything else is one.
func historiesIn(n *yaml.Node) []*yaml.Node {
	if n.Kind == yaml.SequenceNode && slices.ContainsFunc(n.Content, isList) {
		return n.Content
	}
	return []*yaml.Node{n}
}

func isList(n *yaml.Node) bool { return n.Kind == yaml.SequenceNode }

func (r *reader) histories(g *grid, f field) {
	nodes := historiesIn(f.Node)
	g.historiesOnly = !slices.ContainsFunc(nodes, func(n *yaml.Node) bool { return isList(n) && len(n.Content) == 0 })
	var entries []field
	for _, n := range nodes {
		if len(nodes) > 1 && !isList(n) {
			r.fail(n, "history takes a list of stages, or a list of such lists, and not a mixture; put this stage in [ ]")
			continue
		}
		entries = append(entries, field{n, f.name})
	}
	g.forms[historyKey] = r.forms(entries, r.history)
	if g.forms[historyKey] == nil {
		g.forms[historyKey] = []form{{set: func(d *draft) { d.stages = []*mapping{nil} }}}
	}
}

// history reads a list of stages, or a lone stage.
func (r *reader) history(f field) form {
	nodes := entriesOf(f.Node)
	if len(nodes) > model.MaxStages {
		r.fail(nodes[model.MaxStages], "history has %d stages, more than the limit of %d", len(nodes), model.MaxStages)
		return form{}
	}
	entry := form{stages: float64(len(nodes))}
	var written []*mapping
	for i, n := range nodes {
		name := fmt.Sprintf("%s.%d", historyKey, i)
		m := r.mapping(field{n, name}, name+".", "a stage, such as {ramp_to: 0.1, rate: 1e-4} or {temperature: 0.1, duration: 1e3}")
		if m == nil {
			continue
		}
		parameters, before := model.StageParameters(i), r.count
		r.allow(m, keysOf(parameters)...)
		if r.count == before {
			r.checkStageKeys(m)
		}
		r.givenAxes(&entry, m, parameters)
		written = append(written, m)
	}
	blank := slices.Repeat([]model.Stage{{From: math.NaN(), To: math.NaN()}}, len(written))
	entry.set = func(d *draft) { d.History, d.stages = blank, written }
	return entry
}

// checkStageKeys requires a stage's keys to say, in just one way, how long it lasts.
func (r *reader) checkStageKeys(m *mapping) {
	has := func(key string) bool { return m.keys[key] != nil }
	ramp := has("ramp_to")
	switch {
	case ramp && has("until_fictive"):
		r.fail(m.keys["until_fictive"], "%suntil_fictive can end a hold, but not a ramp", m.prefix)
	case ramp && has("rate") == has("duration"):
		r.fail(m.Node, "%s is a ramp, which needs exactly one of rate and duration", m.name)
	case !ramp && has("rate"):
		r.fail(m.keys["rate"], "%srate needs ramp_to, the temperature at which the ramp ends", m.prefix)
	case !ramp && has("duration") == has("until_fictive"):
		r.fail(m.Node, "%s is a hold, which needs exactly one of duration and until_fictive; a ramp has ramp_to", m.name)
	}
}

// fillTemperatures gives a draft the temperatures that follow from others: those of a stage that does not jump or
// ramp, of the bath after the history, and of a start in equilibrium. One that nothing fixes stays NaN.
func (d *draft) fillTemperatures() {
	bath := math.NaN()
	if d.startKind == atTemperature {
		bath = d.Start.Temperature
	}
	d.History = slices.Clone(d.History)
	for i := range d.History {
		s := &d.History[i]
		s.From = orElse(s.From, bath)
		s.To = orElse(s.To, s.From)
		bath = s.To
	}
	if len(d.History) > 0 {
		d.Temperature = orElse(d.Temperature, bath)
	}
	if d.startKind == inEquilibrium {
		d.Start = model.Start{Temperature: firstBath(d.Point.Point)}
	}
}

func orElse(x, fallback float64) float64 {
	if math.IsNaN(x) {
		return fallback
	}
	return x
}
