package server

// These tests of package cluster stand here because they need a real server, which only this package links.

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"quench/infra/cluster"
	"quench/infra/s3test"
)

func TestDialWaitsForTheOwnersFirstServer(t *testing.T) {
	dir, address := home(t), s3test.FreeAddress(t)
	launch(t, dir, address)
	dial(t, strings.Replace(address, "127.0.0.1", "localhost", 1)) // by another name than the profile's
	if configured, err := cluster.Configured(""); configured || err != nil {
		t.Errorf("Configured = %v, %v; a server's start must not send plain runs to it", configured, err)
	}
}

func TestACopiedProfileServesQuenchAndTheStockCLI(t *testing.T) {
	home(t)
	dir := t.TempDir()
	running(t, dir, "127.0.0.1:0")
	profile, err := os.ReadFile(filepath.Join(dir, cluster.ProfileName))
	must(t, err)
	copied := filepath.Join(t.TempDir(), "copy.toml")
	must(t, os.WriteFile(copied, profile, ownerOnly))
	t.Setenv("TEMPORAL_CONFIG_FILE", copied)

	c := dial(t, "")
	defer serve(t, c).Stop()
	execute(t, c, count, 1)
	output, err := exec.Command("temporal", "workflow", "describe", "--profile", "cli", "--workflow-id", "the same id").CombinedOutput()
	if err != nil || !strings.Contains(string(output), "COMPLETED") {
		t.Errorf("temporal, which must be on PATH: %v\n%s", err, output)
	}
}

func TestDialNamesARefusalAtOnce(t *testing.T) {
	ownDir, dir, address := home(t), t.TempDir(), s3test.FreeAddress(t)
	running(t, ownDir, "127.0.0.1:0") // its credentials are not those of the server dialled
	running(t, dir, address)
	right, err := loadCredentials(filepath.Join(dir, credentialsName))
	must(t, err)
	wrong, err := loadCredentials(filepath.Join(ownDir, credentialsName))
	must(t, err)
	trust := []string{"TEMPORAL_TLS_SERVER_CA_CERT_DATA", right.Authority, "TEMPORAL_TLS_SERVER_NAME", serverName}

	for _, c := range []struct {
		want string
		env  []string
	}{
		{"missing credentials", nil},
		{"the server's certificate", []string{"TEMPORAL_CONFIG_FILE", filepath.Join(ownDir, cluster.ProfileName)}},
		{"wants a client certificate", trust},
		{"wants a client certificate", append([]string{
			"TEMPORAL_TLS_CLIENT_CERT_DATA", wrong.Client.Certificate, "TEMPORAL_TLS_CLIENT_KEY_DATA", wrong.Client.Key}, trust...)},
		{`namespace does not exist: "other"`, []string{
			"TEMPORAL_CONFIG_FILE", filepath.Join(dir, cluster.ProfileName), "TEMPORAL_NAMESPACE", "other"}},
	} {
		t.Run(c.want, func(t *testing.T) {
			for i := 0; i < len(c.env); i += 2 {
				t.Setenv(c.env[i], c.env[i+1])
			}
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			_, _, err := cluster.Dial(ctx, address, quiet)
			if !cluster.Final(err) || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "BEGIN") {
				t.Errorf("Dial = %v", err)
			}
		})
	}
}
