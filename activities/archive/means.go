package archive

import (
	"context"
	"math"
	"slices"
	"sync"

	"quench/infra/store"
	"quench/schema/plan"
	"quench/schema/tables"
)

// damagedInputs stands for the inputs of means that had to leave a point out. It is never current.
const damagedInputs = "damaged"

// Average makes a group's files of means, and gives the name of their inputs. It takes a point's rows from the stored
// files if they have the same inputs, so a group that is written again as each point finishes averages each once.
//
// A point with a damaged file fails, and keeps the means it had: a mean over the replicas that happened to survive
// could be biased.
func (a *Archive) Average(ctx context.Context, l *plan.Ledger, g plan.Group) (out *Output, inputs string, failures []plan.Failure, err error) {
	m := &averaging{ledger: l, out: &Output{averages: map[string]plan.Average{}}, damage: map[string]error{}}
	points := l.Points[g.From:g.To]
	reader := a.Reader(l)
	for _, point := range points {
		if m.ledger.Unchanged(point) {
			m.out.averages[point.ID] = l.Averages[point.ID]
			continue
		}
		average, err := reader.appraise(ctx, point)
		if err := m.excuse(point, err); err != nil {
			return nil, "", nil, err
		}
		m.out.averages[point.ID] = average
	}
	for _, t := range tables.Written(l.Latest().Observe) {
		reader, w := a.Reader(l), newFileWriter(l.Plan, t.Mean)
		for _, point := range points {
			if t.Rows(point.Point, l.Latest().Observe, -1, math.Inf(1)) == 0 {
				continue
			}
			if err := m.write(ctx, reader, w, point); err != nil {
				return nil, "", nil, err
			}
		}
		if err := m.out.add(g.ID, w); err != nil {
			return nil, "", nil, err
		}
	}
	inputs = l.Inputs(g)
	for _, point := range points {
		if cause := m.damage[point.ID]; cause != nil {
			failures = append(failures, plan.Failure{Task: g.ID, PointID: point.ID, Point: point.String(), Cause: cause.Error()})
			inputs, m.out.averages[point.ID] = damagedInputs, plan.Average{Rules: tables.MeansVersion}
		}
	}
	return m.out, inputs, failures, nil
}

// averaging is a group's means in the making.
type averaging struct {
	ledger *plan.Ledger
	out    *Output
	// damage holds, by point id, what kept a point from being averaged.
	damage map[string]error
}

// excuse notes an error that is damage to a point's files, and gives back any other.
func (m *averaging) excuse(point plan.Point, err error) error {
	if !IsDamage(err) {
		return err
	}
	m.damage[point.ID] = err
	return nil
}

// write adds one point's rows to a file of means.
func (m *averaging) write(ctx context.Context, reader *Reader, w *fileWriter, point plan.Point) error {
	emit := func(row []float64) error { return w.writeRow(point.ID, row) }
	if m.ledger.Unchanged(point) {
		if copied, err := reader.copyMeans(ctx, w.table, point, emit); copied || err != nil {
			return err
		}
	}
	if extent := m.ledger.Finished(point); extent.Replicas > 0 {
		notes, err := reader.average(ctx, w.table, point, extent, emit)
		if err == nil {
			average := m.out.averages[point.ID]
			for _, note := range notes {
				average.Notes = addNotes(average.Notes, note.String())
			}
			m.out.averages[point.ID] = average
			return nil
		}
		if err := m.excuse(point, err); err != nil {
			return err
		}
	}
	if m.ledger.Averages[point.ID].Rules != tables.MeansVersion {
		return nil
	}
	_, err := reader.copyMeans(ctx, w.table, point, emit)
	return err
}

// copyMeans passes on a point's stored means, unless their file is missing or damaged.
func (r *Reader) copyMeans(ctx context.Context, twin *tables.Table, point plan.Point, emit func(row []float64) error) (copied bool, err error) {
	if f := r.file(ctx, r.cursors(twin, point)[0].sources[0]); f.parquet == nil {
		if IsDamage(f.err) {
			return false, nil
		}
		return false, f.err
	}
	var failed error
	err = r.Rows(ctx, twin, point, func(row []float64) {
		if failed == nil {
			failed = emit(row)
		}
	})
	if err != nil {
		return false, err
	}
	return true, failed
}

