package archive

import (
	"context"
	"errors"
	"os"
	"time"

	"quench/infra/store"
	"quench/schema/plan"
)

// partial tags the commit of a task that left some pieces out, so that a listing alone shows which commits to read.
const partial = "partial"

// commit says that files are whole and in place, and who made them.
type commit struct {
	Plan  string `json:"plan"`
	Files []file `json:"files"`
	// Omitted holds the pieces that failed. Each is left to a retry.
	Omitted []plan.Failure `json:"omitted,omitempty"`
	// Notes holds, by point id, why the solver left some of a task's values null.
	Notes map[string][]string `json:"notes,omitempty"`
	// Averages holds, by point id, what a group's means were made from.
	Averages map[string]plan.Average `json:"averages,omitempty"`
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

// Commit stores a task's files and then its commit. Doing so again, from anywhere, changes no row.
// If the task was withdrawn, it leaves no file and gives ErrWithdrawn.
func (a *Archive) Commit(ctx context.Context, task plan.Task, out *Output, omitted []plan.Failure, origin Origin) error {
	p, err := a.checkStanding(ctx, task)
	if err != nil {
		return err
	}
	for _, id := range p.Replaces(task) {
		if err := a.discard(ctx, p, id); err != nil {
			return err
		}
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
	if _, err := a.checkStanding(ctx, task); err != nil {
		return err
	}
	tag := ""
	if len(omitted) > 0 {
		tag = partial
	}
	return a.writeCommit(ctx, commitKey(task.ID, tag), commit{Plan: task.Generation.Checksum, Files: out.files, Omitted: omitted, Notes: out.notes, Origin: origin})
}

// adopt deals with an uncommitted file of other bytes. Another build may encode the same rows differently, and
// may yet commit them, so such a file stays. Anything else is replaced.
func (a *Archive) adopt(ctx context.Context, out *Output, i int) error {
	f := &out.files[i]
	found, err := a.store.Get(ctx, f.Key)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	if sameRows(out.tables[i], found, out.data[i]) {
		f.Bytes, f.SHA256 = len(found), checksum(found)
		return nil
	}
	return a.store.Put(ctx, f.Key, out.data[i])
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
