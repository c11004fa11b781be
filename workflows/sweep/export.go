package sweep

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"

	"quench/schema/plan"
	"quench/schema/tables"
)

// Format is a format that a table can be exported in.
type Format string

// The formats.
const (
	// CSV has a header. A null is an empty cell, and a number reads back as the same float64.
	CSV Format = "csv"
	// Arrow is an Arrow IPC stream.
	Arrow Format = "arrow"
	// Parquet is one file, with the columns that the store's own files have.
	Parquet Format = "parquet"
)

// Export streams a table in the order of its key, and counts the rows. If the error is that files are damaged, the
// rows of all the others have been written.
func (s *Store) Export(ctx context.Context, w io.Writer, t *tables.Table, format Format) (rows int64, err error) {
	const frameRows = 1 << 14
	out := bufio.NewWriterSize(w, 1<<16)
	exporter, err := s.exporter(out, t, format)
	if err != nil {
		return 0, err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var unwritten error
	frame := &tables.Frame{Table: t}
	flush := func() {
		if unwritten == nil && frame.Len() > 0 {
			rows += int64(frame.Len())
			if unwritten = exporter.Write(frame); unwritten != nil {
				cancel()
			}
		}
		frame.Truncate(0)
	}
	unread := s.scan(ctx, t, func(point *plan.Point, row []float64) {
		frame.Append(point.ID, row...)
		if frame.Len() == frameRows {
			flush()
		}
	})
	flush()
	return rows, cmp.Or(unwritten, exporter.Close(), out.Flush(), unread)
}

func (s *Store) exporter(w io.Writer, t *tables.Table, format Format) (tables.Exporter, error) {
	columns := tables.Format(s.Ledger.Format())
	switch format {
	case CSV:
		return columns.NewCSV(w, t, s.Ledger.PointOf), nil
	case Arrow:
		return columns.NewArrow(w, t, s.Ledger.PointOf), nil
	case Parquet:
		return columns.NewParquet(w, t, s.Ledger.PointOf), nil
	}
	return nil, fmt.Errorf("unknown format %q", format)
}
