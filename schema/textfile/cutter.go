package textfile

import (
	"math"
	"regexp"
	"slices"
	"strings"
)

// cutter finds the blocks among a file's lines.
type cutter struct {
	lines []line
	// layout is that of most rows.
	layout layout
}

// span lists the rows of a block, as indices of lines.
type span []int

func (c *cutter) pick(rows span) []line {
	picked := make([]line, len(rows))
	for i, row := range rows {
		picked[i] = c.lines[row]
	}
	return picked
}

func (c *cutter) cells(i int) []string { return c.layout.separator.split(c.lines[i].text) }

// isRow reports whether a line is a row of numbers, whole or damaged.
func (c *cutter) isRow(i int) bool {
	cells := c.cells(i)
	pattern := numberPattern(cells)
	numbers := strings.Count(pattern, "n")
	if numbers > 1 && pattern == c.layout.pattern {
		return true
	}
	filled := slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
	switch {
	case len(filled) == 0:
		return false
	case isNumber(filled[0]): // but not "25 °C, first run"
		return 2*numbers >= len(filled) || strings.HasPrefix(pattern, "nn")
	case len(filled) == 1: // a block may have a separator of its own
		words := strings.FieldsFunc(filled[0], isSeparator)
		return len(words) > 1 && !slices.ContainsFunc(words, isText)
	}
	if !slices.ContainsFunc(filled, func(cell string) bool { return !isDamaged(cell) }) {
		return i > 0 && numberPattern(c.cells(i-1)) == c.layout.pattern // or else it is a rule, or a row of units
	}
	labelled := !strings.HasPrefix(c.layout.pattern, "n") && !setting.MatchString(c.lines[i].text)
	return numbers > 0 && isDamaged(filled[0]) || labelled && numbers > 1 && 2*numbers >= len(filled)
}

func isSeparator(r rune) bool { return strings.ContainsRune(" \t\u00a0\x1f,;\"", r) }

// isDamaged reports whether a cell stands where a number should.
func isDamaged(cell string) bool {
	return absent.MatchString(cell) || spreadsheetError.MatchString(cell) || decimal.MatchString(cell)
}

// spans cuts the rows into runs at every line that is none, and joins the runs that belong together.
func (c *cutter) spans() []span {
	var runs []span
	previous := -2
	for i, at := range c.lines {
		if at.comment || !c.isRow(i) {
			continue
		}
		if previous != i-1 || at.number > c.lines[previous].number+1 {
			runs = append(runs, nil)
		}
		runs[len(runs)-1], previous = append(runs[len(runs)-1], i), i
	}
	var spans []span
	for k, run := range runs {
		ahead := slices.Clone(run[:min(len(run), leastRows)])
		for _, later := range runs[k+1 : min(len(runs), k+leastRows)] { // a file may have an empty line after every row
			if len(ahead) < leastRows && len(c.textBetween(ahead[len(ahead)-1], later[0])) == 0 {
				ahead = append(ahead, later[0])
			}
		}
		if last := len(spans) - 1; last >= 0 && c.continues(spans[last], ahead) {
			spans[last] = append(spans[last], run...)
		} else {
			spans = append(spans, run)
		}
	}
	spans = slices.DeleteFunc(spans, func(s span) bool { return len(guessLayout(c.pick(s[:min(len(s), 50)])).pattern) < 2 })
	if long := slices.DeleteFunc(slices.Clone(spans), func(s span) bool { return len(s) < leastRows }); len(long) > 0 {
		return long
	}
	return spans
}

// textBetween gives the lines between two rows that are no comments.
func (c *cutter) textBetween(before, after int) (text []int) {
	for i := before + 1; i < after; i++ {
		if !c.lines[i].comment {
			text = append(text, i)
		}
	}
	return text
}

