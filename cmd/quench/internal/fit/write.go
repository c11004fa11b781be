package fit

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// ErrInTheWay marks a refusal to overwrite a file, which is bad input.
var ErrInTheWay = errors.New("choose another --out")

// Files lists what Write makes.
var Files = []string{"disorder.csv", "fit.csv", "campaign.yaml", "fit.png", "fit.svg", "fit.pdf"}

// Write makes the Files in dir. It replaces those of an earlier fit, but never the data, and other files of those
// names only if forced.
func (f *Fit) Write(dir string, force bool) error {
	if err := f.checkFolder(dir, force); err != nil {
		return err
	}
	contents := [][]byte{f.disorderTable(), f.curveTable(), f.campaign()}
	figure := f.figure()
	for _, name := range Files[len(contents):] {
		picture, err := figure.Encode(strings.TrimPrefix(filepath.Ext(name), "."))
		if err != nil {
			return fmt.Errorf("drawing %s: %w", name, err)
		}
		contents = append(contents, picture)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for i, name := range Files {
		if err := replace(filepath.Join(dir, name), contents[i]); err != nil {
			return err
		}
	}
	return nil
}

func (f *Fit) checkFolder(dir string, force bool) error {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return fmt.Errorf("%s is a file, not a folder; %w", dir, ErrInTheWay)
	}
	input, _ := os.Stat(f.data.path)
	replaceable := force || isSealed(dir)
	for _, name := range Files {
		path := filepath.Join(dir, name)
		info, err := os.Stat(path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return err
		case input != nil && os.SameFile(input, info):
			return fmt.Errorf("%s is the data itself, and would be overwritten; %w", path, ErrInTheWay)
		case !replaceable:
			return fmt.Errorf("%s would be overwritten, and the folder is not an unedited earlier fit; give --force, or %w", path, ErrInTheWay)
		}
	}
	return nil
}

// replace writes a file whole or not at all.
func replace(path string, content []byte) error {
	temporary := fmt.Sprintf("%s.%d.tmp", path, os.Getpid())
	err := os.WriteFile(temporary, content, 0o666)
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary)
	}
	return err
}

// number writes a value so that it reads back exactly.
func number(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

func (f *Fit) disorderTable() []byte {
	point, _ := f.solution.Point()
	table := bytes.NewBufferString("eps,weight\n")
	for i, eps := range point.Disorder.Eps {
		fmt.Fprintf(table, "%s,%s\n", number(eps), number(point.Disorder.Weights[i]))
	}
	return table.Bytes()
}

// curveTable has a row for each fitted value. A complex kind has its real part and then its loss, and says which.
func (f *Fit) curveTable() []byte {
	table := bytes.NewBufferString("x,data,model")
	if f.data.kind.Complex() {
		table.WriteString(",part")
	}
	for _, p := range f.parts {
		label := ""
		if p.loss {
			label = ",loss"
		} else if f.data.kind.Complex() {
			label = ",real"
		}
		for _, s := range p.samples {
			fmt.Fprintf(table, "\n%s,%s,%s%s", number(s.X), number(s.Y), number(p.model(s.X)), label)
		}
	}
	return append(table.Bytes(), '\n')
}

// spread gives the data's distinct values of x: all of them if they are at most about limit, and otherwise that many,
// as evenly spaced in the logarithm as they allow.
func (f *Fit) spread(limit int) []float64 {
	var xs []float64
	for _, s := range f.data.all() {
		xs = append(xs, s.X)
	}
	slices.Sort(xs)
	xs = slices.Compact(xs)
	if len(xs) <= limit {
		return xs
	}
	last := xs[len(xs)-1]
	step := math.Pow(last/xs[1], 1/float64(limit))
	kept := xs[:1:1]
	for _, x := range xs[1:] {
		if x >= kept[len(kept)-1]*step || x == last {
			kept = append(kept, x)
		}
	}
	return kept
}
