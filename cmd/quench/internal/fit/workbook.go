package fit

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"quench/schema/textfile"
)

// The limits on a workbook, beside that on the size of any file.
const (
	maxUnpackedMiB = 128
	maxSheetCells  = 10_000_000
)

func isWorkbook(content []byte) bool { return bytes.HasPrefix(content, []byte("PK\x03\x04")) }

// isOldWorkbook matches the container of .xls, in which an encrypted .xlsx is also kept.
func isOldWorkbook(content []byte) bool { return bytes.HasPrefix(content, []byte("\xd0\xcf\x11\xe0")) }

// workbook is an .xlsx file.
type workbook struct{ file *excelize.File }

var errNotWorkbook = errors.New("not a readable .xlsx workbook; save it as .xlsx or CSV")

// guard turns a panic of the library on a damaged workbook into an error.
func guard(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%w (%v)", errNotWorkbook, cause)
	}
}

func openWorkbook(content []byte) (_ *workbook, err error) {
	defer guard(&err)
	const limit = maxUnpackedMiB << 20
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, errNotWorkbook
	}
	var unpacked uint64
	for _, part := range archive.File { // archive/zip refuses a part that is longer than it says
		unpacked += min(part.UncompressedSize64, limit+1)
	}
	if unpacked > limit {
		return nil, fmt.Errorf("the workbook unpacks to more than the limit of %d MiB; save the sheet as CSV", maxUnpackedMiB)
	}
	// With equal limits, nothing is unpacked to disk.
	file, err := excelize.OpenReader(bytes.NewReader(content), excelize.Options{UnzipSizeLimit: limit, UnzipXMLSizeLimit: limit})
	if err != nil || len(file.GetSheetList()) == 0 {
		return nil, errNotWorkbook
	}
	return &workbook{file}, nil
}

// sheets lists the sheets, with the hidden ones last.
func (w *workbook) sheets() []string {
	var shown, hidden []string
	for _, name := range w.file.GetSheetList() {
		if visible, err := w.file.GetSheetVisible(name); visible || err != nil {
			shown = append(shown, name)
		} else {
			hidden = append(hidden, name)
		}
	}
	return slices.Concat(shown, hidden)
}

var withinCell = strings.NewReplacer(string(textfile.CellSeparator), " ", "\n", " ", "\r", " ")

// text gives a sheet with a line for each row. Numbers are as stored, not as shown.
func (w *workbook) text(sheet string) (_ string, err error) {
	defer guard(&err)
	rows, err := w.file.Rows(sheet)
	if err != nil {
		return "", fmt.Errorf("%w (%w)", errNotWorkbook, err)
	}
	defer func() { _ = rows.Close() }()
	var text strings.Builder
	for count := 0; rows.Next(); {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return "", fmt.Errorf("%w (%w)", errNotWorkbook, err)
		}
		count += len(cells) + 1
		for _, cell := range cells {
			if count > maxSheetCells || text.Len() > maxFileMiB<<20 {
				break
			}
			text.WriteByte(textfile.CellSeparator)
			text.WriteString(withinCell.Replace(cell))
		}
		if count > maxSheetCells || text.Len() > maxFileMiB<<20 {
			return "", fmt.Errorf("the sheet is over the limit of %d cells or %d MiB", maxSheetCells, maxFileMiB)
		}
		text.WriteByte('\n')
	}
	if err := rows.Error(); err != nil {
		return "", fmt.Errorf("%w (%w)", errNotWorkbook, err)
	}
	return text.String(), nil
}
