package textfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// firstRow finds where the rows of numbers start. A damaged first row must be reported, not skipped as a title,
// so the lines just above the first whole row count as rows too while they resemble one.
func (l layout) firstRow(lines []line) int {
	first := slices.IndexFunc(lines, func(at line) bool { return !at.comment && l.isWholeRow(at.text) })
	for i := first - 1; i >= 0; i-- {
		if lines[i].comment {
			continue
		}
		if !l.resemblesRow(lines[i].text) {
			break
		}
		first = i
	}
	return first
}

func (l layout) isWholeRow(text string) bool {
	pattern := numberPattern(l.separator.split(text))
	for i := range len(l.pattern) {
		if l.pattern[i] == 'n' && (i >= len(pattern) || pattern[i] != 'n') {
			return false
		}
	}
	return true
}

var (
	// setting matches an instrument's "Temperature [K]: 298" or "angle = 90".
	setting = regexp.MustCompile(`^\s*"?\pL[^:=]*[:=]`)
	decimal = regexp.MustCompile(`^[+-]?\d*[.,]\d`)
)

func (l layout) resemblesRow(text string) bool {
	if setting.MatchString(text) {
		return false
	}
	words := strings.FieldsFunc(text, isSeparator)
	numbers := strings.Count(numberPattern(words), "n")
	cells := l.separator.split(text)
	switch {
	case numbers == len(words):
		return true
	case l.separator == blanks && len(cells) != len(l.pattern) && len(words)-numbers > 1:
		return false // a sentence
	}
	return slices.ContainsFunc(cells, func(cell string) bool { return isNumber(cell) || decimal.MatchString(cell) })
}

// Header is a line above the numbers that has a cell for each column: names, units, or a title that happens to fit.
type Header struct {
	Line  int
	Cells []string
	// Loose says that the line was split at blanks, so that it may be a phrase such as "relaxation time".
	Loose bool
	// aside marks a line that counts only if it has a known name: a comment, or a phrase above rows that have a
	// separator.
	aside bool
}

// Find gives the columns that have one of the names, in any case and with or without a unit after it.
func (h Header) Find(names ...string) (columns []int) {
	for i, cell := range h.Cells {
		bare := cell
		if end := strings.IndexAny(cell, "([/"); end > 0 {
			bare = strings.TrimSpace(cell[:end])
		}
		if slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(cell, name) || strings.EqualFold(bare, name) }) {
			columns = append(columns, i)
		}
	}
	return columns
}

// Header gives the line that has a name from most of the lists, and of those the nearest to the numbers. If none has
// any, it gives the first that is likely to hold names, or else the zero Header.
func (t *Table) Header(lists ...[]string) Header {
	var best Header
	most := 0
	for _, h := range t.headers {
		hits := 0
		for _, names := range lists {
			hits += min(len(h.Find(names...)), 1)
		}
		if hits > 0 && hits >= most || best.Cells == nil && !h.aside {
			best, most = h, hits
		}
	}
	return best
}

// Headers gives every line that could name the columns or their units, in the file's order.
func (t *Table) Headers() []Header { return slices.Clone(t.headers) }

// findHeaders looks at the last few lines of the preamble.
func (t *Table) findHeaders(preamble []line) []Header {
	const lookBack = 12
	found := legends(preamble, t.Width())
	for _, at := range preamble[max(0, len(preamble)-lookBack):] {
		if h, ok := t.asHeader(at); ok && !at.directive {
			found = append(found, h)
		}
	}
	return found
}

var wideGap = regexp.MustCompile(`\s{2,}|\t`)

func (t *Table) asHeader(at line) (Header, bool) {
	l, width := t.layout, t.Width()
	if l.separator == CellSeparator { // notes may stand beside the columns, and the last may have no names
		cells := l.separator.split(at.text)
		return Header{at.number, cells, false, at.comment}, len(cells) >= width || len(cells) > strings.Index(l.pattern, "n")+1
	}
	for _, s := range append([]separator{l.separator}, separators...) {
		cells := s.split(at.text)
		if s == blanks {
			cells = joinUnits(cells)
		}
		if len(cells) > 1 && strings.HasSuffix(cells[0], ":") && l.pattern[0] == 'n' {
			if isNumber(cells[1]) {
				break // a setting
			}
			if len(cells) == width+1 {
				cells = cells[1:]
			}
		}
		if len(cells) == width-1 && width > 2 && s == l.separator && !at.comment && t.hasRowNames() {
			cells = append([]string{""}, cells...)
		}
		// Where every cell keeps its place, there may be further columns, of text or empty.
		if len(cells) == width || len(cells) > width && s == l.separator && !at.comment &&
			(s != blanks || len(cells) == len(s.split(l.example))) {
			loose := s == blanks && len(wideGap.Split(strings.TrimSpace(at.text), width+1)) != len(cells)
			return Header{at.number, cells, loose, at.comment || s == blanks && l.separator != blanks}, true
		}
	}
	// Names between tabs above numbers between spaces, of which the last were not measured.
	if cells := separator('\t').split(at.text); l.separator == blanks && len(cells) > width && !at.comment && !slices.Contains(cells[:width], "") {
		return Header{at.number, cells, false, true}, true
	}
	// Names of several words, set in aligned columns.
	cells := wideGap.Split(strings.TrimSpace(at.text), width+1)
	return Header{at.number, cells, false, true}, len(cells) == width && !setting.MatchString(at.text)
}

// hasRowNames reports whether the first column labels the rows, as in R's write.table, whose header leaves it out.
func (t *Table) hasRowNames() bool {
	first := strings.TrimSpace(t.rows[0].text)
	if t.layout.pattern[0] != 'n' {
		return t.Cells(0)[0] != ""
	}
	if strings.HasPrefix(first, `"`) && !strings.HasSuffix(first, `"`) {
		return true
	}
	for row := range t.rows {
		if peek(t.Cells(row), 0) != float64(row+1) {
			return false
		}
	}
	return t.Rises(1) // or else 1, 2, 3 may be times
}

var (
	axisLabel = regexp.MustCompile(`^xaxis\s+label\s+"(.*)"`)
	setLegend = regexp.MustCompile(`^s(\d{1,3})\s+legend\s+"(.*)"`)
)

// legends gives the header that an xvg file's directives make, if they name every column.
func legends(preamble []line, width int) []Header {
	h := Header{Cells: make([]string, width)}
	for _, at := range preamble {
		if !at.directive {
			continue
		}
		if match := axisLabel.FindStringSubmatch(at.text); match != nil {
			h.Line, h.Cells[0] = at.number, match[1]
		} else if match := setLegend.FindStringSubmatch(at.text); match != nil {
			if set, err := strconv.Atoi(match[1]); err == nil && set+1 < width {
				h.Cells[set+1] = match[2]
			}
		}
	}
	if width == 2 && h.Cells[1] == "" {
		h.Cells[1] = "y"
	}
	if slices.Contains(h.Cells, "") {
		return nil
	}
	return []Header{h}
}

// joinUnits mends a header that was split at blanks: "columns: time (s) signal" has two names.
func joinUnits(words []string) []string {
	if len(words) > 0 && strings.HasSuffix(words[0], ":") {
		words = words[1:]
	}
	var cells []string
	for _, word := range words {
		if len(cells) > 0 && isUnit(word) && !isUnit(cells[len(cells)-1]) {
			cells[len(cells)-1] += " " + word
		} else {
			cells = append(cells, word)
		}
	}
	return cells
}

func isUnit(word string) bool { return strings.HasPrefix(word, "(") || strings.HasPrefix(word, "[") }
