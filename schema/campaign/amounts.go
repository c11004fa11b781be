package campaign

import (
	"cmp"
	"maps"
	"slices"

	"go.yaml.in/yaml/v3"

	"quench/schema/tables"
	"quench/solver/model"
)

// The defaults of a grid that asks for a precision.
const (
	defaultLeastReplicas = 32
	defaultMaxReplicas   = 100_000
	defaultColumn        = "energy"
)

// rareColumn is the column of series whose error is no guide to stop by.
const rareColumn = "acceptance"

var aPrecision = rule{check: func(x float64) error {
	return unless(x > 0 && x < 1, "must be above 0 and below 1, as it is the error over the mean: 0.01 asks for 1%")
}}

func precisionColumns() []string {
	return slices.DeleteFunc(slices.Clone(tables.Series.Values), func(name string) bool { return name == rareColumn })
}

// amounts reads the keys that say how much of each point is wanted. None of them is part of a point's id.
func (r *reader) amounts(g *grid) {
	if f, ok := g.get("replicas"); ok {
		r.numberAxis(&g.axes, f, aCount(maxReplicas), func(d *draft, x float64) { d.Replicas = int64(x) })
	}
	if f, ok := g.get("until"); ok {
		r.numberAxis(&g.axes, f, notNegative, func(d *draft, x float64) { d.Until = x })
	}
	f, precise := g.get("precision")
	if precise {
		r.precisionAxis(g, f)
	}
	if f, ok := g.get("max_replicas"); ok {
		r.numberAxis(&g.axes, f, aCount(maxReplicas), func(d *draft, x float64) { d.MaxReplicas = int64(x) })
		if !precise && !g.misspelt["precision"] {
			r.fail(f.Node, `max_replicas needs the key "precision"; for a fixed number, write replicas`)
		}
	}
}

// precisionAxis reads targets for the energy, as any axis of numbers, or else sets of targets by column.
func (r *reader) precisionAxis(g *grid, f field) {
	byColumn := func(n *yaml.Node) bool {
		isRangeKey := func(key *yaml.Node) bool { return slices.Contains(rangeKeys, key.Value) }
		return n.Kind == yaml.MappingNode && !slices.ContainsFunc(n.Content, isRangeKey)
	}
	if !slices.ContainsFunc(entriesOf(f.Node), byColumn) {
		r.numberAxis(&g.axes, f, aPrecision, func(d *draft, x float64) { d.Precision = map[string]float64{defaultColumn: x} })
		return
	}
	before := r.count
	var targets []map[string]float64
	for _, item := range r.items(f) {
		if byColumn(item.Node) {
			targets = append(targets, r.targets(item))
		} else if x, ok := r.number(item, aPrecision); ok {
			targets = append(targets, map[string]float64{defaultColumn: x})
		}
	}
	if r.count == before {
		g.axes = append(g.axes, axis{f, len(targets), func(d *draft, i int) { d.Precision = targets[i] }})
	}
}

// targets reads a precision for each of some columns of series.
func (r *reader) targets(f field) map[string]float64 {
	m := r.mapping(f, "precision.", "")
	if len(m.keys) == 0 {
		r.fail(f.Node, "precision names no column; write a number, or such as {energy: 0.002, theta: 0.01}")
	}
	targets := map[string]float64{}
	for _, column := range slices.Sorted(maps.Keys(m.keys)) {
		target, _ := m.get(column)
		known := precisionColumns()
		switch {
		case column == rareColumn:
			r.fail(m.keys[column], "precision cannot be asked of %s, since rare replicas carry its mean; %s", column, choices(known))
		case !slices.Contains(known, column):
			r.fail(m.keys[column], "precision names %s, which is not a column of series; %s",
				quote(column), withChoices(suggest(column, known), known))
		default:
			targets[column], _ = r.number(target, aPrecision)
		}
	}
	return targets
}

// settleAmounts gives a canonical point the defaults of replicas and max_replicas, and checks them.
func (r *reader) settleAmounts(g *grid, p *Point, o model.Observe) {
	switch {
	case !p.Random():
		p.Replicas, p.Precision, p.MaxReplicas = 1, nil, 0
		return
	case p.Precision == nil:
		p.Replicas, p.MaxReplicas = cmp.Or(p.Replicas, 1), 0
		return
	}
	p.Replicas = cmp.Or(p.Replicas, min(defaultLeastReplicas, cmp.Or(p.MaxReplicas, defaultMaxReplicas)))
	p.MaxReplicas = cmp.Or(p.MaxReplicas, max(defaultMaxReplicas, p.Replicas))
	switch {
	case p.MaxReplicas < p.Replicas:
		r.fail(g.at("max_replicas"), "max_replicas is %d, which is less than replicas (%d)", p.MaxReplicas, p.Replicas)
	case p.Replicas < 2:
		r.fail(g.at("precision"), "precision needs at least 2 replicas to find an error from; without the key replicas, "+
			"it begins with %d", defaultLeastReplicas)
	case r.observeIsSound && len(o.Times) == 0 && len(p.History) > 0:
		r.fail(g.at("precision"), "precision is measured in the table series, and never in history; "+
			"to bound the error at the end of the history, give observe \"times: [0]\"")
	case r.observeIsSound && (!o.Series || len(o.Times) == 0):
		r.fail(g.at("precision"), "precision is measured in the table series, so observe needs times, and series among its tables")
	}
}

// merge makes a point ask for all that another mention of it does.
func (p *Point) merge(other Point) {
	p.Replicas, p.Until = max(p.Replicas, other.Replicas), max(p.Until, other.Until)
	if p.Precision == nil {
		p.Precision = other.Precision
	} else if other.Precision != nil {
		p.Precision = maps.Clone(p.Precision)
		for column, target := range other.Precision {
			p.Precision[column] = min(target, cmp.Or(p.Precision[column], target))
		}
	}
	if p.Precision != nil {
		p.MaxReplicas = max(p.MaxReplicas, other.MaxReplicas, p.Replicas)
	}
}
