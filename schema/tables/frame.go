package tables

import (
	"iter"
	"math"
	"slices"
)

// Frame holds rows of one table, point by point.
type Frame struct {
	Table *Table
	Spans []Span
	// Data holds the rows one after another.
	Data []float64
}

// Span is a stretch of rows that belong to one point.
type Span struct {
	PointID string
	Rows    int
}

// Len is the number of rows.
func (f *Frame) Len() int { return len(f.Data) / f.Table.Width() }

// Append adds a row. Whatever is not finite becomes null, and −0, which a checkpoint need not keep, becomes 0.
func (f *Frame) Append(pointID string, row ...float64) {
	if len(row) != f.Table.Width() {
		panic("tables: a row of the wrong width for " + f.Table.Name)
	}
	if n := len(f.Spans); n == 0 || f.Spans[n-1].PointID != pointID {
		f.Spans = append(f.Spans, Span{PointID: pointID})
	}
	f.Spans[len(f.Spans)-1].Rows++
	start := len(f.Data)
	if cap(f.Data)-start < len(row) {
		f.Data = slices.Grow(f.Data, start+len(row)) // Doubling copies less than append's own growth.
	}
	f.Data = append(f.Data, row...)
	for i, x := range row {
		f.Data[start+i] = tidy(x)
	}
}

// tidy gives the one NaN for whatever is not finite, and 0 for −0.
func tidy(x float64) float64 {
	switch {
	case x-x != 0:
		return math.NaN()
	case x == 0:
		return 0
	}
	return x
}

// extend adds the rows of another frame of the table.
func (f *Frame) extend(g *Frame) {
	for _, span := range g.Spans {
		if n := len(f.Spans); n > 0 && f.Spans[n-1].PointID == span.PointID {
			f.Spans[n-1].Rows += span.Rows
		} else {
			f.Spans = append(f.Spans, span)
		}
	}
	f.Data = append(f.Data, g.Data...)
}

// Truncate keeps the first n rows.
func (f *Frame) Truncate(n int) { *f = *f.slice(0, n) }

// slice gives the rows from one index up to another. It shares their data.
func (f *Frame) slice(from, to int) *Frame {
	width := f.Table.Width()
	part := &Frame{Table: f.Table, Data: f.Data[from*width : to*width]}
	start := 0
	for _, span := range f.Spans {
		if rows := min(start+span.Rows, to) - max(start, from); rows > 0 {
			part.Spans = append(part.Spans, Span{span.PointID, rows})
		}
		start += span.Rows
	}
	return part
}

// Points yields each point's id with the data of its rows.
func (f *Frame) Points() iter.Seq2[string, []float64] {
	return func(yield func(string, []float64) bool) {
		rest := f.Data
		for _, span := range f.Spans {
			n := span.Rows * f.Table.Width()
			if !yield(span.PointID, rest[:n]) {
				return
			}
			rest = rest[n:]
		}
	}
}

// Equal reports whether two frames hold the same rows, bit for bit.
func (f *Frame) Equal(g *Frame) bool {
	return f.Table == g.Table && slices.Equal(f.Spans, g.Spans) &&
		slices.EqualFunc(f.Data, g.Data, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) })
}
