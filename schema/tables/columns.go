package tables

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"quench/solver/model"
)

// Format is the format of a store. It decides only which columns the tables have.
type Format int

// The formats.
const (
	// Format1 is the first release's.
	Format1 Format = 1
	// Format2 adds disorder_lifetime to points.
	Format2 Format = 2
	// LatestFormat is that of a new store.
	LatestFormat = Format2
)

// column is a column as stored. Its values come from the point if number or label is set, and else from the row.
type column struct {
	name   string
	kind   kind
	number func(model.Point) float64 // NaN is null
	label  func(model.Point) string  // "" is null
	field  int
	labels []string
	// since is the first format that has the column, or 0 if all do.
	since Format
}

// pointColumns open every table, so that no query needs a join.
var pointColumns = []column{
	{name: "point_id", kind: text, label: model.Point.ID},
	{name: "method", kind: text, label: func(p model.Point) string { return p.Method }},
	{name: "family", kind: text, label: func(p model.Point) string { return p.Disorder.Family }},
	{name: "disorder", kind: text, label: func(p model.Point) string { return p.Disorder.Label() }},
	{name: "temperature", number: func(p model.Point) float64 { return p.Temperature }},
	{name: "system_size", kind: integer, number: func(p model.Point) float64 { return nullIfZero(float64(p.Size)) }},
	{name: "delta", number: func(p model.Point) float64 { return p.Delta }},
	{name: "stiffness", number: func(p model.Point) float64 { return p.Stiffness }},
	{name: "start", kind: text, label: model.Point.StartLabel},
	{name: "sampler", kind: text, label: func(p model.Point) string { return p.Sampler }},
}

// columns lists the table's columns as a store of the given format holds them.
func (t *Table) columns(format Format) []column {
	columns := slices.Clone(pointColumns)
	if t == Points {
		columns = append(columns, parameterColumns...)
	}
	for i, f := range t.fields {
		columns = append(columns, column{name: f.name, kind: f.kind, labels: f.labels, field: i})
	}
	return slices.DeleteFunc(columns, func(c column) bool { return c.since > format })
}

// PointOf finds the point that has an id.
type PointOf func(id string) model.Point

// vector holds one column of a frame: numbers, with NaN for null, or codes into labels, with -1 for null.
// Its buffers are used again from one column to the next.
type vector struct {
	numbers []float64
	codes   []int32
	labels  []string
}

func (v *vector) fill(c column, f *Frame, pointOf PointOf) {
	v.numbers, v.codes, v.labels = v.numbers[:0], v.codes[:0], nil
	switch {
	case c.label != nil:
		known := map[string]int32{"": -1}
		for _, span := range f.Spans {
			label := c.label(pointOf(span.PointID))
			code, ok := known[label]
			if !ok {
				code = int32(len(v.labels))
				known[label], v.labels = code, append(v.labels, label)
			}
			v.codes = appendCopies(v.codes, code, span.Rows)
		}
	case c.number != nil:
		for _, span := range f.Spans {
			v.numbers = appendCopies(v.numbers, c.number(pointOf(span.PointID)), span.Rows)
		}
	case c.kind == text:
		v.labels = c.labels
		for i := c.field; i < len(f.Data); i += f.Table.Width() {
			v.codes = append(v.codes, int32(f.Data[i]))
		}
	default:
		for i, width := c.field, f.Table.Width(); i < len(f.Data); i += width {
			v.numbers = append(v.numbers, f.Data[i])
		}
	}
}

func appendCopies[T any](list []T, x T, n int) []T {
	for range n {
		list = append(list, x)
	}
	return list
}

func nullIfZero(x float64) float64 {
	if x == 0 {
		return math.NaN()
	}
	return x
}

// formatNumber gives the shortest text that reads back as the same float64.
func formatNumber(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

func formatList(list []float64) string {
	if len(list) == 0 {
		return ""
	}
	parts := make([]string, len(list))
	for i, x := range list {
		parts[i] = formatNumber(x)
	}
	return "[" + strings.Join(parts, ", ") + "]"
}
