package tables

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
)

// Decode reads a file of a table that Encode wrote.
func Decode(t *Table, data []byte) (f *Frame, err error) {
	// Arrow panics on some damaged files.
	defer func() {
		if cause := recover(); cause != nil {
			f, err = nil, fmt.Errorf("not a readable Parquet file: %v", cause)
		}
	}()
	r, err := file.NewParquetReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	d := decoder{frame: &Frame{Table: t}}
	d.frame.Data = make([]float64, 0, min(int(r.NumRows()), 1<<24)*t.Width())
	for g := range r.NumRowGroups() {
		if err := d.readGroup(r.RowGroup(g), r.MetaData().Schema.ColumnIndexByName); err != nil {
			return nil, err
		}
	}
	return d.frame, nil
}

type decoder struct {
	frame    *Frame
	levels   []int16
	floats   []float64
	integers []int64
	texts    []parquet.ByteArray
}

func (d *decoder) readGroup(group *file.RowGroupReader, indexOf func(string) int) error {
	f, rows := d.frame, int(group.NumRows())
	if rows > groupRows {
		return fmt.Errorf("a row group of %d rows", rows)
	}
	start, width := len(f.Data), f.Table.Width()
	f.Data = slices.Grow(f.Data, rows*width)[:start+rows*width]
	d.levels = slices.Grow(d.levels[:0], rows)[:rows]
	for i, name := range append(f.Table.fields(), "point_id") {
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
		if name == "point_id" {
			return d.addSpans()
		}
		if name == "relation" {
			d.floats = d.floats[:0]
			for _, label := range d.texts {
				d.floats = append(d.floats, float64(slices.Index(relations, string(label))))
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
	return nil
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

func (d *decoder) addSpans() error {
	if len(d.texts) != len(d.levels) {
		return fmt.Errorf("a row without a point_id")
	}
	spans := d.frame.Spans
	for _, id := range d.texts {
		if len(spans) == 0 || spans[len(spans)-1].PointID != string(id) {
			spans = append(spans, Span{PointID: string(id)})
		}
		spans[len(spans)-1].Rows++
	}
	d.frame.Spans = spans
	return nil
}
