package textfile

import (
	"regexp"
	"slices"
	"strings"
)

// line is a line that holds something, without its comment.
type line struct {
	number int
	text   string
	// comment says that the whole line is a comment, and text what follows its sign.
	comment bool
}

// spreadsheetError matches what a spreadsheet leaves in a cell, which must not pass for a comment.
var spreadsheetError = regexp.MustCompile(`^#(N/A|N/V|NV\b|DIV/0!|NAME\?|[A-ZÉ]{3,9}!|#{3,}[,;\t ]+[-+.\d])`)

// newLine strips the comment from a line, and reports false if nothing but separators is left.
func newLine(number int, text string) (line, bool) {
	l := line{number: number, text: text}
	trimmed := strings.TrimSpace(text)
	for _, sign := range []string{"#", "%", "!", "//", "@", "```", `"#`} {
		if strings.HasPrefix(trimmed, sign) && !spreadsheetError.MatchString(strings.TrimPrefix(trimmed, `"`)) {
			l.comment, l.text = true, strings.TrimLeft(trimmed, sign+" ")
		}
	}
	if !l.comment {
		l.text = withoutRemark(text)
	}
	return l, strings.Trim(l.text, " \t\f\v\u00a0,;\"") != ""
}

// withoutRemark cuts a line at a comment sign that follows a blank, outside quotes.
func withoutRemark(text string) string {
	quoted := false
	for i := range len(text) {
		switch c := text[i]; {
		case c == '"':
			quoted = !quoted
		case quoted || i == 0 || !isBlank(text[i-1]):
		case c == '!', c == '#' && !spreadsheetError.MatchString(text[i:]), strings.HasPrefix(text[i:], "//"):
			return strings.TrimRight(text[:i], " \t")
		}
	}
	return text
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

// separator is the byte between cells.
type separator byte

// blanks separates cells by any run of spaces and tabs.
const blanks separator = ' '

// separators is in order of preference, for a file that several would split equally well.
var separators = []separator{'\t', ';', ',', blanks}

// split gives a line's cells, trimmed and unquoted, without the empty ones at its end.
// It stops one past maxColumns.
func (s separator) split(text string) []string {
	cells := make([]string, 0, 4)
	start, quoted := 0, false
	for i := 0; i <= len(text) && len(cells) <= maxColumns; i++ {
		if i < len(text) {
			quoted = quoted != (text[i] == '"')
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
	for _, s := range separators {
		votes, guess, words := map[string]int{}, layout{separator: s}, 0
		for i := len(sample) - 1; i >= 0; i -= stride {
			cells := s.split(sample[i])
			p := numberPattern(cells)
			numbers := strings.Count(p, "n")
			if numbers == 0 {
				continue
			}
			votes[p]++
			if numbers > 1 && p[0] == 'n' {
				votes[p] += sampleSize // one true row outvotes a long preamble of "name, value" lines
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
