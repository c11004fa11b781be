package e2e

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"quench/infra/s3test"
	"quench/schema/tables"
)

// source gives the absolute path of a file of the project.
func source(name string) string {
	path, _ := filepath.Abs(filepath.Join("../../..", name))
	return path
}

const everyTable = `
seed: 7
grid:
  - &usual
    method: [mc, hierarchy, adiabatic]
    disorder: [{family: discrete, eps: [0.1, 1], spread: 0.2}, {family: gamma, shape: 2, scale: 0.5}, {family: ladder, low: 0.1, high: 1, count: 9}]
    temperature: %s
    system_size: 90
    replicas: %d
  - <<: *usual
    disorder: {family: constant, eps: 1}
    history: [{temperature: 1, ramp_to: 0.1, duration: 3}]
  - <<: *usual
    disorder: {family: constant, eps: 1, lifetime: 5}
observe:
  times: [0, 1, 30]
  waiting_times: [1, 10]
  frequencies: [0.1]
  field: 0.02
  bins: 2
  tables: [series, modes, twotime, twotime_modes, spectra, spectra_modes, fluctuations]`

func (s *shell) readers(store string, names ...string) {
	s.t.Helper()
	if out := s.python(append([]string{source("cmd/quench/e2e/testdata/readers.py"), store}, names...)...); out != fmt.Sprintln(len(names), "tables read") {
		s.t.Error(out)
	}
}

func TestTheQuickstartToAFolderAndToS3(t *testing.T) {
	t.Parallel()
	s := newShell(t).with(s3test.Start(t).Env()...)
	file := source("examples/quickstart.yaml")
	out := s.ok("run", file)
	s.ok("run", file, "--store", bucket+"/quickstart")
	s.hasBits(bucket+"/quickstart", s.bits("results/quickstart"))
	for _, store := range []string{"results/quickstart", bucket + "/quickstart"} {
		s.readers(store, "points", "series", "series_mean", "modes", "modes_mean", "twotime", "twotime_mean")
	}
	query := out[strings.Index(out, "SELECT"):strings.Index(out, ";")]
	if rows := s.python("-c", "import duckdb, sys; print(len(duckdb.sql(sys.argv[1]).df()))", query); rows != "552\n" {
		t.Errorf("the query to paste gives %s rows", rows)
	}
	again := s.start("run", file).wait(0)
	besideNotes := regexp.MustCompile(`(?m)^note: \w+_mean\..*\n`).ReplaceAllString(again.stderr.String(), "")
	if !strings.Contains(again.stdout.String(), "nothing to do") || besideNotes != "" {
		t.Error(again)
	}
}

func TestEveryTableIsReadAndKeepsItsBits(t *testing.T) {
	t.Parallel()
	s := newShell(t).with(s3test.Start(t).Env()...)
	s.write("all.yaml", fmt.Sprintf(everyTable, "[0, 0.2]", 4))
	s.ok("run", "all.yaml", "--store", "one", "--workers", "1")
	want := s.bits("one")
	for i, setting := range []string{"QUENCH_SIMD=avx512", "QUENCH_SIMD=avx2", "QUENCH_SIMD=off", "GODEBUG=cpu.fma=off"} {
		store := fmt.Sprint(bucket, "/", i)
		s.with(setting).ok("run", "all.yaml", "--store", store, "--workers", "5")
		s.hasBits(store, want)
	}
	var names []string
	for _, table := range tables.All() {
		names = append(names, table.Name)
	}
	s.readers("one", names...)
	s.readers(bucket+"/0", names...)

	s.write("alone.yaml", fmt.Sprintf(everyTable, "0.2", 4))
	s.ok("run", "alone.yaml")
	for name, text := range s.bits("results/alone") {
		for line := range strings.Lines(text) {
			if !strings.Contains(want[name], line) {
				t.Fatalf("%s: a point run alone has the row %s", name, line)
			}
		}
	}

	s.write("series.arrow", s.ok("export", "one", "--table", "series", "--format", "arrow"))
	s.write("series.csv", want["series"])
	s.python("-c", `
import pandas as pd, pyarrow as pa
parquet = pd.read_parquet("one/series").sort_values(["point_id", "replica", "t"], ignore_index=True)
pd.testing.assert_frame_equal(pa.ipc.open_stream("series.arrow").read_pandas(), parquet, check_exact=True)
pd.testing.assert_frame_equal(pd.read_csv("series.csv", float_precision="round_trip"), parquet, check_exact=True, check_dtype=False)`)
}

func TestCtrlCAndAMovedStore(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.write("long.yaml", `
grid: {disorder: {family: discrete, eps: [0.1, 1]}, temperature: 0.5, system_size: 400, sampler: direct}
observe: {times: [1, 1e4], waiting_times: [10], field: 0.02}`)
	run := s.start("run", "long.yaml", "--checkpoint-every", "50ms")
	eventually(t, "there is a checkpoint", func() bool {
		files, _ := os.ReadDir(s.path("results/long/_quench/checkpoints"))
		return len(files) > 0
	})
	run.signal(os.Interrupt)
	run.wait(1).says("quench resume results/long")
	if status := s.status("results/long"); status.State != "incomplete" || status.SecondsLeft >= status.Seconds {
		t.Errorf("%+v", status)
	}
	s.start("report", "results/long", "--out", "early").wait(0).says("not complete")
	if err := os.Rename(s.path("results/long"), s.path("moved")); err != nil {
		t.Fatal(err)
	}
	s.ok("resume", "moved")
	s.ok("run", "long.yaml")
	s.hasBits("moved", s.bits("results/long"))
}

