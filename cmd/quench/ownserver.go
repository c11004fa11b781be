package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"quench/infra/cluster"
)

const serverPatience = 2 * time.Minute

func checkListen(listen string) error {
	if _, _, err := net.SplitHostPort(listen); listen != "" && err != nil {
		return fmt.Errorf("--listen must be HOST:PORT or :PORT, not %q", listen)
	}
	return nil
}

// findServer gives the address of the Temporal that is configured, or else of the user's own server, which it starts
// if it is not running. A dry run only says where that would be.
func findServer(ctx context.Context, notes io.Writer, named, listen string, dryRun bool) (string, error) {
	address, err := cluster.ConfiguredAddress(named)
	if err != nil {
		return "", err
	}
	own := cluster.OwnAddress()
	switch {
	case address != "":
	case own != "" && answers(ctx, own):
		address = own
	case dryRun:
		address = advertised(whereToListen(listen, own))
		say(notes, "A server would be started at %s.", address)
	default:
		if address, err = startServer(ctx, notes, whereToListen(listen, own)); err != nil {
			return "", err
		}
	}
	if host, _, _ := net.SplitHostPort(address); host == "localhost" || net.ParseIP(host).IsLoopback() {
		say(notes, "warning: Temporal is at %s, which only jobs on this machine can reach", address)
	}
	return address, nil
}

// answers reports whether a server that the user may use is listening at an address.
func answers(ctx context.Context, address string) bool {
	// Dial would wait for a server that is not there.
	conn, err := (&net.Dialer{Timeout: 5 * time.Second}).DialContext(ctx, "tcp", address)
	if err != nil {
		return false
	}
	_ = conn.Close()
	ctx, cancel := context.WithTimeout(ctx, 30*time.Second)
	defer cancel()
	c, _, err := cluster.Dial(ctx, address, slog.New(slog.DiscardHandler))
	if err == nil {
		c.Close()
	}
	return err == nil
}

// whereToListen gives what was asked for, or else the port at which the user's server last listened, so that its
// workers find it again, or else Temporal's usual one. On a login node another user may have that, and then any will do.
func whereToListen(asked, last string) string {
	if asked != "" {
		return asked
	}
	_, port, _ := net.SplitHostPort(last)
	listen := ":" + cmp.Or(port, "7233")
	listener, err := net.Listen("tcp", listen)
	if err != nil {
		return ":0"
	}
	_ = listener.Close()
	return listen
}

// advertised is the address by which other machines know a server that listens here.
func advertised(listen string) string {
	host, port, _ := net.SplitHostPort(listen)
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host, _ = os.Hostname()
	}
	return net.JoinHostPort(cmp.Or(host, "localhost"), port)
}

// startServer runs quench server in a session of its own, so that it outlives the login, and gives its address.
func startServer(ctx context.Context, notes io.Writer, listen string) (string, error) {
	binary, err := os.Executable()
	if err != nil {
		return "", err
	}
	dir, err := cluster.ServerDir()
	if err == nil {
		err = os.MkdirAll(dir, 0o700)
	}
	if err != nil {
		return "", err
	}
	log, err := os.OpenFile(filepath.Join(dir, "server.log"), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return "", err
	}
	defer func() { _ = log.Close() }()
	start, err := log.Seek(0, io.SeekEnd)
	if err != nil {
		return "", err
	}
	server := exec.Command(binary, "server", "--listen", listen)
	server.Stdout, server.Stderr, server.SysProcAttr = log, log, &syscall.SysProcAttr{Setsid: true}
	if err := server.Start(); err != nil {
		return "", err
	}
	if err := awaitServer(ctx, server, log.Name(), start); err != nil {
		_ = server.Process.Kill() // It may have ended by itself.
		return "", err
	}
	address := cluster.OwnAddress()
	say(notes, "Started a server at %s, which logs to %s. Once your campaigns are done, stop it with: kill %d", address, log.Name(), server.Process.Pid)
	return address, nil
}

// awaitServer waits until a server's log, from some offset on, says that it is listening.
func awaitServer(ctx context.Context, server *exec.Cmd, log string, offset int64) error {
	said := func() string {
		text, _ := os.ReadFile(log) // A log that cannot be read has said nothing yet.
		return strings.TrimSpace(string(text[min(offset, int64(len(text))):]))
	}
	exited := make(chan struct{})
	go func() {
		_ = server.Wait() // Its log says more than its exit code.
		close(exited)
	}()
	deadline := time.After(serverPatience)
	for !strings.Contains(said(), "Temporal is listening") {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-exited:
			return fmt.Errorf("the server could not start:\n  %s", said())
		case <-deadline:
			return fmt.Errorf("the server did not start in %v; see %s", serverPatience, log)
		case <-time.After(50 * time.Millisecond):
		}
	}
	return nil
}
