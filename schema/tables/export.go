package tables

import (
	"encoding/csv"
	"io"
	"math"
	"strconv"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

// Exporter writes the frames of one table to a stream. Close ends the stream, which is valid even without rows.
type Exporter interface {
	Write(*Frame) error
	Close() error
}

// NewCSV is Format1.NewCSV.
func NewCSV(w io.Writer, t *Table, pointOf PointOf) Exporter { return Format1.NewCSV(w, t, pointOf) }

// NewCSV exports CSV with a header. A null is an empty cell, and a number reads back as the same float64.
func (format Format) NewCSV(w io.Writer, t *Table, pointOf PointOf) Exporter {
	e := &csvExporter{out: csv.NewWriter(w), columns: t.columns(format), pointOf: pointOf}
	e.vectors = make([]vector, len(e.columns))
	for _, c := range e.columns {
		e.cells = append(e.cells, c.name)
	}
	_ = e.out.Write(e.cells) // The writer keeps its error for Close.
	return e
}

type csvExporter struct {
	out     *csv.Writer
	columns []column
	pointOf PointOf
	vectors []vector
	cells   []string
}

func (e *csvExporter) Write(f *Frame) error {
	for i, c := range e.columns {
		e.vectors[i].fill(c, f, e.pointOf)
	}
	for row := range f.Len() {
		for i, c := range e.columns {
			e.cells[i] = e.vectors[i].cell(c.kind, row)
		}
		if err := e.out.Write(e.cells); err != nil {
			return err
		}
	}
	return nil
}

func (e *csvExporter) Close() error {
	e.out.Flush()
	return e.out.Error()
}

func (v *vector) cell(k kind, row int) string {
	switch {
	case v.null(k, row):
		return ""
	case k == text:
		return v.labels[v.codes[row]]
	case k == integer:
		return strconv.FormatInt(int64(v.numbers[row]), 10)
	}
	return formatNumber(v.numbers[row])
}

func (v *vector) null(k kind, row int) bool {
	if k == text {
		return v.codes[row] < 0
	}
	return math.IsNaN(v.numbers[row])
}

// NewArrow is Format1.NewArrow.
func NewArrow(w io.Writer, t *Table, pointOf PointOf) Exporter {
	return Format1.NewArrow(w, t, pointOf)
}

// NewArrow exports an Arrow IPC stream.
func (format Format) NewArrow(w io.Writer, t *Table, pointOf PointOf) Exporter {
	types := map[kind]arrow.DataType{
		float: arrow.PrimitiveTypes.Float64, integer: arrow.PrimitiveTypes.Int64, text: arrow.BinaryTypes.String,
	}
	e := &arrowExporter{columns: t.columns(format), pointOf: pointOf}
	var fields []arrow.Field
	for _, c := range e.columns {
		fields = append(fields, arrow.Field{Name: c.name, Type: types[c.kind], Nullable: true})
	}
	schema := arrow.NewSchema(fields, nil)
	e.Writer = ipc.NewWriter(w, ipc.WithSchema(schema))
	e.builder = array.NewRecordBuilder(memory.DefaultAllocator, schema)
	return e
}

type arrowExporter struct {
	*ipc.Writer
	builder *array.RecordBuilder
	columns []column
	pointOf PointOf
	vector  vector
}

func (e *arrowExporter) Write(f *Frame) error {
	v := &e.vector
	for i, c := range e.columns {
		v.fill(c, f, e.pointOf)
		b := e.builder.Field(i)
		for row := range f.Len() {
			switch {
			case v.null(c.kind, row):
				b.AppendNull()
			case c.kind == text:
				b.(*array.StringBuilder).Append(v.labels[v.codes[row]])
			case c.kind == integer:
				b.(*array.Int64Builder).Append(int64(v.numbers[row]))
			default:
				b.(*array.Float64Builder).Append(v.numbers[row])
			}
		}
	}
	record := e.builder.NewRecord()
	defer record.Release()
	return e.Writer.Write(record)
}
