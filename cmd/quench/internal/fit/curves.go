package fit

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"sort"
	"strings"

	"quench/schema/textfile"
	"quench/solver/inverse"
)

// leastPoints is the fewest points that count as a curve.
const leastPoints = 5

// maxCurves is the most curves that are told apart within one block.
const maxCurves = 1000

// where keeps the rows that the terms of --where pick. Numbers are compared by value.
func (c *columns) where() (*textfile.Table, error) {
	table := c.table
	for _, term := range c.Where {
		name, want, _ := strings.Cut(term, "=")
		want = strings.TrimSpace(want)
		column, err := c.find(name)
		if err != nil {
			return nil, fmt.Errorf("%s: --where %s: %w", c.place, term, err)
		}
		number, _, numberErr := textfile.Number(strings.Replace(want, ",", ".", 1))
		numbers, texts := table.Peek(column), cellsOf(table, column)
		rows := slices.DeleteFunc(interval(0, table.Len()), func(row int) bool {
			return texts[row] != want && (numberErr != nil || numbers[row] != number)
		})
		if len(rows) == 0 {
			labels, _ := groupBy(texts)
			return nil, fmt.Errorf("%s: --where %s: no row has that; %s holds %s", c.place, term, c.describe(column), few(quoted(labels)))
		}
		table = table.Select(rows)
	}
	return table, nil
}

func cellsOf(table *textfile.Table, column int) []string {
	texts := make([]string, table.Len())
	for row := range texts {
		if cells := table.Cells(row); column < len(cells) {
			texts[row] = cells[column]
		}
	}
	return texts
}

// groupBy gives the different texts in their order, and the rows of each.
func groupBy(texts []string) (labels []string, groups [][]int) {
	places := map[string]int{}
	for row, text := range texts {
		place, known := places[text]
		if !known {
			place, places[text] = len(labels), len(labels)
			labels, groups = append(labels, text), append(groups, nil)
		}
		groups[place] = append(groups[place], row)
	}
	return labels, groups
}

// points holds x and one part of y for each row, unchecked.
type points struct{ x, y []float64 }

func (c *columns) points(table *textfile.Table) points {
	return points{table.Peek(c.picks[xRole]), table.Peek(c.picks[c.parts()[0]])}
}

// runs cuts the rows where x turns back. It gives nil if they are in no order.
func (p points) runs() (runs [][]int) {
	start, direction := 0, 0
	for row := 1; row < len(p.x); row++ {
		step := cmp.Compare(p.x[row], p.x[row-1])
		switch {
		case step == 0 || math.IsNaN(p.x[row]+p.x[row-1]):
		case direction == 0:
			direction = step
		case step != direction:
			runs, start, direction = append(runs, interval(start, row)), row, 0
		}
	}
	runs = append(runs, interval(start, len(p.x)))
	// The last sweep may have been cut short.
	if len(runs) > maxCurves || slices.ContainsFunc(runs[:len(runs)-1], func(run []int) bool { return len(run) < leastPoints }) {
		return nil
	}
	return runs
}

func (p points) curve(rows []int) (samples []inverse.Sample) {
	for _, row := range rows {
		if !math.IsNaN(p.x[row] + p.y[row]) {
			samples = append(samples, inverse.Sample{X: p.x[row], Y: p.y[row]})
		}
	}
	inverse.Sort(samples)
	return samples
}

// differ reports whether some groups of rows are different curves, and not repeats or pieces of one.
func (p points) differ(groups [][]int) bool {
	first := p.curve(groups[0])
	return slices.ContainsFunc(groups[1:], func(rows []int) bool { return disagree(first, p.curve(rows)) })
}

// disagree reports whether two sorted curves lie apart by more than their noise, over the range of x that they share.
func disagree(a, b []inverse.Sample) bool {
	if len(a) < leastPoints || len(b) < leastPoints {
		return false
	}
	noise := max(scatter(a), scatter(b))
	span := newOutline(a).span() // a baseline or a plateau must not hide a difference
	var shared, apart, far int
	for _, s := range b {
		if s.X < a[0].X || s.X > a[len(a)-1].X {
			continue
		}
		shared++
		i := max(1, sort.Search(len(a), func(i int) bool { return a[i].X >= s.X }))
		low, high := min(a[i-1].Y, a[i].Y), max(a[i-1].Y, a[i].Y)
		if a[i].X == s.X {
			low, high = a[i].Y, a[i].Y
		}
		distance := max(low-s.Y, s.Y-high) - 5*noise
		if distance > 0.05*min(math.Abs(s.Y), span) {
			apart++
		}
		if distance > 0.7*max(math.Abs(s.Y), math.Abs(low)) {
			far++
		}
	}
	if far >= 3 && 2*far > shared { // the pieces of a master curve may match badly where they overlap, but not so badly
		return true
	}
	return 3*shared > 2*min(len(a), len(b)) && apart >= 3 && apart > min(shared/10, 20)
}

// scatter estimates the noise of a sorted curve from the median of its fourth differences, which a smooth curve hardly has.
func scatter(samples []inverse.Sample) float64 {
	var sizes []float64
	for i := 4; i < len(samples); i++ {
		sizes = append(sizes, math.Abs(samples[i].Y-4*samples[i-1].Y+6*samples[i-2].Y-4*samples[i-3].Y+samples[i-4].Y))
	}
	const medianOfNormal = 0.6745
	return median(sizes) / (medianOfNormal * math.Sqrt(70))
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(values))[len(values)/2]
}

// sweeps cuts a block where x starts again, if the stretches are different curves that no column labels.
func (d *data) sweeps(b textfile.Block) []textfile.Block {
	whole := []textfile.Block{b}
	c, err := chooseColumns(d.place(), b.Table, d.settings)
	if err != nil {
		return whole
	}
	p := c.points(b.Table)
	runs := p.runs()
	if len(runs) < 2 || !p.differ(runs) || c.checkOneCurve(b.Table) != nil {
		return whole
	}
	var blocks []textfile.Block
	for _, rows := range runs {
		blocks = append(blocks, textfile.Block{Table: b.Select(rows)})
	}
	blocks[0].Title = b.Title
	return blocks
}

var labelNames = words(`set|run|curve|series|sample|sweep|step|id|label|name`)

// checkOneCurve refuses rows that a column sorts into different curves.
func (c *columns) checkOneCurve(table *textfile.Table) error {
	others := c.free(interval(0, len(table.Cells(0))))
	if len(others) == 0 {
		return nil
	}
	p := c.points(table)
	if runs := p.runs(); len(runs) == 1 && len(slices.Compact(slices.Clone(p.x))) == len(p.x) {
		return nil
	}
	best, bestLabels := none, []string(nil)
	for _, column := range others[:min(len(others), 100)] {
		labels, groups := groupBy(cellsOf(table, column))
		if len(groups) < 2 || len(groups) > min(maxCurves, table.Len()/leastPoints) || !p.differ(groups) {
			continue
		}
		if best == none || c.has(column, labelNames) && !c.has(best, labelNames) {
			best, bestLabels = column, labels
		}
	}
	if best == none {
		return nil
	}
	return fmt.Errorf("%s: the rows hold %d different curves, where %s is %s; pick one, as with --where %s",
		c.place, len(bestLabels), c.describe(best), few(quoted(bestLabels)), shellWord(c.flagFor(best)+"="+bestLabels[0]))
}

var plainWord = regexp.MustCompile(`^[\pL\d_.,=+-]+$`)

func shellWord(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
