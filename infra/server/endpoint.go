package server

import (
	"context"
	"net"
	"sync"

	"google.golang.org/grpc/test/bufconn"
)

// endpoint is where one service listens, and the way to reach it from this process.
// It keeps its connections, so that they can be cut.
type endpoint struct {
	net.Listener
	dial func(context.Context) (net.Conn, error)

	mu    sync.Mutex
	conns map[*connection]struct{} // nil once cut
}

func memoryEndpoint() *endpoint {
	listener := bufconn.Listen(64 << 10)
	return &endpoint{Listener: listener, dial: listener.DialContext, conns: map[*connection]struct{}{}}
}

func tcpEndpoint(listener net.Listener) *endpoint {
	dial := func(ctx context.Context) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, "tcp", listener.Addr().String())
	}
	return &endpoint{Listener: listener, dial: dial, conns: map[*connection]struct{}{}}
}

func (e *endpoint) Accept() (net.Conn, error) {
	conn, err := e.Listener.Accept()
	if err != nil {
		return nil, err
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.conns == nil {
		_ = conn.Close()
		return nil, net.ErrClosed
	}
	c := &connection{conn, e}
	e.conns[c] = struct{}{}
	return c, nil
}

// cut stops listening and closes every connection.
func (e *endpoint) cut() {
	_ = e.Close()
	e.mu.Lock()
	defer e.mu.Unlock()
	for c := range e.conns {
		_ = c.Conn.Close()
	}
	e.conns = nil
}

type connection struct {
	net.Conn
	endpoint *endpoint
}

func (c *connection) Close() error {
	c.endpoint.mu.Lock()
	delete(c.endpoint.conns, c)
	c.endpoint.mu.Unlock()
	return c.Conn.Close()
}
