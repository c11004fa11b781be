package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"quench/infra/s3test"
)

// endless is one quick point, and one that would take hours.
const endless = `
name: endless
grid:
  - {method: hierarchy, disorder: {family: constant, eps: 1}, temperature: 0}
  - {disorder: {family: constant, eps: 1}, temperature: 1, system_size: 1000, sampler: direct}
observe: {times: [1, 1e7]}`

type clusterStatus struct {
	State, Notice string
	Failures      []struct{ Cause string }
	Cluster       struct {
		WorkflowID string `json:"workflow_id"`
		Running    bool
		Workers    int
	}
}

// shows waits for a status. On a busy machine one call may go without Temporal's answer.
func (s *site) shows(store, what string, condition func(clusterStatus) bool) (status clusterStatus) {
	s.t.Helper()
	eventually(s.t, "status shows "+what, func() bool {
		status = clusterStatus{}
		s.json(&status, "status", store)
		return condition(status)
	})
	return status
}

func TestDetachStatusJoinAndCancel(t *testing.T) {
	t.Parallel()
	s, store := newSite(t), bucket+"/group/endless"
	s.write("endless.yaml", endless)
	s.launch("endless.yaml", store, "--detach").wait(0).says("Started workflow")
	id := s.shows(store, "no worker", func(c clusterStatus) bool {
		return c.Cluster.Running && strings.Contains(c.Notice, "no worker is serving")
	}).Cluster.WorkflowID
	s.worker("--store", bucket+"/grou").says("campaign ignored")
	s.worker("--store", bucket+"/other", "--idle-exit", "1s").wait(0).says("idle; exiting", "tasks=0")

	w := s.worker("--workers", "2", "--log-format", "json").says(`"msg":"checkpoint saved"`, `"msg":"task committed"`)
	s.shows(store, "one worker", func(c clusterStatus) bool { return c.Cluster.Workers == 1 && c.Notice == "" })
	if text := metricsOf(w); !strings.Contains(text, "quench_workers 2") || strings.Contains(text, "quench_checkpoints_total 0") {
		t.Errorf("the metrics are:\n%s", text)
	}
	eventually(t, "the quick point has its means beside the endless one", func() bool {
		files, _ := filepath.Glob(filepath.Join(s.s3.Dir, s3test.Bucket, "group/endless/series_mean/*.parquet"))
		return len(files) > 0
	})

	temporal := func(args ...string) string {
		args = append([]string{"workflow", "--profile", "cli", "--config-file", s.serverFile("temporal.toml")}, args...)
		return s.spawn("temporal", args...).wait(0).stdout.String()
	}
	eventually(t, "the stock CLI shows the progress", func() bool {
		return strings.Contains(temporal("query", "-w", id, "--type", "progress"), `"left":1`)
	})
	if text := temporal("describe", "-w", id); !strings.Contains(text, "progress") || !strings.Contains(text, store) {
		t.Errorf("temporal workflow describe:\n%s", text)
	}

	follower := s.launch("endless.yaml", store).says("CPU time to go")
	eventually(t, "the second launch has joined", func() bool { return strings.Count(temporal("show", "-w", id, "-o", "json"), `"wake"`) == 2 })
	if list := temporal("list", "--query", "WorkflowType='Campaign'"); strings.Count(list, id) != 1 || !strings.Contains(list, "Running") {
		t.Errorf("temporal workflow list:\n%s", list)
	}
	follower.signal(os.Interrupt)
	follower.wait(1).says("the cluster goes on")

	s.start("cancel", store).wait(0).says("Cancelled")
	w.says(`"msg":"task interrupted"`)
	s.shows(store, "how to go on", func(c clusterStatus) bool {
		return !c.Cluster.Running && c.State == "incomplete" && strings.Contains(c.Notice, "not running it; to go on: quench resume")
	})

	s.start("resume", store, "--temporal", s.address, "--detach").wait(0)
	w.kill()
	s.worker("--time-limit", "3s").wait(0).says("time limit reached")
	s.with(fmt.Sprint("SLURM_JOB_END_TIME=", time.Now().Add(4*time.Second).Unix())).
		start("worker", "--store", bucket, "--temporal", s.address).wait(0).says("time limit reached")
}

func TestAFailureShowsWhileTheRestRuns(t *testing.T) {
	t.Parallel()
	s, store := newSite(t), bucket+"/failing"
	// A point's means fail when it gains a replica, since the file of its first is damaged.
	s.write("first.yaml", "grid: {disorder: {family: constant, eps: 1}, temperature: 0, system_size: 5}\nobserve: {times: [1, 1e7]}")
	s.ok("run", "first.yaml", "--store", store)
	files, _ := filepath.Glob(filepath.Join(s.s3.Dir, s3test.Bucket, "failing/series/*.parquet"))
	if len(files) != 1 || os.WriteFile(files[0], []byte("damaged"), 0o666) != nil {
		t.Fatalf("could not damage one of %v", files)
	}
	s.write("failing.yaml", strings.Replace(endless, "method: hierarchy", "system_size: 5, replicas: 2", 1))
	s.worker("--workers", "2")
	s.launch("failing.yaml", store).says("failed: point p")
	s.shows(store, "the failure", func(c clusterStatus) bool {
		return c.Cluster.Running && len(c.Failures) == 1 && strings.Contains(c.Failures[0].Cause, "damaged")
	})
}

func TestWhatWaitingCannotMendIsNamedAtOnce(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("endless.yaml", endless)
	wrongKey := s.with("AWS_SECRET_ACCESS_KEY=wrong")
	wrongKey.start("run", "endless.yaml", "--store", bucket+"/a").wait(1).says("the secret key is wrong")
	wrongKey.start("worker", "--store", bucket, "--temporal", s.address).wait(1).says("the secret key is wrong")
	s.start("run", "endless.yaml", "--store", "s3://absent/a").wait(1).says("the bucket does not exist")

	stranger := s.with("HOME="+s.path("other"), "XDG_CONFIG_HOME=")
	stranger.start("run", "endless.yaml", "--store", bucket+"/a", "--temporal", s.address).wait(1).says("credentials")
	stranger.start("status", bucket+"/a").wait(2).says("no campaign is stored there")
	stranger.with("TEMPORAL_CONFIG_FILE="+s.serverFile("temporal.toml")).start("run", "endless.yaml", "--store", bucket+"/a", "--detach").wait(0)

	// The limit on a file's size stands in for a full disk.
	s.write("large.yaml", "grid: {disorder: {family: constant, eps: 1}, temperature: 0, system_size: 5, replicas: 3000}\nobserve: {times: [1, 2, 3]}")
	s.spawn("sh", "-c", `ulimit -f 100; exec "$0" run large.yaml`, binary).wait(1).says("the limit on a file's size", "quench resume")
	s.ok("resume", "results/large")
}

func TestAProxyThatCatchesTemporalIsNamed(t *testing.T) {
	t.Parallel()
	proxy := httptest.NewServer(http.NotFoundHandler())
	defer proxy.Close()
	// This address is the same machine, but unlike 127.0.0.1 it is not exempt from proxies.
	address := "0.0.0.0:" + s3test.FreePort(t)
	w := newShell(t).with("HTTPS_PROXY=", "NO_PROXY=", "no_proxy=", "https_proxy=http://name:hunter2@"+proxy.Listener.Addr().String()).
		start("worker", "--store", "runs", "--temporal", address).says("https_proxy sends", "add 0.0.0.0 to no_proxy")
	if strings.Contains(w.stderr.String(), "hunter2") {
		t.Errorf("the proxy's password is in %v", w)
	}
}
