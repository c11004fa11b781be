package tables

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
)

// Decode reads the whole of a table's Parquet file.
func Decode(t *Table, data []byte) (*Frame, error) {
	f, err := Open(t, data)
	if err != nil {
		return nil, err
	}
	// A damaged file may claim any number of rows.
	rows := min(max(f.reader.NumRows(), 0), 1<<24)
	frame := &Frame{Table: t, Data: make([]float64, 0, int(rows)*t.Width())}
	for i := range f.Groups() {
		if err := f.appendGroup(frame, i); err != nil {
			return nil, err
		}
	}
	return frame, nil
}

// File is a table's Parquet file, of any format, to be read a row group at a time. It is for one goroutine.
type File struct {
	table   *Table
	reader  *file.Reader
	decoder decoder
}

// Open reads the footer of a table's Parquet file.
func Open(t *Table, data []byte) (f *File, err error) {
	defer recoverDamage(&err)
	reader, err := file.NewParquetReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	return &File{table: t, reader: reader}, nil
}

// Groups is the number of row groups. Each has at most 65,536 rows.
func (f *File) Groups() int { return f.reader.NumRowGroups() }

// Group decodes a row group into a new frame.
func (f *File) Group(i int) (*Frame, error) {
	frame := &Frame{Table: f.table}
	if err := f.appendGroup(frame, i); err != nil {
		return nil, err
	}
	return frame, nil
}

func (f *File) appendGroup(frame *Frame, i int) (err error) {
	defer recoverDamage(&err)
	return f.decoder.readGroup(frame, f.reader.RowGroup(i), f.reader.MetaData().Schema.ColumnIndexByName)
}

// recoverDamage turns a panic into an error, since Arrow panics on some damaged files.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("not a readable Parquet file: %v", cause)
	}
}

type decoder struct {
	levels   []int16
	floats   []float64
	integers []int64
	texts    []parquet.ByteArray
}

func (d *decoder) readGroup(f *Frame, group *file.RowGroupReader, indexOf func(string) int) error {
	rows := int(group.NumRows())
	if rows > groupRows {
		return fmt.Errorf("a row group of %d rows", rows)
	}
	start, width := len(f.Data), f.Table.Width()
	f.Data = slices.Grow(f.Data, rows*width)[:start+rows*width]
	d.levels = slices.Grow(d.levels[:0], rows)[:rows]
	read := func(name string) error {
		index := indexOf(name)
		if index < 0 {
			return fmt.Errorf("no column %s", name)
		}
		chunk, err := group.Column(index)
		if err != nil {
			return err
		}
		if err := d.readColumn(chunk); err != nil {
			return fmt.Errorf("column %s: %w", name, err)
		}
		return nil
	}
	for i, field := range f.Table.fields {
		if err := read(field.name); err != nil {
			return err
		}
		if field.kind == text {
			d.floats = d.floats[:0]
			for _, label := range d.texts {
				d.floats = append(d.floats, float64(slices.Index(field.labels, string(label))))
			}
		}
		out, next := f.Data[start+i:], 0
		for row, level := range d.levels {
			if level == 0 {
				out[row*width] = math.NaN()
			} else {
				out[row*width] = d.floats[next]
				next++
			}
		}
	}
	if err := read("point_id"); err != nil {
		return err
	}
	return d.addSpans(f)
}

// readColumn fills levels, and floats or texts with the values that are present.
func (d *decoder) readColumn(chunk file.ColumnChunkReader) (err error) {
	switch r := chunk.(type) {
	case *file.Float64ColumnChunkReader:
		d.floats, err = readAll(r.ReadBatch, d.floats, d.levels)
	case *file.Int64ColumnChunkReader:
		d.integers, err = readAll(r.ReadBatch, d.integers, d.levels)
		d.floats = d.floats[:0]
		for _, n := range d.integers {
			d.floats = append(d.floats, float64(n))
		}
	case *file.ByteArrayColumnChunkReader:
		d.texts, err = readAll(r.ReadBatch, d.texts, d.levels)
	default:
		err = fmt.Errorf("unexpected type %v", chunk.Type())
	}
	return err
}

func readAll[T any](read func(int64, []T, []int16, []int16) (int64, int, error), values []T, levels []int16) ([]T, error) {
	values = slices.Grow(values[:0], len(levels))[:len(levels)]
	rows, present, err := read(int64(len(levels)), values, levels, nil)
	if err == nil && int(rows) != len(levels) {
		err = fmt.Errorf("%d of %d rows", rows, len(levels))
	}
	return values[:present], err
}

func (d *decoder) addSpans(f *Frame) error {
	if len(d.texts) != len(d.levels) {
		return fmt.Errorf("a row without a point_id")
	}
	spans := f.Spans
	for _, id := range d.texts {
		if len(spans) == 0 || spans[len(spans)-1].PointID != string(id) {
			spans = append(spans, Span{PointID: string(id)})
		}
		spans[len(spans)-1].Rows++
	}
	f.Spans = spans
	return nil
}
