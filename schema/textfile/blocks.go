package textfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// The limits on blocks. Fewer rows than leastRows are an instrument's settings, if the file has a longer block.
const leastRows, maxBlocks = 3, 10_000

// Block is one of the tables in a file that may hold several.
type Block struct {
	*Table
	// Title is the nearest line of text above the rows that does not name their columns, if any.
	Title string
	// Unread lists the lines right above and under the rows that hold a number, and were not read as rows.
	Unread []int
}

// Blocks gives the file's tables, of which there is at least one. A table ends at a line of text, at xvg's &, and at a
// comment or an empty line after which the number of columns changes or the first column starts again.
func (f *File) Blocks() ([]Block, error) {
	lines, err := f.lines()
	if err != nil {
		return nil, err
	}
	c := &cutter{lines: lines, layout: guessLayout(lines)}
	spans := c.spans()
	if len(spans) > maxBlocks {
		return nil, fmt.Errorf("%s: the file has more than the limit of %d blocks of numbers", f.Path, maxBlocks)
	}
	if len(spans) == 0 || len(spans) == 1 && len(spans[0]) < leastRows {
		if at := slices.IndexFunc(lines, holdsList); at >= 0 {
			return nil, fmt.Errorf("%s:%d: one cell holds a whole list of numbers; "+
				"save the curve with a row for each point, and x and y in two columns", f.Path, lines[at].number)
		}
	}
	if len(spans) == 0 {
		t, err := f.table()
		if err != nil {
			return nil, err
		}
		return []Block{{Table: t}}, nil
	}
	var blocks []Block
	above := 0
	for _, rows := range spans {
		l, end := guessLayout(c.pick(rows)), rows[len(rows)-1]+1
		first := c.trueStart(l, above, rows)
		b := Block{Table: newTable(f.Path, l, lines[above:first], lines[first:end])}
		if tabbed := b.withEmptyColumns(lines[above:first]); tabbed != nil {
			b.Table = tabbed
		}
		if err := b.checkLayout(); err != nil {
			return nil, err
		}
		b.Title = b.title(lines[above:first])
		for _, pair := range [][2]int{{first - 1, first}, {end, end - 1}} {
			if outer := pair[0]; outer >= 0 && outer < len(lines) && l.borders(lines[outer], lines[pair[1]]) {
				b.Unread = append(b.Unread, lines[outer].number)
			}
		}
		blocks, above = append(blocks, b), end
	}
	return blocks, nil
}

// borders reports whether a line stands next to a row, and resembles one.
func (l layout) borders(at, row line) bool {
	return !at.comment && max(at.number-row.number, row.number-at.number) == 1 && l.resemblesRow(at.text)
}

// withEmptyColumns gives the table as split at tabs, if a header names columns that are empty in its rows. Otherwise
// such tabs only align the numbers, and it gives nil.
func (t *Table) withEmptyColumns(preamble []line) *Table {
	if t.layout.separator != blanks {
		return nil
	}
	cells := separator('\t').split(t.layout.example)
	l := layout{'\t', numberPattern(cells), t.layout.example}
	if strings.Count(l.pattern, "n") < 2 || !slices.Contains(cells, "") {
		return nil
	}
	tabbed := newTable(t.path, l, preamble, t.rows)
	for _, h := range tabbed.headers {
		if !h.aside && len(h.Cells) >= len(l.pattern) && !slices.Contains(h.Cells[1:len(l.pattern)], "") && slices.Contains(cells[1:], "") {
			return tabbed
		}
	}
	return nil
}

var numberList = regexp.MustCompile(`["\[\x1f][\[ ]*([-+]?[\d.]+([eE][-+]?\d+)?[,; ]+){9}`)

func holdsList(at line) bool { return !at.comment && numberList.MatchString(at.text) }

func (b Block) title(preamble []line) string {
	for _, at := range slices.Backward(preamble) {
		text := strings.Join(strings.Fields(strings.ReplaceAll(strings.TrimFunc(at.text, isSeparator), string(CellSeparator), " ")), " ")
		names := slices.ContainsFunc(b.headers, func(h Header) bool { return h.Line == at.number && !h.aside })
		names = names || b.layout.separator != blanks && len(b.layout.separator.split(at.text)) >= max(b.Width()-1, 3)
		if !names && !at.directive && text != "&" {
			return text
		}
	}
	return ""
}
