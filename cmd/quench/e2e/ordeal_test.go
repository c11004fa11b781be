package e2e

import (
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"time"
)

// ordeal is a site with two workers and a campaign that grows by a round whenever a fault needs more work to strike.
// After its last round the campaign is checked, and another begins.
type ordeal struct {
	*site
	soak               *soak
	campaign, round    int
	workers, launchers []*process
}

const rounds = 6

func ordealCampaign(round int) string {
	// A fault repeats about half a slice of work, so the share repeated depends on how much work lies between faults.
	// The small sizes, which keep `make test` quick, leave six slices, and 7% is repeated.
	first, second := 200, 100
	if *soakFaults > 0 {
		first, second = 2000, 200
	}
	return fmt.Sprintf(`
name: ordeal
grid:
  - {method: [mc, hierarchy], disorder: {family: discrete, eps: [0.1, 1]}, temperature: [0, 0.3], delta: 3, system_size: %d, replicas: %d}
  - {disorder: {family: uniform, low: 0.1, high: 1}, temperature: 0.3, system_size: %d, sampler: direct, replicas: %d}
observe: {times: [1, 30, 1000], waiting_times: [10], frequencies: [0.1], field: 0.02, bins: 2, tables: [series, twotime, spectra, fluctuations]}`,
		first, 3*round, second, 4*round)
}

func newOrdeal(s *site, soak *soak) *ordeal {
	o := &ordeal{site: s, soak: soak}
	o.workers = []*process{o.newWorker(), o.newWorker()}
	s.t.Cleanup(func() {
		if s.t.Failed() {
			s.t.Log(slices.Concat(o.launchers, o.workers, []*process{o.server}))
		}
	})
	return o
}

func (o *ordeal) store() string { return fmt.Sprint(bucket, "/ordeal", o.campaign) }

func (o *ordeal) newWorker() *process { return o.worker("--checkpoint-every", "20ms") }

func (o *ordeal) signalWorkers(signal syscall.Signal) {
	for _, w := range o.workers {
		w.signal(signal)
	}
}

func (o *ordeal) countWork(w *process) {
	slices := slicesOf(w)
	o.soak.mu.Lock()
	defer o.soak.mu.Unlock()
	o.soak.done += slices
}

// launchTogether starts some launchers, and waits until the store's plan holds the round.
func (o *ordeal) launchTogether(n int) {
	for range n {
		o.launchers = append(o.launchers, o.launch("ordeal.yaml", o.store()))
	}
	for _, launcher := range o.launchers {
		launcher.says(" replicas")
	}
}

func (o *ordeal) resume() {
	o.launchers = []*process{o.start("resume", o.store(), "--temporal", o.address, "--heartbeat-timeout", "3s")}
}

func (o *ordeal) nextRound() {
	o.round++
	o.write("ordeal.yaml", ordealCampaign(o.round))
}

// finish requires every launcher to succeed.
func (o *ordeal) finish() {
	for _, launcher := range o.launchers {
		launcher.wait(0)
	}
	o.launchers = nil
}

// conclude runs the rounds that are left, and requires the bits of the calm run.
func (o *ordeal) conclude() {
	for o.finish(); o.round < rounds; o.finish() {
		o.nextRound()
		o.launchTogether(1)
	}
	o.hasBits(o.store(), o.soak.bits)
	o.campaign, o.round = o.campaign+1, 0
	o.soak.mu.Lock()
	defer o.soak.mu.Unlock()
	o.soak.campaigns++
}

var midTask = regexp.MustCompile(`checkpoint saved.*\n$`)

// catch stops the workers while one is in the middle of a task, and gives that one.
func (o *ordeal) catch() (busy int) {
	for range 10 * rounds {
		var read [2]int
		for i, w := range o.workers {
			read[i] = len(w.stderr.String())
		}
		if !o.launched() {
			o.finish()
			if o.round == rounds {
				o.conclude()
			}
			o.nextRound()
			o.launchTogether(1)
		}
		eventually(o.t, "a worker is in the middle of a task, or the round is over", func() bool {
			for i, w := range o.workers {
				if !w.running() {
					o.t.Fatal("a worker has exited")
				}
				if midTask.MatchString(w.stderr.String()[read[i]:]) {
					busy = i
					return true
				}
			}
			busy = -1
			return !o.launched()
		})
		if busy >= 0 {
			o.signalWorkers(syscall.SIGSTOP)
			return busy
		}
	}
	o.t.Fatal("round after round has ended before a task was caught")
	return busy
}

// launched reports whether a launcher is still following the round.
func (o *ordeal) launched() bool { return slices.ContainsFunc(o.launchers, (*process).running) }

func (o *ordeal) suffer(f fault) {
	busy := o.catch()
	began := time.Now()
	f.strike(o, busy)
	o.signalWorkers(syscall.SIGCONT)
	o.t.Logf("%s (%.0f s)", f.name, time.Since(began).Seconds())
	o.soak.mu.Lock()
	defer o.soak.mu.Unlock()
	o.soak.struck[f.name]++
}

