package cluster

import (
	"bytes"
	"context"
	"encoding/pem"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/workflowservice/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"quench/infra/s3test"
)

// More tests, against a real server, are in package server.

func TestMain(m *testing.M) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "TEMPORAL_") || name == "XDG_CONFIG_HOME" || name == "HOME" {
			_ = os.Unsetenv(name)
		}
	}
	os.Exit(m.Run())
}

func useProfile(t *testing.T, text string) {
	path := filepath.Join(t.TempDir(), ProfileName)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("TEMPORAL_CONFIG_FILE", path)
}

func TestTheFlagOverridesTheVariableAndThatTheFile(t *testing.T) {
	want := func(flag, address string) {
		t.Helper()
		profile, _ := userProfile(flag)
		if configured, err := Configured(flag); err != nil || configured != (address != "") || profile.Address != address {
			t.Errorf("Configured(%q) = %v, %v with address %q; want %q", flag, configured, err, profile.Address, address)
		}
	}
	want("", "")
	useProfile(t, "[profile.default]\naddress = 'file:1'\n[profile.other]\naddress = 'other:1'\n")
	want("", "file:1")
	t.Setenv("TEMPORAL_PROFILE", "other")
	want("", "other:1")
	t.Setenv("TEMPORAL_ADDRESS", "variable:1")
	want("", "variable:1")
	want("[::1]:7233", "[::1]:7233")
}

func TestBadConfigurationIsRefusedWithoutItsSecret(t *testing.T) {
	check := func(address, want string) {
		t.Helper()
		_, err := Configured(address)
		if !errors.Is(err, ErrConfig) || !Final(err) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter") {
			t.Errorf("Configured(%q) = %v; want ErrConfig with %q", address, err, want)
		}
	}
	for _, address := range []string{"host", "host:port", "host:70000", "http://host:7233", "hunter@host:7233"} {
		check(address, "HOST:PORT")
	}
	useProfile(t, "[profile.default]\napi_key = hunter\n")
	check("", "line 2")
}

// gate stands in for a hosted Temporal's check of API keys, which the open-source server does not have.
type gate struct {
	workflowservice.UnimplementedWorkflowServiceServer
}

func (gate) DescribeNamespace(ctx context.Context, _ *workflowservice.DescribeNamespaceRequest) (*workflowservice.DescribeNamespaceResponse, error) {
	if key := metadata.ValueFromIncomingContext(ctx, "authorization"); len(key) != 1 || key[0] != "Bearer right-key" {
		return nil, status.Errorf(codes.Unauthenticated, "unknown key %v", key)
	}
	return &workflowservice.DescribeNamespaceResponse{}, nil
}

func startGate(t *testing.T, options ...grpc.ServerOption) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	server := grpc.NewServer(options...)
	workflowservice.RegisterWorkflowServiceServer(server, gate{})
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)
	return listener.Addr().String()
}

func TestAPIKeys(t *testing.T) {
	donor := httptest.NewTLSServer(nil) // of a certificate for loopback
	donor.Close()
	secure, plain := startGate(t, grpc.Creds(credentials.NewServerTLSFromCert(&donor.TLS.Certificates[0]))), startGate(t)
	t.Setenv("TEMPORAL_TLS_SERVER_CA_CERT_DATA", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw})))

	for _, c := range []struct {
		address, key string
		want         error
	}{{secure, "right-key", nil}, {secure, "wrong-key", errDenied}, {plain, "right-key", errNotTLS}} {
		t.Setenv("TEMPORAL_API_KEY", c.key)
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		var log bytes.Buffer
		client, _, err := Dial(ctx, c.address, slog.New(slog.NewTextHandler(&log, nil)))
		cancel()
		if err == nil {
			client.Close()
		}
		if !errors.Is(err, c.want) || strings.Contains(fmt.Sprint(err, &log), c.key) {
			t.Errorf("with %s: %v; want %v, and the key kept out of it and of the log:\n%s", c.key, err, c.want, &log)
		}
	}
}

func TestAnUnreachableServerIsWaitedFor(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	var log bytes.Buffer
	_, _, err := Dial(ctx, s3test.FreeAddress(t), slog.New(slog.NewTextHandler(&log, nil)))
	if !errors.Is(err, context.DeadlineExceeded) || Final(err) || strings.Count(log.String(), "unreachable") != 1 {
		t.Errorf("Dial = %v, and logged:\n%s", err, &log)
	}
}

func TestFinal(t *testing.T) {
	for err, want := range map[error]bool{
		nil:                      false,
		context.DeadlineExceeded: false,
		serviceerror.NewUnavailable("connection refused"):                      false,
		serviceerror.NewNotFound("no such workflow"):                           false,
		serviceerror.NewUnavailable("remote error: tls: certificate required"): true,
		fmt.Errorf("listing: %w", serviceerror.NewNamespaceNotFound("x")):      true,
		fmt.Errorf("listing: %w", serviceerror.NewPermissionDenied("no", "")):  true,
		fmt.Errorf("listing: %w", status.Error(codes.Unauthenticated, "no")):   true,
	} {
		if Final(err) != want {
			t.Errorf("Final(%v) = %v", err, !want)
		}
	}
}
