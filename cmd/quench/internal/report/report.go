// Package report draws a store, finished or not: a page that stands alone, and each of its figures as a file.
package report

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"quench/activities/archive"
	"quench/cmd/quench/internal/chart"
	"quench/schema/plan"
)

const (
	// PageFile is the name of the page.
	PageFile       = "index.html"
	comparisonFile = "comparison.csv"
	// auditLimit is the estimated size up to which every file of a store is checked, and not only those drawn.
	auditLimit   = 500e6
	mostLaunches = 20
)

// Report is a store, read and laid out.
type Report struct {
	Summary plan.Summary
	// Damage lists the damaged files that were found.
	Damage []archive.Damage

	url, build  string
	ledger      *plan.Ledger
	launches    []archive.Launch
	audited     bool
	unread      int
	recipes     []*recipe
	figures     []*figure
	comparisons []comparison
}

// Read reads a store, whose ledger is given, and picks the figures that its data supports. Damaged files are
// listed in the report, and are no error. build names this program.
func Read(ctx context.Context, a *archive.Archive, l *plan.Ledger, build string) (r *Report, err error) {
	r = &Report{Summary: l.Summary(), url: a.URL(), build: build, ledger: l}
	if r.launches, err = a.Launches(ctx, mostLaunches); err != nil {
		return nil, err
	}
	src := newSource(ctx, a, l)
	if r.audited = r.Summary.Bytes <= auditLimit; r.audited {
		audit, err := a.Verify(ctx, l)
		if err != nil {
			return nil, err
		}
		for _, finding := range audit.Findings {
			src.damage[finding.Key] = finding.Cause
		}
	}
	o := l.Latest().Observe
	r.recipes = slices.Concat(oneTimeRecipes(o), modeRecipes(o, src.entries), twoTimeRecipes(),
		fluctuationRecipes(), mosaicRecipes(), sweepRecipes(src.entries))
	for _, recipe := range r.recipes {
		if f := recipe.make(src); f != nil {
			r.figures = append(r.figures, f)
		}
	}
	r.comparisons = compare(src)
	for _, key := range slices.Sorted(maps.Keys(src.damage)) {
		r.Damage = append(r.Damage, archive.Damage{Key: key, Cause: src.damage[key]})
	}
	r.unread = len(src.unread)
	return r, src.err
}

// Figures lists the names of the figures, in the order of the page.
func (r *Report) Figures() (names []string) {
	for _, f := range r.figures {
		names = append(names, f.name)
	}
	return names
}

// Write puts the page and its files in a folder that exists. It removes the files of an earlier report that this
// one lacks, so that none is taken for this store's.
func (r *Report) Write(ctx context.Context, dir string) error {
	if err := r.removeEarlier(dir); err != nil {
		return err
	}
	write := func(name string, content []byte, err error) error {
		if err != nil {
			return fmt.Errorf("making %s: %w", name, err)
		}
		return os.WriteFile(filepath.Join(dir, name), content, 0o666)
	}
	drawings := make([][]byte, len(r.figures))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.GOMAXPROCS(0), 8))
	for i, f := range r.figures {
		for _, format := range chart.Formats {
			group.Go(func() error {
				if ctx.Err() != nil {
					return ctx.Err()
				}
				picture, err := f.Encode(format)
				if format == "svg" {
					drawings[i] = picture
				}
				return write(f.name+"."+format, picture, err)
			})
		}
	}
	if err := group.Wait(); err != nil {
		return err
	}
	if len(r.comparisons) > 0 {
		text, err := comparisonCSV(r.comparisons)
		if err := write(comparisonFile, text, err); err != nil {
			return err
		}
	}
	page, err := r.page(drawings)
	return write(PageFile, page, err)
}

// removeEarlier removes the files that have a report's names and that the folder's page links to, and no others.
func (r *Report) removeEarlier(dir string) error {
	page, err := os.ReadFile(filepath.Join(dir, PageFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	names := []string{comparisonFile}
	for _, recipe := range r.recipes {
		for _, format := range chart.Formats {
			names = append(names, recipe.name+"."+format)
		}
	}
	for _, name := range names {
		if bytes.Contains(page, []byte(`<a class="file" href="`+name+`"`)) {
			if err := os.Remove(filepath.Join(dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
	}
	return nil
}
