package textfile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Column asks for one column of a Table.
type Column struct {
	// Index counts from 0.
	Index int
	// Role is what messages call the column.
	Role string
	// Check, if not nil, refuses a value with an error such as "must be positive".
	Check func(float64) error
	// Optional gives NaN for a cell that is empty or marks a missing value, as NaN and n/a do.
	Optional bool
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
			values[i][row], err = c.read(cells, row, &marks)
			if err != nil {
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
	if err := errors.Join(append(errs, marks.check(t))...); err != nil {
		return nil, err
	}
	return values, nil
}

func isText(cell string) bool { return cell != "" && !isNumber(cell) }

func (c Column) read(cells []string, row int, marks *decimalMarks) (float64, error) {
	cell := ""
	if c.Index < len(cells) {
		cell = cells[c.Index]
	}
	value, mark, err := cellNumber(cell)
	switch {
	case err != nil && c.Optional && absent.MatchString(cell):
		return math.NaN(), nil
	case cell == "":
		return 0, errors.New("is empty")
	case err != nil:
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
	if len(cells) <= width || t.layout.separator == CellSeparator {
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
