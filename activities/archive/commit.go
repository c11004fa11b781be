package archive

import (
	"context"
	"errors"
	"maps"
	"os"
	"slices"
	"time"

	"quench/infra/store"
	"quench/schema/plan"
	"quench/schema/tables"
)

// partial tags the commit of a task that left some pieces out, so that a listing alone shows which commits to read.
const partial = "partial"

// commit says that files are whole and in place, and who made them.
type commit struct {
	Plan  string `json:"plan"`
	Files []file `json:"files"`
	// Omitted holds the pieces that failed. Each is left to a retry.
	Omitted []plan.Failure `json:"omitted,omitempty"`
	Origin
	Host     string    `json:"host"`
	Finished time.Time `json:"finished"`
}

// Origin is what the maker of some files knows of how they were made.
type Origin struct {
	Build string `json:"build"`
	// Seconds is the time spent on them, over all attempts that left a checkpoint.
	Seconds float64 `json:"seconds"`
}

type file struct {
	Key    string `json:"key"`
	Rows   int    `json:"rows"`
	Bytes  int    `json:"bytes"`
	SHA256 string `json:"sha256"`
}

func commitKey(id, tag string) string {
	if tag != "" {
		id += "." + tag
	}
	return commitFolder + id + ".json"
}

// Output is a set of encoded files, ready to commit.
type Output struct {
	files  []file
	data   [][]byte
	frames []*tables.Frame
}

// Encode turns the frames of a task or a group into its files. A table without rows gets none.
func Encode(p *plan.Plan, id string, frames tables.Frames) (*Output, error) {
	var out Output
	for _, name := range slices.Sorted(maps.Keys(frames)) {
		f := frames[name]
		if f.Len() == 0 {
			continue
		}
		data, err := tables.Encode(f, p.PointOf)
		if err != nil {
			return nil, err
		}
		out.files = append(out.files, file{tableKey(f.Table, id), f.Len(), len(data), checksum(data)})
		out.data, out.frames = append(out.data, data), append(out.frames, f)
	}
	return &out, nil
}

// Commit stores a task's files and then its commit. Doing so again, from anywhere, changes no row.
func (a *Archive) Commit(ctx context.Context, task plan.Task, out *Output, omitted []plan.Failure, origin Origin) error {
	if err := a.stillPlanned(ctx, task.Generation); err != nil {
		return err
	}
	for i := range out.files {
		err := a.store.Create(ctx, out.files[i].Key, out.data[i])
		if errors.Is(err, store.ErrExists) {
			if done, err := a.Committed(ctx, task.ID); done || err != nil {
				return err
			}
			err = a.adopt(ctx, out, i)
		}
		if err != nil {
			return err
		}
	}
	tag := ""
	if len(omitted) > 0 {
		tag = partial
	}
	return a.writeCommit(ctx, commitKey(task.ID, tag), commit{Plan: task.Generation.Checksum, Files: out.files, Omitted: omitted, Origin: origin})
}

// adopt deals with an uncommitted file of other bytes. Another build may encode the same rows differently, and
// may yet commit them, so such a file stays. Anything else is replaced.
func (a *Archive) adopt(ctx context.Context, out *Output, i int) error {
	f := &out.files[i]
	found, err := a.store.Get(ctx, f.Key)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	if frame, err := tables.Decode(out.frames[i].Table, found); err == nil && frame.Equal(out.frames[i]) {
		f.Bytes, f.SHA256 = len(found), checksum(found)
		return nil
	}
	return a.store.Put(ctx, f.Key, out.data[i])
}

// CommitMeans replaces a group's files, commits them under the name of their inputs, and then drops the commits
// that the ledger knew. One that it did not know stays, and so marks the means as stale.
func (a *Archive) CommitMeans(ctx context.Context, l *plan.Ledger, g plan.Group, inputs string, out *Output, origin Origin) error {
	if err := a.stillPlanned(ctx, l.Latest()); err != nil {
		return err
	}
	for i, f := range out.files {
		if err := a.store.Put(ctx, f.Key, out.data[i]); err != nil {
			return err
		}
	}
	if err := a.writeCommit(ctx, commitKey(g.ID, inputs), commit{Plan: l.Latest().Checksum, Files: out.files, Origin: origin}); err != nil {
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

func (a *Archive) writeCommit(ctx context.Context, key string, c commit) error {
	c.Host, _ = os.Hostname() // Provenance does without it.
	c.Finished = time.Now().UTC()
	return a.write(ctx, key, c)
}

// Committed reports whether a task has a commit that can be read.
func (a *Archive) Committed(ctx context.Context, id string) (bool, error) {
	_, err := a.readCommit(ctx, id)
	if unusable(err) {
		return false, nil
	}
	return err == nil, err
}

func (a *Archive) readCommit(ctx context.Context, id string) (c commit, err error) {
	if _, err = a.read(ctx, commitKey(id, ""), &c); errors.Is(err, store.ErrNotFound) {
		_, err = a.read(ctx, commitKey(id, partial), &c)
	}
	return c, err
}

// fetch reads a committed file and checks it.
func (a *Archive) fetch(ctx context.Context, f file) ([]byte, error) {
	data, err := a.store.Get(ctx, f.Key)
	switch {
	case errors.Is(err, store.ErrNotFound):
		return nil, &Damage{f.Key, "it is missing"}
	case err != nil:
		return nil, err
	case checksum(data) != f.SHA256:
		return nil, &Damage{f.Key, "its checksum is wrong"}
	}
	return data, nil
}

// Fail records why a task, or a group's means, could not be committed.
func (a *Archive) Fail(ctx context.Context, id string, failures []plan.Failure) error {
	return a.write(ctx, failureFolder+id+".json", failures)
}
