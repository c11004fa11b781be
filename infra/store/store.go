// Package store keeps a campaign's files in a folder or on S3, behind one small interface.
package store

import (
	"context"
	"errors"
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
)
