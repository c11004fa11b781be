package tables

import (
	"bytes"
	"fmt"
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

// groupRows is the size of a row group. It is also the write batch, so each column of a group is a single page.
const groupRows = 1 << 16

// Encode gives a frame as a Parquet file. The same frame always gives the same bytes.
// It encodes to memory because Arrow's writer loses the errors of its sink.
func Encode(f *Frame, pointOf PointOf) ([]byte, error) {
	columns := f.Table.columns()
	root, properties, err := layout(columns)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	out.Grow(4 * len(f.Data))
	w := file.NewParquetWriter(&out, root, file.WithWriterProps(properties))
	var e encoder
	for from := 0; from < f.Len(); from += groupRows {
		part := f.slice(from, min(from+groupRows, f.Len()))
		group := w.AppendRowGroup()
		for _, c := range columns {
			e.fill(c, part, pointOf)
			if err := e.write(group); err != nil {
				return nil, fmt.Errorf("encoding %s.%s: %w", f.Table.Name, c.name, err)
			}
		}
		if err := group.Close(); err != nil {
			return nil, err
		}
	}
	err = w.Close()
	return out.Bytes(), err
}

func layout(columns []column) (*schema.GroupNode, *parquet.WriterProperties, error) {
	options := []parquet.WriterProperty{
		parquet.WithCompression(compress.Codecs.Zstd),
		parquet.WithCompressionLevel(1),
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
			options = append(options, parquet.WithDictionaryFor(c.name, true))
		}
	}
	root, err := schema.NewGroupNode("schema", parquet.Repetitions.Required, fields, -1)
	return root, parquet.NewWriterProperties(options...), err
}

// encoder writes one column after another through the same buffers.
type encoder struct {
	vector
	levels   []int16 // 1 for a value, 0 for a null
	integers []int64
}

func (e *encoder) write(group file.SerialRowGroupWriter) error {
	chunk, err := group.NextColumn()
	if err != nil {
		return err
	}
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

// pooledZstd stands in for Arrow's codec, which builds a new compressor for every page.
type pooledZstd struct{ compress.Codec }

var fastCompressors = sync.Pool{New: func() any {
	// NewWriter fails only on a bad option.
	w, _ := zstd.NewWriter(nil, zstd.WithZeroFrames(true), zstd.WithEncoderLevel(zstd.SpeedFastest),
		zstd.WithEncoderConcurrency(1), zstd.WithAllLitEntropyCompression(false))
	return w
}}

func (c pooledZstd) EncodeLevel(dst, src []byte, level int) []byte {
	if level != 1 {
		return c.Codec.EncodeLevel(dst, src, level)
	}
	w := fastCompressors.Get().(*zstd.Encoder)
	defer fastCompressors.Put(w)
	return w.EncodeAll(src, dst[:0])
}

func init() {
	codec, err := compress.GetCodec(compress.Codecs.Zstd)
	if err != nil {
		panic(err)
	}
	compress.RegisterCodec(compress.Codecs.Zstd, pooledZstd{codec})
}
