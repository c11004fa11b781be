package s3test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// StartSeaweed is Start with SeaweedFS, whose `weed` must be on PATH. Stop and Restart act on its S3 gateway.
func StartSeaweed(t testing.TB) *Server {
	t.Helper()
	s := &Server{Dir: t.TempDir(), Address: FreeAddress(t), t: t, keys: filepath.Join(t.TempDir(), "keys.json")}
	// SeaweedFS writes an address as HOST:PORT.PORT, where the second is for gRPC.
	ports := map[string]string{}
	args := []string{"server", "-dir", s.Dir, "-ip", "127.0.0.1", "-master.telemetry=false", "-master.volumeSizeLimitMB=256",
		"-volume.max=32", "-filer", "-filer.localSocket", filepath.Join(s.Dir, "filer.sock")}
	for _, name := range []string{"master.port", "master.port.grpc", "volume.port", "volume.port.grpc", "filer.port", "filer.port.grpc"} {
		ports[name] = FreePort(t)
		args = append(args, "-"+name, ports[name])
	}
	s.filer = "127.0.0.1:" + ports["filer.port"] + "." + ports["filer.port.grpc"]
	storage := s.weed(t.Context(), args...)
	exited := listen(t, storage, "127.0.0.1:"+ports["filer.port.grpc"])
	t.Cleanup(func() { <-exited })

	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	shell := s.weed(ctx, "shell", "-master", "127.0.0.1:"+ports["master.port"]+"."+ports["master.port.grpc"], "-filer", s.filer)
	shell.Stdin = strings.NewReader("s3.bucket.create -name " + Bucket + "\n")
	if out, err := shell.CombinedOutput(); err != nil {
		t.Fatalf("creating a bucket: %v\n%s", err, out)
	}
	keys := fmt.Appendf(nil, `{"identities": [{"name": "test", "actions": ["Read", "Write", "List"],
		"credentials": [{"accessKey": %q, "secretKey": %q}]}]}`, AccessKey, SecretKey)
	if err := os.WriteFile(s.keys, keys, 0o600); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Stop)
	s.Restart()
	return s
}

// FreePort returns the port of a FreeAddress.
func FreePort(t testing.TB) string {
	t.Helper()
	return strings.TrimPrefix(FreeAddress(t), "127.0.0.1:")
}

func (s *Server) seaweedGateway() *exec.Cmd {
	return s.weed(s.t.Context(), "s3", "-filer", s.filer, "-config", s.keys, "-ip.bind", "127.0.0.1",
		"-port", strings.TrimPrefix(s.Address, "127.0.0.1:"), "-port.grpc", FreePort(s.t), "-port.iceberg=0",
		"-localSocket", filepath.Join(s.Dir, "s3.sock"))
}

// weed gives a command that keeps its own files, such as logs, beside the keys.
func (s *Server) weed(ctx context.Context, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "weed", args...)
	cmd.Dir = filepath.Dir(s.keys)
	cmd.Env = []string{"HOME=" + cmd.Dir, "TMPDIR=" + cmd.Dir, "AWS_EC2_METADATA_DISABLED=true"}
	return cmd
}