// dismiss sends a worker a signal, lets all go on, and replaces it once it has exited.
func (o *ordeal) dismiss(i int, signal syscall.Signal) {
	o.workers[i].signal(signal)
	o.signalWorkers(syscall.SIGCONT)
	o.countWork(o.workers[i].wait(0))
	o.workers[i] = o.newWorker()
}

// keepDown lets the workers meet an outage for longer than the heartbeat timeout.
func (o *ordeal) keepDown() {
	o.signalWorkers(syscall.SIGCONT)
	time.Sleep(4 * time.Second)
}

// fault strikes while the workers are stopped.
type fault struct {
	name   string
	strike func(o *ordeal, busy int)
}

func (o *ordeal) faults() []fault {
	if o.postgres == nil {
		return faults
	}
	return append(slices.Clone(faults), fault{"a crash of PostgreSQL", func(o *ordeal, _ int) {
		o.postgres.crash()
		o.signalWorkers(syscall.SIGCONT)
		o.postgres.start()
	}})
}

var faults = []fault{
	{"kill -9 of a worker", func(o *ordeal, busy int) {
		o.workers[busy].signal(syscall.SIGCONT)
		o.countWork(o.workers[busy])
		o.workers[busy].kill()
		o.workers[busy] = o.newWorker()
	}},
	{"SIGTERM to a worker", func(o *ordeal, busy int) { o.dismiss(busy, syscall.SIGTERM) }},
	{"SIGHUP to a worker", func(o *ordeal, busy int) { o.dismiss(busy, syscall.SIGHUP) }},
	{"SIGTERM to a worker while Temporal is frozen", func(o *ordeal, busy int) {
		o.server.signal(syscall.SIGSTOP)
		o.dismiss(busy, syscall.SIGTERM)
		o.server.signal(syscall.SIGCONT)
	}},
	{"kill -9 of the launcher", func(o *ordeal, _ int) {
		for _, launcher := range o.launchers {
			launcher.kill()
		}
		o.resume()
	}},
	{"cancel, and resume", func(o *ordeal, _ int) {
		for _, launcher := range o.launchers {
			launcher.kill()
		}
		o.ok("cancel", o.store())
		o.resume()
	}},
	{"kill -9 of the server", func(o *ordeal, _ int) {
		o.server.kill()
		o.signalWorkers(syscall.SIGCONT)
		o.startServer()
	}},
	{"Temporal down for a while", func(o *ordeal, _ int) {
		o.server.kill()
		o.keepDown()
		o.startServer()
	}},
	{"loss of Temporal's database", func(o *ordeal, _ int) {
		o.server.kill()
		o.signalWorkers(syscall.SIGCONT)
		o.loseDatabase()
		o.startServer()
	}},
	{"S3 down for a while", func(o *ordeal, _ int) {
		o.s3.Stop()
		o.keepDown()
		o.s3.Restart()
	}},
	{"a worker that wakes after its task was redone", func(o *ordeal, busy int) {
		o.workers[1-busy].signal(syscall.SIGCONT)
		o.finish()
	}},
	{"two launchers at once", func(o *ordeal, _ int) {
		if o.round < rounds {
			o.nextRound()
		}
		o.launchTogether(2)
	}},
	{"a node that cannot write", (*ordeal).addBadNode},
}

// addBadNode starts a worker whose keys let it write its probe and nothing else, and requires it to retire.
func (o *ordeal) addBadNode(int) {
	proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: o.s3.Address})
	proxy.ErrorLog = log.New(io.Discard, "", 0)
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodPut || strings.Contains(r.URL.Path, "probe") {
			proxy.ServeHTTP(w, r)
			return
		}
		w.WriteHeader(http.StatusForbidden)
		_, _ = io.WriteString(w, "<Error><Code>AccessDenied</Code></Error>")
	}))
	defer front.Close()
	bad := o.with("AWS_ENDPOINT_URL=" + front.URL).start(o.workerArgs("--checkpoint-every", "20ms")...)
	o.all = append(o.all, bad)
	// The work may have been finished just as it was caught.
	eventually(o.t, "the bad node has met its fault", func() bool {
		return strings.Contains(bad.stderr.String(), "handing its tasks") || !o.launched()
	})
	o.signalWorkers(syscall.SIGCONT)
	if strings.Contains(bad.stderr.String(), "handing its tasks") {
		bad.wait(1).says("retires", "access is denied")
	}
	o.countWork(bad)
	bad.kill()
}

func (s *site) loseDatabase() {
	if s.postgres != nil {
		s.postgres.copyDatabases("blank_", "")
		return
	}
	files, _ := filepath.Glob(s.serverFile("*.db*"))
	for _, file := range files {
		_ = os.Remove(file)
	}
	if len(files) == 0 {
		s.t.Fatal("no database was found")
	}
}
