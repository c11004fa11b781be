package store

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	s3Scheme = "s3://"
	maxLinks = 40 // as many as Linux follows in one path
)

var (
	// "s3:/bucket" and "s3:bucket" are slips, not folders.
	schemePattern = regexp.MustCompile(`^(?:([A-Za-z][A-Za-z0-9+.-]*)://|([sS]3):)`)
	bucketPattern = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]*$`)
)

// Canonical returns the URL that the store at a location has, or will have once it is written.
// Its errors wrap ErrLocation. They never repeat a URL, which might hold a password.
func Canonical(location string) (string, error) {
	if location == "" {
		return "", fmt.Errorf("%w: it is empty", ErrLocation)
	}
	if !utf8.ValidString(location) || strings.ContainsFunc(location, unicode.IsControl) {
		return "", fmt.Errorf("%w: it holds a control character or is not UTF-8", ErrLocation)
	}
	match := schemePattern.FindStringSubmatch(location)
	switch {
	case match == nil:
		return canonicalFolder(location)
	case strings.EqualFold(match[1], "s3"):
		return canonicalBucket(location[len(s3Scheme):])
	case match[2] != "":
		return "", fmt.Errorf("%w: write s3://bucket/prefix, with two slashes", ErrLocation)
	}
	return "", fmt.Errorf("%w: unknown scheme %q; a store is a folder or s3://bucket/prefix", ErrLocation, match[1])
}

// Contains reports whether the store at url lies at or under root, by whole path segments.
// It resolves both again, so neither ".." nor a link leads out of root.
func Contains(root, url string) bool {
	root, err := Canonical(root)
	if err != nil {
		return false
	}
	url, err = Canonical(url)
	return err == nil && strings.HasPrefix(url+"/", strings.TrimSuffix(root, "/")+"/")
}

func canonicalBucket(path string) (string, error) {
	bucket, _, _ := strings.Cut(path, "/")
	if !bucketPattern.MatchString(bucket) {
		return "", fmt.Errorf("%w: s3:// must be followed by a bucket's name (letters, digits, dots, hyphens); "+
			"the server goes in AWS_ENDPOINT_URL and keys in the AWS variables or profile", ErrLocation)
	}
	segments := strings.FieldsFunc(path, func(r rune) bool { return r == '/' })
	if slices.Contains(segments, ".") || slices.Contains(segments, "..") || strings.Contains(path, "?") {
		return "", fmt.Errorf(`%w: an S3 prefix may not hold ".", ".." or a query`, ErrLocation)
	}
	return s3Scheme + strings.Join(segments, "/"), nil
}

func canonicalFolder(path string) (string, error) {
	var base string
	var err error
	switch {
	case strings.HasPrefix(path, "~/"): // shells leave the tilde in --store=~/x
		base, err = os.UserHomeDir()
		path = path[1:]
	case !filepath.IsAbs(path):
		base, err = os.Getwd()
	}
	if err != nil {
		return "", fmt.Errorf("%w: %w", ErrLocation, err)
	}
	return resolve(base + "/" + path)
}

// resolve follows the links in an absolute path as the kernel would, so ".." after a link leaves the link's
// target. Unlike filepath.EvalSymlinks it accepts a path, or a target, that does not exist yet.
func resolve(path string) (string, error) {
	resolved, links := "/", 0
	for pending := strings.Split(path, "/"); len(pending) > 0; {
		next := filepath.Join(resolved, pending[0])
		pending = pending[1:]
		target, err := os.Readlink(next)
		if err != nil {
			resolved = next
			continue
		}
		links++
		if links > maxLinks {
			return "", fmt.Errorf("%w: a loop of links at %s", ErrLocation, next)
		}
		if filepath.IsAbs(target) {
			resolved = "/"
		}
		pending = append(strings.Split(target, "/"), pending...)
	}
	return resolved, nil
}
