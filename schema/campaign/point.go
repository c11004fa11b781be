package campaign

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"quench/schema/tables"
	"quench/solver"
	"quench/solver/disorder"
	"quench/solver/model"
)

// point checks what depends on several keys at once, and makes the point canonical.
func (r *reader) point(g *grid, d draft, o model.Observe) (Point, bool) {
	before := r.count
	if len(o.Times) > 0 && d.Until < o.Times[0] && len(d.stages) == 0 {
		r.fail(g.at("until"), "until is %s, before the first of the times (%s), so nothing would be observed",
			figure(d.Until), figure(o.Times[0]))
	}
	if d.disorder == nil || len(d.stages) != len(d.History) {
		return Point{}, false // one of them was faulty
	}
	if len(d.History) > 0 && math.IsNaN(d.History[0].From) {
		r.fail(d.stages[0].Node, `history.0 needs the key "temperature", since the start is not {temperature: T}`)
		return Point{}, false
	}

	// A temperature or a size that is not there has been reported, and the rest can still be checked.
	d.Temperature, d.Start.Temperature = orElse(d.Temperature, 0), orElse(d.Start.Temperature, 0)
	if d.Method == model.MonteCarlo && d.Size == 0 {
		d.Method = model.Hierarchy
	}
	p := d.Point
	var err error
	if p.Point, err = solver.Canonical(p.Point); err != nil {
		r.blame(g, d, err)
		return Point{}, false
	}
	if err := solver.Feasible(p.Point, o); err != nil && r.observeIsSound {
		r.fail(g.Node, "grid has a point that could only fail: %v", err)
		return Point{}, false
	}
	// This solves the hierarchy, which is not worth the time once the file is known to be faulty.
	if r.count == 0 {
		if p.Point, err = solver.ResolveHistory(p.Point); err != nil {
			r.blame(g, d, err)
			return Point{}, false
		}
	}
	r.settleAmounts(g, &p, o)
	r.checkMemory(g, d.disorder, p, o)
	return p, r.count == before
}

// blame reports an error of the solver at the line of its key, or else at the disorder's.
func (r *reader) blame(g *grid, d draft, err error) {
	if bad, ok := errors.AsType[*disorder.ParamError](err); ok {
		r.fail(d.disorder.at(bad.Param), "disorder.%v", bad)
		return
	}
	at := d.disorder.Node
	if bad, ok := errors.AsType[*model.StageError](err); ok {
		at = d.stages[bad.Stage].at(bad.Key)
	} else if key, _, _ := strings.Cut(err.Error(), " "); key != disorderKey && g.values[key] != nil {
		at = g.values[key]
	}
	r.fail(at, "%v", err)
}

// at gives the value under a key, or the mapping itself if it has no such key.
func (m *mapping) at(key string) *yaml.Node {
	if f, ok := m.get(key); ok {
		return f.Node
	}
	return m.Node
}

// checkMemory holds one replica to the limits.
func (r *reader) checkMemory(g *grid, written *mapping, p Point, o model.Observe) {
	if n := tables.Rows(p.Point, o, -1, p.Until); n > maxRows {
		count := func(t *tables.Table) float64 { return t.Rows(p.Point, o, -1, p.Until) }
		largest := slices.MaxFunc(tables.OfReplicas(), func(a, b *tables.Table) int { return cmp.Compare(count(a), count(b)) })
		r.fail(written.Node, "disorder has %d modes, for which observe asks %s rows of each replica, more than the limit "+
			"of %d; %s are in %s, so observe fewer times, or leave that out of tables",
			p.Disorder.ModeCount(o.Bins), figure(n), maxRows, figure(count(largest)), largest.Name)
	}
	if !p.Disorder.Drawn() && p.Sampler != model.Direct {
		return
	}
	const why = "where each oscillator is kept (sampler: direct, or a continuous family without levels)"
	if p.Size > maxKeptSize {
		r.fail(g.at("system_size"), "system_size %d is more than the limit of %d %s", p.Size, maxKeptSize, why)
	} else if p.Size*int64(len(o.WaitingTimes)) > maxKeptValues {
		r.fail(g.at("system_size"), "system_size %d times %d waiting times is more than the limit of %d %s",
			p.Size, len(o.WaitingTimes), maxKeptValues, why)
	}
}

// checkRows refuses a campaign that would give no result, and warns of points and tables that would stay empty.
func (r *reader) checkRows(points []Point, o model.Observe) {
	fills := func(p Point, t *tables.Table) bool { return t.Rows(p.Point, o, -1, p.Until) > 0 }
	observed, idle := tables.Observed(o), 0
	for _, p := range points {
		if !fills(p, tables.History) && !slices.ContainsFunc(observed, func(t *tables.Table) bool { return fills(p, t) }) {
			idle++
		}
	}
	reason := "until ends them before the first waiting time"
	if o.Spectra || o.SpectraModes {
		reason = "spectra exist only at N = ∞, with method: hierarchy or adiabatic, and only at waiting times up to until"
	}
	at := r.observed.at("tables")
	spectral := func(p Point) bool { return p.Method != model.MonteCarlo }
	switch {
	case idle == len(points):
		r.fail(at, "no point would give a row in these tables: %s", reason)
	case idle > 0:
		r.warn(at, "%d of the %d points would give no row in these tables: %s", idle, len(points), reason)
	case (o.Spectra || o.SpectraModes) && !slices.ContainsFunc(points, spectral):
		r.warn(r.observed.at("frequencies"), "frequencies will give no rows, since spectra exist only at N = ∞; add method: hierarchy")
	}
}
