//go:build race

package workflows_test

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/contrib/envconfig"
	sdklog "go.temporal.io/sdk/log"

	"quench/infra/cluster"
	"quench/infra/s3test"
)

// startServer runs `quench server` in a process of its own, since compiling Temporal's server for the race detector
// takes a quarter of an hour.
func startServer(t *testing.T) client.Client {
	must := func(err error) {
		if err != nil {
			t.Fatalf("starting the server in QUENCH_BINARY, which `make race` sets: %v", err)
		}
	}
	dir := t.TempDir()
	cmd := exec.Command(os.Getenv("QUENCH_BINARY"), "server", "--dir", dir, "--listen", s3test.FreeAddress(t))
	out, err := cmd.StdoutPipe()
	must(err)
	must(cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	listening := make(chan error, 1)
	go func() {
		_, err := bufio.NewReader(out).ReadString('\n')
		listening <- err
	}()
	eventually(t, "the server listens", func() bool { return len(listening) > 0 })
	must(<-listening)
	options, err := envconfig.LoadClientOptions(envconfig.LoadClientOptionsRequest{ConfigFilePath: filepath.Join(dir, cluster.ProfileName), DisableEnv: true})
	must(err)
	options.Logger = sdklog.NewStructuredLogger(quiet)
	c, err := client.DialContext(patient(t), options)
	must(err)
	t.Cleanup(c.Close)
	return c
}
