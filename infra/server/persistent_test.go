package server

import (
	"bufio"
	"bytes"
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"google.golang.org/grpc"
	grpccredentials "google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health/grpc_health_v1"

	"quench/infra/cluster"
	"quench/infra/s3test"
)

// TestMain turns the test binary into a persistent server on request, so that tests can kill one.
func TestMain(m *testing.M) {
	dir := os.Getenv("TEST_SERVER_DIR")
	if dir == "" {
		os.Exit(m.Run())
	}
	_, err := Persistent(context.Background(), Options{Dir: dir, Listen: os.Getenv("TEST_SERVER_LISTEN"), Log: slog.Default()})
	fmt.Println(err)
	_, _ = io.Copy(io.Discard, os.Stdin) // until the test goes
}

// home gives the test a user with no Temporal configuration, and returns that user's default server folder.
func home(t *testing.T) string {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "TEMPORAL_") || name == "XDG_CONFIG_HOME" {
			t.Setenv(name, "")
			must(t, os.Unsetenv(name))
		}
	}
	t.Setenv("HOME", filepath.Join(t.TempDir(), "odd ?#% name"))
	dir, err := cluster.ServerDir()
	must(t, err)
	return dir
}

type process struct {
	*exec.Cmd
	output *bufio.Reader
}

func launch(t *testing.T, dir, listen string) process {
	cmd := exec.Command(os.Args[0])
	cmd.Env = append(os.Environ(), "TEST_SERVER_DIR="+dir, "TEST_SERVER_LISTEN="+listen)
	cmd.Stderr = t.Output()
	_, err := cmd.StdinPipe()
	must(t, err)
	output, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	p := process{cmd, bufio.NewReader(output)}
	t.Cleanup(p.kill)
	return p
}

// outcome waits until the server has started or failed to, and returns its error's text.
func (p process) outcome() string {
	defer time.AfterFunc(5*time.Minute, func() { _ = p.Process.Kill() }).Stop()
	line, err := p.output.ReadString('\n')
	if err != nil {
		return "it died"
	}
	return strings.TrimSuffix(line, "<nil>\n")
}

func (p process) kill() {
	_ = p.Process.Kill()
	_ = p.Wait()
}

func running(t *testing.T, dir, listen string) process {
	t.Helper()
	p := launch(t, dir, listen)
	if failure := p.outcome(); failure != "" {
		t.Fatal(failure)
	}
	return p
}

func dial(t *testing.T, address string) client.Client {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	c, _, err := cluster.Dial(ctx, address, quiet)
	must(t, err)
	t.Cleanup(c.Close)
	return c
}

func TestStateSurvivesAKillAndCredentialsTheLossOfTheDatabase(t *testing.T) {
	dir, address := home(t), s3test.FreeAddress(t)
	server := running(t, dir, address)
	c := dial(t, address)
	options := client.StartWorkflowOptions{ID: "kept", TaskQueue: queue, Memo: map[string]any{"store": "there"}}
	run, err := c.ExecuteWorkflow(t.Context(), options, count, 3)
	must(t, err)

	server.kill()
	server = running(t, dir, address)
	query := &workflowservice.ListWorkflowExecutionsRequest{Query: "WorkflowType='count' AND ExecutionStatus='Running'"}
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		list, err := c.ListWorkflow(t.Context(), query)
		if found := list.GetExecutions(); len(found) == 1 && string(found[0].GetMemo().GetFields()["store"].GetData()) == `"there"` {
			break
		}
		if time.Now().After(deadline) {
			t.Fatalf("listed %v, %v; want the workflow with its memo", list, err)
		}
	}
	defer serve(t, c).Stop()
	must(t, run.Get(t.Context(), nil))

	server.kill()
	must(t, os.Remove(filepath.Join(dir, databaseName))) // and not its journal
	running(t, dir, address)
	execute(t, c, count, 2)
	if _, err := c.DescribeWorkflowExecution(t.Context(), "kept", ""); err == nil {
		t.Error("the lost database came back")
	}
}

func TestAKillDuringTheFirstStartLeavesNoObstacle(t *testing.T) {
	dir, address := home(t), s3test.FreeAddress(t)
	server := launch(t, dir, address)
	isDraft := func(f os.DirEntry) bool { return strings.HasPrefix(f.Name(), databaseName) }
	deadline := time.Now().Add(5 * time.Minute)
	for files := []os.DirEntry{}; !slices.ContainsFunc(files, isDraft); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the server made no database")
		}
		files, _ = os.ReadDir(dir)
	}
	server.kill()
	running(t, dir, address)
	c := dial(t, address)
	defer serve(t, c).Stop()
	execute(t, c, count, 1)
}

func TestObstaclesAreNamed(t *testing.T) {
	dir, address := home(t), s3test.FreeAddress(t)
	running(t, dir, address)
	damaged := func(name string) string {
		dir := t.TempDir()
		must(t, os.WriteFile(filepath.Join(dir, name), bytes.Repeat([]byte("junk"), 2000), ownerOnly))
		return dir
	}
	for want, p := range map[string]process{
		"another server is running":     launch(t, dir, "127.0.0.1:0"),
		address + " is in use":          launch(t, t.TempDir(), address),
		databaseName + " is damaged":    launch(t, damaged(databaseName), "127.0.0.1:0"),
		credentialsName + " is damaged": launch(t, damaged(credentialsName), "127.0.0.1:0"),
	} {
		if got := p.outcome(); !strings.Contains(got, want) {
			t.Errorf("got %q; want %q", got, want)
		}
	}
	dial(t, "") // the first server and its profile are untouched
}

func TestOnlyTheOwnersCredentialsAreAnswered(t *testing.T) {
	dir, address := home(t), s3test.FreeAddress(t)
	server := running(t, dir, address)
	c := dial(t, address)
	defer serve(t, c).Stop()
	execute(t, c, count, 1)

	files, err := os.ReadDir(dir)
	must(t, err)
	for _, file := range files {
		if info, err := file.Info(); err != nil || info.Mode().Perm() != ownerOnly {
			t.Errorf("%s: %v, %v; want it private", file.Name(), info, err)
		}
	}
	if _, ports := ownSockets(t, server.Process.Pid); len(ports) != 1 || address != fmt.Sprint("127.0.0.1:", ports[0]) {
		t.Fatalf("the server listens on %v; want %s alone", ports, address)
	}

	own, err := loadCredentials(filepath.Join(dir, credentialsName))
	must(t, err)
	other, err := loadCredentials(filepath.Join(t.TempDir(), credentialsName))
	must(t, err)
	showing := func(certificates ...tls.Certificate) grpccredentials.TransportCredentials {
		return grpccredentials.NewTLS(&tls.Config{RootCAs: own.client.RootCAs, ServerName: serverName, Certificates: certificates})
	}
	for name, transport := range map[string]grpccredentials.TransportCredentials{
		"the owner":                   showing(own.client.Certificates...),
		"no TLS":                      insecure.NewCredentials(),
		"no certificate":              showing(),
		"another server's client":     showing(other.client.Certificates...),
		"the certificate of a server": showing(own.server.Certificates...),
	} {
		conn, err := grpc.NewClient(address, grpc.WithTransportCredentials(transport))
		must(t, err)
		_, err = grpc_health_v1.NewHealthClient(conn).Check(t.Context(), &grpc_health_v1.HealthCheckRequest{})
		if (err == nil) != (name == "the owner") {
			t.Errorf("%s: %v", name, err)
		}
		must(t, conn.Close())
	}
}
