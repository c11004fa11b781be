package hierarchy

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"hash/crc32"

	"quench/solver/internal/renewal"
	"quench/solver/model"
)

// run is one replica in progress.
type run struct {
	*method
	// system is built by the first Advance. It is never saved: solving it again costs less than the rows do.
	system *system
	// stageNow is the stage of the history that system is in.
	stageNow int
	// With a lifetime, the run has a site in place of a system, and living is the last moment that it was asked for.
	site         *renewal.Site
	living       *moment
	livingRegion renewal.Region

	replica model.Replica
	steps   []step
	state   struct {
		Done   int
		Result model.Result
	}
}

// step adds the rows that need the system at one time of one stage. The stage after the history's last begins at t = 0.
type step struct {
	stage int
	time  float64
	take  func(*moment)
}

// Start implements model.Method.
func (m *method) Start(replica model.Replica) (model.Run, error) { return m.newRun(replica), nil }

func (m *method) newRun(replica model.Replica) *run {
	r, o := &run{method: m, replica: replica}, &m.observe
	add := func(time float64, take func(*moment)) {
		if time <= replica.Until {
			r.steps = append(r.steps, step{len(m.point.History), time, take})
		}
	}
	for i, stage := range m.point.History {
		for k := range o.StepCount() + 1 {
			time, _ := stage.Step(k, o.StepCount())
			r.steps = append(r.steps, step{i, time, func(at *moment) { r.recordStep(at, i, k) }})
		}
	}
	if m.point.Disorder.Lifetime > 0 {
		r.site = m.siteOf(replica)
	}
	for _, t := range o.Times {
		if o.Series || o.Modes {
			add(t, r.measureState)
		}
		if r.site != nil {
			add(t, r.recordRenewal)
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

// Advance implements model.Run.
func (r *run) Advance() (done bool, err error) {
	if r.state.Done < len(r.steps) {
		err = attempt(r.advance)
	}
	return r.state.Done == len(r.steps), err
}

// advance solves a little more of the system, or takes one step.
func (r *run) advance() {
	s := r.steps[r.state.Done]
	if m := r.momentOf(s); m != nil {
		s.take(m)
		r.state.Done++
	}
}

// momentOf gives the moment that a step needs, or does some of the work toward it and gives nil.
func (r *run) momentOf(s step) *moment {
	if r.site != nil {
		return r.livingAt(s.time)
	}
	if r.system == nil {
		r.system = newSystem(r.method, r.replica.Scale)
	}
	if r.stageNow < s.stage {
		if end := r.stage(r.stageNow).Duration; r.system.approach(end) {
			r.stageNow++
			r.system = r.system.at(end).then(r.stage(r.stageNow), 0)
		}
		return nil
	}
	if !r.system.approach(s.time) {
		return nil
	}
	return r.system.at(s.time)
}

// TakeModes hands over the rows of Result.Modes so far, and forgets them.
func (r *run) TakeModes() []model.ModeRow {
	rows := r.state.Result.Modes
	r.state.Result.Modes = nil
	return rows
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
