package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"sync/atomic"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/aws/ratelimit"
	"github.com/aws/aws-sdk-go-v2/aws/retry"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/credentials/processcreds"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/smithy-go/logging"
)

// defaultRegion is what S3-compatible servers expect unless they were told otherwise.
const defaultRegion = "us-east-1"

// stallLimit is how long a connection may carry no byte before its request fails. A limit on the whole request
// would also cut off a large file on a slow line.
var stallLimit = 20 * time.Second

// newS3Client configures a client as the AWS SDK does, from its variables and profiles.
func newS3Client(ctx context.Context) (*s3.Client, error) {
	cfg, err := config.LoadDefaultConfig(ctx, config.WithLogger(logging.Nop{}))
	if err != nil {
		return nil, fmt.Errorf("bad AWS configuration: %w", err)
	}
	client := s3.NewFromConfig(cfg, func(o *s3.Options) {
		o.Region = cmp.Or(o.Region, defaultRegion)
		o.UsePathStyle = o.BaseEndpoint != nil
		o.RequestChecksumCalculation = aws.RequestChecksumCalculationWhenRequired
		o.Credentials = &credentialSource{provider: o.Credentials}
		// One quick second try covers a dropped connection and corrects a skewed clock. Waiting is Patient's job.
		o.Retryer = retry.NewStandard(func(r *retry.StandardOptions) {
			r.MaxAttempts, r.MaxBackoff, r.RateLimiter = 2, 100*time.Millisecond, ratelimit.None
		})
		if buildable, ok := o.HTTPClient.(*awshttp.BuildableClient); ok {
			o.HTTPClient = buildable.WithTransportOptions(watchForStalls)
		}
	})
	if endpoint := client.Options().BaseEndpoint; endpoint != nil {
		u, err := url.Parse(*endpoint)
		if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil {
			return nil, errors.New("the S3 endpoint (AWS_ENDPOINT_URL) must look like https://HOST or http://HOST:PORT")
		}
	}
	return client, nil
}

func watchForStalls(t *http.Transport) {
	limit := stallLimit
	t.MaxIdleConnsPerHost = 64
	t.IdleConnTimeout = limit / 2
	t.DialContext = func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := (&net.Dialer{Timeout: limit}).DialContext(ctx, network, address)
		if err != nil {
			return nil, err
		}
		return watchedConn{conn, limit}, nil
	}
}

// watchedConn moves the deadline of both directions whenever either is used.
type watchedConn struct {
	net.Conn
	limit time.Duration
}

func (c watchedConn) Read(p []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(c.limit)) // fails only on a closed connection, which Read reports
	return c.Conn.Read(p)
}

func (c watchedConn) Write(p []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(c.limit))
	return c.Conn.Write(p)
}

// credentialSource tells credentials that were never there from a renewal that failed, which may pass.
type credentialSource struct {
	provider aws.CredentialsProvider
	worked   atomic.Bool
}

type credentialError struct {
	detail  string
	renewal bool
}

func (e *credentialError) Error() string { return e.detail }

func (c *credentialSource) Retrieve(ctx context.Context) (aws.Credentials, error) {
	credentials, err := c.provider.Retrieve(ctx)
	if err == nil {
		c.worked.Store(true)
		return credentials, nil
	}
	detail := err.Error()
	if _, ok := errors.AsType[*processcreds.ProviderError](err); ok {
		detail = "the profile's credential_process failed" // the SDK's message quotes what the process printed
	}
	return credentials, &credentialError{detail: detail, renewal: c.worked.Load()}
}