// appraise gives what a commit of means says of a point, but for the notes on the means themselves.
func (r *Reader) appraise(ctx context.Context, point plan.Point) (average plan.Average, err error) {
	l := r.ledger
	average = plan.Average{Inputs: l.InputsOf(point), Rules: tables.MeansVersion}
	extent := l.Finished(point)
	for _, part := range point.Parts {
		if id, _ := l.Holder(part); extent.Meets(part.Piece()) {
			c, err := r.commit(ctx, id)
			if err != nil {
				return average, err
			}
			average.Notes = addNotes(average.Notes, c.Notes[point.ID]...)
		}
	}
	if point.Precision() == nil || extent != point.Extent() || extent.Replicas == 0 {
		return average, nil
	}
	known := map[int64]float64{}
	excess := func(n int64) (float64, error) {
		if ratio, ok := known[n]; ok {
			return ratio, nil
		}
		var worst float64
		_, err := r.average(ctx, tables.Series.Mean, point, plan.Extent{Replicas: n, Horizon: extent.Horizon}, func(row []float64) error {
			worst = max(worst, point.Excess(row))
			return nil
		})
		known[n] = worst
		return worst, err
	}
	if average.Needed, err = point.ReplicasNeeded(excess); err != nil {
		return average, err
	}
	average.Excess, err = excess(extent.Replicas)
	return average, err
}

// mostNotes bounds a point's notes, of which each region of a mosaic may bring its own.
const mostNotes = 20

// addNotes gives a list with the notes that it lacks.
func addNotes(list []string, notes ...string) []string {
	for _, note := range notes {
		if len(list) < mostNotes && !slices.Contains(list, note) {
			list = append(slices.Clip(list), note)
		}
	}
	return list
}

// Note records why the solver left some of a point's values null.
func (c *Checkpoint) Note(pointID string, notes ...string) {
	if len(notes) == 0 {
		return
	}
	if c.Notes == nil {
		c.Notes = map[string][]string{}
	}
	c.Notes[pointID] = addNotes(c.Notes[pointID], notes...)
}

// CommitMeans replaces a group's files, commits them under the name of their inputs, and then drops the commits
// that the ledger knew. One that it did not know stays, and so marks the means as stale.
func (a *Archive) CommitMeans(ctx context.Context, l *plan.Ledger, g plan.Group, inputs string, out *Output, origin Origin) error {
	if _, err := a.stillPlanned(ctx, l.Latest()); err != nil {
		return err
	}
	for i, f := range out.files {
		if err := a.store.Put(ctx, f.Key, out.data[i]); err != nil {
			return err
		}
	}
	// An earlier file of a table that now has no rows would pass for current.
	for _, t := range tables.Written(l.Latest().Observe) {
		if slices.Contains(out.tables, t.Mean) {
			continue
		}
		if err := a.store.Delete(ctx, tableKey(t.Mean, g.ID)); err != nil {
			return err
		}
	}
	c := commit{Plan: l.Latest().Checksum, Files: out.files, Averages: out.averages, Origin: origin}
	if err := a.writeCommit(ctx, commitKey(g.ID, inputs), c); err != nil {
		return err
	}
	var old []string
	for _, tag := range l.Means[g.ID] {
		if tag != inputs {
			old = append(old, commitKey(g.ID, tag))
		}
	}
	return a.deleteAll(ctx, old)
}

// meansCommits keeps the commit of means that was last read for each group, since every ledger needs them all.
type meansCommits struct {
	mu      sync.Mutex
	entries map[string]store.Entry
	commits map[string]commit
}

func (m *meansCommits) read(ctx context.Context, a *Archive, entry store.Entry) (commit, error) {
	id, _ := nameParts(entry.Key)
	m.mu.Lock()
	c, known := m.commits[id], sameEntry(m.entries[id], entry)
	m.mu.Unlock()
	if known {
		return c, nil
	}
	c = commit{}
	if _, err := a.read(ctx, entry.Key, &c); err != nil {
		return commit{}, err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.entries == nil {
		m.entries, m.commits = map[string]store.Entry{}, map[string]commit{}
	}
	m.entries[id], m.commits[id] = entry, c
	return c, nil
}

// last gives the commit under a key, if that is the one that was last read for its group.
func (m *meansCommits) last(key string) commit {
	id, _ := nameParts(key)
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.entries[id].Key != key {
		return commit{}
	}
	return m.commits[id]
}
