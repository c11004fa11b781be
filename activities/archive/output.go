package archive

import (
	"bytes"
	"maps"
	"slices"

	"quench/schema/plan"
	"quench/schema/tables"
)

// Output is a set of encoded files, ready to commit.
type Output struct {
	files  []file
	data   [][]byte
	tables []*tables.Table
	// notes and averages go into the commit.
	notes    map[string][]string
	averages map[string]plan.Average
}

// Encode turns the frames of a task or a group into its files. A table without rows gets none.
func Encode(p *plan.Plan, id string, frames tables.Frames) (*Output, error) {
	return (&Checkpoint{Frames: maps.Clone(frames)}).Encode(p, id)
}

// Encode turns the rows of a finished task into its files, and lets go of each frame as it does so.
func (c *Checkpoint) Encode(p *plan.Plan, id string) (*Output, error) {
	out := &Output{notes: c.Notes}
	for _, name := range slices.Sorted(maps.Keys(c.Frames)) {
		w := newFileWriter(p, c.Frames[name].Table)
		for _, data := range c.Packed[name] {
			f, err := tables.Decode(w.table, data)
			if err == nil {
				err = w.write(f)
			}
			if err != nil {
				return nil, err
			}
		}
		if err := w.write(c.Frames[name]); err != nil {
			return nil, err
		}
		delete(c.Frames, name)
		if err := out.add(id, w); err != nil {
			return nil, err
		}
	}
	return out, nil
}

// packedRows is the length from which Pack compresses a frame.
const packedRows = 1 << 16

// Pack compresses the long frames, so that a task holds little more than the size of its files. Rows does not count
// what is packed, so this is for a task of one piece.
func (c *Checkpoint) Pack(p *plan.Plan) error {
	for name, f := range c.Frames {
		if f.Len() < packedRows {
			continue
		}
		data, err := tables.Format(p.Format()).Encode(f, p.PointOf)
		if err != nil {
			return err
		}
		if c.Packed == nil {
			c.Packed = map[string][][]byte{}
		}
		c.Packed[name] = append(c.Packed[name], bytes.Clone(data))
		f.Truncate(0)
	}
	return nil
}

// fileWriter encodes one file of a table to memory.
type fileWriter struct {
	table   *tables.Table
	parquet tables.Exporter
	data    bytes.Buffer
	rows    int
	// pending gathers single rows.
	pending tables.Frame
}

func newFileWriter(p *plan.Plan, t *tables.Table) *fileWriter {
	w := &fileWriter{table: t, pending: tables.Frame{Table: t}}
	w.parquet = tables.Format(p.Format()).NewParquet(&w.data, t, p.PointOf)
	return w
}

func (w *fileWriter) write(f *tables.Frame) error {
	w.rows += f.Len()
	return w.parquet.Write(f)
}

func (w *fileWriter) writeRow(pointID string, row []float64) error {
	const gathered = 1 << 12
	w.pending.Append(pointID, row...)
	if w.pending.Len() < gathered {
		return nil
	}
	defer w.pending.Truncate(0)
	return w.write(&w.pending)
}

// add closes a file, and takes it unless it has no rows.
func (out *Output) add(id string, w *fileWriter) error {
	if err := w.write(&w.pending); err != nil || w.rows == 0 {
		return err
	}
	if err := w.parquet.Close(); err != nil {
		return err
	}
	data := w.data.Bytes()
	out.files = append(out.files, file{tableKey(w.table, id), w.rows, len(data), checksum(data)})
	out.data = append(out.data, data)
	out.tables = append(out.tables, w.table)
	return nil
}

// sameRows reports whether two files of a table can be read, and hold the same rows in the same row groups.
func sameRows(t *tables.Table, x, y []byte) bool {
	first, err := tables.Open(t, x)
	if err != nil {
		return false
	}
	second, err := tables.Open(t, y)
	if err != nil || first.Groups() != second.Groups() {
		return false
	}
	for i := range first.Groups() {
		f, errFirst := first.Group(i)
		g, errSecond := second.Group(i)
		if errFirst != nil || errSecond != nil || !f.Equal(g) {
			return false
		}
	}
	return true
}
