package store

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"time"
)

// staleAfter is the age at which a temporary file counts as abandoned. Removing one too early harms
// nothing: its writer finds it gone, which is an outage, and writes again.
const staleAfter = time.Hour

// folder is a store on a local or shared file system. A file is written and synced under a temporary name,
// and only then given its key.
type folder struct {
	root  string
	link  func(from, to string) error // os.Link; tests put a file system without hard links here
	sweep sync.Once
}

func openFolder(root string) (Store, error) {
	info, err := os.Stat(root)
	if err == nil && !info.IsDir() || errors.Is(err, syscall.ENOTDIR) {
		return nil, fmt.Errorf("%w: %s is a file or lies under one, and a store is a folder", ErrLocation, root)
	}
	return &folder{root: root, link: os.Link}, nil
}

func (f *folder) URL() string { return f.root }

func (f *folder) path(key string) string { return filepath.Join(f.root, key) }

func (f *folder) Put(ctx context.Context, key string, data []byte) error {
	return f.write(ctx, key, data, os.Rename)
}

func (f *folder) Create(ctx context.Context, key string, data []byte) error {
	err := f.write(ctx, key, data, f.claim)
	if !errors.Is(err, fs.ErrExist) {
		return err
	}
	if err := compare(ctx, f, key, data); errors.Is(err, ErrNotFound) {
		if _, err := os.Lstat(f.path(key)); err == nil {
			return fmt.Errorf("%w: %s is a folder or a broken link", ErrFinal, f.path(key))
		}
		return fmt.Errorf("%s was deleted while it was being created", f.path(key))
	} else if err != nil {
		return err
	}
	// Whoever wrote these bytes may have died before making their name durable.
	return diskError(syncFolder(filepath.Dir(f.path(key))))
}

// claim names a file unless the name is taken. A hard link does so atomically, on NFS too.
func (f *folder) claim(from, to string) error {
	err := f.link(from, to)
	if !unsupported(err) && !errors.Is(err, syscall.EXDEV) { // AFS links only within a folder
		return err
	}
	if err = renameExclusive(from, to); !unsupported(err) {
		return err
	}
	// With neither, as on some FUSE mounts, two creators may both succeed. Readers still see a whole file.
	if _, err := os.Lstat(to); err == nil {
		return fs.ErrExist
	}
	return os.Rename(from, to)
}

func (f *folder) write(ctx context.Context, key string, data []byte, name func(from, to string) error) error {
	if err := errors.Join(ctx.Err(), checkKey(key)); err != nil {
		return err
	}
	path, temporary := f.path(key), f.path(temporaries+rand.Text())
	if err := makeFolder(filepath.Dir(temporary)); err != nil {
		return diskError(err)
	}
	f.sweep.Do(f.removeStale)
	defer func() { _ = os.Remove(temporary) }()
	if err := writeSynced(temporary, data); err != nil {
		return diskError(err)
	}
	// A Delete may remove the file's folder, being empty, at any moment before the file is in it.
	const tries = 20
	var err error
	for range tries {
		if err = makeFolder(filepath.Dir(path)); err == nil {
			err = name(temporary, path)
		}
		if !errors.Is(err, fs.ErrNotExist) {
			break
		}
	}
	if err != nil {
		return diskError(err)
	}
	return diskError(syncFolder(filepath.Dir(path)))
}

// removeStale removes what killed writers left. What it cannot remove only takes space.
func (f *folder) removeStale() {
	files, _ := os.ReadDir(f.path(temporaries))
	for _, file := range files {
		if info, err := file.Info(); err == nil && time.Since(info.ModTime()) > staleAfter {
			_ = os.Remove(f.path(temporaries + file.Name()))
		}
	}
}

func (f *folder) Get(ctx context.Context, key string) ([]byte, error) {
	if err := errors.Join(ctx.Err(), checkKey(key)); err != nil {
		return nil, err
	}
	data, err := os.ReadFile(f.path(key))
	if absent(err) {
		f.refresh(key)
		data, err = os.ReadFile(f.path(key))
	}
	if absent(err) || errors.Is(err, syscall.EISDIR) {
		return nil, fmt.Errorf("%s: %w", f.path(key), ErrNotFound)
	}
	return data, diskError(err)
}

// refresh makes NFS forget that a key was absent, which it would remember for up to a minute. Opening a folder has
// the client ask the server whether it has changed ("close-to-open" in nfs(5)).
func (f *folder) refresh(key string) {
	path := filepath.Dir(f.root)
	for name := range strings.SplitSeq(filepath.Base(f.root)+"/"+strings.TrimSuffix(key, "/"), "/") {
		if dir, err := os.OpenFile(path, os.O_RDONLY|syscall.O_DIRECTORY, 0); err == nil {
			_ = dir.Close()
		}
		path = filepath.Join(path, name)
	}
}

func (f *folder) List(ctx context.Context, folder string) ([]Entry, error) {
	if err := checkFolder(folder); err != nil {
		return nil, err
	}
	entries, err := f.walk(ctx, folder, nil)
	if err != nil {
		return nil, diskError(err)
	}
	sortByKey(entries)
	return entries, nil
}

// walk appends the files under a folder. It follows links, as Get and a reader's glob do.
func (f *folder) walk(ctx context.Context, folder string, entries []Entry) ([]Entry, error) {
	if err := ctx.Err(); err != nil || folder == temporaries {
		return entries, err
	}
	files, err := os.ReadDir(f.path(folder))
	if absent(err) {
		f.refresh(folder)
		files, err = os.ReadDir(f.path(folder))
	}
	if err != nil && !absent(err) {
		return nil, err
	}
	for _, file := range files {
		key := folder + file.Name()
		info, err := os.Stat(f.path(key))
		switch {
		case absent(err), passingName.MatchString(file.Name()):
		case err != nil:
			return nil, err
		case info.IsDir():
			if entries, err = f.walk(ctx, key+"/", entries); err != nil {
				return nil, err
			}
		case info.Mode().IsRegular():
			entries = append(entries, Entry{Key: key, Size: info.Size(), Modified: info.ModTime()})
		}
	}
	return entries, nil
}

func (f *folder) Delete(ctx context.Context, key string) error {
	if err := errors.Join(ctx.Err(), checkKey(key)); err != nil {
		return err
	}
	err := os.Remove(f.path(key))
	if err == nil {
		err = syncFolder(filepath.Dir(f.path(key)))
	}
	// As on S3, a folder goes with its last file. The two upper levels are few, and stay.
	if strings.Count(key, "/") > 2 {
		_ = syscall.Rmdir(filepath.Dir(f.path(key))) // It fails if files are left.
	}
	if absent(err) {
		return nil
	}
	return diskError(err)
}
