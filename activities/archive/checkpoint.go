package archive

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/gob"
	"fmt"
	"path"
	"slices"
	"strconv"
	"sync"
	"time"

	"quench/schema/plan"
	"quench/schema/tables"
)

// Checkpoint is a task part done.
type Checkpoint struct {
	// Piece is the piece under way, and Replica counts the replicas of it that are finished.
	Piece   int
	Replica int64
	// State is the solver's state for the next replica, or nil if that has not begun.
	// Beside holds the states of those after it that run beside it.
	State  []byte
	Beside [][]byte
	// Frames holds the rows so far, of which Rows, by table, belong to earlier pieces.
	Frames tables.Frames
	Rows   map[string]int
	// Omitted holds the earlier pieces that failed.
	Omitted []plan.Failure
	// Seconds is the time spent so far.
	Seconds float64
	// Packed holds, by table, rows that come before those of Frames and were too many to keep there. See Pack.
	Packed map[string][][]byte
	// Notes holds, by point id, why the solver left some values null.
	Notes map[string][]string
}

// checkpointVersion is that of storedCheckpoint. Gob passes over a field that it does not know, so any new one raises
// this. Version 0 has no Packed, Notes or Beside.
const checkpointVersion = 1

// storedCheckpoint is what gob encodes. Its checksum follows it in the file.
type storedCheckpoint struct {
	Version    int
	Plan, Task string
	Checkpoint Checkpoint // without its frames, which hold pointers to their tables
	Spans      map[string][]tables.Span
	Data       map[string][]float64
}

// A checkpoint's name holds its share of the task in millionths. So a listing shows progress, and a worker that
// wakes late cannot replace a later checkpoint with its own.
const millionths = 1e6

func checkpointShare(key string) float64 {
	_, tag := nameParts(key)
	n, _ := strconv.Atoi(tag) // A foreign name counts as no progress.
	return min(float64(n)/millionths, 1)
}

// SaveCheckpoint stores a task's state, given the share of it that is done, and then drops its earlier checkpoints.
// It gives ErrWithdrawn, having done so, if the task no longer stands.
func (a *Archive) SaveCheckpoint(ctx context.Context, task plan.Task, c Checkpoint, share float64) error {
	stored := storedCheckpoint{checkpointVersion, task.Generation.Checksum, task.ID, c, map[string][]tables.Span{}, map[string][]float64{}}
	stored.Checkpoint.Frames = nil
	for name, f := range c.Frames {
		stored.Spans[name], stored.Data[name] = f.Spans, f.Data
	}
	var buffer bytes.Buffer
	if err := gob.NewEncoder(&buffer).Encode(stored); err != nil {
		return err
	}
	sum := sha256.Sum256(buffer.Bytes())
	p, err := a.stillPlanned(ctx, task.Generation)
	if err != nil {
		return err
	}
	key := fmt.Sprintf("%s%s/%06d.bin", checkpointFolder, task.ID, int(max(0, min(share*millionths, millionths-1))))
	if err := a.store.Put(ctx, key, append(buffer.Bytes(), sum[:]...)); err != nil {
		return err
	}
	keys, err := a.checkpointKeys(ctx, task.ID)
	if err != nil {
		return err
	}
	notEarlier := func(other string) bool { return checkpointShare(other) >= checkpointShare(key) }
	if err := a.deleteAll(ctx, slices.DeleteFunc(keys, notEarlier)); err != nil {
		return err
	}
	if p.Withdrawn(task.ID) {
		return ErrWithdrawn
	}
	return nil
}

// LoadCheckpoint gives a task's furthest checkpoint, or that of a task not begun. It drops any that is damaged.
func (a *Archive) LoadCheckpoint(ctx context.Context, task plan.Task) (Checkpoint, error) {
	owners := []plan.Task{task}
	if len(task.Continues) > 0 {
		p, err := a.stillPlanned(ctx, task.Generation)
		if err != nil {
			return Checkpoint{}, err
		}
		owners = append(owners, p.Continued(task)...)
	}
	for _, owner := range owners {
		c, err := a.furthestCheckpoint(ctx, owner)
		// A piece that failed is left to a retry of the checkpoint's own task.
		if err != nil || c.Frames != nil && (owner.ID == task.ID || len(c.Omitted) == 0) {
			return c, err
		}
	}
	return Checkpoint{Frames: tables.Frames{}}, nil
}

