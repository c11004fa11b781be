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

// header is a line above the numbers that has a cell for each column: names, units or the like.
type header struct {
	line
	cells []string
}

// headers gives the last few lines of the preamble that could name the columns, in the file's order.
func (l layout) headers(preamble []line) []header {
	const lookBack = 6
	var found []header
	for _, at := range preamble[max(0, len(preamble)-lookBack):] {
		for _, s := range append([]separator{l.separator}, separators...) {
			cells := s.split(at.text)
			if s == blanks {
				cells = joinUnits(cells)
			}
			// Where every cell keeps its place, there may be further columns, of text or empty.
			if len(cells) == len(l.pattern) || len(cells) > len(l.pattern) && s == l.separator && !at.comment &&
				(s != blanks || len(cells) == len(s.split(l.example))) {
				found = append(found, header{at, cells})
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

// isCalled reports whether a header's cell is the name, whatever its case and with or without a unit after it.
func isCalled(cell, name string) bool {
	if i := strings.IndexAny(cell, "([/"); i > 0 && strings.EqualFold(strings.TrimSpace(cell[:i]), name) {
		return true
	}
	return strings.EqualFold(cell, name)
}
