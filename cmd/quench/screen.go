package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"quench/schema/plan"
)

const barSteps = 1000

// screen shows progress: as a bar on a terminal, and as plain lines in a log. What is written to it goes above the bar.
type screen struct {
	out      io.Writer
	terminal bool

	mu  sync.Mutex
	bar *progressbar.ProgressBar
	// began and logged are when the screen was made, and when the last plain line was written.
	began, logged time.Time
}

func newScreen(out io.Writer) *screen {
	file, ok := out.(*os.File)
	terminal := ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
	return &screen{out: out, terminal: terminal, began: time.Now(), logged: time.Now()}
}

func (s *screen) Write(line []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clear()
	return s.out.Write(line)
}

// progress shows a summary, with the seconds left if those are known.
func (s *screen) progress(summary plan.Summary, left float64) {
	share := min(1-summary.SecondsLeft/summary.Seconds, 0.99)
	text := fmt.Sprintf("%s of %s", grouped(summary.ReplicasDone), counted(summary.Replicas, "replica"))
	switch {
	case summary.TasksLeft == 0:
		text += ", averaging"
	case left > 0:
		text += ", about " + duration(max(1, left)) + " left"
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.terminal {
		// Lines thin out as a run goes on, so that a week's log stays readable.
		if time.Since(s.logged) >= min(max(2*time.Second, time.Since(s.began)/10), 10*time.Minute) {
			s.logged = time.Now()
			say(s.out, "%2d%%  %s", int(100*share), text)
		}
		return
	}
	if s.bar == nil {
		s.bar = progressbar.NewOptions(barSteps, progressbar.OptionSetWriter(s.out), progressbar.OptionSetWidth(20),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	_ = s.bar.Set(int(share * barSteps)) // A bar that cannot be drawn is no reason to stop.
	s.bar.Describe(text)
}

// finish takes the bar away.
func (s *screen) finish() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clear()
}

func (s *screen) clear() {
	if s.bar != nil {
		_ = s.bar.Clear()
	}
}
