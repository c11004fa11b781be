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
	if r.code(&c); c.bad || len(c.data) > 0 {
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
	content := sha256.Sum256(state)
	sum := sha256.Sum256(append(c.data, content[:]...))
	return sum[:]
}

func (r *run) code(c *codec) {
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
	if c.flag(&copied); copied {
		if c.reading {
			r.newCopy()
		}
		r.inField.code(c)
	}
	integer(c, &r.sampling.part)
	if integer(c, &r.sampling.drawn); r.sampling.drawn > 0 {
		c.stream(&r.scratch)
		list(c, &r.sampling.histograms, func(h *histogram) { h.code(c) })
	}
	codeRows(c, &r.result)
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
	if c.flag(&ch.skipping); !ch.skipping {
		return
	}
	e := &ch.envelope
	if c.floats(&e.lambda); c.reading {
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
