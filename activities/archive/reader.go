package archive

import (
	"context"
	"errors"
	"maps"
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
}

// shelf is a series of files that, read in turn, are sorted.
type shelf struct {
	table      *tables.Table
	generation int
}

type openFile struct {
	id   string
	rows map[string][]float64 // by point id
	// current marks a file of means that is up to date.
	current bool
	err     error
}

// Reader reads what a ledger of this archive shows as committed.
func (a *Archive) Reader(l *plan.Ledger) *Reader { return &Reader{a, l, map[shelf]*openFile{}} }

// Rows visits a point's rows of a table, in the order of the table's key. A row is valid only during its visit.
// The error is a *Damage if a file is at fault, and then the rows of the other files have been visited all the same.
func (r *Reader) Rows(ctx context.Context, t *tables.Table, point plan.Point, visit func(row []float64)) (damage error) {
	// Each generation's rows are sorted, but a later until puts rows between those of earlier ones.
	cursors := r.cursors(t, point)
	keys, width := len(t.Keys), t.Width()
	for {
		var first *cursor
		for _, c := range cursors {
			for len(c.rows) == 0 && len(c.ids) > 0 {
				f := r.file(ctx, c.shelf, c.ids[0])
				if IsDamage(f.err) {
					damage = f.err
				} else if f.err != nil {
					return f.err
				}
				c.rows, c.ids = f.rows[point.ID], c.ids[1:]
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
	f := &tables.Frame{Table: twin}
	stored := r.file(ctx, shelf{twin, point.Parts[0].Task.Generation.Number}, r.ledger.Groups[point.Group].ID)
	if stored.err == nil && stored.current && r.ledger.Complete(point) {
		f.Data = stored.rows[point.ID]
	} else if err := r.AppendMeans(ctx, f, point); err != nil {
		return err
	}
	for row := range slices.Chunk(f.Data, twin.Width()) {
		visit(row)
	}
	return nil
}

// AppendMeans computes a point's rows of a twin table from its committed replicas.
func (r *Reader) AppendMeans(ctx context.Context, f *tables.Frame, point plan.Point) error {
	return tables.AppendMeans(f, point.ID, func(visit func([]float64)) error { return r.Rows(ctx, f.Table.Of, point, visit) })
}

// cursor walks one point's rows through the files of one shelf.
type cursor struct {
	shelf shelf
	ids   []string
	rows  []float64
}

func (r *Reader) cursors(t *tables.Table, point plan.Point) (cursors []*cursor) {
	if t.Of != nil {
		return []*cursor{{shelf: shelf{t, point.Parts[0].Task.Generation.Number}, ids: []string{r.ledger.Groups[point.Group].ID}}}
	}
	for _, part := range point.Parts {
		id, done := r.ledger.Holder(part)
		if !done || part.Task.Describe != (t == tables.Points) {
			continue
		}
		s := shelf{t, part.Task.Generation.Number}
		if len(cursors) == 0 || cursors[len(cursors)-1].shelf != s {
			cursors = append(cursors, &cursor{shelf: s})
		}
		// One task may hold two pieces of a point: later times for old replicas, and new replicas.
		if c := cursors[len(cursors)-1]; len(c.ids) == 0 || c.ids[len(c.ids)-1] != id {
			c.ids = append(c.ids, id)
		}
	}
	return cursors
}

func (r *Reader) file(ctx context.Context, s shelf, id string) *openFile {
	if f := r.open[s]; f != nil && f.id == id {
		return f
	}
	f := &openFile{id: id}
	r.open[s] = f
	var data []byte
	if group, ok := r.ledger.Group(id); ok {
		f.current = r.ledger.Current(group)
		data, f.err = r.meansData(ctx, tableKey(s.table, id), id, f.current)
	} else {
		data, f.err = r.taskData(ctx, tableKey(s.table, id), id)
	}
	if data == nil {
		return f
	}
	frame, err := tables.Decode(s.table, data)
	if err != nil {
		f.err = &Damage{tableKey(s.table, id), err.Error()}
		return f
	}
	f.rows = maps.Collect(frame.Points())
	return f
}

// taskData gives a task's file, or nil if the task wrote none under that key.
func (r *Reader) taskData(ctx context.Context, key, id string) ([]byte, error) {
	c, err := r.archive.readCommit(ctx, id)
	if errors.Is(err, store.ErrNotFound) {
		return nil, &Damage{commitKey(id, ""), "it is missing"}
	}
	if err != nil {
		return nil, err
	}
	return r.archive.fetchFrom(ctx, c, key)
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