// continues reports whether the rows ahead belong to a block. A header that is repeated within it becomes a comment.
func (c *cutter) continues(block, ahead span) bool {
	last := block[len(block)-1]
	text := c.textBetween(last, ahead[0])
	width := func(rows span) (most int) {
		for _, row := range rows {
			most = max(most, len(numberPattern(c.cells(row))))
		}
		return most
	}
	if width(block[max(0, len(block)-leastRows):]) != width(ahead) {
		// A stray row stays, to be reported. Rows that have lost their last cells go on from the same x.
		return len(text) == 0 && (len(ahead) < leastRows && len(block) >= leastRows || c.order(block, ahead) == goesOn)
	}
	if len(text) == 0 {
		return c.order(block, ahead) != startsAgain
	}
	if c.order(block, ahead) != goesOn || strings.TrimSpace(c.lines[text[0]].text) == "&" {
		return false
	}
	heading := c.lines[max(0, block[0]-4):block[0]]
	isNew := func(i int) bool {
		return !slices.ContainsFunc(heading, func(at line) bool { return at.text == c.lines[i].text })
	}
	if !slices.ContainsFunc(text, isNew) {
		for _, i := range text {
			c.lines[i].comment = true
		}
		return true
	}
	// One line of text amid rows that go on is a damaged row, which must be reported.
	return len(text) == 1 && c.lines[ahead[0]].number == c.lines[last].number+2
}

// How the first column of numbers behaves from a block to the rows ahead.
const (
	unordered = iota
	goesOn
	startsAgain
)

// order judges only by stretches in which the column rises or falls steadily, since rows may be in any order.
func (c *cutter) order(block, ahead span) int {
	column := strings.Index(numberPattern(c.cells(ahead[0])), "n")
	if column < 0 {
		return unordered
	}
	at := func(row int) float64 { return peek(c.cells(row), column) }
	first, last, next := at(block[0]), at(block[len(block)-1]), at(ahead[0])
	direction := last - first
	if len(block) == 1 {
		direction = next - last
	}
	steady := func(rows span) bool {
		for i := 1; i < len(rows); i++ {
			if !((at(rows[i])-at(rows[i-1]))*direction > 0) {
				return false
			}
		}
		return true
	}
	switch {
	case !steady(block[max(0, len(block)-6):]) || !steady(ahead):
		return unordered
	case (next-last)*direction > 0 && !c.leaps(block, ahead, column+1):
		return goesOn
	case len(block) >= 5 && len(ahead) >= leastRows && next != last:
		return startsAgain
	}
	return unordered
}

// leaps reports whether a column changes from a block to the rows ahead by far more than it did within the block.
func (c *cutter) leaps(block, ahead span, column int) bool {
	if len(block) < 5 || len(ahead) < leastRows {
		return false
	}
	at := func(row int) float64 { return peek(c.cells(row), column) }
	last, within := at(block[len(block)-1]), 0.0
	for _, row := range slices.Concat(block[:1], block[len(block)-5:]) {
		within = max(within, math.Abs(at(row)-last))
	}
	return !slices.ContainsFunc(ahead, func(row int) bool { return !(math.Abs(at(row)-last) > 3*within) }) &&
		math.Abs(at(ahead[0])-last) > 3*math.Abs(at(ahead[1])-at(ahead[0])) && within > 0
}

var (
	startsWithWord = regexp.MustCompile(`^[\pL\[(]`)
	endsInFraction = regexp.MustCompile(`^\S+ ?[+-]?\d+[.,]\d+([eE][+-]?\d+)?$`)
)

// isLabelled tells "Points 200" and "time,25.0,30.0" from rows that start with "n/a" or "ca. 0.1".
func (l layout) isLabelled(text string) bool {
	cells := slices.DeleteFunc(l.separator.split(text), func(cell string) bool { return cell == "" })
	return len(cells) > 0 && startsWithWord.MatchString(cells[0]) && !isDamaged(cells[0]) && !endsInFraction.MatchString(cells[0])
}

// trueStart gives the line at which a block's rows start. It is above the first if damaged rows stand there, which
// must be reported and not skipped as a title, and below it if that is only a count of the rows.
func (c *cutter) trueStart(l layout, above int, rows span) int {
	first := rows[0]
	if len(rows) > 1 && len(l.separator.split(c.lines[first].text)) == 1 && !decimal.MatchString(c.lines[first].text) {
		return rows[1]
	}
	for i := first - 1; i >= above && !c.lines[i].comment; i-- {
		at := c.lines[i]
		if at.number+1 < c.lines[first].number || !l.resemblesRow(at.text) || l.isLabelled(at.text) {
			break
		}
		first = i
	}
	return first
}
