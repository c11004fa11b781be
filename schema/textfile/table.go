package textfile

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// The limits on a table.
const (
	maxTableMiB = 64
	maxLines    = 2_000_000
	maxColumns  = 1000
	// maxErrors is how many faulty lines are reported.
	maxErrors = 20
)

// Table is a file of numbers in columns, separated by commas, semicolons, tabs or spaces.
// Comments and empty rows may stand anywhere; a title, names and units above the numbers.
type Table struct {
	path    string
	layout  layout
	headers []Header
	rows    []line
}

// ReadTable reads the table at path.
func ReadTable(path string) (*Table, error) {
	file, err := Read(path, maxTableMiB)
	if err != nil {
		return nil, err
	}
	return file.table()
}

func (f *File) table() (*Table, error) {
	lines, err := f.lines()
	if err != nil {
		return nil, err
	}
	l := guessLayout(lines)
	if l.pattern == "" {
		return nil, f.noRows()
	}
	first := l.firstRow(lines)
	t := newTable(f.Path, l, lines[:first], lines[first:])
	if err := t.checkLayout(); err != nil {
		return nil, err
	}
	return t, nil
}

func (f *File) noRows() error { return fmt.Errorf("%s: the file has no rows of numbers", f.Path) }

func newTable(path string, l layout, preamble, rows []line) *Table {
	t := &Table{path: path, layout: l, rows: slices.DeleteFunc(slices.Clone(rows), func(at line) bool { return at.comment })}
	t.headers = t.findHeaders(preamble)
	return t
}

func (t *Table) checkLayout() error {
	if t.Width() > maxColumns {
		return t.Errorf(0, "more than the limit of %d columns", maxColumns)
	}
	hasPoint := func(l line) bool { return strings.ContainsAny(l.text, `."`) }
	if t.layout.separator == ',' && t.Width() > 2 && len(t.headers) == 0 && !slices.ContainsFunc(t.rows, hasPoint) {
		return t.Errorf(0, "cannot tell whether the commas in %s separate columns or mark decimals; "+
			"name every column in a header, or separate them with semicolons", quote(t.rows[0].text))
	}
	return nil
}

// Len is the number of rows.
func (t *Table) Len() int { return len(t.rows) }

// Line gives the line in the file of a row counted from 0.
func (t *Table) Line(row int) int { return t.rows[row].number }

// Cells gives the text of a row's cells, up to the last that is not empty.
func (t *Table) Cells(row int) []string { return t.layout.separator.split(t.rows[row].text) }

// Select gives a table of some of the rows.
func (t *Table) Select(rows []int) *Table {
	part := *t
	part.rows = make([]line, len(rows))
	for i, row := range rows {
		part.rows[i] = t.rows[row]
	}
	return &part
}

// Peek gives a column's numbers unchecked, with NaN for a cell that holds none. Values gives those to rely on.
func (t *Table) Peek(column int) []float64 {
	values := make([]float64, len(t.rows))
	for row := range values {
		values[row] = peek(t.Cells(row), column)
	}
	return values
}

func peek(cells []string, column int) float64 {
	if column >= len(cells) {
		return math.NaN()
	}
	value, _, err := cellNumber(cells[column])
	if err != nil {
		return math.NaN()
	}
	return value
}

// Width is the number of columns, up to the last that holds numbers in most rows.
func (t *Table) Width() int { return len(t.layout.pattern) }

// Numeric reports whether a column, counted from 0, holds numbers in most rows.
func (t *Table) Numeric(column int) bool {
	return column < t.Width() && t.layout.pattern[column] == 'n'
}

// Rises reports whether a column's numbers grow from each row to the next.
func (t *Table) Rises(column int) bool {
	previous := math.Inf(-1)
	for row := range t.rows {
		value := peek(t.Cells(row), column)
		if !(value > previous) {
			return false
		}
		previous = value
	}
	return true
}

// Errorf makes an error that names the file, and the line of a row counted from 0.
func (t *Table) Errorf(row int, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %s", t.path, t.rows[row].number, fmt.Sprintf(format, args...))
}