// furthestCheckpoint gives a checkpoint without frames if the task has none.
func (a *Archive) furthestCheckpoint(ctx context.Context, task plan.Task) (Checkpoint, error) {
	if task.Generation.Format == 0 {
		if err := a.flat.refresh(ctx, a); err != nil {
			return Checkpoint{}, err
		}
	}
	keys, err := a.checkpointKeys(ctx, task.ID)
	if err != nil {
		return Checkpoint{}, err
	}
	slices.SortStableFunc(keys, func(x, y string) int { return cmp.Compare(checkpointShare(y), checkpointShare(x)) })
	for _, key := range keys {
		c, err := a.readCheckpoint(ctx, key, task)
		if !unusable(err) {
			return c, err
		}
		if err := a.store.Delete(ctx, key); err != nil {
			return Checkpoint{}, err
		}
	}
	return Checkpoint{}, nil
}

// DropCheckpoints deletes a task's checkpoints.
func (a *Archive) DropCheckpoints(ctx context.Context, id string) error {
	keys, err := a.checkpointKeys(ctx, id)
	if err != nil {
		return err
	}
	return a.deleteAll(ctx, keys)
}

// checkpointKeys lists a task's checkpoints. Each task has a folder of its own, so this lists no other's.
func (a *Archive) checkpointKeys(ctx context.Context, id string) ([]string, error) {
	keys, err := a.keysIn(ctx, checkpointFolder+id+"/")
	return append(keys, a.flat.of(id)...), err
}

// flatCheckpoints finds the checkpoints of version 0, which all share one folder. The tasks of a process share a
// listing of it.
type flatCheckpoints struct {
	mu     sync.Mutex
	keys   map[string][]string // by task id
	listed time.Time
}

// refresh lists the folder again unless that was done just now, since a worker of format 1's build may still be
// handing its tasks over.
func (f *flatCheckpoints) refresh(ctx context.Context, a *Archive) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if time.Since(f.listed) < 5*time.Second {
		return nil
	}
	keys, err := a.keysIn(ctx, checkpointFolder)
	if err != nil {
		return err
	}
	f.keys, f.listed = map[string][]string{}, time.Now()
	for _, key := range keys {
		if id, _ := nameParts(key); path.Dir(key)+"/" == checkpointFolder {
			f.keys[id] = append(f.keys[id], key)
		}
	}
	return nil
}

func (f *flatCheckpoints) of(id string) []string {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.keys[id]
}

func (a *Archive) readCheckpoint(ctx context.Context, key string, task plan.Task) (Checkpoint, error) {
	data, err := a.store.Get(ctx, key)
	if err != nil {
		return Checkpoint{}, err
	}
	body := data[:max(0, len(data)-sha256.Size)]
	if sum := sha256.Sum256(body); !bytes.Equal(sum[:], data[len(body):]) {
		return Checkpoint{}, &Damage{key, "its checksum is wrong"}
	}
	var stored storedCheckpoint
	if err := gob.NewDecoder(bytes.NewReader(body)).Decode(&stored); err != nil {
		return Checkpoint{}, &Damage{key, err.Error()}
	}
	if stored.Version > checkpointVersion {
		return Checkpoint{}, &plan.Refusal{Reason: fmt.Sprintf(
			"%s is a checkpoint of version %d, and this build reads up to version %d; use a newer quench", key, stored.Version, checkpointVersion)}
	}
	if stored.Plan != task.Generation.Checksum || stored.Task != task.ID {
		return Checkpoint{}, &Damage{key, "it belongs to another plan or task"}
	}
	c := stored.Checkpoint
	c.Frames = tables.Frames{}
	for name, spans := range stored.Spans {
		c.Frames[name] = &tables.Frame{Table: tables.Lookup(name), Spans: spans, Data: stored.Data[name]}
	}
	return c, nil
}
