package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/aws/ratelimit"
	"github.com/aws/aws-sdk-go-v2/aws/retry"
	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/smithy-go/logging"
)

// defaultRegion is what S3-compatible servers expect unless they were told otherwise.
const defaultRegion = "us-east-1"

// stallLimit is how long a connection may carry no byte before its request fails. A limit on the whole request
// would also cut off a large file on a slow line.
var stallLimit = 20 * time.Second

// newS3Client configures a client as the AWS SDK does, from its variables and profiles.
func newS3Client(ctx context.Context, credentials *credentialSource) (*s3.Client, error) {
	cfg, err := config.LoadDefaultConfig(ctx, config.WithLogger(logging.Nop{}), config.WithCredentialsCacheOptions(renewEarly))
	if err != nil {
		return nil, fmt.Errorf("bad AWS configuration: %w", err)
	}
	client := s3.NewFromConfig(cfg, func(o *s3.Options) {
		o.Region = cmp.Or(o.Region, defaultRegion)
		o.UsePathStyle = o.BaseEndpoint != nil
		o.RequestChecksumCalculation = aws.RequestChecksumCalculationWhenRequired
		// To the SDK a damaged file is a failed read, which would be waited out for ever. Readers have their own checksums.
		o.ResponseChecksumValidation = aws.ResponseChecksumValidationWhenRequired
		credentials.provider = o.Credentials
		o.Credentials = credentials
		o.HTTPSignerV4 = signer{o.HTTPSignerV4}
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

// signer leaves Accept-Encoding out of a request's signature. Google's front end changes that header, and its
// storage then rejects a signature that covers it.
type signer struct{ s3.HTTPSignerV4 }

func (s signer) SignHTTP(ctx context.Context, credentials aws.Credentials, r *http.Request, payloadHash, service, region string,
	at time.Time, options ...func(*v4.SignerOptions)) error {
	const header = "Accept-Encoding"
	if value := r.Header.Get(header); value != "" {
		r.Header.Del(header)
		defer r.Header.Set(header, value)
	}
	return s.HTTPSignerV4.SignHTTP(ctx, credentials, r, payloadHash, service, region, at, options...)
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
