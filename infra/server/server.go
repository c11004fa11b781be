// Package server runs the real Temporal server inside this process: in memory for one local run, or on a file
// for a group that has no Temporal. It is the only package that imports the server, which is slow to build and link.
//
// The server's services talk to each other through memory. An embedded server therefore opens no port at all,
// and a persistent one opens one, behind mutual TLS.
package server

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"time"

	"go.temporal.io/sdk/client"
	sdklog "go.temporal.io/sdk/log"
	"go.temporal.io/server/common/config"
	"go.temporal.io/server/common/persistence/sql/sqlplugin/sqlite"
	"go.temporal.io/server/common/primitives"
	"go.temporal.io/server/temporal"
	"google.golang.org/grpc"
)

// Server is a running Temporal, with the namespace "default".
type Server struct {
	// Address (HOST:PORT) and Profile (a file's path) are what clients need to reach a persistent server.
	Address, Profile string

	endpoints map[primitives.ServiceName]*endpoint
	clientTLS *tls.Config
	logger    *logger
	temporal  temporal.Server

	patience time.Duration // how long Close waits for the services
	release  func()        // called once they have stopped
	closing  sync.Once
}

// Embedded starts a silent server on an in-memory database, which only this process can reach.
func Embedded(ctx context.Context) (*Server, error) {
	s := newServer(memoryEndpoint(), slog.New(slog.DiscardHandler))
	database := &config.SQL{
		PluginName:        sqlite.PluginName,
		DatabaseName:      rand.Text(),
		ConnectAttributes: map[string]string{"mode": "memory"},
	}
	if err := s.start(ctx, database, nil); err != nil {
		return nil, err
	}
	return s, nil
}

func newServer(frontend *endpoint, log *slog.Logger) *Server {
	return &Server{
		endpoints: map[primitives.ServiceName]*endpoint{
			primitives.FrontendService: frontend,
			primitives.HistoryService:  memoryEndpoint(),
			primitives.MatchingService: memoryEndpoint(),
		},
		logger:  &logger{log: log},
		release: func() {},
	}
}

// start runs the services, or closes the server if it cannot.
func (s *Server) start(ctx context.Context, database *config.SQL, frontendTLS *tls.Config) error {
	err := ctx.Err()
	if err == nil {
		err = createNamespace(database)
	}
	if err == nil {
		s.temporal, err = s.assemble(database, frontendTLS)
	}
	if err == nil {
		err = s.temporal.Start()
	}
	if err != nil {
		s.Close()
		return fmt.Errorf("starting Temporal: %w", err)
	}
	return nil
}

// Dial returns a client of this server, which logs to log.
func (s *Server) Dial(ctx context.Context, log *slog.Logger) (client.Client, error) {
	return client.DialContext(ctx, client.Options{
		HostPort: labels[primitives.FrontendService],
		Logger:   sdklog.NewStructuredLogger(log),
		// Nothing reads the SDK's reports on its workers.
		WorkerHeartbeatInterval: -1,
		ConnectionOptions: client.ConnectionOptions{
			TLS:         s.clientTLS,
			DialOptions: []grpc.DialOption{s.dialer(primitives.FrontendService)},
			// The first call can be slow on a machine that is short of CPU, but the server is there.
			GetSystemInfoTimeout: time.Minute,
		},
	})
}

func (s *Server) dialer(service primitives.ServiceName) grpc.DialOption {
	return grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) {
		return s.endpoints[service].dial(ctx)
	})
}

// Close stops the server. It cuts the connections first, since the services would wait seconds for long polls
// to end. An embedded server has nothing to save, so its services wind down in the background.
func (s *Server) Close() {
	s.closing.Do(func() {
		s.logger.closing.Store(true)
		for _, e := range s.endpoints {
			e.cut()
		}
		stopped := make(chan struct{})
		go func() {
			defer close(stopped)
			if s.temporal != nil {
				_ = s.temporal.Stop() // each service's failure to stop is only logged
			}
			s.release()
		}()
		select {
		case <-stopped:
		case <-time.After(s.patience):
		}
	})
}
