package fit

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"quench/schema/textfile"
	"quench/solver/inverse"
)

const maxFileMiB = 64

// blocks gives the tables of a text file, or of one sheet of a workbook.
func (d *data) blocks(content []byte) ([]textfile.Block, error) {
	switch {
	case isOldWorkbook(content):
		return nil, fmt.Errorf("%s: an .xls or an encrypted workbook cannot be read; save it as .xlsx or CSV", d.path)
	case isWorkbook(content):
		return d.sheetBlocks(content)
	case d.Sheet != "":
		return nil, fmt.Errorf("%s: --sheet is for an .xlsx workbook, and this is none", d.path)
	}
	file, err := textfile.Decode(d.path, content)
	if err != nil {
		return nil, err
	}
	return file.Blocks()
}

// sheetBlocks reads the sheet that --sheet names, or else the first that holds a curve.
func (d *data) sheetBlocks(content []byte) ([]textfile.Block, error) {
	book, err := openWorkbook(content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", d.path, err)
	}
	sheets := book.sheets()
	read := func(sheet string) ([]textfile.Block, error) {
		d.sheet = sheet
		text, err := book.text(sheet)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", d.place(), err)
		}
		return (&textfile.File{Path: d.place(), Text: text}).Blocks()
	}
	if d.Sheet != "" {
		at := slices.IndexFunc(sheets, func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), strings.TrimSpace(d.Sheet)) })
		if at < 0 {
			return nil, fmt.Errorf("%s: --sheet %s: the sheets are %s", d.path, d.Sheet, few(quoted(sheets)))
		}
		return read(sheets[at])
	}
	for i, sheet := range sheets {
		blocks, err := read(sheet)
		if err != nil || !slices.ContainsFunc(blocks, couldBeCurve) {
			continue
		}
		if others := slices.Concat(sheets[:i], sheets[i+1:]); len(others) > 0 {
			d.warn("read the sheet %.40q, and left aside %s; --sheet picks another", sheet, few(quoted(others)))
		}
		return blocks, nil
	}
	return read(sheets[0])
}

// place names the file, and the sheet if there is one.
func (d *data) place() string {
	if d.sheet == "" {
		return d.path
	}
	return fmt.Sprintf("%s[%s]", d.path, d.sheet)
}

func couldBeCurve(b textfile.Block) bool { return b.Len() >= leastPoints && b.Width() >= 2 }

var (
	correlationTitle = regexp.MustCompile(`(?i)correl|\bg2\b`)
	traceTitle       = regexp.MustCompile(`(?i)count ?rate|intensity (trace|history)|deviation`)
)

// promise ranks a block by how sure it is to hold a curve of the kind.
func (d *data) promise(b textfile.Block) int {
	h := newHeading(b.Table, d.settings)
	words := b.Title + " " + strings.Join(h.Cells, " ")
	switch {
	case !couldBeCurve(b):
		return 0
	case d.kind == inverse.Intensity && traceTitle.MatchString(words) && !correlationTitle.MatchString(words):
		return 1
	case h.Cells != nil && d.kind.Complex() && !slices.ContainsFunc(h.named(lossOf(d.kind)), b.Numeric):
		return 2
	case h.Cells != nil && d.Y != "" && !isInteger(d.Y) && !d.kind.Complex() && h.Find(d.Y) == nil:
		return 2
	}
	return 3
}

func isInteger(text string) bool {
	_, err := strconv.Atoi(strings.TrimSpace(text))
	return err == nil
}

// pickBlock gives the block that --block asks for, or else the first that may hold the curve. Where x starts again
// within a block and the values differ, each stretch counts as a block.
func (d *data) pickBlock(found []textfile.Block) (textfile.Block, error) {
	var blocks []textfile.Block
	for _, b := range found {
		blocks = append(blocks, d.sweeps(b)...)
	}
	var names []string
	best, bestPromise := 0, -1
	for i, b := range blocks {
		name := fmt.Sprintf("block %d (lines %d to %d)", i+1, b.Line(0), b.Line(b.Len()-1))
		if b.Title != "" && (i > 0 || len(b.Title) < 30) {
			name = fmt.Sprintf("block %d %.40q (lines %d to %d)", i+1, b.Title, b.Line(0), b.Line(b.Len()-1))
		}
		names = append(names, name)
		if promise := d.promise(b); promise > bestPromise {
			best, bestPromise = i, promise
		}
	}
	if d.Block > len(blocks) {
		return textfile.Block{}, fmt.Errorf("%s: --block %d: the file has only %s", d.place(), d.Block, few(names))
	}
	d.block = cmp.Or(d.Block, best+1)
	if len(blocks) > 1 {
		d.blockNames = names
	}
	if len(blocks) > 1 && d.Block == 0 {
		d.warn("read %s, and left aside %s; --block picks another", names[best], few(slices.Concat(names[:best], names[best+1:])))
	}
	return blocks[d.block-1], nil
}

// few lists the first few items of a list.
func few(items []string) string {
	const most = 6
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}

func quoted(texts []string) (all []string) {
	for _, text := range texts {
		all = append(all, fmt.Sprintf("%.40q", text))
	}
	return all
}
