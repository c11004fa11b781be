package campaign

import (
	"errors"
	"iter"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"quench/solver"
	"quench/solver/disorder"
	"quench/solver/model"
)

// block is the part of a grid that has one form of disorder and one of start: a plain product of axes.
type block struct {
	disorder, start form
	axes            []axis
}

func (r *reader) blocks(g *grid) iter.Seq[block] {
	return func(yield func(block) bool) {
		disorders := g.disorders
		if disorders == nil {
			disorders = []form{{set: func(*draft) {}}} // none is sound, but the other axes can still be checked
		}
		for _, d := range disorders {
			for _, s := range g.starts {
				if !yield(block{d, s, r.pair(g, slices.Concat(d.axes, s.axes, g.axes))}) {
					return
				}
			}
		}
	}
}

// withinLimits counts what the grids would expand to.
func (r *reader) withinLimits(grids []*grid) bool {
	var points, modes float64
	for _, g := range grids {
		for b := range r.blocks(g) {
			n := 1.0
			for _, a := range b.axes {
				n *= float64(a.n)
			}
			if points += n; points > maxPoints {
				r.fail(g.Node, "grid has at least %s points, more than the limit of %d", figure(points), maxPoints)
				return false
			}
			if modes += n * b.disorder.modes; modes > maxModesInAll {
				r.fail(g.Node, "grid has at least %s values of ε over all its points, more than the limit of %d",
					figure(modes), maxModesInAll)
				return false
			}
		}
	}
	return !r.tooLarge
}

// drafts goes through a block's points, the last axis fastest.
func (b block) drafts(yield func(draft) bool) {
	d := newDraft()
	b.disorder.set(&d)
	b.start.set(&d)
	var walk func(axes []axis) bool
	walk = func(axes []axis) bool {
		if len(axes) == 0 {
			return yield(d)
		}
		for i := range axes[0].n {
			if axes[0].set(&d, i); !walk(axes[1:]) {
				return false
			}
		}
		return true
	}
	walk(b.axes)
}

// expand gives the union of the grids, each point once.
func (r *reader) expand(grids []*grid, o model.Observe) []Point {
	if !r.withinLimits(grids) {
		return nil
	}
	var points []Point
	var replicas int64
	places := map[string]int{}
	for _, g := range grids {
		for b := range r.blocks(g) {
			for d := range b.drafts {
				p, ok := r.point(g, d, o)
				if r.count > maxComplaints {
					return nil
				} else if !ok {
					continue
				}
				key := p.String()
				place, seen := places[key]
				if !seen {
					if place = len(points); place > 0 && sameDisorder(points[place-1].Disorder, p.Disorder) {
						p.Disorder = points[place-1].Disorder // to hold a long list once
					}
					places[key] = place
					points = append(points, Point{Point: p.Point})
				}
				kept := &points[place]
				replicas += max(0, p.Replicas-kept.Replicas)
				kept.Replicas, kept.Until = max(kept.Replicas, p.Replicas), max(kept.Until, p.Until)
			}
		}
		if replicas > maxReplicas {
			r.fail(g.at("replicas"), "replicas add up to %d over all points, more than the limit of %d", replicas, maxReplicas)
			return nil
		}
	}
	return points
}

func sameDisorder(a, b disorder.Spec) bool {
	return a.Family == b.Family && a.Levels == b.Levels && a.Spread == b.Spread &&
		maps.Equal(a.Params, b.Params) && slices.Equal(a.Eps, b.Eps) && slices.Equal(a.Weights, b.Weights)
}

// at gives the value under a key, or the mapping itself if it has no such key.
func (m *mapping) at(key string) *yaml.Node {
	if f, ok := m.get(key); ok {
		return f.Node
	}
	return m.Node
}

// point checks what depends on several keys at once, and makes the point canonical.
func (r *reader) point(g *grid, d draft, o model.Observe) (Point, bool) {
	before := r.count
	if len(o.Times) > 0 && d.Until < o.Times[0] {
		r.fail(g.at("until"), "until is %s, before the first of the times (%s), so nothing would be observed",
			figure(d.Until), figure(o.Times[0]))
	}
	if d.disorder == nil {
		return Point{}, false
	}
	if d.inEquilibrium {
		d.Start = model.Start{Temperature: d.Temperature}
	}
	if d.Method == model.MonteCarlo && d.Size == 0 {
		d.Method = model.Hierarchy // the size was reported as faulty or missing; the disorder can still be checked
	}
	canonical, err := solver.Canonical(d.Point.Point)
	if paramErr, ok := errors.AsType[*disorder.ParamError](err); ok {
		r.fail(d.disorder.at(paramErr.Param), "disorder.%s %v", paramErr.Param, paramErr.Err)
		return Point{}, false
	} else if err != nil {
		r.fail(g.blame(err, d.disorder), "%v", err)
		return Point{}, false
	}
	p := Point{Point: canonical, Replicas: d.Replicas, Until: d.Until}
	if !p.Random() {
		p.Replicas = 1
	}
	r.checkMemory(g, d.disorder, p, o)
	return p, r.count == before
}

// checkMemory holds one replica to the limits.
func (r *reader) checkMemory(g *grid, written *mapping, p Point, o model.Observe) {
	family, _ := disorder.Lookup(p.Disorder.Family)
	drawn := family.Continuous && p.Disorder.Levels == 0
	modes := max(len(p.Disorder.Eps), p.Disorder.Levels, int(p.Disorder.Params["count"]), 1)
	if drawn {
		modes = o.Bins
	}
	if n := rows(o, modes, p.Until); n > maxRows {
		r.fail(written.Node, "disorder has %d modes, for which observe asks %s rows of each replica, more than the limit "+
			"of %d; observe fewer times, or leave the tables of modes out of tables", modes, figure(n), maxRows)
	}
	if !drawn && p.Sampler != model.Direct {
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

// blame finds the line for an error of the solver: that of the key it starts with, or else the disorder's.
func (g *grid) blame(err error, written *mapping) *yaml.Node {
	if key, _, _ := strings.Cut(err.Error(), " "); key != "disorder" && g.values[key] != nil {
		return g.values[key]
	}
	return written.Node
}
