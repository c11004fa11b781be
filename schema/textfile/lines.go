package textfile

import (
	"fmt"
	"regexp"
	"strings"
)

// line is a line that holds something, without its comment.
type line struct {
	number int
	text   string
	// comment says that the whole line is a comment, and text what follows its sign.
	comment bool
	// directive marks a comment that starts with @, by which an xvg file sets up its plot.
	directive bool
}

// spreadsheetError matches what a spreadsheet leaves in a cell, which must not pass for a comment.
var spreadsheetError = regexp.MustCompile(`^#(N/A|N/V|NV\b|DIV/0!|NAME\?|[A-ZÉ]{3,9}!|#{3,}[,;\t ]+[-+.\d])`)

// newLine strips the comment from a line, and reports false if nothing but separators is left.
func newLine(number int, text string) (line, bool) {
	l := line{number: number, text: text}
	trimmed, fromSheet := strings.CutPrefix(strings.TrimSpace(text), string(CellSeparator))
	for _, sign := range []string{"#", "%", "!", "//", "@", "```", `"#`} {
		if strings.HasPrefix(trimmed, sign) && !spreadsheetError.MatchString(strings.TrimPrefix(trimmed, `"`)) {
			l.comment, l.directive, l.text = true, sign == "@", strings.TrimLeft(trimmed, sign+" ")
		}
	}
	if !l.comment && !fromSheet {
		l.text = withoutRemark(text)
	}
	return l, strings.Trim(l.text, " \t\f\v\u00a0\x1f,;\"") != ""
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

// lines gives the lines that hold something.
func (f *File) lines() ([]line, error) {
	text := f.Unix()
	if strings.Count(text, "\n") > maxLines {
		return nil, fmt.Errorf("%s: the file has more than the limit of %d lines", f.Path, maxLines)
	}
	var lines []line
	texts := strings.Split(text, "\n")
	for i := 0; i < len(texts); {
		span := rowSpan(texts[i:])
		if l, ok := newLine(i+1, strings.Join(texts[i:i+span], " ")); ok {
			lines = append(lines, l)
		}
		i += span
	}
	return lines, nil
}

var (
	// opensCell matches a line that ends inside a quoted cell, and closesCell one that starts by ending such a cell.
	opensCell  = regexp.MustCompile(`(^|[,;\t ])"([^"]|"")*$`)
	closesCell = regexp.MustCompile(`^([^"]|"")*"([,;\t ]|$)`)
	// numbersFirst matches a line that starts as a row of numbers does.
	numbersFirst = regexp.MustCompile(`^\s*[-+.,\d][-+.,\deE]*\d[,;\t ]+[-+.]*\d|^\s*\d[,;\t ]+[-+.]*\d`)
)

// rowSpan counts the lines of the row that starts at the first: more than one if a quoted cell holds line breaks.
// A stray quote, such as a ditto mark, must not swallow rows of numbers.
func rowSpan(texts []string) int {
	const longest = 50
	if strings.Count(texts[0], `"`)%2 == 0 || !opensCell.MatchString(texts[0]) || texts[0][0] == '#' || texts[0][0] == CellSeparator {
		return 1
	}
	for i := 1; i < min(len(texts), longest) && !numbersFirst.MatchString(texts[i]); i++ {
		if strings.Count(texts[i], `"`)%2 == 0 {
			continue
		}
		if closesCell.MatchString(texts[i]) {
			return i + 1
		}
		break
	}
	return 1
}
