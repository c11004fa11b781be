package campaign

import (
	_ "embed"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/unicode/norm"

	"quench/schema/textfile"
	"quench/solver/disorder"
)

//go:embed starter.yaml
var starter string

// Starter gives a commented campaign that runs in a few seconds.
func Starter() []byte { return []byte(starter) }

// Load reads, checks and expands the campaign file at path, which is YAML or JSON.
// Any error is bad input. Its text lists every problem, one a line, as "file:line: message".
func Load(path string) (*Campaign, error) {
	file, err := textfile.Read(path, maxFileMiB)
	if err != nil {
		return nil, err
	}
	return parse(file, func(name string) (disorder.Spec, error) {
		if !filepath.IsAbs(name) {
			dir, _ := filepath.Split(path) // Join would cancel a ".." against a symbolic link
			name = dir + name
		}
		return readTable(name)
	})
}

// reader reads one campaign. Its methods report what is wrong and go on as far as they can.
type reader struct {
	problems
	readTable func(name string) (disorder.Spec, error)
	// tableFiles holds the disorder tables read so far, with nil for a faulty one.
	tableFiles map[string]*disorder.Spec
	// listedValues counts the values of ε and the weights held so far.
	listedValues int
	// tooLarge says that the grids are not to be expanded.
	tooLarge bool
}

// campaignKeys includes $schema, by which a JSON file tells an editor its schema, and define, a place for anchors.
var campaignKeys = []string{"name", "seed", "grid", "observe", "define", "$schema"}

func parse(file *textfile.File, readTable func(string) (disorder.Spec, error)) (*Campaign, error) {
	r := &reader{problems: problems{path: file.Path, perLine: map[int]int{}},
		readTable: readTable, tableFiles: map[string]*disorder.Spec{}}
	root := r.document(file.Unix())
	if root == nil {
		return nil, r.err()
	}
	m := r.mapping(field{root, "a campaign"}, "", "keys such as grid and observe")
	if m == nil {
		return nil, r.err()
	}
	r.allow(m, campaignKeys...)
	c := &Campaign{Name: r.name(m, file.Legacy), Source: file.Text}
	if f, ok := m.get("seed"); ok {
		c.Seed = r.seed(f)
	}
	if f, ok := r.need(m, "observe"); ok {
		c.Observe = r.observe(f)
	}
	if f, ok := r.need(m, "grid"); ok {
		c.Points = r.expand(r.grids(f), c.Observe)
	}
	if err := r.err(); err != nil {
		return nil, err
	}
	return c, nil
}

// notWestern matches what Cyrillic or East Asian text becomes when it is taken for Windows-1252.
var notWestern = regexp.MustCompile(`[^\x00-\x7f]{3}|\x{fffd}`)

func (r *reader) name(m *mapping, legacy bool) string {
	f, given := m.get("name")
	if !given {
		base := filepath.Base(r.path)
		name := norm.NFC.String(strings.TrimSuffix(base, filepath.Ext(base)))
		if err := checkName(name); err != nil {
			r.fail(&yaml.Node{Line: 1}, "the campaign needs the key \"name\", since the file's name %v", err)
		}
		return name
	}
	name, ok := r.text(f, "text")
	if name = norm.NFC.String(name); !ok {
		return ""
	}
	if legacy && notWestern.MatchString(name) {
		r.fail(f.Node, "name is in an encoding other than Unicode or Windows-1252; save the file as UTF-8")
	} else if err := checkName(name); err != nil {
		r.fail(f.Node, "name %s %v", quote(name), err)
	}
	return name
}

func checkName(name string) error {
	switch {
	case len(name) > maxNameBytes:
		return fmt.Errorf("is longer than the limit of %d bytes", maxNameBytes)
	case strings.ContainsFunc(name, unicode.IsControl):
		return errors.New("has a control character")
	}
	return unless(strings.TrimSpace(name) != "", "is empty")
}
