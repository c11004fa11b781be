package store

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// linkedTree makes root/real, outside, and links among them, and returns their parent.
func linkedTree(t *testing.T) string {
	dir, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	must(t, os.MkdirAll(dir+"/root/real", 0o755))
	must(t, os.Mkdir(dir+"/outside", 0o755))
	for link, target := range map[string]string{
		"alias": "root/real", "root/escape": dir + "/outside", "root/later": "../outside/new", "loop": "loop",
	} {
		must(t, os.Symlink(target, filepath.Join(dir, link)))
	}
	return dir
}

func TestCanonical(t *testing.T) {
	dir := linkedTree(t)
	t.Chdir(dir + "/alias")
	t.Setenv("HOME", dir)
	for location, want := range map[string]string{
		"results/":              dir + "/root/real/results",
		"../x":                  dir + "/root/x", // the shell's $PWD would say dir/x
		"a:b":                   dir + "/root/real/a:b",
		"~/x":                   dir + "/x",
		dir + "/alias/new/deep": dir + "/root/real/new/deep",
		dir + "/root/later/x":   dir + "/outside/new/x",
		"s3://bucket":           "s3://bucket",
		"S3://bucket//a/b/":     "s3://bucket/a/b",
	} {
		if got, err := Canonical(location); got != want || err != nil {
			t.Errorf("Canonical(%q) = %q, %v; want %q", location, got, err, want)
		}
	}
	for _, location := range []string{
		"", "s3://", "s3:///a", "s3:/bucket", "s3:bucket", "s3://b/a/../c", "gs://bucket", "a\nb", dir + "/loop",
		"s3://key:hunter2@bucket/a", "https://key:hunter2@host/bucket", "s3://bucket/a?secret=hunter2",
	} {
		if _, err := Canonical(location); !errors.Is(err, ErrLocation) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("Canonical(%q) = %v; want ErrLocation, without the password", location, err)
		}
	}
}

func TestContains(t *testing.T) {
	dir := linkedTree(t)
	root := dir + "/root"
	for _, c := range []struct {
		root, url string
		want      bool
	}{
		{root, root, true},
		{root, root + "/a/b", true},
		{"/", root, true},
		{root, root + "2", false},
		{root, dir, false},
		{root, root + "/../outside", false},
		{root, root + "/escape/a", false},
		{root, root + "/later", false},
		{"/", "s3://bucket", false},
		{"s3://bucket", "s3://bucket/a", true},
		{"s3://bucket", "s3://bucket2/a", false},
		{"s3://bucket/a", "s3://bucket/ab", false},
		{"s3://bucket/a", "s3://bucket/a/../b", false},
	} {
		if got := Contains(c.root, c.url); got != c.want {
			t.Errorf("Contains(%q, %q) = %v", c.root, c.url, got)
		}
	}
}
