// Package s3test runs a real S3 server, versitygw or SeaweedFS, on loopback for tests.
package s3test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

// The one bucket of a new server, and the keys that it accepts.
const (
	Bucket    = "campaigns"
	AccessKey = "s3test-access-key"
	SecretKey = "s3test-secret-key-7c1f0b9e"
)

// patience bounds the wait for a server to start.
const patience = 5 * time.Minute

// Server is the process of an S3 server.
type Server struct {
	// Dir holds the server's data. With versitygw, that is a folder for each bucket, a file for each key.
	Dir string
	// Address is HOST:PORT. It stays the same across restarts.
	Address string

	t      testing.TB
	cmd    *exec.Cmd
	exited chan struct{}
	// filer is the address of the rest of SeaweedFS, and keys the file of its accounts. Both are empty with versitygw.
	filer, keys string
}

// Start runs a server with an empty Bucket until the test ends. The test fails if versitygw is not on PATH.
func Start(t testing.TB) *Server {
	t.Helper()
	s := &Server{Dir: t.TempDir(), Address: FreeAddress(t), t: t}
	if err := os.Mkdir(filepath.Join(s.Dir, Bucket), 0o755); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Stop)
	s.Restart()
	return s
}

// handedOut holds what FreeAddress has returned, since those servers may be down just now.
var handedOut sync.Map

// FreeAddress returns an unused loopback address for a server that will be restarted. Its port lies below those
// that the kernel hands out, so no connection takes it while the server is down.
func FreeAddress(t testing.TB) string {
	t.Helper()
	for range 100 {
		address := fmt.Sprintf("127.0.0.1:%d", 12000+rand.N(20000))
		if _, taken := handedOut.LoadOrStore(address, true); taken {
			continue
		}
		if listener, err := net.Listen("tcp", address); err == nil && listener.Close() == nil {
			return address
		}
	}
	t.Fatal("no free port on loopback")
	return ""
}

// Env returns the variables that point the AWS SDK at this server, and away from the user's own profiles and
// the cloud's metadata service.
func (s *Server) Env() []string {
	return []string{
		"AWS_ENDPOINT_URL=http://" + s.Address,
		"AWS_ACCESS_KEY_ID=" + AccessKey,
		"AWS_SECRET_ACCESS_KEY=" + SecretKey,
		"AWS_REGION=us-east-1",
		"AWS_CONFIG_FILE=" + os.DevNull,
		"AWS_SHARED_CREDENTIALS_FILE=" + os.DevNull,
		"AWS_EC2_METADATA_DISABLED=true",
	}
}

// Setenv puts Env into this process's environment until the test ends, and blanks its other AWS variables.
func (s *Server) Setenv() {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") {
			s.t.Setenv(name, "")
		}
	}
	for _, variable := range s.Env() {
		name, value, _ := strings.Cut(variable, "=")
		s.t.Setenv(name, value)
	}
}

// Stop kills the server, if it is running.
func (s *Server) Stop() {
	if s.cmd != nil {
		_ = s.cmd.Process.Kill()
		<-s.exited
		s.cmd = nil
	}
}

// Restart starts the server again on the same data, and returns once it listens.
func (s *Server) Restart() {
	s.t.Helper()
	s.Stop()
	cmd := exec.Command("versitygw", "--port", s.Address, "--quiet", "posix", s.Dir)
	cmd.Env = []string{"ROOT_ACCESS_KEY=" + AccessKey, "ROOT_SECRET_KEY=" + SecretKey, "AWS_EC2_METADATA_DISABLED=true"}
	if s.filer != "" {
		cmd = s.seaweedGateway()
	}
	s.cmd, s.exited = cmd, listen(s.t, cmd, s.Address)
}

// listen starts a server, and returns once that listens at an address. The channel is closed when it has exited.
func listen(t testing.TB, cmd *exec.Cmd, address string) chan struct{} {
	t.Helper()
	var output bytes.Buffer
	cmd.Stdout, cmd.Stderr = &output, &output
	if err := cmd.Start(); err != nil {
		t.Fatalf("this test needs %s on PATH, where the Makefile puts it: %v", cmd.Args[0], err)
	}
	exited := make(chan struct{})
	go func() {
		_ = cmd.Wait()
		close(exited)
	}()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); {
		select {
		case <-exited:
			t.Fatalf("%s exited:\n%s", cmd.Args[0], &output)
		case <-time.After(10 * time.Millisecond):
		}
		if conn, err := net.Dial("tcp", address); err == nil {
			_ = conn.Close()
			return exited
		}
	}
	_ = cmd.Process.Kill()
	t.Fatalf("%s did not listen within %v", cmd.Args[0], patience)
	return nil
}
