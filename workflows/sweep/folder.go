package sweep

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"quench/infra/store"
	"quench/schema/plan"
	"quench/schema/tables"
)

// Exported is a file that [Store.ExportFolder] wrote.
type Exported struct {
	Path string
	Rows int64
}

// ExportFolder writes each of some tables to dir/TABLE.parquet. If none is given, it takes all that have rows.
// A file appears only once it is whole. It replaces an earlier export, and is a [*plan.Refusal] if anything else is in
// the way. The files that were written come with an error too.
func (s *Store) ExportFolder(ctx context.Context, dir string, chosen ...*tables.Table) (files []Exported, err error) {
	if dir, err = s.exportDir(dir); err != nil {
		return nil, err
	}
	all := len(chosen) == 0
	if all {
		chosen = tables.All()
	}
	pathOf := func(t *tables.Table) string { return filepath.Join(dir, t.Name+".parquet") }
	earlier := map[*tables.Table]bool{}
	for _, t := range chosen {
		if earlier[t], err = isExport(pathOf(t)); err != nil {
			return nil, &plan.Refusal{Reason: err.Error() + "; move it, or give another --out"}
		}
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, &plan.Refusal{Reason: "--out: " + err.Error()}
	}
	var errs []error
	for _, t := range chosen {
		// An earlier export's rows would pass for this one's, so its file is replaced even by an empty one.
		keepEmpty := !all || earlier[t]
		rows, err := s.exportFile(ctx, pathOf(t), t, keepEmpty)
		switch {
		case ctx.Err() != nil:
			return files, ctx.Err()
		case err != nil:
			errs = append(errs, fmt.Errorf("%s was not written: %w", pathOf(t), err))
		case rows > 0 || keepEmpty:
			files = append(files, Exported{pathOf(t), rows})
		}
	}
	return files, errors.Join(errs...)
}

// exportDir refuses a place that is no folder, or where a query of the store would find the export's rows too.
func (s *Store) exportDir(dir string) (string, error) {
	full, err := store.Canonical(dir)
	if err != nil || !filepath.IsAbs(full) {
		return "", &plan.Refusal{Reason: "--out must be a folder on this machine"}
	}
	for _, t := range tables.All() {
		if store.Contains(s.Archive.URL()+"/"+t.Name, full) {
			return "", &plan.Refusal{Reason: fmt.Sprintf("--out %s is in the store's own table %s, whose rows would then be there twice", dir, t.Name)}
		}
	}
	if strings.HasPrefix(dir, "~/") {
		return full, nil
	}
	return dir, nil
}

// isExport reports whether a file is there. The error says that it is not a table as quench writes them.
func isExport(path string) (bool, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	defer func() { _ = file.Close() }()
	footer := parquetFooter(file)
	if !bytes.Contains(footer, []byte("point_id")) || !bytes.Contains(footer, []byte("parquet-go")) {
		return false, fmt.Errorf("%s is there already, and quench did not write it", path)
	}
	return true, nil
}

// parquetFooter gives the metadata that names a Parquet file's columns and its writer, or nil for any other file.
// The file ends with that, its length in four bytes, and "PAR1".
func parquetFooter(file *os.File) []byte {
	var tail [8]byte
	info, err := file.Stat()
	if err != nil {
		return nil
	}
	end := info.Size() - int64(len(tail))
	if _, err := file.ReadAt(tail[:], end); err != nil || string(tail[4:]) != "PAR1" {
		return nil
	}
	footer := make([]byte, min(end, int64(binary.LittleEndian.Uint32(tail[:]))))
	if _, err := file.ReadAt(footer, end-int64(len(footer))); err != nil {
		return nil
	}
	return footer
}

func (s *Store) exportFile(ctx context.Context, path string, t *tables.Table, keepEmpty bool) (rows int64, err error) {
	draft := fmt.Sprintf("%s.%.8s.part", path, rand.Text())
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return 0, err
	}
	defer func() { _ = os.Remove(draft) }() // It is gone if it was published.
	rows, err = s.Export(ctx, file, t, Parquet)
	wanted := rows > 0 || keepEmpty
	if err == nil && wanted {
		err = file.Sync()
	}
	if err = cmp.Or(err, file.Close()); err != nil || !wanted {
		return 0, err
	}
	return rows, os.Rename(draft, path)
}
