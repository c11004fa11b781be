package store

import (
	"bytes"
	"context"
	"crypto/md5"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net/http"
	"path"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
)

// bucket is a store under a prefix on S3.
type bucket struct {
	client      *s3.Client
	credentials *credentialSource
	url         string
	name        string
	prefix      string // empty, or ending in "/"
}

func openBucket(ctx context.Context, url string) (Store, error) {
	credentials := new(credentialSource)
	client, err := newS3Client(ctx, credentials)
	if err != nil {
		return nil, fmt.Errorf("%w: %s: %w", ErrFinal, url, err)
	}
	name, prefix, _ := strings.Cut(strings.TrimPrefix(url, s3Scheme)+"/", "/")
	return &bucket{client: client, credentials: credentials, url: url, name: name, prefix: prefix}, nil
}

func (b *bucket) URL() string { return b.url }

func (b *bucket) Put(ctx context.Context, key string, data []byte) error {
	if err := checkKey(key); err != nil {
		return err
	}
	return b.explain(ctx, key, b.put(ctx, key, data, nil))
}

// put guards the upload with Content-MD5, which every S3 server checks, while some refuse the newer checksums.
func (b *bucket) put(ctx context.Context, key string, data []byte, ifNoneMatch *string) error {
	sum := md5.Sum(data)
	_, err := b.client.PutObject(ctx, &s3.PutObjectInput{
		Bucket:      &b.name,
		Key:         aws.String(b.prefix + key),
		Body:        bytes.NewReader(data),
		ContentMD5:  aws.String(base64.StdEncoding.EncodeToString(sum[:])),
		IfNoneMatch: ifNoneMatch,
	})
	return err
}

// Create looks before it writes, because some servers ignore If-None-Match. On those, only two creators
// at the same moment can both succeed.
func (b *bucket) Create(ctx context.Context, key string, data []byte) error {
	if err := compare(ctx, b, key, data); !errors.Is(err, ErrNotFound) {
		return err
	}
	err := b.put(ctx, key, data, aws.String("*"))
	switch httpStatus(err) {
	case http.StatusNotImplemented:
		err = b.put(ctx, key, data, nil)
	case http.StatusPreconditionFailed, http.StatusConflict: // another writer, or this request's own first try
		if err := compare(ctx, b, key, data); !errors.Is(err, ErrNotFound) {
			return err
		}
		return fmt.Errorf("%s/%s: another write to this key is under way", b.url, key)
	}
	return b.explain(ctx, key, err)
}

func (b *bucket) Get(ctx context.Context, key string) ([]byte, error) {
	if err := checkKey(key); err != nil {
		return nil, err
	}
	object, err := b.client.GetObject(ctx, &s3.GetObjectInput{Bucket: &b.name, Key: aws.String(b.prefix + key)})
	if err != nil {
		return nil, b.explain(ctx, key, err)
	}
	defer func() { _ = object.Body.Close() }()
	data, err := io.ReadAll(object.Body)
	if err != nil {
		return nil, b.explain(ctx, key, err)
	}
	return data, nil
}

func (b *bucket) List(ctx context.Context, folder string) ([]Entry, error) {
	if err := checkFolder(folder); err != nil {
		return nil, err
	}
	var entries []Entry
	pages := s3.NewListObjectsV2Paginator(b.client, &s3.ListObjectsV2Input{Bucket: &b.name, Prefix: aws.String(b.prefix + folder)})
	for pages.HasMorePages() {
		page, err := pages.NextPage(ctx)
		if err != nil {
			return nil, b.explain(ctx, folder, err)
		}
		// The SDK reads an empty body, or a proxy's page, as a listing of no files.
		if page.Name == nil && page.IsTruncated == nil && page.KeyCount == nil && len(page.Contents) == 0 {
			return nil, fmt.Errorf("%s/%s: the server's answer is not a listing", b.url, folder)
		}
		for _, object := range page.Contents {
			key := strings.TrimPrefix(aws.ToString(object.Key), b.prefix)
			// Consoles leave markers for folders, and a store copied from disk may bring its temporaries.
			if checkKey(key) == nil && !passingName.MatchString(path.Base(key)) {
				entries = append(entries, Entry{Key: key, Size: aws.ToInt64(object.Size), Modified: aws.ToTime(object.LastModified)})
			}
		}
	}
	sortByKey(entries)
	return entries, nil
}

func (b *bucket) Delete(ctx context.Context, key string) error {
	if err := checkKey(key); err != nil {
		return err
	}
	_, err := b.client.DeleteObject(ctx, &s3.DeleteObjectInput{Bucket: &b.name, Key: aws.String(b.prefix + key)})
	if err = b.explain(ctx, key, err); !errors.Is(err, ErrNotFound) {
		return err
	}
	return nil
}
