package e2e

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"quench/infra/s3test"
)

// stockConfig is for Temporal's own server. It takes PostgreSQL's address, the settings' file and the services.
const stockConfig = `
log: {stdout: true, level: error}
persistence:
  defaultStore: temporal
  visibilityStore: visibility
  numHistoryShards: 4
  datastores:
    temporal:
      sql: {pluginName: postgres12, databaseName: temporal, connectAddr: %[1]q, connectProtocol: tcp, user: temporal, maxConns: 4, maxIdleConns: 4}
    visibility:
      sql: {pluginName: postgres12, databaseName: visibility, connectAddr: %[1]q, connectProtocol: tcp, user: temporal, maxConns: 2, maxIdleConns: 2}
global:
  membership: {maxJoinDuration: 5m, broadcastAddress: 127.0.0.1}
clusterMetadata:
  failoverVersionIncrement: 10
  masterClusterName: active
  currentClusterName: active
  clusterInformation:
    active: {enabled: true, initialFailoverVersion: 1, rpcAddress: %[2]q}
dynamicConfigClient: {filepath: %[3]q, pollInterval: 1h}
services:
%[4]s`

// newProductionSite is a site as a computing centre would run it: Temporal's own server on PostgreSQL, with the
// settings of the Compose file, and SeaweedFS. `make soak` installs them.
func newProductionSite(t *testing.T) *site {
	s := &site{address: s3test.FreeAddress(t), s3: s3test.StartSeaweed(t)}
	s.shell = newShell(t).with(s.s3.Env()...)
	s.postgres = newPostgres(s.shell)
	for _, name := range databases {
		for _, args := range [][]string{{"create-database"}, {"setup-schema", "--version", "0.0"}, {"update-schema", "--schema-name", "postgresql/v12/" + name}} {
			s.spawn("temporal-sql-tool", append([]string{"--plugin", "postgres12", "--endpoint", "127.0.0.1", "--port", s.postgres.port,
				"--user", "temporal", "--database", name}, args...)...).wait(0)
		}
	}
	services := ""
	for _, name := range []string{"frontend", "history", "matching", "worker"} {
		port := s3test.FreePort(t)
		if name == "frontend" {
			port = strings.TrimPrefix(s.address, "127.0.0.1:")
		}
		services += fmt.Sprintf("  %s: {rpc: {grpcPort: %s, membershipPort: %s, bindOnLocalHost: true}}\n", name, port, s3test.FreePort(t))
	}
	settings, err := filepath.Abs("../../../infra/docker/temporal-settings.yaml")
	if err != nil {
		t.Fatal(err)
	}
	s.write("temporal.yaml", fmt.Sprintf(stockConfig, "127.0.0.1:"+s.postgres.port, s.address, settings, services))
	s.startServer()
	s.spawn("temporal", "operator", "namespace", "create", "--namespace", "default", "--address", s.address).wait(0)
	// A database that is lost comes back as it is now, with its namespace.
	s.server.kill()
	s.postgres.copyDatabases("", "blank_")
	s.startServer()
	return s
}

func (s *site) startStockServer() {
	s.t.Helper()
	s.server = s.spawn("temporal-server", "--config-file", "temporal.yaml", "--allow-no-auth", "start")
	eventually(s.t, "Temporal answers", func() bool {
		if !s.server.running() {
			s.t.Fatalf("Temporal has exited: %v", s.server)
		}
		return listens(s.address)
	})
}

var databases = []string{"temporal", "visibility"}

// postgres is a PostgreSQL server on loopback.
type postgres struct {
	*shell
	dir, port string
	server    *process
}

func newPostgres(s *shell) *postgres {
	// The test's own folders are closed to the user that PostgreSQL may run as.
	parent, err := os.MkdirTemp("", "quench-postgres")
	if err == nil {
		err = os.Chmod(parent, 0o777)
	}
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { _ = os.RemoveAll(parent) })
	p := &postgres{shell: &shell{s.t, parent, s.home, s.env}, dir: filepath.Join(parent, "data"), port: s3test.FreePort(s.t)}
	p.unprivileged("initdb", "--pgdata", p.dir, "--username", "temporal", "--auth", "trust", "--no-sync", "--encoding", "UTF8", "--locale", "C").wait(0)
	p.start()
	return p
}

// unprivileged starts one of PostgreSQL's programs, which refuse to run as root.
func (p *postgres) unprivileged(args ...string) *process {
	if os.Geteuid() == 0 {
		args = slices.Concat([]string{"setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"}, args)
	}
	return p.spawn(args[0], args[1:]...)
}

func (p *postgres) start() {
	p.server = p.unprivileged("postgres", "-D", p.dir, "-h", "127.0.0.1", "-p", p.port, "-k", "", "-c", "shared_buffers=32MB")
	p.t.Cleanup(p.crash)
	p.server.says("ready to accept connections")
}

// crash ends the server and its children with no checkpoint, so that the next start is a recovery.
func (p *postgres) crash() {
	p.server.signal(syscall.SIGQUIT)
	eventually(p.t, "PostgreSQL has exited", func() bool { return !p.server.running() })
}

// copyDatabases replaces Temporal's databases, under one prefix to their names, with those under another.
func (p *postgres) copyDatabases(from, to string) {
	for _, name := range databases {
		p.spawn("psql", "--host", "127.0.0.1", "--port", p.port, "--username", "temporal", "--dbname", "postgres", "--set", "ON_ERROR_STOP=1",
			"--command", fmt.Sprintf("DROP DATABASE IF EXISTS %s WITH (FORCE)", to+name),
			"--command", fmt.Sprintf("CREATE DATABASE %s TEMPLATE %s", to+name, from+name)).wait(0)
	}
}

func listens(address string) bool {
	conn, err := net.DialTimeout("tcp", address, patience)
	return err == nil && conn.Close() == nil
}
