package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"quench/schema/textfile"
	"quench/solver/inverse"
)

// part is y, or one part of it, in each row of a table. A missing value is NaN.
type part struct {
	table        *textfile.Table
	role         int
	x, y, errors []float64
}

// samplesOf gives the sorted samples of a part, without the rows that hold no measurement.
func (d *data) samplesOf(p part) ([]inverse.Sample, error) {
	rows, err := d.withValues(p)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(p.x[a], p.x[b]) })
	d.setSign(p, rows)
	rows = d.withoutEmptyChannels(p, rows)
	samples := make([]inverse.Sample, len(rows))
	for i, row := range rows {
		samples[i] = inverse.Sample{X: p.x[row], Y: p.y[row]}
		if d.weighting == inverse.Relative && p.y[row] <= 0 {
			return nil, d.cellError(p, row, p.role, "must be positive for --residuals relative (it is %g)", p.y[row])
		}
		if p.errors == nil {
			continue
		}
		if !(p.errors[row] > 0) {
			return nil, d.cellError(p, row, errorsOf(p.role), "must be positive, or set aside with --errors none (it is %g)", p.errors[row])
		}
		samples[i].Error = p.errors[row]
	}
	inverse.Sort(samples)
	return samples, nil
}

func (d *data) cellError(p part, row, role int, format string, args ...any) error {
	return p.table.Errorf(row, "%s (column %d) %s", roles[role], d.columns.picks[role]+1, fmt.Sprintf(format, args...))
}

// withValues gives the rows that have a value. Those under the end of a column that is shorter than its neighbours
// are no part of the curve; others are named.
func (d *data) withValues(p part) (rows []int, err error) {
	end := len(p.y)
	for end > 0 && math.IsNaN(p.x[end-1]) && math.IsNaN(p.y[end-1]) {
		end--
	}
	var lines []string
	for row := range end {
		switch {
		case math.IsNaN(p.x[row]) && !math.IsNaN(p.y[row]):
			return nil, d.cellError(p, row, xRole, "is empty, or no number")
		case math.IsNaN(p.y[row]):
			lines = append(lines, fmt.Sprint(p.table.Line(row)))
			d.putAside(p.x[row], "missing")
		default:
			rows = append(rows, row)
		}
	}
	if len(rows) == 0 {
		return nil, d.cellError(p, 0, p.role, "is empty, here and in every row; --y picks another")
	}
	if lines != nil {
		d.warn("set aside %s where %s has no value: line %s", count(len(lines), "row"), d.columns.describe(d.columns.picks[p.role]), few(lines))
	}
	return rows, nil
}

func (d *data) putAside(x float64, reason string) {
	if !math.IsNaN(x) {
		d.setAside = append(d.setAside, SetAside{x, reason})
	}
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// setSign applies --negate. A loss is positive or negative by convention, so it needs no flag.
func (d *data) setSign(p part, rows []int) {
	negate := d.Negate
	if p.role == lossRole {
		negative := slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return p.y[row] >= 0 })
		negate = 5*len(negative) > 4*len(rows)
	}
	if negate && p.role == lossRole {
		d.note("The loss is negative, as in the convention χ′ + iχ″ with exp(iωt), so its sign was changed.")
	}
	if negate {
		floats.Scale(-1, p.y)
	}
}

// withoutEmptyChannels takes sorted rows. An instrument writes 0 for a channel that it did not measure: with an error
// of 0, or amid values that are far from 0.
func (d *data) withoutEmptyChannels(p part, rows []int) (kept []int) {
	var filled []float64
	for _, row := range rows {
		if p.y[row] != 0 {
			filled = append(filled, math.Abs(p.y[row]))
		}
	}
	if len(filled) < leastPoints {
		return rows
	}
	far := slices.Sorted(slices.Values(filled))[len(filled)-3] / 10
	var xs []string
	passed := 0
	for _, row := range rows {
		if p.y[row] != 0 {
			passed++
		}
		amid := min(filled[max(passed-1, 0)], filled[min(passed, len(filled)-1)]) > far
		switch {
		case p.x[row] == 0 && d.kind.Complex():
			xs = append(xs, "0")
			d.putAside(0, "zero frequency")
		case p.y[row] == 0 && (amid || p.errors != nil && p.errors[row] == 0):
			xs = append(xs, fmt.Sprintf("%.6g", p.x[row]))
			d.putAside(p.x[row], "empty channel")
		default:
			kept = append(kept, row)
		}
	}
	if xs != nil {
		d.note("Set aside %s of %s as empty, at x = %s.", count(len(xs), "row"), d.columns.describe(d.columns.picks[p.role]), few(xs))
	}
	return kept
}