func TestExtendVerifyAndRepair(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	const text = "seed: %d\ngrid: {disorder: {family: constant, eps: 1}, temperature: 0, system_size: 10, replicas: %d}\nobserve: {times: [1, 10]}\n"
	s.write("a.yaml", fmt.Sprintf(text, 1, 3))
	s.ok("run", "a.yaml")
	s.write("a.yaml", "# reordered\nobserve: {times: [10, 1.0]}\ngrid: {temperature: -0.0, replicas: 3, system_size: 1e1, disorder: {eps: 1, family: Constant}}\nseed: 1\n")
	s.start("run", "a.yaml").wait(0).says("nothing to do")
	s.write("a.yaml", fmt.Sprintf(text, 2, 3))
	s.start("run", "a.yaml").wait(2).says("seed: the store has 1, the campaign 2")
	s.write("a.yaml", fmt.Sprintf(text, 1, 5))
	var planned struct {
		Points, Replicas int
		Done             int `json:"replicas_done"`
	}
	if s.json(&planned, "plan", "a.yaml"); fmt.Sprint(planned) != "{1 5 3}" || s.status("results/a").Replicas != 3 {
		t.Errorf("plan gave %+v", planned)
	}
	s.ok("run", "a.yaml")
	want := s.bits("results/a")

	const file = "series/0001-000000.parquet"
	s.write("results/a/"+file, "junk")
	s.start("verify", "results/a").wait(1).says(file, "--repair")
	s.start("report", "results/a", "--out", "report").wait(1).says("1 damaged file")
	rows, _ := csv.NewReader(strings.NewReader(s.start("export", "results/a").wait(1).says(file).stdout.String())).ReadAll()
	if replica := slices.Index(rows[0], "replica"); len(rows) != 5 || rows[1][replica] != "3" || s.ok("export", "results/a", "--table", "modes") != want["modes"] {
		t.Errorf("beside the damage, the export has %v", rows)
	}
	s.ok("verify", "results/a", "--repair")
	s.ok("resume", "results/a")
	s.hasBits("results/a", want)
	s.start("verify", "results/a", "--recompute", "4").wait(0).says("4 replicas recomputed")
}

func TestBadInputIsExitTwoAndWritesNothing(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.ok("init", "good.yaml")
	s.write("typo.yaml", "grid:\n  disorder: {family: constant, eps: 0}\n  temprature: 1\n  system_size: 2.5\nobserve: {times: [1]}\n")
	s.write("slow.yaml", "grid: {disorder: {family: constant, eps: 1}, temperature: 1, system_size: 1000}\nobserve: {times: [1e15]}\n")
	s.write("escape.yaml", "name: ../x\n"+s.read("good.yaml"))
	for command, texts := range map[string][]string{
		"run typo.yaml":                      {`typo.yaml:3: unknown key "temprature"; did you mean "temperature"?`, "typo.yaml:2:", "typo.yaml:4:"},
		"run slow.yaml":                      {"30 days", `"until"`, "--force"},
		"run escape.yaml":                    {"cannot name a folder", "--store"},
		"run absent.yaml":                    {"absent.yaml"},
		"run good.yaml --workers 0":          {"--workers"},
		"run good.yaml --detach":             {"--temporal"},
		"run good.yaml --temporal nowhere":   {"HOST:PORT"},
		"run good.yaml --store good.yaml":    {"good.yaml"},
		"run good.yaml --store gs://bucket":  {"store"},
		"run":                                {"Usage"},
		"rnu good.yaml":                      {"run"},
		"init good.yaml":                     {"exists"},
		"resume absent":                      {"no campaign"},
		"status absent":                      {"no campaign"},
		"verify absent":                      {"no campaign"},
		"cancel absent":                      {"no campaign"},
		"report absent --out report":         {"no campaign"},
		"export absent --table serie":        {"series_mean"},
		"fit good.yaml --out fitted":         {"good.yaml"},
		"worker":                             {"store"},
		"server --listen 7233":               {"HOST:PORT"},
		"worker --store . --log-format yaml": {"json"},
	} {
		if p := s.start(strings.Fields(command)...).wait(2).says(texts...); p.stdout.String() != "" {
			t.Errorf("an error on standard output: %v", p)
		}
	}
	s.with("QUENCH_SIMD=sse").start("run", "good.yaml").wait(2).says("QUENCH_SIMD")
	if files, _ := os.ReadDir(s.dir); len(files) != 4 {
		t.Errorf("the folder holds %v", files)
	}
	s.start("completion", "bash").wait(0).says("complete")
	s.start("version").wait(0).says("solver version")
	s.start("run", "good.yaml").wait(0).says("good is complete")
}

func TestAStrongFieldIsWarnedOf(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	for field, warned := range map[string]bool{"0.01": false, "0.5": true} {
		s.write("a.yaml", "grid: {disorder: {family: discrete, eps: [0.1, 1]}, temperature: 0, delta: 5, system_size: 100}\nobserve: {times: [1e4], waiting_times: [1000], field: "+field+"}")
		if p := s.start("plan", "a.yaml").wait(0); strings.Contains(p.stderr.String(), "too strong") != warned {
			t.Error(p)
		}
	}
}
