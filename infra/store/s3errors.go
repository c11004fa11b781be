package store

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"regexp"

	"github.com/aws/smithy-go"
	smithyhttp "github.com/aws/smithy-go/transport/http"
)

// s3Causes names the answers of S3 and its imitators that waiting cannot mend.
var s3Causes = map[string]string{
	"InvalidAccessKeyId":             "bad credential: the server does not know the access key",
	"XAdminUserNotFound":             "bad credential: the server does not know the access key",
	"SignatureDoesNotMatch":          "bad credential: the secret key is wrong",
	"InvalidToken":                   "bad credential: the session token is invalid",
	"ExpiredToken":                   "bad credential: the session token has expired",
	"AccessDenied":                   "no permission: access is denied to this credential",
	"NoSuchBucket":                   "the bucket does not exist",
	"InvalidBucketName":              "the bucket's name is not valid",
	"PermanentRedirect":              "the bucket is in another region: set AWS_REGION",
	"AuthorizationHeaderMalformed":   "wrong region or malformed credential: check AWS_REGION and the access key",
	"RequestTimeTooSkewed":           "this machine's clock is too far from the server's",
	"EntityTooLarge":                 "the file is too large for the server",
	"QuotaExceeded":                  "the storage quota is used up",
	"XMinioAdminBucketQuotaExceeded": "the storage quota is used up",
	"XMinioStorageFull":              "the server's disk is full",
}

// s3Transient holds the answers with a status below 500 that a second try may not get.
var s3Transient = map[string]bool{
	"RequestTimeout": true, "IncompleteBody": true, "BadDigest": true, "XAmzContentSHA256Mismatch": true,
	"SlowDown": true, "OperationAborted": true, "ConditionalRequestConflict": true,
}

// explain sorts an error of the SDK into ErrNotFound, ErrFinal or an outage. Of a server's answer it keeps only
// the status and the code, since the text may quote the request's credentials.
func (b *bucket) explain(ctx context.Context, key string, err error) error {
	if err == nil {
		return nil
	}
	where := b.url + "/" + key
	final := func(cause string) error { return fmt.Errorf("%w: %s: %s", ErrFinal, b.url, cause) }
	if ctx.Err() != nil {
		return fmt.Errorf("%s: %w", where, ctx.Err())
	}
	if e, ok := errors.AsType[*credentialError](err); ok {
		if e.renewal {
			return fmt.Errorf("%s: renewing the credentials: %w", where, e)
		}
		return final("no credentials: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE (" + e.detail + ")")
	}
	if e, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return final("the server's certificate is not trusted; see AWS_CA_BUNDLE (" + e.Err.Error() + ")")
	}
	if errors.Is(err, http.ErrSchemeMismatch) {
		return final("the endpoint speaks http, not https")
	}
	if e, ok := errors.AsType[*smithyhttp.RequestSendError](err); ok {
		return fmt.Errorf("%s: %w", where, e.Err)
	}
	status := httpStatus(err)
	if _, ok := errors.AsType[*smithy.OperationError](err); ok && status == 0 {
		return final(err.Error()) // the SDK could not even form the request
	}
	if status < http.StatusMultipleChoices {
		return fmt.Errorf("%s: %w", where, err) // an answer that broke off
	}

	var code string
	if e, ok := errors.AsType[smithy.APIError](err); ok {
		code = e.ErrorCode()
	}
	answer := fmt.Sprintf("HTTP %d %s", status, code)
	region := bucketRegion(err)
	switch {
	case code == "NoSuchKey":
		return fmt.Errorf("%s: %w", where, ErrNotFound)
	case (code == "ExpiredToken" || code == "TokenRefreshRequired") && b.credentials.renew():
		return fmt.Errorf("%s: the session token has expired, and is being renewed (%s)", where, answer)
	case region != "" && region != b.client.Options().Region && (status == http.StatusMovedPermanently || code == "AuthorizationHeaderMalformed"):
		return final("the bucket is in another region: set AWS_REGION=" + region + " (" + answer + ")")
	case s3Causes[code] != "":
		return final(s3Causes[code] + " (" + answer + ")")
	case status == http.StatusInsufficientStorage:
		return final("the server's disk is full (" + answer + ")")
	case s3Transient[code], status == http.StatusRequestTimeout, status == http.StatusTooManyRequests,
		status >= http.StatusInternalServerError && status != http.StatusNotImplemented:
		return fmt.Errorf("%s: %s", where, answer)
	}
	return final("the server refused a request for " + where + " (" + answer + ")")
}

var regionPattern = regexp.MustCompile(`^[a-z0-9-]{1,40}$`)

// bucketRegion returns the region that the answer behind an error names, if any.
func bucketRegion(err error) string {
	if e, ok := errors.AsType[*smithyhttp.ResponseError](err); ok {
		return regionPattern.FindString(e.Response.Header.Get("X-Amz-Bucket-Region"))
	}
	return ""
}

// httpStatus returns the status of the answer behind an error, or 0 if there was none.
func httpStatus(err error) int {
	if e, ok := errors.AsType[*smithyhttp.ResponseError](err); ok {
		return e.HTTPStatusCode()
	}
	return 0
}
