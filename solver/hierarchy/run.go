package hierarchy

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"hash/crc32"

	"quench/solver/model"
)

// run is one replica in progress.
type run struct {
	*method
	// system is built by the first Advance. It is never saved: solving it again costs less than the rows do.
	system  *system
	replica model.Replica
	steps   []step
	state   struct {
		Done   int
		Result model.Result
	}
}

// step adds the rows that need the system at one time.
type step struct {
	time float64
	take func(*moment)
}

// Start implements model.Method.
func (m *method) Start(replica model.Replica) (model.Run, error) { return m.newRun(replica), nil }

func (m *method) newRun(replica model.Replica) *run {
	r, o := &run{method: m, replica: replica}, &m.observe
	add := func(time float64, take func(*moment)) {
		if time <= replica.Until {
			r.steps = append(r.steps, step{time, take})
		}
	}
	if o.Series || o.Modes {
		for _, t := range o.Times {
			add(t, r.measureState)
		}
	}
	for _, s := range o.WaitingTimes {
		if o.Fluctuations {
			add(s, r.relations)
		}
		if o.TwoTime || o.TwoTimeModes {
			add(s, func(at *moment) { r.correlate(at, s) })
			for _, t := range o.Times {
				if t > s && t <= replica.Until {
					add(s, func(at *moment) { r.correlate(at, t) })
				}
			}
		}
		r.addSpectra(s, add)
	}
	if len(o.WaitingTimes) == 0 {
		r.addSpectra(0, add)
	}
	return r
}

func (r *run) addSpectra(s float64, add func(float64, func(*moment))) {
	if len(r.observe.Frequencies) > 0 && (r.observe.Spectra || r.observe.SpectraModes) {
		add(s, r.spectra)
	}
}

// Advance implements model.Run. It lengthens the timeline, or takes one step.
func (r *run) Advance() (done bool, err error) {
	defer catch(&err)
	if r.state.Done == len(r.steps) {
		return true, nil
	}
	if r.system == nil {
		r.system = newSystem(r.method, r.replica.Scale)
	}
	s := r.steps[r.state.Done]
	if !r.system.clock.covers(s.time) {
		r.system.clock.lengthen()
		return false, nil
	}
	s.take(r.system.at(s.time))
	r.state.Done++
	return r.state.Done == len(r.steps), nil
}

// Progress implements model.Run.
func (r *run) Progress() float64 { return float64(r.state.Done+1) / float64(len(r.steps)+1) }

// Result implements model.Run.
func (r *run) Result() *model.Result { return &r.state.Result }

// Save implements model.Run.
func (r *run) Save() ([]byte, error) {
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(&r.state); err != nil {
		return nil, err
	}
	return binary.LittleEndian.AppendUint32(data.Bytes(), crc32.ChecksumIEEE(data.Bytes())), nil
}

// Restore implements model.Method.
func (m *method) Restore(replica model.Replica, state []byte) (model.Run, error) {
	r, n := m.newRun(replica), len(state)-crc32.Size
	if n < 0 || binary.LittleEndian.Uint32(state[n:]) != crc32.ChecksumIEEE(state[:n]) ||
		gob.NewDecoder(bytes.NewReader(state[:n])).Decode(&r.state) != nil || r.state.Done > len(r.steps) {
		return nil, errors.New("the saved state is damaged")
	}
	return r, nil
}
