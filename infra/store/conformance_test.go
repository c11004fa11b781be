package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"syscall"
	"testing"
	"time"

	"quench/infra/s3test"
)

// contracts holds one check for each promise in the comments of Store. Each gets an empty store.
var contracts = map[string]func(*testing.T, Store){
	"empty":          testEmpty,
	"put and delete": testPutAndDelete,
	"create":         testCreate,
	"rival creators": testRivalCreators,
	"whole files":    testWholeFiles,
	"list":           testList,
	"passing names":  testPassingNames,
	"deep folders":   testDeepFolders,
	"malformed keys": testMalformedKeys,
	"cancelled":      testCancelled,
}

func TestConformance(t *testing.T) {
	s3test.Start(t).Setenv()
	onDisk := func(t *testing.T) Store { return open(t, filepath.Join(t.TempDir(), "new", "store")) }
	onS3 := func(t *testing.T) Store { return open(t, "s3://"+s3test.Bucket+"/"+t.Name()) }
	stores := map[string]func(*testing.T) Store{
		"folder":  onDisk,
		"s3":      onS3,
		"patient": func(t *testing.T) Store { return Patient(onDisk(t), slog.New(slog.DiscardHandler)) },
		"folder that links only within a folder": func(t *testing.T) Store {
			s := onDisk(t)
			s.(*folder).link = func(from, to string) error { return &os.LinkError{Op: "link", Old: from, New: to, Err: syscall.EXDEV} }
			return s
		},
		"folder without hard links": func(t *testing.T) Store {
			s := onDisk(t)
			s.(*folder).link = func(from, to string) error { return &os.LinkError{Op: "link", Old: from, New: to, Err: syscall.EPERM} }
			return s
		},
	}
	for kind, fresh := range stores {
		for name, check := range contracts {
			t.Run(kind+"/"+name, func(t *testing.T) { check(t, fresh(t)) })
		}
	}
}

