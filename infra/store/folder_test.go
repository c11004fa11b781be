package store

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestReadingCreatesNothing(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "store")
	testEmpty(t, open(t, dir))
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the store's folder: %v; want none", err)
	}
}

func TestAFileIsNoStore(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(file, nil, 0o644))
	for _, location := range []string{file, file + "/below"} {
		if _, err := Open(t.Context(), location); !errors.Is(err, ErrLocation) {
			t.Errorf("Open(%q) = %v; want ErrLocation", location, err)
		}
	}
}

func TestPermissionsFollowTheUmask(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o007))
	s := open(t, filepath.Join(t.TempDir(), "store"))
	must(t, s.Put(t.Context(), "a/put", nil))
	must(t, s.Create(t.Context(), "a/created", nil))
	for path, want := range map[string]fs.FileMode{"": 0o770, "a": 0o770, "a/put": 0o660, "a/created": 0o660} {
		info, err := os.Stat(filepath.Join(s.URL(), path))
		must(t, err)
		if info.Mode().Perm() != want {
			t.Errorf("%q has mode %v; want %v", path, info.Mode().Perm(), want)
		}
	}
}

func TestOnlyStaleTemporariesAreRemoved(t *testing.T) {
	s := open(t, t.TempDir())
	dir := filepath.Join(s.URL(), temporaries)
	must(t, os.MkdirAll(dir, 0o755))
	must(t, os.WriteFile(dir+"/fresh", nil, 0o644))
	must(t, os.WriteFile(dir+"/stale", nil, 0o644))
	must(t, os.Chtimes(dir+"/stale", time.Time{}, time.Now().Add(-2*staleAfter)))
	wantKeys(t, s, "")
	must(t, s.Create(t.Context(), "a", nil))
	if left, _ := os.ReadDir(dir); len(left) != 1 || left[0].Name() != "fresh" {
		t.Errorf("temporaries left: %v; want only the fresh one", left)
	}
}

func TestDiskFailures(t *testing.T) {
	s := open(t, t.TempDir())
	for errno, cause := range map[syscall.Errno]string{
		syscall.ENOSPC: "disk is full", syscall.EDQUOT: "quota", syscall.EACCES: "no permission", syscall.EROFS: "read-only",
		syscall.EIO: "", syscall.ESTALE: "", // outages
	} {
		s.(*folder).link = func(from, to string) error { return &os.LinkError{Op: "link", Old: from, New: to, Err: errno} }
		err := s.Create(t.Context(), "a", []byte("x"))
		if err == nil || errors.Is(err, ErrFinal) != (cause != "") || !strings.Contains(err.Error(), cause) {
			t.Errorf("%v became %v; want the cause %q", errno, err, cause)
		}
	}
	if left, _ := os.ReadDir(filepath.Join(s.URL(), temporaries)); len(left) > 0 {
		t.Errorf("failed writes left %v", left)
	}
}

// The kernel's limit on a file's size stands in for a full disk: the write really stops part-way.
func TestAWriteCutShortKeepsTheOldFile(t *testing.T) {
	s := open(t, t.TempDir())
	must(t, s.Put(t.Context(), "a", []byte("old")))
	var limit syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 8 << 20, Max: limit.Max}))
	err := s.Put(t.Context(), "a", make([]byte, 9<<20))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))
	if !errors.Is(err, ErrFinal) {
		t.Errorf("Put = %v; want ErrFinal", err)
	}
	wantFile(t, s, "a", "old")
}

func TestObstaclesAreFinal(t *testing.T) {
	s := open(t, t.TempDir())
	must(t, s.Put(t.Context(), "folder/file", nil))
	must(t, os.Symlink("nowhere", filepath.Join(s.URL(), "broken")))
	for _, key := range []string{"folder", "folder/file/below", "broken/below"} {
		for _, err := range []error{s.Put(t.Context(), key, nil), s.Create(t.Context(), key, nil)} {
			if !errors.Is(err, ErrFinal) {
				t.Errorf("writing %q: %v; want ErrFinal, or it would be tried for ever", key, err)
			}
		}
	}
}
