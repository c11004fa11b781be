package tables

import (
	"math"
	"strconv"
	"strings"

	"quench/solver/model"
)

type kind int

const (
	float kind = iota
	integer
	text
)

// column is a column as stored. Its values come from the point if number or label is set, and else from the row.
type column struct {
	name   string
	kind   kind
	number func(model.Point) float64 // NaN is null
	label  func(model.Point) string  // "" is null
	field  int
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
	{name: "start", kind: text, label: func(p model.Point) string { return p.Start.String() }},
	{name: "sampler", kind: text, label: func(p model.Point) string { return p.Sampler }},
}

// parameterColumns follow them in the points table. They are listed here, not derived from the families, because
// a new column would give the files of one store different schemas.
var parameterColumns = []column{
	{name: "disorder_eps", kind: text, label: func(p model.Point) string {
		if eps, ok := p.Disorder.Params["eps"]; ok {
			return formatNumber(eps)
		}
		return formatList(p.Disorder.Eps)
	}},
	{name: "disorder_weights", kind: text, label: func(p model.Point) string { return formatList(p.Disorder.Weights) }},
	parameter("low", float), parameter("high", float), parameter("count", integer),
	parameter("mean", float), parameter("sd", float), parameter("shape", float), parameter("scale", float),
	parameter("median", float), parameter("sigma", float),
	parameter("barrier", float), parameter("exponent", float), parameter("cutoff", float),
	{name: "disorder_levels", kind: integer, number: func(p model.Point) float64 { return nullIfZero(float64(p.Disorder.Levels)) }},
	{name: "disorder_spread", number: func(p model.Point) float64 { return nullIfZero(p.Disorder.Spread) }},
	{name: "start_amplitude", number: func(p model.Point) float64 {
		if p.Start.Temperature > 0 {
			return math.NaN()
		}
		return p.Start.Amplitude
	}},
	{name: "start_temperature", number: func(p model.Point) float64 { return nullIfZero(p.Start.Temperature) }},
}

func parameter(name string, k kind) column {
	return column{name: "disorder_" + name, kind: k, number: func(p model.Point) float64 {
		if x, ok := p.Disorder.Params[name]; ok {
			return x
		}
		return math.NaN()
	}}
}

func (t *Table) columns() []column {
	columns := append([]column(nil), pointColumns...)
	if t == Points {
		columns = append(columns, parameterColumns...)
	}
	for i, name := range t.fields() {
		c := column{name: name, field: i}
		switch {
		case name == "relation":
			c.kind = text
		case name == "replica", name == "replicas", strings.HasSuffix(name, "_index"), name == "region" && t.Of == nil:
			c.kind = integer
		}
		columns = append(columns, c)
	}
	return columns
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
		v.labels = relations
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
