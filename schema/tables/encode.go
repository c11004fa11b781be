package tables

import (
	"bytes"
	"math"
	"sync"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/metadata"
	"github.com/apache/arrow/go/v17/parquet/schema"
	"github.com/klauspost/compress/zstd"
)

// layout gives the Parquet schema of some columns, and how to encode them.
func layout(columns []column) (*schema.Schema, *parquet.WriterProperties) {
	options := []parquet.WriterProperty{
		parquet.WithCompression(compress.Codecs.Zstd),
		parquet.WithBatchSize(groupRows),
		parquet.WithDictionaryDefault(false),
		// A dictionary that overflows makes the bytes vary between runs. These have one entry a point at most.
		parquet.WithDictionaryPageSizeLimit(math.MaxInt32),
	}
	var fields schema.FieldList
	for _, c := range columns {
		switch c.kind {
		case float:
			fields = append(fields, schema.NewFloat64Node(c.name, parquet.Repetitions.Optional, -1))
		case integer:
			fields = append(fields, schema.NewInt64Node(c.name, parquet.Repetitions.Optional, -1))
		case text:
			fields = append(fields, schema.MustPrimitive(schema.NewPrimitiveNodeLogical(
				c.name, parquet.Repetitions.Optional, schema.StringLogicalType{}, parquet.Types.ByteArray, -1, -1)))
			// A dictionary and its runs of codes are small as they are, and Arrow would build a compressor for each.
			options = append(options, parquet.WithDictionaryFor(c.name, true), parquet.WithCompressionFor(c.name, compress.Codecs.Uncompressed))
		}
	}
	root := schema.MustGroup(schema.NewGroupNode("schema", parquet.Repetitions.Required, fields, -1))
	return schema.NewSchema(root), parquet.NewWriterProperties(options...)
}

// encoder writes one column after another through the same buffers.
type encoder struct {
	vector
	levels   []int16 // 1 for a value, 0 for a null
	integers []int64
}

func (e *encoder) write(chunk file.ColumnChunkWriter) (err error) {
	switch w := chunk.(type) {
	case *file.Float64ColumnChunkWriter:
		present := e.dropNulls()
		_, err = w.WriteBatch(present, e.levels, nil)
	case *file.Int64ColumnChunkWriter:
		e.integers = e.integers[:0]
		for _, x := range e.dropNulls() {
			e.integers = append(e.integers, int64(x))
		}
		_, err = w.WriteBatch(e.integers, e.levels, nil)
	case *file.ByteArrayColumnChunkWriter:
		err = e.writeText(w)
	}
	return err
}

// dropNulls packs the numbers that are present, in place, and marks their rows in levels.
func (e *encoder) dropNulls() []float64 {
	present, levels := e.numbers[:0], e.levels[:0]
	for _, x := range e.numbers {
		if math.IsNaN(x) {
			levels = append(levels, 0)
		} else {
			present, levels = append(present, x), append(levels, 1)
		}
	}
	e.levels = levels
	return present
}

// writeText hands Arrow the dictionary and the codes, which spares it hashing a string for every row.
// On that path the statistics are the caller's to give.
func (e *encoder) writeText(w *file.ByteArrayColumnChunkWriter) error {
	codes := array.NewInt32Builder(memory.DefaultAllocator)
	codes.Reserve(len(e.codes))
	e.levels = e.levels[:0]
	for _, code := range e.codes {
		if code < 0 {
			codes.UnsafeAppendBoolToBitmap(false)
			e.levels = append(e.levels, 0)
		} else {
			codes.UnsafeAppend(code)
			e.levels = append(e.levels, 1)
		}
	}
	if len(e.labels) == 0 {
		_, err := w.WriteBatch(nil, e.levels, nil)
		return err
	}
	labels := array.NewStringBuilder(memory.DefaultAllocator)
	labels.AppendValues(e.labels, nil)
	if err := w.CurrentEncoder().(interface{ PutDictionary(arrow.Array) error }).PutDictionary(labels.NewArray()); err != nil {
		return err
	}
	values := make([]parquet.ByteArray, len(e.labels))
	for i, label := range e.labels {
		values[i] = parquet.ByteArray(label)
	}
	w.PageStatistics().(*metadata.ByteArrayStatistics).Update(values, int64(codes.NullN()))
	return w.WriteDictIndices(codes.NewArray(), e.levels, nil)
}

// pooledPages compresses pages with compressors that are used again. Arrow's codec builds a new one for every page.
type pooledPages struct{ file.PageWriter }

var compressors = sync.Pool{New: func() any {
	// The window is one page of float64: a longer one would only take memory. NewWriter fails only on a bad option.
	w, _ := zstd.NewWriter(nil, zstd.WithZeroFrames(true), zstd.WithEncoderLevel(zstd.SpeedFastest),
		zstd.WithEncoderConcurrency(1), zstd.WithAllLitEntropyCompression(false), zstd.WithWindowSize(8*groupRows))
	return w
}}

func (pooledPages) Compress(buffer *bytes.Buffer, page []byte) []byte {
	w := compressors.Get().(*zstd.Encoder)
	defer compressors.Put(w)
	buffer.Grow(w.MaxEncodedSize(len(page)))
	return w.EncodeAll(page, buffer.AvailableBuffer())
}
