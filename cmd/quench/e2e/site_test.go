package e2e

import (
	"io"
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"quench/infra/s3test"
)

// site is a cluster in small: a Temporal server, an S3 server and workers, each a process of its own.
type site struct {
	*shell
	address string
	server  *process
	s3      *s3test.Server
	// postgres is set if the server is Temporal's own, and not `quench server`.
	postgres *postgres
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
	if s.postgres != nil {
		s.startStockServer()
		return
	}
	s.server = s.start("server", "--listen", s.address).says("Temporal is listening")
}

func (s *site) serverFile(name string) string {
	return filepath.Join(s.home, ".config/quench/server", name)
}

func (s *site) worker(args ...string) *process {
	s.t.Helper()
	return s.start(s.workerArgs(args...)...)
}

func (s *site) workerArgs(args ...string) []string {
	return slices.Concat([]string{"worker", "--store", bucket, "--temporal", s.address, "--workers", "1", "--checkpoint-every", "50ms",
		"--metrics", "127.0.0.1:0"}, args)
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

var (
	metricsAddress = regexp.MustCompile(`serving metrics.*(127\.0\.0\.1:\d+)`)
	slicesMetric   = regexp.MustCompile(`(?m)^quench_slices_total (.*)`)
	slicesLogged   = regexp.MustCompile(`worker stopped.* slices=(\d+)`)
)

// metricsOf gives what a worker serves to Prometheus.
func metricsOf(w *process) string {
	w.t.Helper()
	address := metricsAddress.FindStringSubmatch(w.says("serving metrics").stderr.String())[1]
	answer, err := (&http.Client{Timeout: patience}).Get("http://" + address + "/metrics")
	if err != nil {
		w.t.Fatalf("%v from %v", err, w)
	}
	defer func() { _ = answer.Body.Close() }()
	text, _ := io.ReadAll(answer.Body)
	return string(text)
}

// slicesOf counts the slices of work that a worker has done, whether it is running or has stopped by itself.
func slicesOf(w *process) int {
	w.t.Helper()
	match := slicesLogged.FindStringSubmatch(w.stderr.String())
	if match == nil {
		match = slicesMetric.FindStringSubmatch(metricsOf(w))
	}
	n, _ := strconv.ParseFloat(match[1], 64)
	return int(n)
}
