package cluster

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"strings"
	"time"

	"go.temporal.io/api/serviceerror"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// finalError is a reason for which a server will never serve this client.
type finalError string

func (e finalError) Error() string { return string(e) }

const (
	errNeedsTLS = finalError("missing credentials: the server wants TLS; set TEMPORAL_CONFIG_FILE to the " + ProfileName +
		" that `quench server` wrote, or set Temporal's TLS variables")
	errNotTLS      = finalError("TLS is configured, but the server does not speak it")
	errUntrusted   = finalError("bad credential: the server's certificate does not match the configured authority and name")
	errCertificate = finalError("bad credential: the server wants a client certificate from its own authority")
	errDenied      = finalError("bad credential: the server denied access; check the API key and its permissions")
	errNamespace   = finalError("the namespace does not exist")
)

// Final reports whether an error of Dial, or of a client's call, is one that waiting cannot mend:
// a bad configuration, a bad credential or a missing namespace.
func Final(err error) bool {
	return errors.Is(err, ErrConfig) || refusal(err) != nil
}

// refusal returns the finalError that err amounts to, or nil.
func refusal(err error) error {
	if err == nil {
		return nil
	}
	if final, ok := errors.AsType[finalError](err); ok {
		return final
	}
	if _, ok := errors.AsType[*serviceerror.NamespaceNotFound](err); ok {
		return errNamespace
	}
	code := status.Code(err)
	if service, ok := errors.AsType[serviceerror.ServiceError](err); ok {
		code = service.Status().Code()
	}
	switch code {
	case codes.Unauthenticated, codes.PermissionDenied:
		return errDenied
	case codes.Unavailable, codes.DeadlineExceeded:
		return handshakeRefusal(err)
	}
	return nil
}

// handshakeRefusal recognises a failed TLS handshake by its text, which is all that gRPC passes on.
func handshakeRefusal(err error) error {
	text := err.Error()
	_, alert, _ := strings.Cut(text, "remote error: tls: ")
	switch {
	case strings.Contains(text, "tls: failed to verify certificate"):
		return errUntrusted
	case strings.Contains(text, "does not look like a TLS handshake"):
		return errNotTLS
	case strings.Contains(alert, "certificate"):
		return errCertificate
	}
	return nil
}

// diagnose tells a server that hangs up on this client from one that is down, which gRPC reports alike.
// It makes one TLS handshake, and returns the finalError that this shows, or nil.
func diagnose(ctx context.Context, address string, config *tls.Config) error {
	const limit = 3 * time.Second
	plain := config == nil
	if plain {
		config = &tls.Config{}
	}
	config = config.Clone()
	config.NextProtos = []string{"h2"}
	conn, err := (&tls.Dialer{NetDialer: &net.Dialer{Timeout: limit}, Config: config}).DialContext(ctx, "tcp", address)
	if err == nil {
		defer func() { _ = conn.Close() }()
		if plain {
			return errNeedsTLS
		}
		// In TLS 1.3 the verdict on a client's certificate comes with the first read.
		_ = conn.SetReadDeadline(time.Now().Add(limit))
		if _, err = conn.Read(make([]byte, 1)); err == nil {
			return nil
		}
	}
	cause := handshakeRefusal(err)
	switch {
	case !plain:
		return cause
	case cause == nil || errors.Is(cause, errNotTLS):
		return nil
	}
	return errNeedsTLS
}