func open(t *testing.T, location string) Store {
	t.Helper()
	s, err := Open(t.Context(), location)
	must(t, err)
	return s
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantFile(t *testing.T, s Store, key, want string) {
	t.Helper()
	if got, err := s.Get(t.Context(), key); err != nil || string(got) != want {
		t.Errorf("Get(%q) = %q, %v; want %q", key, got, err, want)
	}
}

func wantKeys(t *testing.T, s Store, folder string, want ...string) {
	t.Helper()
	entries, err := s.List(t.Context(), folder)
	must(t, err)
	var got []string
	for _, e := range entries {
		got = append(got, e.Key)
	}
	if !slices.Equal(got, want) {
		t.Errorf("List(%q) = %q; want %q", folder, got, want)
	}
}

// everyCall makes each call of a store once, and returns the errors by method.
func everyCall(ctx context.Context, s Store, key string) map[string]error {
	_, get := s.Get(ctx, key)
	_, list := s.List(ctx, key+"/")
	return map[string]error{
		"Get": get, "List": list, "Put": s.Put(ctx, key, []byte("x")),
		"Create": s.Create(ctx, key, []byte("x")), "Delete": s.Delete(ctx, key),
	}
}

func testEmpty(t *testing.T, s Store) {
	if _, err := s.Get(t.Context(), "a/b"); !errors.Is(err, ErrNotFound) {
		t.Errorf("Get = %v; want ErrNotFound", err)
	}
	wantKeys(t, s, "")
	wantKeys(t, s, "a/")
	must(t, s.Delete(t.Context(), "a/b"))
}

func testPutAndDelete(t *testing.T, s Store) {
	const key = "series/ε =+%20&#?.parquet"
	for _, text := range []string{"a long first version", "short", ""} {
		must(t, s.Put(t.Context(), key, []byte(text)))
		wantFile(t, s, key, text)
	}
	wantKeys(t, s, "", key)
	for _, other := range []string{"series", key + "/below"} {
		if _, err := s.Get(t.Context(), other); !errors.Is(err, ErrNotFound) {
			t.Errorf("Get(%q) = %v; want ErrNotFound", other, err)
		}
	}
	for range 2 {
		must(t, s.Delete(t.Context(), key))
	}
	wantKeys(t, s, "")
}

func testCreate(t *testing.T, s Store) {
	for range 2 {
		must(t, s.Create(t.Context(), "a/b", []byte("one")))
	}
	if err := s.Create(t.Context(), "a/b", []byte("two")); !errors.Is(err, ErrExists) || errors.Is(err, ErrFinal) {
		t.Errorf("Create over other bytes = %v; want ErrExists alone", err)
	}
	wantFile(t, s, "a/b", "one")
}

func testRivalCreators(t *testing.T, s Store) {
	for round := range 10 {
		key, errs := fmt.Sprint("plan/", round), make([]error, 8)
		var rivals sync.WaitGroup
		for i := range errs {
			rivals.Go(func() { errs[i] = s.Create(t.Context(), key, fmt.Append(nil, i)) })
		}
		rivals.Wait()
		winner := slices.Index(errs, nil)
		wantFile(t, s, key, fmt.Sprint(winner))
		for i, err := range errs {
			if i != winner && !errors.Is(err, ErrExists) {
				t.Errorf("creator %d got %v beside the winner %d; want ErrExists", i, err, winner)
			}
		}
	}
}

func testWholeFiles(t *testing.T, s Store) {
	version := func(i int) []byte { return bytes.Repeat([]byte{byte(i)}, 200_000+i) }
	must(t, s.Put(t.Context(), "means/a", version(0)))
	written := make(chan error, 1)
	go func() {
		var err error
		for i := 1; i < 40 && err == nil; i++ {
			err = s.Put(t.Context(), "means/a", version(i))
		}
		written <- err
	}()
	for len(written) == 0 {
		data, err := s.Get(t.Context(), "means/a")
		if err != nil || len(data) == 0 || !bytes.Equal(data, version(int(data[0]))) {
			t.Errorf("read %d bytes, %v; want one whole version", len(data), err)
		}
		wantKeys(t, s, "", "means/a")
	}
	must(t, <-written)
}

func testList(t *testing.T, s Store) {
	// In byte order, which is not the order of a walk: '-' and '.' sort before '/'.
	keys := []string{"_quench/plan", "a-b", "a.c", "a/b/c", "a/d", "a_mean/e"}
	for _, key := range slices.Backward(keys) {
		must(t, s.Put(t.Context(), key, []byte(key)))
	}
	wantKeys(t, s, "", keys...)
	wantKeys(t, s, "a/", "a/b/c", "a/d")
	wantKeys(t, s, "a.c/")
	entries, err := s.List(t.Context(), "")
	must(t, err)
	for _, e := range entries {
		if e.Size != int64(len(e.Key)) || time.Since(e.Modified).Abs() > time.Hour {
			t.Errorf("entry %+v; want size %d and the present time", e, len(e.Key))
		}
	}
}

// A folder and the bucket of a gateway may be the same files, so each hides the other's passing names too.
func testPassingNames(t *testing.T, s Store) {
	// A query for *.parquet reads the first two, so verify must see them.
	listed := []string{"means/._a.parquet", "means/.a.sgwtmp.1.parquet", "means/a.parquet"}
	hidden := []string{"means/.a.parquet.sgwtmp.1798108801752101424", "means/.nfs00000000012a4b3c00000001", "means/.fuse_hidden0000002a00000001"}
	for _, key := range slices.Concat(listed, hidden) {
		must(t, s.Put(t.Context(), key, []byte("x")))
	}
	wantKeys(t, s, "", listed...)
	wantKeys(t, s, "means/", listed...)
}

// Writers share a folder that comes and goes with its files.
func testDeepFolders(t *testing.T, s Store) {
	must(t, s.Put(t.Context(), "a/b/cd/kept", nil))
	var writers sync.WaitGroup
	for i := range 2 {
		writers.Go(func() {
			key := fmt.Sprint("a/b/c/", i)
			for range 30 {
				// versitygw may answer 500 when it loses the same race.
				patient := Patient(s, slog.New(slog.DiscardHandler))
				if err := errors.Join(patient.Put(t.Context(), key, nil), patient.Delete(t.Context(), key)); err != nil {
					t.Error(err)
				}
			}
		})
	}
	writers.Wait()
	must(t, s.Put(t.Context(), "a/b/c/last", nil))
	wantKeys(t, s, "a/b/c/", "a/b/c/last")
	must(t, s.Delete(t.Context(), "a/b/c/last"))
	wantKeys(t, s, "a/b/", "a/b/cd/kept")
	if _, err := os.Stat(s.URL() + "/a/b/c"); err == nil {
		t.Error("an empty folder is left")
	}
}

func testMalformedKeys(t *testing.T, s Store) {
	for _, key := range []string{"", ".", "/a", "a/", "../a", "a/../b", "a//b", "_quench/tmp/a"} {
		for call, err := range everyCall(t.Context(), s, key) {
			if !errors.Is(err, ErrFinal) {
				t.Errorf("%s(%q) = %v; want ErrFinal", call, key, err)
			}
		}
	}
	wantKeys(t, s, "")
}

func testCancelled(t *testing.T, s Store) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for call, err := range everyCall(ctx, s, "a") {
		if !errors.Is(err, context.Canceled) || errors.Is(err, ErrFinal) {
			t.Errorf("%s = %v; want context.Canceled alone", call, err)
		}
	}
	wantKeys(t, s, "")
}
