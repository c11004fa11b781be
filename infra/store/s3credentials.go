package store

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/credentials/processcreds"
)

// renewEarly keeps a request from being signed just before its credentials lapse.
func renewEarly(o *aws.CredentialsCacheOptions) {
	o.ExpiryWindow, o.ExpiryWindowJitterFrac = 2*time.Minute, 0.5
}

// credentialSource tells credentials that were never there from a renewal that failed, which may pass.
type credentialSource struct {
	provider aws.CredentialsProvider
	// worked is whether the provider has ever given credentials, and renewable whether the last would expire.
	worked, renewable atomic.Bool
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
		c.renewable.Store(credentials.CanExpire)
		return credentials, nil
	}
	detail := err.Error()
	if _, ok := errors.AsType[*processcreds.ProviderError](err); ok {
		detail = "the profile's credential_process failed" // the SDK's message quotes what the process printed
	}
	return credentials, &credentialError{detail: detail, renewal: c.worked.Load()}
}

// renew drops credentials that the server says have expired, and says whether new ones can be had.
func (c *credentialSource) renew() bool {
	cache, ok := c.provider.(*aws.CredentialsCache)
	if !ok || !c.renewable.Load() {
		return false
	}
	cache.Invalidate()
	return true
}
