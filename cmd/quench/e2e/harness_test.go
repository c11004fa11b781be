// Package e2e tests the built command as a user would run it, with real Temporal, S3, DuckDB and pandas.
// QUENCH_BINARY names a binary to test; without it, one is built.
package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"quench/schema/plan"
	"quench/schema/tables"
)

// patience bounds every wait. It is generous, since only a failing test uses it up.
const patience = 5 * time.Minute

var binary = os.Getenv("QUENCH_BINARY")

func TestMain(m *testing.M) {
	// Under nohup the binary would inherit an ignored SIGHUP, and keep it so. A signal that is caught is not inherited.
	if signal.Ignored(syscall.SIGHUP) {
		signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP)
	}
	if binary == "" {
		dir, err := os.MkdirTemp("", "quench")
		if err != nil {
			panic(err)
		}
		defer func() { _ = os.RemoveAll(dir) }()
		binary = filepath.Join(dir, "quench")
		if out, err := exec.Command("go", "build", "-ldflags=-s -w", "-o", binary, "..").CombinedOutput(); err != nil {
			panic(fmt.Sprintf("building quench: %v\n%s", err, out))
		}
	}
	m.Run()
}

// shell runs commands in a folder of its own, with none of the user's Temporal, AWS or Slurm settings.
type shell struct {
	t         *testing.T
	dir, home string
	env       []string
}

func newShell(t *testing.T) *shell {
	dir, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	env := slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return slices.ContainsFunc([]string{"TEMPORAL_", "AWS_", "SLURM_", "QUENCH_"}, func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
	})
	home := t.TempDir()
	return &shell{t, dir, home, append(env, "HOME="+home, "XDG_CONFIG_HOME="+filepath.Join(home, ".config"), "AWS_EC2_METADATA_DISABLED=true")}
}

// with gives a shell in the same folder with more variables, each NAME=value.
func (s *shell) with(variables ...string) *shell {
	return &shell{s.t, s.dir, s.home, slices.Concat(s.env, variables)}
}

func (s *shell) path(name string) string { return filepath.Join(s.dir, name) }

func (s *shell) write(name, text string) {
	s.t.Helper()
	if err := os.WriteFile(s.path(name), []byte(text), 0o666); err != nil {
		s.t.Fatal(err)
	}
}

func (s *shell) read(name string) string {
	s.t.Helper()
	data, err := os.ReadFile(s.path(name))
	if err != nil {
		s.t.Fatal(err)
	}
	return string(data)
}

// process is a running command. It is killed when the test ends.
type process struct {
	t              *testing.T
	cmd            *exec.Cmd
	stdout, stderr output
	exited         chan struct{}
}

type output struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (o *output) Write(data []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buffer.Write(data)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buffer.String()
}

// spawn starts any program.
func (s *shell) spawn(program string, args ...string) *process {
	s.t.Helper()
	p := &process{t: s.t, cmd: exec.Command(program, args...), exited: make(chan struct{})}
	p.cmd.Dir, p.cmd.Env, p.cmd.Stdout, p.cmd.Stderr = s.dir, s.env, &p.stdout, &p.stderr
	if err := p.cmd.Start(); err != nil {
		s.t.Fatalf("%v (`make test` puts the tools that tests need on PATH)", err)
	}
	go func() {
		_ = p.cmd.Wait() // wait reads the exit code.
		close(p.exited)
	}()
	s.t.Cleanup(p.kill)
	return p
}

// start starts quench.
func (s *shell) start(args ...string) *process {
	s.t.Helper()
	return s.spawn(binary, args...)
}

func (p *process) String() string {
	tail := func(o *output) string { text := o.String(); return text[max(0, len(text)-6000):] }
	return fmt.Sprintf("%.300s\nstdout:\n%s\nstderr:\n%s", strings.Join(p.cmd.Args, " "), tail(&p.stdout), tail(&p.stderr))
}

// signal does nothing to a process that has ended.
func (p *process) signal(signal os.Signal) { _ = p.cmd.Process.Signal(signal) }

func (p *process) kill() {
	p.signal(os.Kill)
	<-p.exited
}

func (p *process) running() bool {
	select {
	case <-p.exited:
		return false
	default:
		return true
	}
}

// wait requires the process to end with an exit code.
func (p *process) wait(code int) *process {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(patience):
		p.t.Fatalf("still running: %v", p)
	}
	if got := p.cmd.ProcessState.ExitCode(); got != code {
		p.t.Fatalf("exit code %d, want %d: %v", got, code, p)
	}
	return p
}

// says waits until the process has printed each text, on either stream.
func (p *process) says(texts ...string) *process {
	p.t.Helper()
	for _, text := range texts {
		for deadline := time.Now().Add(patience); ; time.Sleep(10 * time.Millisecond) {
			running := p.running()
			if strings.Contains(p.stdout.String()+p.stderr.String(), text) {
				break
			}
			if !running || time.Now().After(deadline) {
				p.t.Fatalf("no %q from %v", text, p)
			}
		}
	}
	return p
}

// ok runs quench, requires exit code 0, and gives its standard output.
func (s *shell) ok(args ...string) string {
	s.t.Helper()
	return s.start(args...).wait(0).stdout.String()
}

// python runs a script, requires exit code 0, and gives its standard output.
func (s *shell) python(args ...string) string {
	s.t.Helper()
	return s.spawn("python3", args...).wait(0).stdout.String()
}

// json runs quench with --json and decodes what it prints.
func (s *shell) json(into any, args ...string) {
	s.t.Helper()
	out := s.ok(append(args, "--json")...)
	if err := json.Unmarshal([]byte(out), into); err != nil {
		s.t.Fatalf("%v in:\n%s", err, out)
	}
}

func (s *shell) status(store string) (summary plan.Summary) {
	s.t.Helper()
	s.json(&summary, "status", store)
	return summary
}

// bits gives every table of a complete and sound store as CSV, which holds each number exactly.
func (s *shell) bits(store string) map[string]string {
	s.t.Helper()
	var verdict struct{ State string }
	if s.json(&verdict, "verify", store); verdict.State != plan.Complete {
		s.t.Fatalf("%s is %s", store, verdict.State)
	}
	bits := map[string]string{}
	for _, t := range tables.All() {
		bits[t.Name] = s.ok("export", store, "--table", t.Name)
	}
	return bits
}

// hasBits requires a store to hold the tables that bits gave for another.
func (s *shell) hasBits(store string, want map[string]string) {
	s.t.Helper()
	for name, got := range s.bits(store) {
		if got == want[name] {
			continue
		}
		g, w := append(strings.Split(got, "\n"), "(end)"), append(strings.Split(want[name], "\n"), "(end)")
		line := 0
		for g[line] == w[line] {
			line++
		}
		s.t.Errorf("%s: %s differs at line %d:\n got %s\nwant %s", store, name, line+1, g[line], w[line])
	}
}

// eventually waits for a condition.
func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !condition(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
