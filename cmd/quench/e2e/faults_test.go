package e2e

import (
	"flag"
	"fmt"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

var outage = flag.Duration("outage", 5*time.Second, "how long Temporal is down in TestWorkGoesOnThroughAnOutage")

func TestALongReplicaOutlivesItsWorkers(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for sampler, end := range map[string]string{"direct": "1e4", "grouped": "1e5", "skipping": "2e7", "auto": "2e7"} {
		s.write("long.yaml", fmt.Sprintf(`
grid: {disorder: {family: discrete, eps: [0.1, 1]}, temperature: 0.3, delta: 5, system_size: 500, sampler: %s}
observe: {times: [1, %s], waiting_times: [10]}`, sampler, end))
		calm, stopped := bucket+"/calm-"+sampler, bucket+"/stopped-"+sampler
		serve := func(store string) *process { return s.worker("--store", store, "--checkpoint-every", "10ms") }

		w := serve(calm)
		s.launch("long.yaml", calm).wait(0)
		w.signal(syscall.SIGTERM)
		needed, done := slicesOf(w.wait(0)), 0

		launcher := s.launch("long.yaml", stopped)
		for range 4 {
			w := serve(stopped).says("checkpoint saved")
			w.signal(syscall.SIGTERM)
			done += slicesOf(w.says("task interrupted").wait(0))
		}
		w = serve(stopped)
		launcher.wait(0)
		w.signal(syscall.SIGTERM)
		done += slicesOf(w.wait(0))
		t.Logf("%s: %d slices of work with four stops, and %d without", sampler, done, needed)
		if done < needed || 100*done >= 105*needed {
			t.Error("work was repeated")
		}
		s.hasBits(stopped, s.bits(calm))
	}
}

func TestWorkGoesOnThroughAnOutage(t *testing.T) {
	t.Parallel()
	s, store := newSite(t), bucket+"/endless"
	s.write("endless.yaml", endless)
	w := s.worker("--workers", "2", "--checkpoint-every", "500ms")
	first := s.launch("endless.yaml", store, "--heartbeat-timeout", (*outage * 4 / 5).String())
	w.says("checkpoint saved")
	s.server.kill()
	for range 5 {
		slices, checkpoints := slicesOf(w), s.logged("checkpoint saved")
		time.Sleep(*outage / 5) // The outage is the fault, and no wait for anything.
		eventually(t, "the worker has computed and saved more", func() bool {
			return slicesOf(w) > slices && s.logged("checkpoint saved") > checkpoints
		})
	}
	s.startServer()
	// Withdrawing the endless point lets the campaign complete.
	s.write("quick.yaml", regexp.MustCompile(`.*sampler: direct}\n`).ReplaceAllString(endless, ""))
	s.launch("quick.yaml", store, "--only").wait(0)
	first.wait(0)
}

func TestASignalSavesFirstThoughTemporalIsFrozen(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("endless.yaml", "grid: {disorder: {family: constant, eps: 1}, temperature: 1, system_size: 1000, sampler: direct}\nobserve: {times: [1, 1e7]}")
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGHUP} {
		store := fmt.Sprint(bucket, "/", int(signal))
		w := s.worker("--store", store, "--checkpoint-every", "1h")
		s.launch("endless.yaml", store, "--detach", "--heartbeat-timeout", "1h").wait(0)
		eventually(t, "the task runs", func() bool { return slicesOf(w) > 10 })
		s.server.signal(syscall.SIGSTOP)
		w.signal(signal)
		// The SDK says this when it has given up on the server.
		if log := w.wait(0).says("checkpoint saved").stderr.String(); strings.Contains(log, "ShutdownWorker") && strings.Contains(log, "deadline") {
			t.Errorf("the worker waited for Temporal: %v", w)
		}
		s.server.signal(syscall.SIGCONT)
	}
}

func TestABadNodeRetires(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("large.yaml", "grid: {disorder: {family: constant, eps: 1}, temperature: 0, system_size: 5, replicas: 3000}\nobserve: {times: [1, 2, 3]}")
	// The limit on a file's size stands in for a full disk. The worker's probe is small enough to pass.
	bad := func(blocks, root string) *process {
		return s.spawn("sh", append([]string{"-c", "ulimit -f " + blocks + `; exec "$0" "$@"`, binary}, s.workerArgs("--store", root)...)...)
	}
	const cause = "the limit on a file's size"
	alone := s.launch("large.yaml", "alone")
	last := bad("1", "alone")

	shared := s.launch("large.yaml", "shared")
	bad("0", "shared").wait(1).says("retires", cause)
	first := bad("1", "shared").says("handing its tasks to the others")
	s.worker("--store", "shared")
	shared.wait(0)
	first.wait(1).says("retires", cause)
	s.ok("run", "large.yaml", "--store", "calm")
	s.hasBits("shared", s.bits("calm"))

	last.wait(1).says("stopping the campaign", cause)
	alone.wait(1).says("no worker is left", cause, "quench resume")
	s.start("status", "alone").wait(0).says(cause)
}
