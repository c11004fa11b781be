package server

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"
)

const queue = "test"

var quiet = slog.New(slog.DiscardHandler)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func increment(_ context.Context, n int) (int, error) { return n + 1, nil }

// count reaches n through n activities, one after another.
func count(ctx workflow.Context, n int) (total int, err error) {
	ctx = workflow.WithStartToCloseTimeout(ctx, time.Minute)
	for total < n && err == nil {
		err = workflow.ExecuteActivity(ctx, increment, total).Get(ctx, &total)
	}
	return total, err
}

// delegate reaches n through n children, one after another.
func delegate(ctx workflow.Context, n int) (total int, err error) {
	for one := 0; total < n && err == nil; total += one {
		err = workflow.ExecuteChildWorkflow(ctx, count, 1).Get(ctx, &one)
	}
	return total, err
}

func serve(t testing.TB, c client.Client) worker.Worker {
	w := worker.New(c, queue, worker.Options{})
	w.RegisterWorkflow(count)
	w.RegisterWorkflow(delegate)
	w.RegisterActivity(increment)
	must(t, w.Start())
	return w
}

func execute(t testing.TB, c client.Client, flow any, n int) {
	t.Helper()
	run, err := c.ExecuteWorkflow(t.Context(), client.StartWorkflowOptions{ID: "the same id", TaskQueue: queue}, flow, n)
	must(t, err)
	var total int
	must(t, run.Get(t.Context(), &total))
	if total != n {
		t.Errorf("the workflow gave %d; want %d", total, n)
	}
}

func embedded(t testing.TB) client.Client {
	s, err := Embedded(t.Context())
	must(t, err)
	t.Cleanup(s.Close)
	c, err := s.Dial(t.Context(), quiet)
	must(t, err)
	t.Cleanup(c.Close)
	t.Cleanup(serve(t, c).Stop)
	return c
}

// ownSockets counts a process's network sockets, and returns the TCP ports on which it listens.
func ownSockets(t *testing.T, pid int) (sockets int, listening []int) {
	fds, err := os.ReadDir(fmt.Sprintf("/proc/%d/fd", pid))
	if err != nil {
		t.Skipf("needs Linux's /proc: %v", err)
	}
	var own []string
	for _, fd := range fds {
		target, _ := os.Readlink(fmt.Sprintf("/proc/%d/fd/%s", pid, fd.Name()))
		if strings.HasPrefix(target, "socket:") && !slices.Contains([]string{"0", "1", "2"}, fd.Name()) {
			own = append(own, target)
		}
	}
	for _, table := range []string{"tcp", "tcp6"} {
		text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/net/%s", pid, table))
		for line := range strings.Lines(string(text)) {
			const address, state, inode, listen = 1, 3, 9, "0A"
			if f := strings.Fields(line); f[state] == listen && slices.Contains(own, "socket:["+f[inode]+"]") {
				_, hex, _ := strings.Cut(f[address], ":")
				port, err := strconv.ParseInt(hex, 16, 32)
				must(t, err)
				listening = append(listening, int(port))
			}
		}
	}
	return len(own), listening
}

func TestEmbeddedServersAreApartAndOpenNoSocket(t *testing.T) {
	before, _ := ownSockets(t, os.Getpid())
	clients := []client.Client{embedded(t), embedded(t), embedded(t)}
	for i, c := range clients {
		if _, err := c.DescribeWorkflowExecution(t.Context(), "the same id", ""); err == nil {
			t.Errorf("server %d knows another's workflow", i)
		}
		execute(t, c, delegate, i+1)
	}
	if after, listening := ownSockets(t, os.Getpid()); after > before || len(listening) > 0 {
		t.Errorf("%d new sockets, listening on %v; want none", after-before, listening)
	}
}

func TestCloseCutsOffClients(t *testing.T) {
	s, err := Embedded(t.Context())
	must(t, err)
	c, err := s.Dial(t.Context(), quiet)
	must(t, err)
	defer c.Close()
	s.Close()
	s.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	if _, err := c.CheckHealth(ctx, nil); err == nil {
		t.Error("a closed server answered")
	}
}

func BenchmarkStartAndClose(b *testing.B) {
	for b.Loop() {
		s, err := Embedded(b.Context())
		must(b, err)
		s.Close()
	}
}

func BenchmarkSerialActivities(b *testing.B) { benchmarkSteps(b, count) }
func BenchmarkSerialChildren(b *testing.B)   { benchmarkSteps(b, delegate) }

func benchmarkSteps(b *testing.B, flow any) {
	const steps = 50
	c := embedded(b)
	for b.Loop() {
		execute(b, c, flow, steps)
	}
	b.ReportMetric(b.Elapsed().Seconds()*1e3/float64(steps*b.N), "ms/step")
}
