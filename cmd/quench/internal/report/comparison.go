package report

import (
	"bytes"
	"encoding/csv"
	"math"
	"slices"
	"strconv"

	"quench/cmd/quench/internal/chart"
	"quench/schema/tables"
	"quench/solver/model"
)

// comparison sets a system's Monte Carlo energies beside the hierarchy's, at the last time that all of them reach.
type comparison struct {
	*system
	t float64
	// exact is NaN if the hierarchy was not run. It has an error only in a mosaic, whose regions are random.
	exact chart.Point
	// distances holds one for each Monte Carlo point, by rising N, and then that of fit if sizes were swept.
	distances []distance
	fit       extrapolation
}

// distance is how far one energy lies from the hierarchy's.
type distance struct {
	// entry is nil for the extrapolation.
	entry    *entry
	replicas float64
	energy   chart.Point
	// deviation is relative. largest is the largest over all shared times, and its X is the time.
	deviation, largest chart.Point
}

// deviationOf gives E/exact − 1.
func deviationOf(e, exact chart.Point) chart.Point {
	ratio, err := e.Y/exact.Y, e.Err
	if exact.Err > 0 {
		err = math.Hypot(err, ratio*exact.Err)
	}
	return chart.Point{X: e.X, Y: ratio - 1, Err: err / exact.Y}
}

// sigmas is the deviation in units of its error.
func (d distance) sigmas() float64 { return d.deviation.Y / d.deviation.Err }

// energies is a point's mean energy against time, with the number of replicas at each.
type energies struct {
	means    []chart.Point
	replicas []float64
}

// compare reads each point that has something to be compared with.
func compare(src *source) (comparisons []comparison) {
	systems := filter(systemsOf(src.entries, ""), func(s *system) bool {
		return s.sizesSwept() || s.hierarchy() != nil && len(s.simulations()) > 0
	})
	read := map[*entry]*energies{}
	for _, s := range systems {
		for _, solved := range s.solutions {
			if solved.method != model.Adiabatic {
				read[solved.entries[0]] = &energies{}
			}
		}
	}
	for _, e := range src.entries {
		if found := read[e]; found != nil {
			src.scan(tables.Series.Mean, e, func(r row) {
				found.means, found.replicas = append(found.means, scaled(r.get("t"), r, "energy", 1)), append(found.replicas, r.get("replicas"))
			}, func() { *found = energies{} })
		}
	}
	for _, s := range systems {
		if c, ok := compareSystem(s, read); ok {
			comparisons = append(comparisons, c)
		}
	}
	return comparisons
}

// compareSystem relies on every point's times being the first so many of the campaign's.
func compareSystem(s *system, read map[*entry]*energies) (c comparison, ok bool) {
	nothing := chart.Point{X: math.NaN(), Y: math.NaN(), Err: math.NaN()}
	runs := filter(s.simulations(), func(run *solution) bool { return len(read[run.entries[0]].means) > 0 })
	if len(runs) == 0 {
		return c, false
	}
	slices.Reverse(runs)
	last := math.MaxInt
	for _, run := range runs {
		last = min(last, len(read[run.entries[0]].means)-1)
	}
	c = comparison{system: s, exact: nothing}
	var exact []chart.Point
	if h := s.hierarchy(); h != nil && len(read[h.entries[0]].means) > 0 {
		exact = read[h.entries[0]].means
		last = min(last, len(exact)-1)
		c.exact = exact[last]
	}
	var sized []chart.Point
	for _, run := range runs {
		e := read[run.entries[0]]
		d := distance{run.entries[0], e.replicas[last], e.means[last], deviationOf(e.means[last], c.exact), nothing}
		for i := range min(len(e.means), len(exact)) {
			if here := deviationOf(e.means[i], exact[i]); math.IsNaN(d.largest.Y) || math.Abs(here.Y) > math.Abs(d.largest.Y) {
				d.largest = here
			}
		}
		c.t, c.distances = d.energy.X, append(c.distances, d)
		sized = append(sized, chart.Point{X: 1 / float64(run.size), Y: d.energy.Y, Err: d.energy.Err})
	}
	c.fit = extrapolate(sized)
	if !math.IsNaN(c.fit.limit) {
		limit := chart.Point{X: c.t, Y: c.fit.limit, Err: c.fit.limitErr}
		c.distances = append(c.distances, distance{nil, math.NaN(), limit, deviationOf(limit, c.exact), nothing})
	}
	return c, exact != nil || !math.IsNaN(c.fit.limit)
}

// comparisonCSV gives every row of the comparison. Those of the extrapolation have no point_id and no system_size.
func comparisonCSV(comparisons []comparison) ([]byte, error) {
	records := [][]string{{
		"point_id", "system_size", "sampler", "disorder", "start", "temperature", "delta", "stiffness", "replicas", "t",
		"energy", "energy_err", "hierarchy", "deviation", "deviation_err", "largest_deviation", "largest_deviation_err",
		"largest_deviation_t", "chi_square", "degrees_of_freedom",
	}}
	for _, c := range comparisons {
		p := c.solutions[0].entries[0]
		for _, d := range c.distances {
			record, chiSquare, freedom := []string{"", "", ""}, c.fit.chiSquare, float64(c.fit.freedom)
			if d.entry != nil {
				record, chiSquare, freedom = []string{d.entry.ID, strconv.FormatInt(d.entry.Size, 10), d.entry.Sampler}, math.NaN(), math.NaN()
			}
			record = append(record, p.Disorder.Label(), p.StartLabel())
			for _, x := range []float64{
				p.Temperature, p.Delta, p.Stiffness, d.replicas, c.t, d.energy.Y, d.energy.Err, c.exact.Y,
				d.deviation.Y, d.deviation.Err, d.largest.Y, d.largest.Err, d.largest.X, chiSquare, freedom,
			} {
				text := ""
				if finite(x) {
					text = strconv.FormatFloat(x, 'g', -1, 64)
				}
				record = append(record, text)
			}
			records = append(records, record)
		}
	}
	var text bytes.Buffer
	err := csv.NewWriter(&text).WriteAll(records)
	return text.Bytes(), err
}

func finite(x float64) bool { return x-x == 0 }
