package pool

import (
	"context"
	"log/slog"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"quench/infra/store"
)

// brokenMount fails every write until it is mended.
type brokenMount struct {
	store.Store
	mended time.Time
}

func (brokenMount) URL() string { return "/mount" }

func (b brokenMount) Put(context.Context, string, []byte) error {
	if time.Now().Before(b.mended) {
		return syscall.EIO
	}
	return nil
}

func TestOnlyALongOutageOfTheStoreIsAStall(t *testing.T) {
	for outage, want := range map[time.Duration]bool{time.Minute: false, time.Hour: true} {
		synctest.Test(t, func(t *testing.T) {
			var stalled atomic.Bool
			patient := store.Patient(brokenMount{mended: time.Now().Add(outage)}, slog.New(slog.DiscardHandler))
			err := watched{patient, storePatience, func() { stalled.Store(true) }}.Put(t.Context(), "key", nil)
			time.Sleep(time.Hour)
			if err != nil || stalled.Load() != want {
				t.Errorf("an outage of %v gave %v, and stalled is %v", outage, err, stalled.Load())
			}
		})
	}
}
