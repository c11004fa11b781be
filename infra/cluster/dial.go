package cluster

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"time"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/contrib/envconfig"
	sdklog "go.temporal.io/sdk/log"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
)

const (
	firstPause   = 100 * time.Millisecond
	longestPause = 2 * time.Second
	attemptLimit = 10 * time.Second
)

// Info says where a client is connected. It holds no secret.
type Info struct {
	Address   string
	Namespace string
}

// Dial connects to the cluster at address, or if that is empty to the one that Temporal's variables or profile
// file name, or else to the user's own `quench server`. It waits for a server that is unreachable, until ctx ends.
// Any other error comes at once, and is Final. The client logs to log, and reconnects by itself.
func Dial(ctx context.Context, address string, log *slog.Logger) (client.Client, Info, error) {
	waited := false
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		c, info, err := attempt(ctx, address, log)
		if err == nil && waited {
			log.Info("Temporal is reachable", "address", info.Address)
		}
		if err == nil || Final(err) {
			return c, info, err
		}
		if !waited && ctx.Err() == nil {
			log.Warn("Temporal is unreachable; waiting for it", "address", info.Address, "error", err)
			waited = true
		}
		select {
		case <-ctx.Done():
			return nil, info, fmt.Errorf("%w while waiting for Temporal at %s: %w", ctx.Err(), info.Address, err)
		case <-time.After(pause):
		}
	}
}

// attempt connects as the user configured. If the server wants TLS and the user set none, it tries the
// credentials of the user's own server. That is safe: TLS shows them only to a server that has proved to be that one.
func attempt(ctx context.Context, address string, log *slog.Logger) (client.Client, Info, error) {
	profile, err := target(address)
	if err != nil {
		return nil, Info{}, err
	}
	info := Info{Address: profile.Address, Namespace: profile.Namespace}
	c, err := connect(ctx, profile, log)
	if errors.Is(err, errNeedsTLS) && profile.TLS == nil {
		profile.TLS = ownServer().TLS
		if profile.TLS != nil {
			if own, ownErr := connect(ctx, profile, log); !errors.Is(ownErr, errUntrusted) {
				c, err = own, ownErr
			}
		}
	}
	if Final(err) {
		err = fmt.Errorf("cannot use Temporal at %s: %w", info.Address, err)
	}
	return c, info, err
}

func connect(ctx context.Context, profile envconfig.ClientConfigProfile, log *slog.Logger) (client.Client, error) {
	options, err := profile.ToClientOptions(envconfig.ToClientOptionsRequest{})
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrConfig, err)
	}
	options.Logger = sdklog.NewStructuredLogger(log)
	options.WorkerHeartbeatInterval = -1 // Nothing reads the SDK's reports on its workers.
	options.ConnectionOptions.DialOptions = []grpc.DialOption{grpc.WithConnectParams(grpc.ConnectParams{
		Backoff:           backoff.Config{BaseDelay: firstPause, Multiplier: 2, Jitter: 0.2, MaxDelay: longestPause},
		MinConnectTimeout: attemptLimit,
	})}

	call, cancel := context.WithTimeout(ctx, attemptLimit)
	defer cancel()
	c, err := client.DialContext(call, options)
	if err == nil {
		_, err = c.WorkflowService().DescribeNamespace(call, &workflowservice.DescribeNamespaceRequest{Namespace: profile.Namespace})
		if err == nil {
			return c, nil
		}
		c.Close()
	}
	if _, ok := errors.AsType[*serviceerror.NotFound](err); ok { // older servers
		err = serviceerror.NewNamespaceNotFound(profile.Namespace)
	}
	cause := refusal(err)
	if cause == nil {
		cause = diagnose(ctx, profile.Address, options.ConnectionOptions.TLS)
	}
	detail := err.Error()
	if profile.APIKey != "" {
		detail = strings.ReplaceAll(detail, profile.APIKey, "[API key]")
	}
	if note := proxyNote(profile.Address); note != "" {
		detail = note + ": " + detail
	}
	switch {
	case cause == nil:
		return nil, errors.New(detail)
	case errors.Is(cause, errNamespace):
		return nil, fmt.Errorf("%w: %q", cause, profile.Namespace)
	case errors.Is(cause, errNeedsTLS): // gRPC knows only that the connection closed
		return nil, cause
	}
	return nil, fmt.Errorf("%w (%s)", cause, detail)
}

// proxyNote says so if gRPC sends the traffic for an address to a web proxy, as it does when the environment names one.
func proxyNote(address string) string {
	target := &url.URL{Scheme: "https", Host: address}
	proxy, err := http.ProxyFromEnvironment(&http.Request{URL: target})
	if err != nil || proxy == nil {
		return ""
	}
	return fmt.Sprintf("https_proxy sends this connection to the proxy %s; to go direct, add %s to no_proxy", proxy.Host, target.Hostname())
}
