package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"quench/infra/s3test"
)

// site is a cluster in small: a Temporal server, an S3 server and workers, each a process of its own.
type site struct {
	*shell
	address string
	server  *process
	s3      *s3test.Server
	workers []*process
	// all holds every process that was started, for its log.
	all []*process
}

const bucket = "s3://" + s3test.Bucket

func newSite(t *testing.T) *site {
	s := &site{address: s3test.FreeAddress(t), s3: s3test.Start(t)}
	s.shell = newShell(t).with(s.s3.Env()...)
	s.startServer()
	return s
}

func (s *site) start(args ...string) *process {
	s.t.Helper()
	s.all = append(s.all, s.shell.start(args...))
	return s.all[len(s.all)-1]
}

func (s *site) startServer() {
	s.t.Helper()
	s.server = s.start("server", "--listen", s.address).says("Temporal is listening")
}

func (s *site) serverFile(name string) string {
	return filepath.Join(s.home, ".config/quench/server", name)
}

func (s *site) worker(args ...string) *process {
	s.t.Helper()
	return s.start(append([]string{"worker", "--store", bucket, "--temporal", s.address, "--workers", "1", "--checkpoint-every", "50ms"}, args...)...)
}

func (s *site) launch(file, store string, args ...string) *process {
	s.t.Helper()
	return s.start(append([]string{"run", file, "--store", store, "--temporal", s.address, "--heartbeat-timeout", "3s"}, args...)...)
}

// logged counts a text in all the logs so far.
func (s *site) logged(text string) (n int) {
	for _, p := range s.all {
		n += strings.Count(p.stderr.String(), text)
	}
	return n
}

func (s *site) signalWorkers(signal syscall.Signal) {
	for _, w := range s.workers {
		w.signal(signal)
	}
}

// ordeal is a campaign that grows whenever it needs more work for a fault to strike.
type ordeal struct {
	*site
	rounds    int
	launchers []*process
}

const (
	ordealStore    = bucket + "/ordeal"
	ordealCampaign = `
name: ordeal
grid:
  - {method: [mc, hierarchy], disorder: {family: discrete, eps: [0.1, 1]}, temperature: [0, 0.3], delta: 3, system_size: 2000, replicas: %d}
  - {disorder: {family: uniform, low: 0.1, high: 1}, temperature: 0.3, system_size: 200, sampler: direct, replicas: %d}
observe: {times: [1, 30, 1000], waiting_times: [10], frequencies: [0.1], field: 0.02, bins: 2, tables: [series, twotime, spectra, fluctuations]}`
)

func newOrdeal(t *testing.T) *ordeal {
	o := &ordeal{site: newSite(t)}
	o.workers = []*process{o.worker(), o.worker()}
	return o
}

func (o *ordeal) addLauncher() {
	o.launchers = append(o.launchers, o.launch("ordeal.yaml", ordealStore))
}

func (o *ordeal) grow() {
	o.rounds++
	o.write("ordeal.yaml", fmt.Sprintf(ordealCampaign, 3*o.rounds, 4*o.rounds))
	o.addLauncher()
}

// finish requires every launcher to succeed.
func (o *ordeal) finish() {
	for _, launcher := range o.launchers {
		launcher.wait(0)
	}
	o.launchers = nil
}

// catch stops the workers in the middle of a task, and gives the one that was at it.
func (o *ordeal) catch() (busy int) {
	const sign = "checkpoint saved"
	counts := func() (n []int) {
		for _, w := range o.workers {
			n = append(n, strings.Count(w.stderr.String(), sign))
		}
		return n
	}
	before := counts()
	eventually(o.t, "a worker is in the middle of a task", func() bool {
		if !slices.ContainsFunc(o.launchers, (*process).running) {
			o.finish()
			o.grow()
		}
		now := counts()
		if slices.Equal(now, before) {
			return false
		}
		for busy = 0; now[busy] == before[busy]; busy++ {
		}
		o.signalWorkers(syscall.SIGSTOP)
		if o.status(ordealStore).TasksLeft > 0 {
			return true
		}
		o.signalWorkers(syscall.SIGCONT)
		before = now
		return false
	})
	return busy
}

// fault strikes while the workers are stopped, and lets them go on.
type fault struct {
	name   string
	strike func(o *ordeal, busy int)
}

var faults = []fault{
	{"kill -9 of a worker", func(o *ordeal, busy int) {
		o.workers[busy].kill()
		o.workers[busy] = o.worker()
	}},
	{"SIGTERM to a worker", func(o *ordeal, busy int) {
		o.workers[busy].signal(syscall.SIGTERM)
		o.signalWorkers(syscall.SIGCONT)
		o.workers[busy].wait(0)
		o.workers[busy] = o.worker()
	}},
	{"kill -9 of the launcher", func(o *ordeal, _ int) {
		for _, launcher := range o.launchers {
			launcher.kill()
		}
		o.launchers = []*process{o.start("resume", ordealStore, "--temporal", o.address, "--heartbeat-timeout", "3s")}
	}},
	{"kill -9 of the server", func(o *ordeal, _ int) {
		o.server.kill()
		o.signalWorkers(syscall.SIGCONT)
		o.startServer()
	}},
	{"loss of Temporal's database", func(o *ordeal, _ int) {
		o.server.kill()
		files, _ := filepath.Glob(o.serverFile("*.db*"))
		for _, file := range files {
			_ = os.Remove(file)
		}
		if len(files) == 0 {
			o.t.Fatal("no database was found")
		}
		o.signalWorkers(syscall.SIGCONT)
		o.startServer()
	}},
	{"S3 down for a while", func(o *ordeal, _ int) {
		o.s3.Stop()
		o.signalWorkers(syscall.SIGCONT)
		time.Sleep(2 * time.Second)
		o.s3.Restart()
	}},
	{"a worker that wakes after its task was redone", func(o *ordeal, busy int) {
		o.workers[1-busy].signal(syscall.SIGCONT)
		o.finish()
	}},
	{"two launchers at once", func(o *ordeal, _ int) {
		o.grow()
		o.addLauncher()
	}},
}

func (o *ordeal) suffer(f fault) {
	began := time.Now()
	f.strike(o, o.catch())
	o.signalWorkers(syscall.SIGCONT)
	o.t.Logf("%s (%.0f s)", f.name, time.Since(began).Seconds())
}

// compare requires the bits of a calm run on one machine.
func (o *ordeal) compare() {
	o.finish()
	o.ok("run", "ordeal.yaml", "--store", "calm")
	o.hasBits(ordealStore, o.bits("calm"))
}
