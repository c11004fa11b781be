package montecarlo

import (
	"math"

	"quench/solver/fmath"
	"quench/solver/internal/rng"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// memory is what a run keeps of one waiting time.
type memory struct {
	coordinates []float64
	// row is the place of (s, s) among the two-time rows. The later times follow it, from Times[later] on.
	row, later int
}

// rowAt gives the place of the row from the waiting time to Times[time].
func (m *memory) rowAt(time int) int { return m.row + 1 + time - m.later }

// remember keeps the state at the waiting time s, and lays out the rows that start from it.
func (r *run) remember(s float64) {
	ch, times := &r.chain, r.observe.Times
	if ch.groups() > 0 {
		r.seedStream(&ch.frame.add(ch.system).stream, rng.Frame, s, 0)
	}
	m := memory{ch.coordinates(), max(len(r.result.TwoTime), len(r.result.TwoTimeModes)/len(ch.modes)), countUpTo(times, s)}
	r.memories = append(r.memories, m)
	r.addTwoTimeRows(s, s)
	for _, t := range times[m.later:countUpTo(times, r.replica.Until)] {
		r.addTwoTimeRows(s, t)
	}
	r.correlate(&m, m.row, m.coordinates)
	if r.observe.Field != 0 {
		r.fill(m.row, func(*mode) float64 { return 0 }, susceptibility)
	}
	if r.observe.TwoTimeModes {
		clock := r.rates(r.moments()[1]).Clock
		for i := range r.modeRows(m.row) {
			row := &r.modeRows(m.row)[i]
			row.RelaxationTime = theory.Finite(2 / (row.Eps * clock))
		}
	}
}

func (r *run) addTwoTimeRows(s, t float64) {
	nan := math.NaN()
	row := model.TwoTimeRow{S: s, T: t, Correlation: nan, Response: nan, Susceptibility: nan, TEff: nan}
	if r.observe.TwoTime {
		r.result.TwoTime = append(r.result.TwoTime, row)
	}
	if !r.observe.TwoTimeModes {
		return
	}
	for i := range r.chain.modes {
		r.result.TwoTimeModes = append(r.result.TwoTimeModes,
			model.TwoTimeModeRow{TwoTimeRow: row, Mode: i, Eps: r.eps(&r.chain.modes[i]), RelaxationTime: nan})
	}
}

// modeRows gives the modes' parts of a two-time row, if they are observed.
func (r *run) modeRows(row int) []model.TwoTimeModeRow {
	if !r.observe.TwoTimeModes {
		return nil
	}
	n := len(r.chain.modes)
	return r.result.TwoTimeModes[row*n : (row+1)*n]
}

func correlation(row *model.TwoTimeRow) *float64    { return &row.Correlation }
func susceptibility(row *model.TwoTimeRow) *float64 { return &row.Susceptibility }

// fill sets one column of a row and of its modes' parts.
func (r *run) fill(row int, value func(*mode) float64, column func(*model.TwoTimeRow) *float64) {
	ch := &r.chain
	if r.observe.TwoTime {
		var sum float64
		for i := range ch.whole {
			sum += value(&ch.whole[i])
		}
		*column(&r.result.TwoTime[row]) = theory.Finite(sum)
	}
	for i, parts := 0, r.modeRows(row); i < len(parts); i++ {
		if m := &ch.modes[i]; m.count > 0 {
			*column(&parts[i].TwoTimeRow) = theory.Finite(value(m))
		}
	}
}

// correlateAll fills in the correlation of the present state, at Times[time], with every one remembered.
func (r *run) correlateAll(time int) {
	r.forget(time)
	now := r.chain.coordinates()
	for i := range r.memories {
		m := &r.memories[i]
		row := m.rowAt(time)
		r.correlate(m, row, now)
		for j, first := range r.modeRows(m.row) {
			part := &r.modeRows(row)[j]
			// What is left of a lost correlation is noise of about 1/√n, which says nothing of a relaxation time.
			if left := part.Correlation / first.Correlation; left < 1 && left*math.Sqrt(r.chain.modes[j].count) > 5 {
				part.RelaxationTime = (part.S - part.T) / fmath.Log(left)
			}
		}
	}
}

func (r *run) correlate(m *memory, row int, now []float64) {
	ch := &r.chain
	r.fill(row, func(mode *mode) float64 {
		return float64(ch.overlap(mode, m.coordinates, now) / ch.size * r.sigma * r.sigma)
	}, correlation)
}

// newCopy prepares the chain that runs in the field.
func (r *run) newCopy() {
	r.inField = new(chain)
	r.inField.init(r.chain.system, r.point.Temperature/r.unit, r.point.Sampler)
	r.inField.sums = make([]float64, len(r.chain.y))
	if r.chain.groups() > 0 {
		r.inField.frame.add(r.chain.system)
	}
}

// switchOn copies the replica at a waiting time or at its birth, and puts the copy in the field. Measured from its
// new minimum, x − h/Kε, each oscillator moves as it does without a field.
func (r *run) switchOn(s *step) error {
	r.newCopy()
	ch, in := &r.chain, r.inField
	force := r.observe.Field * r.sigma / r.unit
	for _, m := range ch.modes {
		for i := m.from; i < m.to; i++ {
			if i >= ch.groups() {
				in.y[i] = ch.y[i] - force/ch.c[i]
				continue
			}
			a := ch.frame.axes[0]
			along := float64(ch.y[i]*a.cos[i]) - float64(force/ch.c[i]*math.Sqrt(m.count))
			in.y[i] = in.frame.axes[0].aim(i, along, ch.y[i]*a.sin[i])
		}
	}
	if err := in.inRange("the shift that the field causes"); err != nil {
		return err
	}
	r.seedField(&in.stream, rng.FieldMoves, s)
	if ch.groups() > 0 {
		r.seedField(&in.frame.axes[0].stream, rng.FieldFrame, s)
	}
	in.begin(s.moves)
	return nil
}

// respond fills in the susceptibility at Times[time], from how far the copy has moved since it was made.
// One made at a birth serves all the waiting times before.
func (r *run) respond(time int) {
	served := r.bygones
	if n := len(r.memories); n > 0 {
		served = r.memories[n-1:]
	}
	for i := range served {
		r.fill(served[i].rowAt(time), func(mode *mode) float64 {
			return mode.sum(r.inField.sums) / r.chain.size * r.sigma / r.observe.Field
		}, susceptibility)
	}
}
