package archive

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/gob"
	"fmt"
	"slices"
	"strconv"

	"quench/schema/plan"
	"quench/schema/tables"
)

// Checkpoint is a task part done.
type Checkpoint struct {
	// Piece is the piece under way, and Replica counts the replicas of it that are finished.
	Piece   int
	Replica int64
	// State is the solver's state for the next replica, or nil if that has not begun.
	State []byte
	// Frames holds the rows so far, of which Rows, by table, belong to earlier pieces.
	Frames tables.Frames
	Rows   map[string]int
	// Omitted holds the earlier pieces that failed.
	Omitted []plan.Failure
	// Seconds is the time spent so far.
	Seconds float64
}

// storedCheckpoint is what gob encodes. Its checksum follows it in the file.
type storedCheckpoint struct {
	Plan, Task string
	Checkpoint Checkpoint // without its frames, which hold pointers to their tables
	Spans      map[string][]tables.Span
	Data       map[string][]float64
}

// A checkpoint's name holds its share of the task in millionths. So a listing shows progress, and a worker that
// wakes late cannot replace a later checkpoint with its own.
const millionths = 1e6

func checkpointShare(tag string) float64 {
	n, _ := strconv.Atoi(tag) // A foreign name counts as no progress.
	return min(float64(n)/millionths, 1)
}

// SaveCheckpoint stores a task's state, given the share of it that is done, and then drops its earlier checkpoints.
func (a *Archive) SaveCheckpoint(ctx context.Context, task plan.Task, c Checkpoint, share float64) error {
	stored := storedCheckpoint{task.Generation.Checksum, task.ID, c, map[string][]tables.Span{}, map[string][]float64{}}
	stored.Checkpoint.Frames = nil
	for name, f := range c.Frames {
		stored.Spans[name], stored.Data[name] = f.Spans, f.Data
	}
	var buffer bytes.Buffer
	if err := gob.NewEncoder(&buffer).Encode(stored); err != nil {
		return err
	}
	sum := sha256.Sum256(buffer.Bytes())
	if err := a.stillPlanned(ctx, task.Generation); err != nil {
		return err
	}
	key := fmt.Sprintf("%s%s.%06d.bin", checkpointFolder, task.ID, int(max(0, min(share*millionths, millionths-1))))
	if err := a.store.Put(ctx, key, append(buffer.Bytes(), sum[:]...)); err != nil {
		return err
	}
	keys, err := a.checkpointKeys(ctx, task.ID)
	if err != nil {
		return err
	}
	return a.deleteAll(ctx, slices.DeleteFunc(keys, func(other string) bool { return other >= key }))
}

// LoadCheckpoint gives a task's furthest checkpoint, or that of a task not begun. It drops any that is damaged.
func (a *Archive) LoadCheckpoint(ctx context.Context, task plan.Task) (Checkpoint, error) {
	keys, err := a.checkpointKeys(ctx, task.ID)
	if err != nil {
		return Checkpoint{}, err
	}
	for _, key := range slices.Backward(keys) {
		c, err := a.readCheckpoint(ctx, key, task)
		if !unusable(err) {
			return c, err
		}
		if err := a.store.Delete(ctx, key); err != nil {
			return Checkpoint{}, err
		}
	}
	return Checkpoint{Frames: tables.Frames{}}, nil
}

// DropCheckpoints deletes a task's checkpoints.
func (a *Archive) DropCheckpoints(ctx context.Context, id string) error {
	return a.deleteWhere(ctx, checkpointFolder, func(other string) bool { return other == id })
}

func (a *Archive) checkpointKeys(ctx context.Context, id string) (keys []string, err error) {
	files, err := a.store.List(ctx, checkpointFolder)
	for _, file := range files {
		if other, _ := nameParts(file.Key); other == id {
			keys = append(keys, file.Key)
		}
	}
	return keys, err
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
