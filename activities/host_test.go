package activities

import (
	"context"
	"testing"
	"testing/synctest"
	"time"
)

// The clock is synctest's, so the times are exact.
func TestMeansWaitBrieflyForACoreAndThenTakeTheSpare(t *testing.T) {
	for _, c := range []struct {
		name           string
		held, patience time.Duration
		wantWait       time.Duration
		wantSpare      bool
	}{
		{"means behind a short task", time.Second, meansWait, time.Second, false},
		{"means behind a long task", time.Hour, meansWait, meansWait, true},
		{"a brief task", time.Second, 0, 0, true},
	} {
		synctest.Test(t, func(t *testing.T) {
			host := newHost()
			core := must(host.takeCore(t.Context()))
			task := time.AfterFunc(c.held, func() { <-core })
			defer task.Stop()
			began := time.Now()
			got := must(host.takeCore(context.WithValue(t.Context(), onSpare{}, c.patience)))
			if wait, spare := time.Since(began), got == host.spare; wait != c.wantWait || spare != c.wantSpare {
				t.Errorf("%s: waited %v, on the spare %v; want %v, %v", c.name, wait, spare, c.wantWait, c.wantSpare)
			}
		})
	}
}
