package tables

import (
	"sort"

	"quench/solver/model"
)

// Rows counts the rows that one replica of a point has in the table, for the times above after and up to until.
// Rows that have no time, or come before t = 0, count only if after is negative.
func (t *Table) Rows(p model.Point, o model.Observe, after, until float64) float64 {
	if t.observed != nil && !t.observed(o) {
		return 0
	}
	return t.rows(extent{p, o, after, until})
}

// Rows adds up Table.Rows over the tables of replicas.
func Rows(p model.Point, o model.Observe, after, until float64) (rows float64) {
	for _, t := range OfReplicas() {
		rows += t.Rows(p, o, after, until)
	}
	return rows
}

// Cells counts the float64 that those rows hold.
func Cells(p model.Point, o model.Observe, after, until float64) (cells float64) {
	for _, t := range OfReplicas() {
		cells += float64(t.Rows(p, o, after, until) * float64(t.Width()))
	}
	return cells
}

// extent is the part of a replica whose rows are counted.
type extent struct {
	point        model.Point
	observe      model.Observe
	after, until float64
}

// within counts the times of a rising list that are above after and up to until.
func (e extent) within(times []float64, after float64) float64 {
	upTo := func(limit float64) int { return sort.Search(len(times), func(i int) bool { return times[i] > limit }) }
	return float64(max(upTo(e.until)-upTo(after), 0))
}

func (e extent) times() float64 { return e.within(e.observe.Times, e.after) }
func (e extent) waits() float64 { return e.within(e.observe.WaitingTimes, e.after) }

// pairs counts each waiting time with itself and with every later time.
func (e extent) pairs() float64 {
	pairs := e.waits()
	for _, s := range e.observe.WaitingTimes {
		pairs += e.within(e.observe.Times, max(s, e.after))
	}
	return pairs
}

// spectra counts the frequencies at each waiting time, or at s = 0 if there is none. Monte Carlo has no spectra.
func (e extent) spectra() float64 {
	frequencies := float64(len(e.observe.Frequencies))
	switch {
	case e.point.Method == model.MonteCarlo:
		return 0
	case len(e.observe.WaitingTimes) == 0:
		return e.once(frequencies)
	}
	return e.waits() * frequencies
}

// once counts rows that belong to the first part of a replica alone.
func (e extent) once(rows float64) float64 {
	if e.after >= 0 {
		return 0
	}
	return rows
}

func (e extent) modes() float64 { return float64(e.point.Disorder.ModeCount(e.observe.Bins)) }
