package e2e

import (
	"flag"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"quench/infra/s3test"
)

var withSlurm = flag.Bool("slurm", false, "run the test that needs Slurm's and MUNGE's programs, and some minutes")

// submit runs quench submit, and stops any server that it starts when the test ends.
func (s *shell) submit(code int, listen string, args ...string) *process {
	s.t.Helper()
	p := s.start(append([]string{"submit", "--listen", listen}, args...)...)
	s.t.Cleanup(func() {
		if match := regexp.MustCompile(`kill (\d+)`).FindStringSubmatch(p.stderr.String()); match != nil {
			pid, _ := strconv.Atoi(match[1])
			_ = syscall.Kill(pid, syscall.SIGKILL)
		}
	})
	return p.wait(code)
}

// Here sbatch only records what it is given, and the test runs the script itself.
func TestSubmitStartsAServerAndKeepsTextAsText(t *testing.T) {
	t.Parallel()
	const store, comment = `it's $(touch x) "a" #%j`, "--comment=`touch y`; a'b"
	s, listen := newShell(t), s3test.FreeAddress(t)
	s = s.with("PATH=" + s.dir)
	s.write("a.yaml", "grid: {disorder: {family: constant, eps: 1}, temperature: 0, system_size: 20, precision: 0.02}\nobserve: {times: [1]}")
	args := []string{"a.yaml", "--store", store, "--", "-c", "3", comment}

	s.submit(2, listen, args...).says("sbatch is not on PATH")
	s.submit(2, listen, "a.yaml", "--dry-run", "--", "--time=1h").says("--time must be")
	s.submit(2, listen, "a.yaml", "b.yaml").says("Usage")
	script := s.submit(0, listen, append([]string{"--dry-run"}, args...)...).says("#SBATCH --cpus-per-task=3", "would be started").stdout.String()
	for dir, want := range map[string]int{s.dir: 1, s.home: 0} {
		if files, _ := os.ReadDir(dir); len(files) != want {
			t.Errorf("%s holds %v", dir, files)
		}
	}

	sbatch := func(body string) {
		if err := os.WriteFile(s.path("sbatch"), []byte("#!/bin/sh\n"+body), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	sbatch("echo invalid partition >&2; exit 1")
	s.submit(1, listen, args...).says("Started a server at "+listen, "invalid partition", "submit it again")
	sbatch(`/bin/cat > script; printf '%s\n' "$@" > arguments; echo Submitted batch job 7`)
	if p := s.submit(0, listen, args...).says("job 7: 1 pilot of 3 CPUs"); strings.Contains(p.stderr.String(), "Started") {
		t.Errorf("the server was not found: %v", p)
	}
	if s.read("script") != script || s.read("arguments") != "-c\n3\n"+comment+"\n" {
		t.Errorf("sbatch got\n%s\nand\n%s", s.read("arguments"), s.read("script"))
	}
	// The launcher is gone, so the worker adds the rounds that the precision needs.
	pilot := s.with("SLURM_CPUS_ON_NODE=2").spawn("/bin/sh", "script").says("worker started")
	eventually(t, "the campaign is complete", func() bool { return s.status(store).State == "complete" })
	pilot.signal(syscall.SIGTERM)
	pilot.wait(0)
	if files, _ := filepath.Glob(s.path("[xy]")); len(files) > 0 || s.status(store).Replicas <= 32 {
		t.Errorf("%v, %+v", files, s.status(store))
	}
	s.submit(0, listen, args...).says("nothing to submit")
}

// startSlurm starts a cluster of one node, with its own MUNGE, and gives a shell that uses it.
func startSlurm(t *testing.T) *shell {
	s := newShell(t)
	// Slurm can be told to listen at the host's own name, but at no other address.
	host, _ := os.Hostname()
	if addresses, err := net.LookupIP(host); err != nil || !addresses[0].IsLoopback() {
		t.Fatalf("the name %s must stand for a loopback address: %v, %v", host, addresses, err)
	}
	me, err := user.Current()
	if err != nil {
		t.Fatal(err)
	}
	_, control, _ := net.SplitHostPort(s3test.FreeAddress(t))
	_, node, _ := net.SplitHostPort(s3test.FreeAddress(t))
	s.write("slurm.conf", strings.NewReplacer("$dir", s.dir, "$host", strings.Split(host, ".")[0], "$user", me.Username, "$control", control, "$node", node).
		Replace(sourceText(t, "cmd/quench/e2e/testdata/slurm.conf")))
	s = s.with("SLURM_CONF=" + s.path("slurm.conf"))
	s.spawn("mungekey", "--create", "--keyfile", s.path("munge.key")).wait(0)
	s.spawn("munged", "--foreground", "--force", "--socket", s.path("munge"), "--key-file", s.path("munge.key"),
		"--pid-file", s.path("munge.pid"), "--seed-file", s.path("munge.seed")).says("work thread")
	s.spawn("slurmctld", "-D")
	s.spawn("slurmd", "-D")
	ask := func(program string, args ...string) string {
		cmd := exec.Command(program, args...)
		cmd.Env = s.env
		out, _ := cmd.Output()
		return strings.TrimSpace(string(out))
	}
	eventually(t, "the node is idle", func() bool { return ask("sinfo", "--noheader", "--format=%T") == "idle" })
	t.Cleanup(func() {
		ask("scancel", "--partition=only")
		eventually(t, "the jobs are gone", func() bool { return ask("squeue", "--noheader") == "" })
	})
	return s
}

func TestSubmitFinishesUnderSlurmThroughATimeLimit(t *testing.T) {
	if !*withSlurm {
		t.Skip("make slurm runs this")
	}
	s, listen := startSlurm(t), s3test.FreeAddress(t)
	// A job of one minute is warned after 15 to 45 s. A trial sets the one replica's length at twice that or so.
	const text = "grid: {disorder: {family: constant, eps: 1}, temperature: 1, system_size: 1000, sampler: direct}\nobserve: {times: [%.0f]}"
	const trial = 3000.0
	s.write("trial.yaml", fmt.Sprintf(text, trial))
	began := time.Now()
	s.ok("run", "trial.yaml")
	s.write("long.yaml", fmt.Sprintf(text, trial*100/time.Since(began).Seconds()))
	s.submit(1, listen, "long.yaml", "--", "--partition=absent").says("invalid partition")
	t.Log(s.submit(0, listen, "long.yaml", "--", "--time=1").says("Submitted batch job"))
	s.submit(0, listen, "long.yaml", "--", "--time=1").says("1 pilot of this campaign already")
	for deadline := time.Now().Add(4 * patience); s.status("results/long").State != "complete"; time.Sleep(2 * time.Second) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up: %s", s.ok("status", "results/long"))
		}
	}
	logs, _ := filepath.Glob(s.path("quench-*.log"))
	if len(logs) != 1 {
		t.Fatalf("the logs are %v", logs)
	}
	log := s.read(filepath.Base(logs[0]))
	t.Log(log)
	for _, text := range []string{"time limit reached", "going back to Slurm's queue", "resumed from its checkpoint"} {
		if !strings.Contains(log, text) {
			t.Errorf("the pilot never said %q", text)
		}
	}
	s.start("verify", "results/long").wait(0).says("all sound")
}
