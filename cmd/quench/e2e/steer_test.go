package e2e

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// columns gives some numeric columns of an exported table, row by row.
func (s *shell) columns(text string, names ...string) (rows [][]float64) {
	s.t.Helper()
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		s.t.Fatal(err)
	}
	for _, record := range records[1:] {
		row := make([]float64, len(names))
		for i, name := range names {
			if row[i], err = strconv.ParseFloat(record[slices.Index(records[0], name)], 64); err != nil {
				s.t.Fatal(err)
			}
		}
		rows = append(rows, row)
	}
	return rows
}

func TestPrecisionIsMetWithTheSameBitsWhateverHappens(t *testing.T) {
	t.Parallel()
	const target = 0.002
	s := newShell(t)
	s.write("a.yaml", `
grid: {disorder: {family: constant, eps: 1}, temperature: 0, system_size: [50, 400, 3200], precision: 0.002}
observe: {times: [1, 10], tables: [series]}`)
	s.ok("run", "a.yaml", "--store", "one", "--workers", "1")
	means := s.ok("export", "one", "--table", "series_mean")
	worst, replicas := map[float64]float64{}, map[float64]float64{}
	for _, row := range s.columns(means, "system_size", "replicas", "energy", "energy_err") {
		worst[row[0]], replicas[row[0]] = max(worst[row[0]], row[3]/row[2]), row[1]
	}
	for _, size := range []float64{50, 400, 3200} {
		// An error falls as 1/√n.
		surplus := target * target / (worst[size] * worst[size])
		t.Logf("N = %g: %g replicas, an error of %.5f, %.2f times the replicas needed", size, replicas[size], worst[size], surplus)
		if surplus < 1 || surplus > 2.5 {
			t.Errorf("N = %g misses the precision, or overshoots it", size)
		}
	}

	// The second run has five workers, and is killed each time that it has planned two more rounds.
	rounds := func() int {
		files, _ := filepath.Glob(s.path("five/_quench/plan/????.json"))
		return len(files)
	}
	kills := 0
	for ; ; kills++ {
		before, run := rounds(), s.start("run", "a.yaml", "--store", "five", "--workers", "5")
		eventually(t, "there are more rounds", func() bool { return rounds() >= before+2 || !run.running() })
		if !run.running() {
			run.wait(0)
			break
		}
		run.kill()
	}
	if kills < 2 {
		t.Errorf("only %d kills fell between rounds", kills)
	}
	if s.ok("export", "five", "--table", "series_mean") != means || s.ok("export", "five") != s.ok("export", "one") {
		t.Error("the bits differ")
	}
}

func TestTenTimesTheRowsExportInUnderTwiceTheMemory(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	peak := func(replicas int, rows string) float64 {
		s.write("a.yaml", fmt.Sprintf(`
grid: {disorder: {family: constant, eps: 1}, temperature: 0, system_size: 5, replicas: %d}
observe: {times: {from: 1, to: 200, step: 1}, tables: [series]}`, replicas))
		s.ok("run", "a.yaml")
		export := s.start("export", "results/a", "--format", "parquet", "--out", "out").wait(0).says("with " + rows + " rows")
		return float64(export.cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
	}
	few, many := peak(1000, "200,000"), peak(10000, "2,000,000")
	t.Logf("the peaks are %g and %g", few, many)
	if many >= 2*few {
		t.Error("the export does not stream")
	}
}

func TestAMillionRowsAReplicaPeakUnder500MB(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.write("wide.yaml", `
grid: {disorder: {family: ladder, low: 0.1, high: 1, count: 1000}, temperature: 0, system_size: 1000, delta: 5, replicas: 2}
observe: {times: {from: 0.001, to: 1, count: 1000}, tables: [modes]}`)
	run := s.start("run", "wide.yaml", "--workers", "2").wait(0)
	if kB := run.cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss; kB > 500_000 {
		t.Errorf("the peak is %d kB", kB)
	}
}

func TestSIGTERMDuringStartUpIsAnInterruption(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	if err := syscall.Mkfifo(s.path("a.yaml"), 0o600); err != nil {
		t.Fatal(err)
	}
	for i, delay := range []time.Duration{0, 20, 60, 150, 400} {
		run := s.start("run", "a.yaml", "--store", fmt.Sprint(i))
		// The command opens the pipe once it is ready for signals.
		var pipe *os.File
		eventually(t, "the campaign is being read", func() bool {
			pipe, _ = os.OpenFile(s.path("a.yaml"), os.O_WRONLY|syscall.O_NONBLOCK, 0)
			return pipe != nil || !run.running()
		})
		if _, err := pipe.WriteString(endless); err != nil || pipe.Close() != nil {
			t.Fatal(err, run)
		}
		time.Sleep(delay * time.Millisecond)
		run.signal(syscall.SIGTERM)
		run.wait(1).says("quench: interrupted")
	}
}

func TestCancelAndStatusFindTheClusterAfterALocalResume(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("endless.yaml", endless)
	s.launch("endless.yaml", "a", "--detach").wait(0)
	local := s.start("resume", "a", "--checkpoint-every", "1h")
	eventually(t, "the local run has begun", func() bool { return s.status("a").ReplicasDone == 1 })
	local.signal(os.Interrupt)
	local.wait(1)
	s.shows("a", "the cluster", func(c clusterStatus) bool { return c.Cluster.Running })
	s.start("cancel", "a").wait(0).says("Cancelled", s.address)
	s.server.kill()
	s.start("status", "a").wait(0).says("if no run is going on")
}
