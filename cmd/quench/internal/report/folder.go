package report

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// file is a file of a report, beside its page.
type file struct {
	name    string
	content []byte
}

// InTheWay is the error for files that have the names of a report's, but that no report wrote as they are now.
type InTheWay struct {
	Dir   string
	Names []string
}

func (e *InTheWay) Error() string {
	return fmt.Sprintf("the report would overwrite what it did not write, or what has changed since: %s in %s. "+
		"Move that away, or choose another --out", strings.Join(e.Names, ", "), e.Dir)
}

// A page ends with a comment for each file beside it, and last one for the page up to there. Each holds a checksum,
// by which the next report knows what it may remove. The first release's pages have only their links.
var (
	checksumLine = regexp.MustCompile(`(?m)^<!-- quench report wrote ([a-z-]+\.[a-z]+) [0-9a-f]{64} -->\n`)
	fileLink     = regexp.MustCompile(`<a class="file" href="([a-z-]+\.[a-z]+)"`)
)

func checksumOf(f file) []byte {
	return fmt.Appendf(nil, "<!-- quench report wrote %s %x -->\n", f.name, sha256.Sum256(f.content))
}

// replaceReport puts a report in place of the earlier one in a folder, if there is one.
func replaceReport(dir string, page []byte, files []file) error {
	for _, f := range files {
		page = append(page, checksumOf(f)...)
	}
	page = append(page, checksumOf(file{PageFile, page})...)
	// The page goes in first and out last, so that it vouches for the files if this is interrupted.
	files = append([]file{{PageFile, page}}, files...)

	earlier := earlierFiles(dir)
	var foreign []string
	for _, f := range files {
		_, err := os.Lstat(filepath.Join(dir, f.name))
		if err == nil && !slices.Contains(earlier, f.name) {
			foreign = append(foreign, f.name)
		}
	}
	if len(foreign) > 0 {
		return &InTheWay{dir, foreign}
	}
	for _, name := range earlier {
		if err := os.Remove(filepath.Join(dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	for _, f := range files {
		if err := create(filepath.Join(dir, f.name), f.content); err != nil {
			return err
		}
	}
	return nil
}

// earlierFiles lists the files in a folder that a report wrote, and that nobody has changed. The page comes last.
func earlierFiles(dir string) (names []string) {
	page, ok := readRegular(dir, PageFile)
	if !ok {
		return nil
	}
	lines := checksumLine.FindAllSubmatch(page, -1)
	if len(lines) == 0 && bytes.Contains(page, []byte(": quench report</title>")) {
		for _, link := range fileLink.FindAllSubmatch(page, -1) {
			names = append(names, string(link[1]))
		}
		return append(names, PageFile)
	}
	for _, line := range lines {
		name := string(line[1])
		content, ok := readRegular(dir, name)
		if name == PageFile {
			content = bytes.TrimSuffix(page, line[0])
		}
		if ok && bytes.Equal(line[0], checksumOf(file{name, content})) {
			names = append(names, name)
		}
	}
	return names
}

// readRegular reads a file that is no link, folder or pipe.
func readRegular(dir, name string) ([]byte, bool) {
	path := filepath.Join(dir, name)
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() {
		return nil, false
	}
	content, err := os.ReadFile(path)
	return content, err == nil
}

// create writes a new file, and leaves none if it fails.
func create(path string, content []byte) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = f.Write(content)
	if err = errors.Join(err, f.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
