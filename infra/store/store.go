// Package store keeps a campaign's files in a folder or on S3, behind one small interface.
package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strings"
	"time"
)

// Store is a set of whole files under slash-separated keys. It is safe for many goroutines and many processes.
// Every call may be repeated: a call that returned an error may still have taken effect.
type Store interface {
	// URL is the store's canonical location: an absolute path with links resolved, or s3://bucket/prefix.
	URL() string
	// Put writes or replaces a file, atomically and durably. A reader sees the old file or the new, never a part.
	Put(ctx context.Context, key string, data []byte) error
	// Create is Put for a key that must be new. It returns ErrExists if the key holds other bytes,
	// and succeeds if it holds these.
	Create(ctx context.Context, key string, data []byte) error
	// Get reads a whole file, or returns ErrNotFound.
	Get(ctx context.Context, key string) ([]byte, error)
	// List gives every file under a folder ("" for all, or ending in "/"), sorted by key. A folder that does
	// not exist is empty. Files still being written are not listed.
	List(ctx context.Context, folder string) ([]Entry, error)
	// Delete removes a file. A missing file is no error.
	Delete(ctx context.Context, key string) error
}

// Entry describes a stored file.
type Entry struct {
	Key      string
	Size     int64
	Modified time.Time
}

// Errors to test for with errors.Is. Any other error is an outage, which may pass.
var (
	ErrNotFound = errors.New("no such file")
	ErrExists   = errors.New("the file exists")
	// ErrFinal marks what waiting cannot mend: a bad credential, a missing bucket, a full disk, no permission.
	ErrFinal = errors.New("store unusable")
	// ErrLocation marks a location that names neither a folder nor a place on S3.
	ErrLocation = errors.New("bad store location")
)

// temporaries is the folder for files still being written. No store lists it.
const temporaries = "_quench/tmp/"

// passingName matches the names that a server or a file system gives to a file for a while, and that no store lists.
// versitygw names a replacement so just before it renames it. NFS and FUSE keep a deleted file so while it is open.
var passingName = regexp.MustCompile(`^\.(.+\.sgwtmp\.\d+$|nfs|fuse_hidden)`)

// Open returns the store at a folder or at s3://bucket/prefix. It creates nothing and sends no request,
// so a reader needs only read access. An S3 store holds a pool of connections: open it once and keep it.
func Open(ctx context.Context, location string) (Store, error) {
	url, err := Canonical(location)
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(url, s3Scheme) {
		return openBucket(ctx, url)
	}
	return openFolder(url)
}

// checkKey refuses a key that could leave the store, or that a folder and S3 would read differently.
func checkKey(key string) error {
	if !fs.ValidPath(key) || key == "." || strings.HasPrefix(key, temporaries) {
		return fmt.Errorf("%w: malformed key %q", ErrFinal, key)
	}
	return nil
}

// checkFolder is checkKey for the argument of List.
func checkFolder(folder string) error {
	if folder == "" {
		return nil
	}
	key, ok := strings.CutSuffix(folder, "/")
	if !ok {
		return fmt.Errorf("%w: folder %q does not end in a slash", ErrFinal, folder)
	}
	return checkKey(key)
}

// compare settles a Create whose key may be taken: nil if it holds data, else ErrExists or ErrNotFound.
func compare(ctx context.Context, s Store, key string, data []byte) error {
	held, err := s.Get(ctx, key)
	if err == nil && !bytes.Equal(held, data) {
		return fmt.Errorf("%s/%s: %w", s.URL(), key, ErrExists)
	}
	return err
}

func sortByKey(entries []Entry) {
	slices.SortFunc(entries, func(a, b Entry) int { return strings.Compare(a.Key, b.Key) })
}
