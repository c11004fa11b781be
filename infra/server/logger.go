package server

import (
	"fmt"
	"log/slog"
	"slices"
	"sync/atomic"

	"go.temporal.io/server/common/log/tag"
)

// logger passes on Temporal's errors and drops the rest, which is chatter about its own workings.
type logger struct {
	log     *slog.Logger
	closing atomic.Bool // cut connections make the services complain
}

func (*logger) Debug(string, ...tag.Tag) {}
func (*logger) Info(string, ...tag.Tag)  {}
func (*logger) Warn(string, ...tag.Tag)  {}

func (l *logger) Error(message string, tags ...tag.Tag) {
	if !l.closing.Load() {
		l.log.Warn("Temporal: "+message, "error", cause(tags))
	}
}

func (l *logger) DPanic(message string, tags ...tag.Tag) { l.Error(message, tags...) }
func (l *logger) Panic(message string, tags ...tag.Tag)  { l.Fatal(message, tags...) }

// Fatal must not return to a running service, which has found that it cannot go on.
func (l *logger) Fatal(message string, tags ...tag.Tag) {
	if !l.closing.Load() {
		panic(fmt.Sprintf("Temporal: %s: %v", message, cause(tags)))
	}
}

func cause(tags []tag.Tag) any {
	if i := slices.IndexFunc(tags, func(t tag.Tag) bool { return t.Key() == "error" }); i >= 0 {
		return tags[i].Value()
	}
	return nil
}
