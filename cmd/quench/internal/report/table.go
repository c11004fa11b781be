package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"quench/cmd/quench/internal/chart"
)

// mostSystems bounds the page's table. The CSV file has no bound.
const mostSystems = 100

// table is the comparison as the page shows it. Its text is markup.
type table struct {
	Common  string
	Systems []tableSystem
	// All counts the systems compared, shown or not.
	All int
}

type tableSystem struct {
	Label, Time, Exact string
	Rows               []tableRow
}

type tableRow struct {
	Size, Replicas, Energy, Deviation, Sigmas, Remark string
	Limit, Doubtful                                   bool
}

// tabulate keeps the systems whose best estimate lies furthest from the hierarchy, if there are too many.
func tabulate(comparisons []comparison) (t table) {
	t.All = len(comparisons)
	if t.All == 0 {
		return t
	}
	var systems []*system
	for _, c := range comparisons {
		systems = append(systems, c.system)
	}
	common := shared(systems)
	t.Common = strings.Join(labels(common), ", ")
	if t.All > mostSystems {
		miss := func(c comparison) float64 { return math.Abs(c.distances[len(c.distances)-1].deviation.Y) }
		comparisons = slices.Clone(comparisons)
		slices.SortStableFunc(comparisons, func(a, b comparison) int { return cmp.Compare(miss(b), miss(a)) })
		comparisons = comparisons[:mostSystems]
	}
	for _, c := range comparisons {
		s := tableSystem{Label: strings.Join(labels(beyond(c.coordinates, common)), ", "), Time: chart.Number(c.t, 4), Exact: withError(c.exact.Y, c.exact.Err)}
		for _, d := range c.distances {
			s.Rows = append(s.Rows, tableRowOf(d, c.fit))
		}
		t.Systems = append(t.Systems, s)
	}
	return t
}

func tableRowOf(d distance, fit extrapolation) tableRow {
	percent := func(p chart.Point) string { return withError(100*p.Y, 100*p.Err) }
	r := tableRow{Energy: withError(d.energy.Y, d.energy.Err), Deviation: percent(d.deviation), Sigmas: fixed(d.sigmas(), 1)}
	if d.entry == nil {
		r.Size, r.Limit, r.Doubtful = "→ ∞", true, fit.poor()
		if fit.freedom > 0 {
			r.Remark = fmt.Sprintf("$χ$^{2}/dof = %s/%d", chart.Number(fit.chiSquare, 2), fit.freedom)
		}
		if r.Doubtful {
			r.Remark += ": not linear in 1/$N$"
		}
		return r
	}
	r.Size, r.Replicas = sizeLabel(variant{size: d.entry.Size, sampler: d.entry.Sampler}), fixed(d.replicas, 0)
	if finite(d.largest.Y) {
		r.Remark = percent(d.largest) + " at $t$ = " + chart.Number(d.largest.X, 2)
	}
	return r
}

// withError writes a value to the second digit of its error, or to five digits if it has none.
func withError(value, err float64) string {
	switch {
	case !finite(value):
		return missing
	case !finite(err) || err <= 1e-12*math.Abs(value):
		return chart.Number(value, 5)
	}
	decimals := 1 - int(math.Floor(math.Log10(err)))
	if decimals < 0 || decimals > 8 {
		digits := decimals + 1 + int(math.Floor(math.Log10(max(math.Abs(value), err))))
		return chart.Number(value, digits) + " ± " + chart.Number(err, 2)
	}
	return fixed(value, decimals) + " ± " + fixed(err, decimals)
}

const missing = "–"

func fixed(x float64, decimals int) string {
	switch {
	case !finite(x):
		return missing
	case math.Abs(x) >= 1e12:
		return chart.Number(x, 3)
	}
	return strings.Replace(fmt.Sprintf("%.*f", decimals, x), "-", "−", 1)
}
