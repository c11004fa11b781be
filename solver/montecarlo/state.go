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
	r.chain.code(c)
	codeRows(c, &r.result)
}

func (ch *chain) code(c *codec) {
	c.slice(ch.y)
	c.stream(&ch.stream)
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
}
