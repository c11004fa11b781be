package store

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// failing fails every Put with err until a given time.
type failing struct {
	Store
	err   error
	until time.Time
	calls atomic.Int64
}

func (f *failing) Put(ctx context.Context, key string, data []byte) error {
	f.calls.Add(1)
	if time.Now().Before(f.until) {
		return f.err
	}
	return f.Store.Put(ctx, key, data)
}

func TestPatientWaitsOutAnOutage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log bytes.Buffer
		inner := &failing{Store: open(t, t.TempDir()), err: errors.New("refused"), until: time.Now().Add(time.Hour)}
		s := Patient(inner, slog.New(slog.NewTextHandler(&log, nil)))
		var writers sync.WaitGroup
		for _, key := range []string{"a", "b", "c"} {
			writers.Go(func() { must(t, s.Put(t.Context(), key, nil)) })
		}
		writers.Wait()
		wantKeys(t, s, "", "a", "b", "c")
		if late := time.Since(inner.until); late > longestPause || inner.calls.Load() > 3*3600 {
			t.Errorf("went on %v after the outage, having made %d calls", late, inner.calls.Load())
		}
		if text := log.String(); strings.Count(text, "unreachable") != 1 || strings.Count(text, "is back") != 1 {
			t.Errorf("want one line for the start and one for the end:\n%s", text)
		}
	})
}

func TestPatientGivesUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for _, cause := range []error{ErrFinal, ErrNotFound, ErrExists, errors.New("refused")} {
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			inner := &failing{Store: open(t, t.TempDir()), err: cause, until: time.Now().Add(time.Hour)}
			err := Patient(inner, slog.New(slog.DiscardHandler)).Put(ctx, "a", nil)
			cancel()
			waited := errors.Is(err, context.DeadlineExceeded)
			if !errors.Is(err, cause) || waited != (cause.Error() == "refused") || waited != (inner.calls.Load() > 1) {
				t.Errorf("%v became %v after %d calls", cause, err, inner.calls.Load())
			}
		}
	})
}
