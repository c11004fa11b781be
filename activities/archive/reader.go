package archive

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"quench/infra/store"
	"quench/schema/plan"
	"quench/schema/tables"
)

// Reader reads committed rows, point by point, and checks each file as it goes. It keeps the last file of each
// table and generation, so it is fastest on points in the order of the plan or of their ids. It is for one goroutine.
type Reader struct {
	archive *Archive
	ledger  *plan.Ledger
	open    map[shelf]*openFile
	// last is the commit that was last read, that of the task lastID.
	last   commit
	lastID string
	// isCurrent is what the ledger says of the group judged.
	judged    plan.Group
	isCurrent bool
}

// shelf is a series of files that, read in turn, are sorted by point.
type shelf struct {
	table      *tables.Table
	generation int
	early      bool
}

// Reader reads what a ledger of this archive shows as committed.
func (a *Archive) Reader(l *plan.Ledger) *Reader {
	return &Reader{archive: a, ledger: l, open: map[shelf]*openFile{}}
}

// Rows visits a point's rows of a table, in the order of the table's key. A row is valid only during its visit.
// The error is a *Damage if a file is at fault, and then the rows of the other files have been visited all the same.
func (r *Reader) Rows(ctx context.Context, t *tables.Table, point plan.Point, visit func(row []float64)) (damage error) {
	return r.scan(ctx, t, point, nil, visit)
}

// scan merges the rows of a point's cursors.
func (r *Reader) scan(ctx context.Context, t *tables.Table, point plan.Point, s *sieve, visit func(row []float64)) (damage error) {
	cursors := r.cursors(t, point)
	keys, width := len(t.Keys), t.Width()
	for {
		var first *cursor
		for _, c := range cursors {
			for len(c.rows) == 0 && len(c.sources) > 0 {
				err := cmp.Or(ctx.Err(), c.refill(ctx, r, t, point.ID, s))
				if IsDamage(err) {
					damage = err
				} else if err != nil {
					return err
				}
			}
			if len(c.rows) > 0 && (first == nil || slices.Compare(c.rows[:keys], first.rows[:keys]) < 0) {
				first = c
			}
		}
		if first == nil {
			return damage
		}
		visit(first.rows[:width])
		first.rows = first.rows[width:]
	}
}

// Means visits a point's rows of a twin table over the replicas committed so far: the stored ones if they are up to
// date, and else computed now.
func (r *Reader) Means(ctx context.Context, twin *tables.Table, point plan.Point, visit func(row []float64)) error {
	l, emit := r.ledger, emitTo(visit)
	if r.current(l.Groups[point.Group]) && l.Complete(point) {
		if copied, err := r.copyMeans(ctx, twin, point, emit); copied || err != nil {
			return err
		}
	}
	_, err := r.average(ctx, twin, point, point.Extent(), emit)
	return err
}

// FinishedMeans visits a point's rows of a twin table as they are, or will be once its group is brought up to date:
// over its finished extent, and by the present rules.
func (r *Reader) FinishedMeans(ctx context.Context, twin *tables.Table, point plan.Point, visit func(row []float64)) error {
	l := r.ledger
	if r.current(l.Groups[point.Group]) {
		return r.Rows(ctx, twin, point, visit)
	}
	if l.Unchanged(point) {
		if copied, err := r.copyMeans(ctx, twin, point, emitTo(visit)); copied || err != nil {
			return err
		}
	}
	_, err := r.average(ctx, twin, point, l.Finished(point), emitTo(visit))
	return err
}

func emitTo(visit func(row []float64)) func(row []float64) error {
	return func(row []float64) error {
		visit(row)
		return nil
	}
}

// AppendMeans computes a point's rows of a twin table from its committed replicas.
func (r *Reader) AppendMeans(ctx context.Context, f *tables.Frame, point plan.Point) error {
	_, err := r.average(ctx, f.Table, point, point.Extent(), emitTo(func(row []float64) { f.Append(point.ID, row...) }))
	return err
}

