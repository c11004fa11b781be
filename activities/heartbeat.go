package activities

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/temporal"
)

// withHeartbeat runs work while it tells Temporal that the activity is alive. The work's context ends when Temporal
// says that the attempt is over, and when this worker stops. It does not end because Temporal is slow or down.
func withHeartbeat(ctx context.Context, work func(context.Context) error) error {
	working, stop := context.WithCancel(ctx)
	defer stop()
	// The beats go on while a task that was told to stop saves its work, but not for one that hangs in a dead mount.
	const longestSave = time.Minute
	beating, finish := context.WithCancel(context.WithoutCancel(ctx))
	defer finish()
	defer context.AfterFunc(working, func() { time.AfterFunc(longestSave, finish) })()
	go func() {
		beatUntilRevoked(beating)
		stop()
	}()
	go func() {
		select {
		case <-activity.GetWorkerStopChannel(ctx):
			stop()
		case <-working.Done():
		}
	}()
	return classify(work(working))
}

// beatUntilRevoked returns when Temporal no longer wants this attempt, or ctx ends. It calls the client, since
// activity.RecordHeartbeat cancels the activity whenever one call fails.
func beatUntilRevoked(ctx context.Context) {
	info := activity.GetInfo(ctx)
	timeout := info.HeartbeatTimeout
	if timeout <= 0 {
		<-ctx.Done()
		return
	}
	// Half the timeout is left for tries that fail. The random part spreads out tasks that began together.
	usual, afterFailure := timeout/2, min(timeout/10, 5*time.Second)
	for pause := usual; ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause - rand.N(pause/10+1)):
		}
		call, cancel := context.WithTimeout(ctx, max(timeout/4, 5*time.Second))
		err := activity.GetClient(ctx).RecordActivityHeartbeat(call, info.TaskToken)
		cancel()
		switch {
		case err == nil:
			pause = usual
		case isNotFound(err), temporal.IsCanceledError(err), errors.Is(err, activity.ErrActivityPaused), errors.Is(err, activity.ErrActivityReset):
			return
		default:
			pause = afterFailure
		}
	}
}

func isNotFound(err error) bool {
	_, ok := errors.AsType[*serviceerror.NotFound](err)
	return ok
}
