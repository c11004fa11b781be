package textfile

import (
	"slices"
	"strings"
)

// separator is the byte between cells.
type separator byte

// blanks separates cells by any run of spaces and tabs.
const blanks separator = ' '

// CellSeparator, ASCII's unit separator, stands before each cell in the text of a spreadsheet. Such cells may hold
// any other separator, and cannot slide into another column.
const CellSeparator = '\x1f'

// separators is in order of preference, for a file that several would split equally well.
var separators = []separator{'\t', ';', ',', blanks}

// split gives a line's cells, trimmed and unquoted, without the empty ones at its end.
// It stops one past maxColumns.
func (s separator) split(text string) []string {
	if s == CellSeparator {
		text = strings.TrimPrefix(text, string(CellSeparator))
	}
	cells := make([]string, 0, 4)
	start, quoted, opening := 0, false, -1
	for i := 0; i <= len(text) && len(cells) <= maxColumns; i++ {
		if i < len(text) {
			if opening < start && !isBlank(text[i]) {
				opening = i
			}
			if text[i] == '"' && s != CellSeparator { // only a cell that starts with one is quoted: G" is a name
				quoted = !quoted && text[opening] == '"'
			}
			if quoted || text[i] != byte(s) && (s != blanks || text[i] != '\t') {
				continue
			}
		}
		cell := strings.TrimSpace(text[start:i])
		start = i + 1
		if cell == "" && s == blanks {
			continue
		}
		if len(cell) >= 2 && cell[0] == '"' && cell[len(cell)-1] == '"' {
			cell = strings.TrimSpace(cell[1 : len(cell)-1])
		}
		cells = append(cells, cell)
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// numberPattern has an 'n' for each cell that is a number and a '-' for each other, up to the last number.
func numberPattern(cells []string) string {
	pattern := make([]byte, len(cells))
	for i, cell := range cells {
		pattern[i] = '-'
		if isNumber(cell) {
			pattern[i] = 'n'
		}
	}
	return strings.TrimRight(string(pattern), "-")
}

// layout is how a file's rows of numbers are written.
type layout struct {
	separator separator
	// pattern is the numberPattern of most rows. It is empty if there are no numbers.
	pattern string
	// example is one such row.
	example string
}

// guessLayout tries each separator on a sample of the lines. The best gives the most rows of one pattern,
// and then leaves the fewest cells of text.
func guessLayout(lines []line) layout {
	const sampleSize = 200
	var sample []string
	for _, l := range lines {
		if !l.comment {
			sample = append(sample, l.text)
		}
	}
	stride := max(1, len(sample)/sampleSize)
	var best layout
	var bestScore []int
	tried := separators
	if len(sample) > 0 && sample[0][0] == CellSeparator {
		tried = []separator{CellSeparator}
	}
	for _, s := range tried {
		votes, guess, words := map[string]int{}, layout{separator: s}, 0
		for i := len(sample) - 1; i >= 0; i -= stride {
			cells := s.split(sample[i])
			p := numberPattern(cells)
			numbers := strings.Count(p, "n")
			if numbers == 0 {
				continue
			}
			votes[p]++
			// One true row outvotes a long preamble of "name, value" lines. Empty cells before it count a little against it.
			if lead := strings.IndexByte(p, 'n'); numbers > 1 && strings.Join(cells[:lead], "") == "" {
				votes[p] += sampleSize - min(lead, 1)
			}
			if votes[p] > votes[guess.pattern] {
				guess.pattern, guess.example = p, sample[i]
			}
			words += len(slices.DeleteFunc(cells, func(c string) bool { return c == "" })) - numbers
		}
		score := []int{votes[guess.pattern], -words, strings.Count(guess.pattern, "n")}
		if bestScore == nil || slices.Compare(score, bestScore) > 0 {
			best, bestScore = guess, score
		}
	}
	return best
}
