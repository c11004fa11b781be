package report

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"quench/activities/archive"
	"quench/schema/plan"
	"quench/schema/tables"
)

// row is a row of a table.
type row struct {
	columns map[string]int
	values  []float64
}

// get gives a column's value, which is NaN if it is null or the row is the zero row.
func (r row) get(column string) float64 {
	if r.values == nil {
		return math.NaN()
	}
	i, ok := r.columns[column]
	if !ok {
		panic("report: no column " + column)
	}
	return r.values[i]
}

// rows holds rows of one point, in the order of their table's key.
type rows []row

func (rs rows) where(column string, value float64) (kept rows) {
	for _, r := range rs {
		if r.get(column) == value {
			kept = append(kept, r)
		}
	}
	return kept
}

// at finds the first row with a value in the leading key, or gives the zero row.
func (rs rows) at(key float64) row {
	if i, ok := slices.BinarySearchFunc(rs, key, func(r row, key float64) int { return cmp.Compare(r.values[0], key) }); ok {
		return rs[i]
	}
	return row{}
}

func (rs rows) first() row {
	if len(rs) == 0 {
		return row{}
	}
	return rs[0]
}

// distinct lists a column's values, rising.
func (rs rows) distinct(column string) (values []float64) {
	for _, r := range rs {
		values = append(values, r.get(column))
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// source reads a store for the figures. A point with a damaged file has no rows. After any other error no point
// has any, and err is set.
type source struct {
	ctx    context.Context
	ledger *plan.Ledger
	reader *archive.Reader
	// entries holds the points that have results, in the plan's order, which is the fastest to read them in.
	entries []*entry
	kept    map[request]rows
	// damage holds the cause for each damaged file, and unread the ids of the points that lost rows to it.
	damage map[string]string
	unread map[string]bool
	err    error
}

type request struct {
	table *tables.Table
	entry *entry
}

func newSource(ctx context.Context, a *archive.Archive, l *plan.Ledger, ids map[string]bool) *source {
	return &source{
		ctx: ctx, ledger: l, reader: a.Reader(l), entries: entriesOf(l, ids),
		kept: map[request]rows{}, damage: map[string]string{}, unread: map[string]bool{},
	}
}

// rows gives a point's rows of a table of means, or of the points table, and keeps them for other figures.
func (s *source) rows(t *tables.Table, e *entry) rows {
	found, ok := s.kept[request{t, e}]
	if !ok {
		s.scan(t, e, func(r row) { found = append(found, row{r.columns, slices.Clone(r.values)}) }, func() { found = nil })
		s.kept[request{t, e}] = found
	}
	return found
}

// scan visits a point's rows of any table. If they cannot all be read it calls undo, since the replicas that
// happen to survive may be a biased sample.
func (s *source) scan(t *tables.Table, e *entry, visit func(row), undo func()) {
	s.err = cmp.Or(s.err, s.ctx.Err())
	if s.err != nil || !written(s.ledger, t) {
		return
	}
	read := s.reader.Rows
	if t.Of != nil {
		read = s.reader.Means
	}
	columns := columnsOf[t]
	err := read(s.ctx, t, e.Point, func(values []float64) { visit(row{columns, values}) })
	var damage *archive.Damage
	if errors.As(err, &damage) {
		s.damage[damage.Key], s.unread[e.ID] = damage.Cause, true
		undo()
	} else {
		s.err = err
	}
}

// written reports whether a campaign fills a table.
func written(l *plan.Ledger, t *tables.Table) bool {
	return t.PerPoint() || slices.Contains(tables.Written(l.Latest().Observe), cmp.Or(t.Of, t))
}

var columnsOf = func() map[*tables.Table]map[string]int {
	all := map[*tables.Table]map[string]int{}
	for _, t := range tables.All() {
		all[t] = map[string]int{}
		for i, name := range slices.Concat(t.Keys, t.Values) {
			all[t][name] = i
		}
	}
	return all
}()
