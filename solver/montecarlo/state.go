package montecarlo

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"slices"

	"quench/solver/model"
)

var errDamaged = errors.New("the saved Monte Carlo state is damaged, or belongs to another replica")

// Save implements model.Run. A state is its words, followed by a SHA-256 of them and of what the run was asked.
func (r *run) Save() ([]byte, error) {
	var c codec
	r.code(&c)
	return append(c.data, r.seal(c.data)...), nil
}

// Restore implements model.Method.
func (m *method) Restore(replica model.Replica, state []byte) (model.Run, error) {
	r, err := m.newRun(replica)
	if err != nil {
		return nil, err
	}
	end := len(state) - sha256.Size
	if end < 0 || !bytes.Equal(r.seal(state[:end]), state[end:]) {
		return nil, errDamaged
	}
	c := codec{data: state[:end], reading: true}
	r.code(&c)
	if c.bad || len(c.data) > 0 {
		return nil, errDamaged
	}
	return r, nil
}

// seal ties a state to its point, its replica and what is observed.
func (r *run) seal(state []byte) []byte {
	c, o, replica := codec{data: slices.Clone(r.key[:])}, r.observe, r.replica
	integer(&c, &replica.Index)
	integer(&c, &o.Bins)
	c.floats(&replica.Scale, &replica.Until, &o.Field)
	for _, times := range [][]float64{o.Times, o.WaitingTimes} {
		list(&c, &times, func(t *float64) { c.floats(t) })
	}
	for _, table := range []bool{o.Series, o.Modes, o.TwoTime, o.TwoTimeModes, o.Fluctuations} {
		c.flag(&table)
	}
	if len(r.point.History) > 0 {
		steps := o.StepCount()
		integer(&c, &steps)
	}
	content := sha256.Sum256(state)
	sum := sha256.Sum256(append(c.data, content[:]...))
	return sum[:]
}

// code gives the layout of a state. What only a history or a lifetime needs comes first, and only for such points.
func (r *run) code(c *codec) {
	if len(r.point.History) > 0 {
		r.codeHistory(c)
	}
	if r.point.Disorder.Lifetime > 0 {
		r.codeSite(c)
	}
	integer(c, &r.done)
	ch := &r.chain
	list(c, &r.memories, func(m *memory) {
		integer(c, &m.row)
		integer(c, &m.later)
		list(c, &m.coordinates, func(y *float64) { c.floats(y) })
		if c.reading && ch.groups() > 0 {
			ch.frame.add(ch.system)
		}
	})
	ch.code(c)
	copied := r.inField != nil
	c.flag(&copied)
	if copied {
		if c.reading {
			r.newCopy()
		}
		r.inField.code(c)
	}
	integer(c, &r.sampling.part)
	integer(c, &r.sampling.drawn)
	if r.sampling.drawn > 0 {
		c.stream(&r.scratch)
		list(c, &r.sampling.histograms, func(h *histogram) { h.code(c) })
	}
	codeRows(c, &r.result)
}

func (r *run) codeHistory(c *codec) {
	list(c, &r.result.History, func(row *model.HistoryRow) {
		integer(c, &row.Stage)
		integer(c, &row.Step)
		c.floats(&row.TStage, &row.BathTemperature, &row.Energy, &row.Theta, &row.TFictive, &row.HeatCapacity, &row.Accepted)
	})
	bath := r.stageBath()
	bath.windowEnd, bath.ceiling = r.chain.windowEnd, r.chain.ceiling
	c.floats(&bath.windowEnd, &bath.ceiling)
	if c.reading {
		r.chain.setBath(bath)
	}
}

func (r *run) codeSite(c *codec) {
	list(c, &r.bygones, func(m *memory) {
		integer(c, &m.row)
		integer(c, &m.later)
	})
	integer(c, &r.living)
	switch {
	case !c.reading || r.living == 0:
	case r.living < 0 || r.living >= len(r.regions):
		c.bad = true
	default:
		r.region = r.regions[r.living]
		c.bad = c.bad || r.build() != nil
	}
}

func (h *histogram) code(c *codec) {
	c.floats(&h.total)
	for i := range h.bins {
		b := &h.bins[i]
		c.floats(&b.f, &b.r, &b.ff, &b.rr, &b.fr, &b.y)
	}
}

func (ch *chain) code(c *codec) {
	c.slice(ch.y)
	c.slice(ch.sums)
	c.stream(&ch.stream)
	for _, a := range ch.frame.axes {
		c.slice(a.cos)
		c.slice(a.sin)
		c.stream(&a.stream)
	}
	c.floats(&ch.next)
	for _, count := range []*int64{&ch.accepted, &ch.plain, &ch.plainAccepted} {
		integer(c, count)
	}
	c.flag(&ch.skipping)
	if !ch.skipping {
		return
	}
	e := &ch.envelope
	c.floats(&e.lambda)
	if c.reading {
		e.set(e.lambda)
		e.measure(ch.y)
		e.fit()
	}
}

func codeRows(c *codec, result *model.Result) {
	list(c, &result.Series, func(r *model.SeriesRow) {
		c.floats(&r.T, &r.Energy, &r.Theta, &r.Q2, &r.Q3, &r.Q4, &r.Acceptance, &r.Accepted,
			&r.DriveTemperature, &r.TEff, &r.Threshold, &r.ThresholdAsymptotic)
	})
	list(c, &result.Modes, func(r *model.ModeRow) {
		integer(c, &r.Mode)
		c.floats(&r.T, &r.Eps, &r.Weight, &r.W, &r.DWDT, &r.TMode, &r.TEff, &r.Region)
	})
	twoTimeRow := func(r *model.TwoTimeRow) {
		c.floats(&r.S, &r.T, &r.Correlation, &r.Response, &r.Susceptibility, &r.TEff)
	}
	list(c, &result.TwoTime, twoTimeRow)
	list(c, &result.TwoTimeModes, func(r *model.TwoTimeModeRow) {
		twoTimeRow(&r.TwoTimeRow)
		integer(c, &r.Mode)
		c.floats(&r.Eps, &r.RelaxationTime)
	})
	list(c, &result.Fluctuations, func(r *model.FluctuationRow) {
		integer(c, &r.Relation)
		integer(c, &r.Mode)
		c.floats(&r.S, &r.Eps, &r.TFit, &r.TFitSigma, &r.TTheory)
	})
	list(c, &result.Histograms, func(r *model.HistogramRow) {
		integer(c, &r.Relation)
		integer(c, &r.Mode)
		integer(c, &r.Bin)
		c.floats(&r.S, &r.Y, &r.Forward, &r.Reverse, &r.LogRatio, &r.LogRatioSigma)
	})
}
