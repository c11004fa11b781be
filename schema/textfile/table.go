package textfile

import (
	"errors"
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
	text := f.Unix()
	if strings.Count(text, "\n") > maxLines {
		return nil, fmt.Errorf("%s: the file has more than the limit of %d lines", f.Path, maxLines)
	}
	var lines []line
	number := 0
	for text := range strings.SplitSeq(text, "\n") {
		number++
		if l, ok := newLine(number, text); ok {
			lines = append(lines, l)
		}
	}
	t := &Table{path: f.Path, layout: guessLayout(lines)}
	if t.layout.pattern == "" {
		return nil, fmt.Errorf("%s: the file has no rows of numbers", f.Path)
	}
	first := t.layout.firstRow(lines)
	t.headers = t.layout.headers(lines[:first])
	t.rows = slices.DeleteFunc(lines[first:], func(l line) bool { return l.comment })
	if t.Width() > maxColumns {
		return nil, t.Errorf(0, "more than the limit of %d columns", maxColumns)
	}
	hasPoint := func(l line) bool { return strings.ContainsAny(l.text, `."`) }
	if t.layout.separator == ',' && t.Width() > 2 && len(t.headers) == 0 && !slices.ContainsFunc(t.rows, hasPoint) {
		return nil, t.Errorf(0, "cannot tell whether the commas in %s separate columns or mark decimals; "+
			"name every column in a header, or separate them with semicolons", quote(t.rows[0].text))
	}
	return t, nil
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
	for _, l := range t.rows {
		value, err := Column{Index: column}.read(t.layout.separator.split(l.text), 0, new(decimalMarks))
		if err != nil || value <= previous {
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

// Column asks for one column of a Table.
type Column struct {
	// Index counts from 0.
	Index int
	// Role is what messages call the column.
	Role string
	// Check, if not nil, refuses a value with an error such as "must be positive".
	Check func(float64) error
}

// Values gives the numbers of each column, in the file's order. The error lists the faulty lines, one a line.
func (t *Table) Values(columns ...Column) ([][]float64, error) {
	values := make([][]float64, len(columns))
	for i := range values {
		values[i] = make([]float64, len(t.rows))
	}
	var errs []error
	var marks decimalMarks
	for row, l := range t.rows {
		if len(errs) >= maxErrors {
			return nil, errors.Join(append(errs, t.Errorf(row, "too many errors; the rest was not read"))...)
		}
		cells := t.layout.separator.split(l.text)
		var faults []string
		for i, c := range columns {
			var err error
			if values[i][row], err = c.read(cells, row, &marks); err != nil {
				faults = append(faults, fmt.Sprintf("%s (column %d) %v", c.Role, c.Index+1, err))
			}
		}
		switch shapeErr := t.checkShape(cells); {
		case faults != nil && (row == 0 || numberPattern(cells) == "") && slices.ContainsFunc(cells, isText):
			errs = append(errs, t.Errorf(row, "%s; if this line is not data, start it with #", faults[0]))
		case faults != nil:
			errs = append(errs, t.Errorf(row, "%s", strings.Join(faults, "; ")))
		case shapeErr != nil:
			errs = append(errs, t.Errorf(row, "%v", shapeErr))
		}
	}
	if errs = append(errs, marks.check(t)); errors.Join(errs...) != nil {
		return nil, errors.Join(errs...)
	}
	return values, nil
}

func isText(cell string) bool { return cell != "" && !isNumber(cell) }

func (c Column) read(cells []string, row int, marks *decimalMarks) (float64, error) {
	if c.Index >= len(cells) || cells[c.Index] == "" {
		return 0, errors.New("is empty")
	}
	cell := cells[c.Index]
	value, mark, err := cellNumber(cell)
	if err != nil {
		return 0, fmt.Errorf("is %s, which %w", quote(cell), err)
	}
	marks.note(mark, cell, row)
	if c.Check != nil {
		if err := c.Check(value); err != nil {
			return 0, fmt.Errorf("%w (it is %s)", err, cell)
		}
	}
	return value, nil
}

// checkShape refuses a row whose numbers may have slid into other columns.
func (t *Table) checkShape(cells []string) error {
	width := t.Width()
	if len(cells) < width && t.layout.separator == blanks {
		return fmt.Errorf("%d columns, where other rows have %d", len(cells), width)
	}
	if len(cells) <= width {
		return nil
	}
	if found := len(numberPattern(cells)); found > width {
		// A header may announce a column that few rows fill, but a stray comma splits a number in just the same way.
		if s := t.layout.separator; s == ',' || s == blanks || found > len(t.Header().Cells) {
			return fmt.Errorf("%d columns, where other rows have %d", found, width)
		}
	}
	return nil
}

// decimalMarks remembers the first cell read with each decimal mark.
type decimalMarks struct {
	point, comma       string
	pointRow, commaRow int
	// sure says that some comma cannot be one between thousands.
	sure bool
}

func (m *decimalMarks) note(mark byte, cell string, row int) {
	if mark == '.' && m.point == "" {
		m.point, m.pointRow = cell, row
	}
	if mark == ',' && m.comma == "" {
		m.comma, m.commaRow = cell, row
	}
	m.sure = m.sure || mark == ',' && !eitherWay.MatchString(cell)
}

func (m *decimalMarks) check(t *Table) error {
	switch {
	case m.comma != "" && m.point != "":
		return t.Errorf(max(m.commaRow, m.pointRow), "%s (line %d) has a comma and %s (line %d) a point; "+
			"use one decimal mark throughout, and none between thousands",
			quote(m.comma), t.rows[m.commaRow].number, quote(m.point), t.rows[m.pointRow].number)
	case m.comma != "" && !m.sure && t.layout.separator != ';':
		return t.Errorf(m.commaRow, "cannot tell whether the comma in %s marks decimals or thousands; "+
			"use a decimal point, and no mark between thousands", quote(m.comma))
	}
	return nil
}

// quote shows the start of a text on one line.
func quote(text string) string { return fmt.Sprintf("%.60q", text) }