// average computes the means over an extent of a point. Rows beyond it are those of a round that is not over, or of
// work that was withdrawn.
func (r *Reader) average(ctx context.Context, twin *tables.Table, point plan.Point, e plan.Extent, emit func(row []float64) error) ([]tables.Note, error) {
	if e.Replicas == 0 {
		return nil, nil
	}
	t, until := twin.Of, r.ledger.Until(e)
	point.Parts = slices.DeleteFunc(slices.Clone(point.Parts), func(part plan.Part) bool { return !e.Meets(part.Piece()) })
	// A row belongs to its t, or else to its s. One with neither comes before t = 0.
	timeAt := t.Index("t")
	if timeAt < 0 {
		timeAt = t.Index("s")
	}
	s := &sieve{ranges: map[groupName][][2][]float64{}, indexes: map[string]*index{}}
	scan := func(wants func(from, to []float64) bool, visit func([]float64)) error {
		s.wants = wants
		return r.scan(ctx, t, point, s, func(row []float64) {
			if row[0] < float64(e.Replicas) && (timeAt < 0 || row[timeAt] <= until) {
				visit(row)
			}
		})
	}
	return tables.Average(twin, point.Point, r.ledger.Latest().Observe, scan, emit)
}

// current is Ledger.Current, which costs as much as the group is large, asked once for a run of its points.
func (r *Reader) current(g plan.Group) bool {
	if r.judged != g {
		r.judged, r.isCurrent = g, r.ledger.Current(g)
	}
	return r.isCurrent
}

func (r *Reader) file(ctx context.Context, s source) *openFile {
	if f := r.open[s.shelf]; f != nil && f.id == s.id {
		return f
	}
	f := &openFile{id: s.id, key: tableKey(s.shelf.table, s.id), index: &index{groups: map[string][]int{}}}
	r.open[s.shelf] = f
	var data []byte
	if group, ok := r.ledger.Group(s.id); ok {
		data, f.err = r.meansData(ctx, f.key, s.id, r.current(group))
	} else {
		data, f.err = r.taskData(ctx, f.key, s.id)
	}
	if data == nil {
		return f
	}
	var err error
	if f.parquet, err = tables.Open(s.shelf.table, data); err != nil {
		f.err = &Damage{f.key, err.Error()}
	}
	return f
}

// taskData gives a task's file, or nil if the task wrote none under that key.
func (r *Reader) taskData(ctx context.Context, key, id string) ([]byte, error) {
	c, err := r.commit(ctx, id)
	if err != nil {
		return nil, err
	}
	return r.archive.fetchFrom(ctx, c, key)
}

func (r *Reader) commit(ctx context.Context, id string) (commit, error) {
	if r.lastID == id {
		return r.last, nil
	}
	c, err := r.archive.readCommit(ctx, id)
	if errors.Is(err, store.ErrNotFound) {
		return c, &Damage{commitKey(id, ""), "it is missing"}
	}
	if err == nil {
		r.last, r.lastID = c, id
	}
	return c, err
}

// meansData gives a group's file, or nil if no commit vouches for it. That is damage only if the means are current:
// stale ones may be in the middle of being replaced.
func (r *Reader) meansData(ctx context.Context, key, id string, current bool) ([]byte, error) {
	for _, tag := range r.ledger.Means[id] {
		var c commit
		var data []byte
		_, err := r.archive.read(ctx, commitKey(id, tag), &c)
		if err == nil {
			data, err = r.archive.fetchFrom(ctx, c, key)
		}
		if data != nil || err != nil && (current || !unusable(err)) {
			return data, err
		}
	}
	return nil, nil
}

func (a *Archive) fetchFrom(ctx context.Context, c commit, key string) ([]byte, error) {
	i := slices.IndexFunc(c.Files, func(f file) bool { return f.Key == key })
	if i < 0 {
		return nil, nil
	}
	return a.fetch(ctx, c.Files[i])
}
