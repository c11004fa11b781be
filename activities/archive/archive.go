// Package archive lays a campaign out in a store: its plan, results, commits, checkpoints and provenance.
// docs/store.md states the format, and the invariants from which the order of the writes here follows.
package archive

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"path"
	"strings"
	"sync"

	"quench/infra/store"
	"quench/schema/plan"
	"quench/schema/tables"
)

// Format is the first store format, and that of every record whose meaning has not changed since.
// A store's own format is that of its plan.
const Format = 1

const (
	planFolder       = "_quench/plan/"
	commitFolder     = "_quench/commits/"
	failureFolder    = "_quench/failures/"
	checkpointFolder = "_quench/checkpoints/"
	launchFolder     = "_quench/launches/"
	conflictFolder   = "_quench/conflicts/"
	headKey          = "_quench/head"
)

// Archive is one campaign's store. It is safe for many goroutines.
type Archive struct {
	store store.Store

	mu sync.Mutex
	// plan is the plan that was read when the plan folder held planFiles.
	plan      *plan.Plan
	planFiles []store.Entry

	flat  flatCheckpoints
	means meansCommits
}

// New gives the archive in a store, which may be empty.
func New(s store.Store) *Archive { return &Archive{store: s} }

// URL is the store's canonical location.
func (a *Archive) URL() string { return a.store.URL() }

// Damage is a file that is not as it was written.
type Damage struct {
	Key   string `json:"file"`
	Cause string `json:"cause"`
}

func (d *Damage) Error() string {
	return fmt.Sprintf("%s is damaged (%s); see quench verify --repair", d.Key, d.Cause)
}

// IsDamage reports whether an error is a Damage, as opposed to a failure to reach the store.
func IsDamage(err error) bool {
	var damage *Damage
	return errors.As(err, &damage)
}

func tableKey(t *tables.Table, id string) string { return t.Name + "/" + id + ".parquet" }

// nameParts splits a key of the form FOLDER/ID.TAG.EXTENSION, in which the tag is optional, or a checkpoint's
// FOLDER/ID/TAG.EXTENSION.
func nameParts(key string) (id, tag string) {
	name := path.Base(key)
	if rest, ok := strings.CutPrefix(key, checkpointFolder); ok {
		name = strings.Replace(rest, "/", ".", 1)
	}
	id, tag, _ = strings.Cut(strings.TrimSuffix(name, path.Ext(name)), ".")
	return id, tag
}

func checksum(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

// envelope wraps every JSON record, so that damage to one shows. Its format is the first that reads the record rightly.
type envelope struct {
	Format int             `json:"format"`
	SHA256 string          `json:"sha256"`
	Record json.RawMessage `json:"record"`
}

func seal(record any, format int) (data []byte, sum string, err error) {
	body, err := json.Marshal(record)
	if err != nil {
		return nil, "", err
	}
	sum = checksum(body)
	return fmt.Appendf(nil, "{\"format\":%d,\"sha256\":%q,\"record\":%s}\n", format, sum, body), sum, nil
}

func (a *Archive) write(ctx context.Context, key string, record any) error {
	data, _, err := seal(record, Format)
	if err != nil {
		return err
	}
	return a.store.Put(ctx, key, data)
}

// read reads a record and gives its checksum.
func (a *Archive) read(ctx context.Context, key string, record any) (string, error) {
	data, err := a.store.Get(ctx, key)
	if err != nil {
		return "", err
	}
	var e envelope
	if err := json.Unmarshal(data, &e); err != nil {
		return "", &Damage{key, "it is not JSON"}
	}
	if e.Format > plan.LatestFormat() {
		return "", &plan.Refusal{Reason: fmt.Sprintf(
			"%s has store format %d, and this build reads up to format %d; use a newer quench", key, e.Format, plan.LatestFormat())}
	}
	if e.Format < 1 || checksum(e.Record) != e.SHA256 {
		return "", &Damage{key, "its checksum is wrong"}
	}
	decoder := json.NewDecoder(bytes.NewReader(e.Record))
	_, isPlan := record.(*plan.Generation)
	if isPlan {
		// Passing over a later release's parameter would give a point the wrong rows.
		decoder.DisallowUnknownFields()
	}
	err = decoder.Decode(record)
	switch {
	case err != nil && isPlan:
		return "", &plan.Refusal{Reason: fmt.Sprintf("%s is sound, but this build does not understand it (%v); use a newer quench", key, err)}
	case err != nil:
		return "", &Damage{key, err.Error()}
	}
	return e.SHA256, nil
}

// unusable reports whether a read failed because of the file, and not of the store.
func unusable(err error) bool { return IsDamage(err) || errors.Is(err, store.ErrNotFound) }

func (a *Archive) deleteAll(ctx context.Context, keys []string) error {
	for _, key := range keys {
		if err := a.store.Delete(ctx, key); err != nil {
			return err
		}
	}
	return nil
}

// keysIn lists the keys in a folder.
func (a *Archive) keysIn(ctx context.Context, folder string) (keys []string, err error) {
	files, err := a.store.List(ctx, folder)
	for _, file := range files {
		keys = append(keys, file.Key)
	}
	return keys, err
}

func sameEntry(x, y store.Entry) bool {
	return x.Key == y.Key && x.Size == y.Size && x.Modified.Equal(y.Modified)
}
