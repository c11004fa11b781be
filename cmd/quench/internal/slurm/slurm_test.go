package slurm

import (
	"strings"
	"testing"
	"time"
)

func TestTimeLimitsAreReadAsSlurmDoes(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"90": 90 * time.Minute, "1:30": 2 * time.Minute, "02:30:00": 150 * time.Minute, "2-0": 48 * time.Hour,
		"1-2:03": 26*time.Hour + 3*time.Minute, "1-0:0:1": 24*time.Hour + time.Minute, "0": unlimited, "UNLIMITED": unlimited,
	} {
		if got, err := parseTime(text); got != want || err != nil {
			t.Errorf("%s: %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestOptionsThatAPilotCannotUseAreRefused(t *testing.T) {
	for args, want := range map[string]string{
		"--time=1h": "MINUTES", "-c 0": "positive", "-c": "positive", "-N4": "--jobs", "--wrap true": "replace",
		"short": "--partition", "--comment=a\x1b": "control character",
	} {
		if _, err := ParseOptions(strings.Fields(args)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", args, err)
		}
	}
}

func TestPilotsFitTheWork(t *testing.T) {
	const hour = 3600
	for _, c := range []struct {
		name, args string
		work       Work
		node       Node
		jobs, cpus int
	}{
		{"a few seconds", "", Work{3, 10, 5, false}, Node{}, 1, 3},
		{"80 hours", "", Work{9000, 80 * hour, 60, false}, Node{}, 10, 8},
		{"larger jobs", "-c40", Work{9000, 80 * hour, 60, false}, Node{}, 2, 40},
		{"shorter jobs", "--time 30 --cpus-per-task=16", Work{9000, 80 * hour, 60, false}, Node{}, 20, 16},
		{"one task is half of it", "", Work{9000, 80 * hour, 40 * hour, false}, Node{}, 1, 8},
		{"small nodes", "", Work{9000, 80 * hour, 60, false}, Node{CPUs: 2}, 40, 2},
		{"a partition's limit", "", Work{9000, 8 * hour, 60, false}, Node{Limit: 10 * time.Minute}, 12, 8},
		{"years", "", Work{1e6, 1e6 * hour, 60, false}, Node{}, 100, 8},
		{"a first round", "", Work{3, 10, 5, true}, Node{}, 1, 8},
		{"means alone", "", Work{}, Node{}, 1, 1},
	} {
		o, err := ParseOptions(strings.Fields(c.args))
		if p := Size("a", c.work, o, c.node); err != nil || p.Jobs != c.jobs || p.CPUs != c.cpus {
			t.Errorf("%s: %d jobs of %d CPUs, %v; want %d of %d", c.name, p.Jobs, p.CPUs, err, c.jobs, c.cpus)
		}
	}
}

func TestTheLargestNodeIsThatOfTheDefaultPartition(t *testing.T) {
	const lines = "short* 4 3000 30:00\nshort* 6 5000 30:00\nlong 64 256000 infinite\n"
	if got := largest(lines, false); got != (Node{6, 5000, 30 * time.Minute}) {
		t.Error(got)
	}
	if got := largest(lines, true); got != (Node{64, 256000, unlimited}) {
		t.Error(got)
	}
}
