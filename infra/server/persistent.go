package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
	"time"

	"quench/infra/cluster"
)

const ownerOnly = 0o600

// Options configures a persistent server.
type Options struct {
	Dir    string       // holds the database, the credentials and the clients' profile
	Listen string       // HOST:PORT; an empty host means every interface, and port 0 any free one
	Log    *slog.Logger // receives Temporal's errors; may be nil
}

// Persistent starts a server whose state is a SQLite file in o.Dir, and which may be killed at any moment.
// It answers only clients that hold the credentials in Server.Profile, which it makes on its first start.
func Persistent(ctx context.Context, o Options) (*Server, error) {
	dir, err := filepath.Abs(o.Dir)
	if err != nil {
		return nil, err
	}
	lock, err := lockFolder(dir)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", o.Listen)
	if err != nil {
		_ = lock.Close()
		if errors.Is(err, syscall.EADDRINUSE) {
			return nil, fmt.Errorf("the address %s is in use; choose another port", o.Listen)
		}
		return nil, err
	}
	s := newServer(tcpEndpoint(listener), cmp.Or(o.Log, slog.New(slog.DiscardHandler)))
	s.Address, s.Profile = advertised(o.Listen, listener.Addr().(*net.TCPAddr)), filepath.Join(dir, cluster.ProfileName)
	s.patience, s.release = 10*time.Second, func() { _ = lock.Close() }
	if err := s.startIn(ctx, dir); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Server) startIn(ctx context.Context, dir string) error {
	credentials, err := loadCredentials(filepath.Join(dir, credentialsName))
	if err != nil {
		return err
	}
	authority := filepath.Join(dir, authorityName)
	if err := writePrivate(authority, []byte(credentials.Authority)); err != nil {
		return err
	}
	profile, err := credentials.profile(s.Address, authority)
	if err != nil {
		return err
	}
	if err := writePrivate(s.Profile, profile); err != nil {
		return err
	}
	database, err := openDatabase(dir)
	if err != nil {
		return err
	}
	s.clientTLS = credentials.client
	if err = s.start(ctx, database, credentials.server); err != nil && ctx.Err() == nil {
		return fmt.Errorf("%w; if %s is damaged, delete it and resume the campaigns, which loses no result",
			err, filepath.Join(dir, databaseName))
	}
	return err
}

// advertised is the address to give clients: the host as it was asked for, or this machine's name for a wildcard.
func advertised(listen string, bound *net.TCPAddr) string {
	host, _, _ := net.SplitHostPort(listen)
	if bound.IP.IsUnspecified() {
		name, _ := os.Hostname()
		host = cmp.Or(name, "localhost")
	}
	return net.JoinHostPort(host, strconv.Itoa(bound.Port))
}

// lockFolder makes dir and takes a lock on it, which the kernel releases when the file closes or the process dies.
func lockFolder(dir string) (*os.File, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	lock, err := os.OpenFile(filepath.Join(dir, "lock"), os.O_RDWR|os.O_CREATE, ownerOnly)
	if err != nil {
		return nil, err
	}
	// A server that was killed a moment ago may still be on its way out.
	for range 20 {
		if err = syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); !errors.Is(err, syscall.EWOULDBLOCK) {
			break
		}
		time.Sleep(50 * time.Millisecond)
	}
	if err == nil {
		return lock, nil
	}
	_ = lock.Close()
	if errors.Is(err, syscall.EWOULDBLOCK) {
		return nil, fmt.Errorf("another server is running on %s", dir)
	}
	return nil, fmt.Errorf("cannot lock %s; choose a folder on a local disk: %w", dir, err)
}

// writePrivate replaces a file, atomically and durably, with one that only its owner can read.
func writePrivate(path string, data []byte) error {
	draft := path + ".new"
	if err := os.Remove(draft); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, ownerOnly)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err = errors.Join(err, file.Close()); err != nil {
		return err
	}
	return publish(draft, path)
}

// publish gives a finished file its name, durably.
func publish(draft, path string) error {
	if err := syncPath(draft); err != nil {
		return err
	}
	if err := os.Rename(draft, path); err != nil {
		return err
	}
	_ = syncPath(filepath.Dir(path)) // not every file system can sync a folder
	return nil
}

func syncPath(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}
