package montecarlo

import (
	"math"

	"quench/solver/internal/renewal"
	"quench/solver/internal/rng"
)

// planSite lays out the steps of a replica whose regions die, and fills its table renewals. Only the regions that
// live at an observed time are simulated, each from its birth.
func (r *run) planSite() {
	p, o := &r.point, &r.observe
	site := renewal.Site{Key: r.key, Replica: r.replica.Index, Lifetime: p.Disorder.Lifetime, Spread: p.Disorder.Spread}
	times, waits := o.Times[:countUpTo(o.Times, r.replica.Until)], o.WaitingTimes[:countUpTo(o.WaitingTimes, r.replica.Until)]
	r.steps, r.regions = nil, []renewal.Region{r.region}
	var l life
	for l.endTime() < len(times) || l.endWait() < len(waits) {
		time, wait := timeOrNever(times, l.endTime()), timeOrNever(waits, l.endWait())
		now := min(time, wait)
		region := site.At(now)
		if region.Key == r.key {
			region.Scale = r.replica.Scale
		}
		if region.Key != r.regions[len(r.regions)-1].Key {
			r.steps = append(l.schedule(r.steps, o), step{kind: beBorn, index: len(r.regions), time: now, moves: noMoves})
			r.regions = append(r.regions, region)
			l = life{firstTime: l.endTime(), firstWait: l.endWait()}
		}
		moves := movesAt(region.Age, p.Size)
		if wait == now {
			l.waitMoves = append(l.waitMoves, moves)
		}
		if time == now {
			l.timeMoves = append(l.timeMoves, moves)
			r.result.Renewals = append(r.result.Renewals, r.renewals.Row(region, now))
		}
	}
	r.steps = l.schedule(r.steps, o)
}

// timeOrNever gives times[i], or +Inf past the end of the list.
func timeOrNever(times []float64, i int) float64 {
	if i < len(times) {
		return times[i]
	}
	return math.Inf(1)
}

// beBorn replaces the living region by a later one, at its start.
func (r *run) beBorn(region int) error {
	for _, m := range r.memories {
		r.bygones = append(r.bygones, memory{row: m.row, later: m.later})
	}
	r.memories, r.living, r.region = nil, region, r.regions[region]
	if err := r.build(); err != nil {
		return err
	}
	return r.begin()
}

// forget fills in the rows from the waiting times of dead regions to Times[time]. A newborn has no correlation with
// them, and the rows take its ε.
func (r *run) forget(time int) {
	for i := range r.bygones {
		row := r.bygones[i].rowAt(time)
		r.fill(row, func(*mode) float64 { return 0 }, correlation)
		parts := r.modeRows(row)
		for j := range parts {
			parts[j].Eps = r.eps(&r.chain.modes[j])
		}
	}
}

// seedField starts a stream of the copy that a step puts in the field. That of a newborn depends on no waiting time.
func (r *run) seedField(stream *rng.Stream, purpose rng.Purpose, s *step) {
	if len(r.memories) == 0 {
		r.seedStream(stream, purpose, 0, 1)
		return
	}
	r.seedStream(stream, purpose, s.time, 0)
}
