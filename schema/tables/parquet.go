package tables

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/metadata"
)

// groupRows is the size of a row group. It is also the write batch, so each column of a group is a single page.
const groupRows = 1 << 16

// parquetMagic opens and ends a Parquet file.
const parquetMagic = "PAR1"

// Encode is Format1.Encode.
func Encode(f *Frame, pointOf PointOf) ([]byte, error) { return Format1.Encode(f, pointOf) }

// Encode gives a frame as a Parquet file. The same frame always gives the same bytes.
func (format Format) Encode(f *Frame, pointOf PointOf) ([]byte, error) {
	var out bytes.Buffer
	out.Grow(4 * len(f.Data))
	w := format.newParquet(&out, f.Table, pointOf)
	for from := 0; from < f.Len(); from += groupRows {
		if err := w.writeGroup(f.slice(from, min(from+groupRows, f.Len()))); err != nil {
			return nil, err
		}
	}
	err := w.Close()
	return out.Bytes(), err
}

// NewParquet writes a Parquet file, and holds one row group at a time. The bytes are those that Encode gives for
// all the rows, however they are divided into frames.
func (format Format) NewParquet(w io.Writer, t *Table, pointOf PointOf) Exporter {
	return format.newParquet(w, t, pointOf)
}

// parquetWriter puts Arrow's column writers together into a file. Arrow's own file writer loses the errors of its
// sink, and takes its compressor from a registry that the whole program shares.
type parquetWriter struct {
	out        sink
	columns    []column
	pointOf    PointOf
	properties *parquet.WriterProperties
	footer     *metadata.FileMetaDataBuilder
	groups     int
	pending    Frame
	encoder    encoder
}

func (format Format) newParquet(out io.Writer, t *Table, pointOf PointOf) *parquetWriter {
	columns := t.columns(format)
	schema, properties := layout(columns)
	w := &parquetWriter{
		out: sink{to: out}, columns: columns, pointOf: pointOf, properties: properties,
		footer: metadata.NewFileMetadataBuilder(schema, properties, nil), pending: Frame{Table: t},
	}
	w.out.put([]byte(parquetMagic))
	return w
}

func (w *parquetWriter) Write(f *Frame) error {
	for from := 0; from < f.Len(); {
		to := min(from+groupRows-w.pending.Len(), f.Len())
		part := f.slice(from, to)
		from = to
		if part.Len() == groupRows {
			if err := w.writeGroup(part); err != nil {
				return err
			}
			continue
		}
		w.pending.extend(part)
		if w.pending.Len() == groupRows {
			if err := w.flush(); err != nil {
				return err
			}
		}
	}
	return w.out.err
}

func (w *parquetWriter) flush() error {
	if w.pending.Len() == 0 {
		return nil
	}
	err := w.writeGroup(&w.pending)
	w.pending.Truncate(0)
	return err
}

func (w *parquetWriter) writeGroup(f *Frame) error {
	group, ordinal := w.footer.AppendRowGroup(), int16(w.groups)
	w.groups++
	var size int64
	for i, c := range w.columns {
		about := group.NextColumnChunk()
		pages, err := file.NewPageWriter(&w.out, w.properties.CompressionFor(c.name), 1, about,
			ordinal, int16(i), w.properties.Allocator(), false, nil, nil)
		if err != nil {
			return err
		}
		chunk := file.NewColumnChunkWriter(about, pooledPages{pages}, w.properties)
		w.encoder.fill(c, f, w.pointOf)
		if err = w.encoder.write(chunk); err == nil {
			err = chunk.Close()
		}
		if err != nil {
			return fmt.Errorf("encoding %s.%s: %w", f.Table.Name, c.name, err)
		}
		size += chunk.TotalBytesWritten()
	}
	group.SetNumRows(f.Len())
	if err := group.Finish(size, ordinal); err != nil {
		return err
	}
	return w.out.err
}

func (w *parquetWriter) Close() error {
	if err := w.flush(); err != nil {
		return err
	}
	footer, err := w.footer.Snapshot()
	if err != nil {
		return err
	}
	length, err := footer.WriteTo(&w.out, nil)
	if err != nil {
		return err
	}
	w.out.put(binary.LittleEndian.AppendUint32(nil, uint32(length)))
	w.out.put([]byte(parquetMagic))
	return w.out.err
}

// sink counts what is written, and keeps the first error to itself: Arrow would drop some errors and panic on others.
type sink struct {
	to     io.Writer
	offset int64
	err    error
}

func (s *sink) put(data []byte) {
	s.offset += int64(len(data))
	if s.err == nil {
		_, s.err = s.to.Write(data)
	}
}

func (s *sink) Write(data []byte) (int, error) {
	s.put(data)
	return len(data), nil
}

func (s *sink) Tell() int64 { return s.offset }
