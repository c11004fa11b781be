// Package report draws a store, finished or not: a page that stands alone, and each of its figures as a file.
package report

import (
	"context"
	"fmt"
	"maps"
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
	where       []string
	figures     []*figure
	comparisons []comparison
	notes       []pointNotes
}

// pointNotes says why some of a point's values or means are null.
type pointNotes struct {
	Point string
	Notes []string
}

// Selection holds the ids of the points to draw, and the terms of --where that picked them.
type Selection struct {
	IDs   map[string]bool
	Terms []string
}

// Read reads a store, whose ledger is given, and picks the figures that the selected points support. Damaged files
// are listed in the report, and are no error. build names this program.
func Read(ctx context.Context, a *archive.Archive, l *plan.Ledger, where Selection, build string) (r *Report, err error) {
	r = &Report{Summary: l.Summary(), url: a.URL(), build: build, ledger: l, where: where.Terms}
	if r.launches, err = a.Launches(ctx, mostLaunches); err != nil {
		return nil, err
	}
	src := newSource(ctx, a, l, where.IDs)
	r.audited = r.Summary.Bytes <= auditLimit
	if r.audited {
		audit, err := a.Verify(ctx, l)
		if err != nil {
			return nil, err
		}
		for _, finding := range audit.Findings {
			src.damage[finding.Key] = finding.Cause
		}
	}
	o := l.Latest().Observe
	recipes := slices.Concat(historyRecipes(src.entries), renewalRecipes(src.entries), oneTimeRecipes(o), modeRecipes(o, src.entries),
		twoTimeRecipes(), fluctuationRecipes(), mosaicRecipes(), sweepRecipes(src.entries))
	for _, recipe := range recipes {
		if f := recipe.make(src); f != nil {
			r.figures = append(r.figures, f)
		}
	}
	r.comparisons = compare(src)
	for point, progress := range l.Progress() {
		if len(progress.Notes) > 0 && where.IDs[point.ID] {
			r.notes = append(r.notes, pointNotes{point.String(), progress.Notes})
		}
	}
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

// Write puts the page and its files in a folder that exists. It removes the files of an earlier report, so that none
// is taken for this store's. If any other file is in the way, it changes nothing and gives an *InTheWay.
func (r *Report) Write(ctx context.Context, dir string) error {
	files, drawings, err := r.drawFigures(ctx)
	if err != nil {
		return err
	}
	if len(r.comparisons) > 0 {
		text, err := comparisonCSV(r.comparisons)
		if err != nil {
			return err
		}
		files = append(files, file{comparisonFile, text})
	}
	page, err := r.page(drawings)
	if err != nil {
		return err
	}
	return replaceReport(dir, page, files)
}

// drawFigures gives each figure in each format, and the SVG of each on its own.
func (r *Report) drawFigures(ctx context.Context) (files []file, drawings [][]byte, err error) {
	files, drawings = make([]file, len(r.figures)*len(chart.Formats)), make([][]byte, len(r.figures))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.GOMAXPROCS(0), 8))
	for i, f := range r.figures {
		for j, format := range chart.Formats {
			group.Go(func() error {
				if ctx.Err() != nil {
					return ctx.Err()
				}
				name := f.name + "." + format
				picture, err := f.Encode(format)
				if err != nil {
					return fmt.Errorf("making %s: %w", name, err)
				}
				files[i*len(chart.Formats)+j] = file{name, picture}
				if format == "svg" {
					drawings[i] = picture
				}
				return nil
			})
		}
	}
	return files, drawings, group.Wait()
}
