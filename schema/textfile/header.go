package textfile

import (
	"regexp"
	"slices"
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
	words := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" \t\u00a0,;\"", r) })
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

// headers gives the last few lines of the preamble that could name the columns, in the file's order.
func (l layout) headers(preamble []line) []Header {
	const lookBack = 12
	var found []Header
	for _, at := range preamble[max(0, len(preamble)-lookBack):] {
		for _, s := range append([]separator{l.separator}, separators...) {
			cells := s.split(at.text)
			if s == blanks {
				cells = joinUnits(cells)
			}
			// Where every cell keeps its place, there may be further columns, of text or empty.
			if len(cells) == len(l.pattern) || len(cells) > len(l.pattern) && s == l.separator && !at.comment &&
				(s != blanks || len(cells) == len(s.split(l.example))) {
				found = append(found, Header{at.number, cells, s == blanks, at.comment || s == blanks && l.separator != blanks})
				break
			}
		}
	}
	return found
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
