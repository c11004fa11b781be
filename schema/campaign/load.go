package campaign

import (
	_ "embed"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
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
		return readTable(tablePath(path, name))
	})
}

// tablePath finds a file that a campaign names: from the campaign's folder, or from the home folder after "~/".
func tablePath(campaign, name string) string {
	if rest, ok := strings.CutPrefix(name, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return home + "/" + rest
		}
	}
	if filepath.IsAbs(name) {
		return name
	}
	dir, _ := filepath.Split(campaign) // Join would cancel a ".." against a symbolic link
	return dir + name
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
	// observed is where observe was written, and observeIsSound says that points can be checked against it.
	observed       *mapping
	observeIsSound bool
	// matched holds the entries of exclude that have dropped a point.
	matched map[*yaml.Node]bool
}

// campaignKeys includes $schema, by which a JSON file tells an editor its schema, and define, a place for anchors.
var campaignKeys = []string{"name", "seed", "grid", "observe", "define", "$schema"}

func parse(file *textfile.File, readTable func(string) (disorder.Spec, error)) (*Campaign, error) {
	r := &reader{problems: problems{path: file.Path, perLine: map[int]int{}},
		readTable: readTable, tableFiles: map[string]*disorder.Spec{}, matched: map[*yaml.Node]bool{}}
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
	var grids []*grid
	if f, ok := m.get("grid"); ok {
		grids = r.grids(f)
	}
	needsTimes := m.values["grid"] == nil || slices.ContainsFunc(grids, func(g *grid) bool { return !g.historiesOnly })
	before := r.count
	c.Observe = r.observe(m, needsTimes)
	r.observeIsSound = r.count == before
	if _, ok := r.need(m, "grid"); ok {
		c.Points = r.expand(grids, c.Observe)
	}
	if err := r.err(); err != nil {
		return nil, err
	}
	c.Warnings = r.warnings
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
	name = norm.NFC.String(name)
	if !ok {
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
