package report

import (
	"bytes"
	_ "embed"
	"html"
	"html/template"
	"strings"

	"quench/activities/archive"
	"quench/cmd/quench/internal/chart"
	"quench/schema/plan"
)

//go:embed page.html
var pageSource string

var pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{"markup": markup, "upper": strings.ToUpper}).Parse(pageSource))

// mostListed bounds the page's lists of failures, of damaged files and of points with notes.
const mostListed = 20

type pageFigure struct {
	Name, Title, Caption string
	Columns              int
	Drawing              template.HTML
}

// page gives the HTML, with the figures' SVG inside it. Whatever a user wrote reaches it through the template's
// escaping alone: the figures and the markup hold only numbers and this package's words.
func (r *Report) page(drawings [][]byte) ([]byte, error) {
	var figures []pageFigure
	for i, f := range r.figures {
		svg := drawings[i][bytes.Index(drawings[i], []byte("<svg")):]
		figures = append(figures, pageFigure{f.name, f.title, f.caption, f.Columns(), template.HTML(svg)})
	}
	var text bytes.Buffer
	err := pageTemplate.Execute(&text, struct {
		*Report
		Store, Build, ComparisonFile string
		Unread, MostSymbols          int
		Where                        []string
		Audited                      bool
		Latest                       *plan.Generation
		Generations                  []*plan.Generation
		Launches                     []archive.Launch
		ListedFailures               []plan.Failure
		ListedDamage                 []archive.Damage
		ListedNotes                  []pointNotes
		Noted                        int
		Drawn                        []pageFigure
		Formats                      []string
		Table                        table
	}{
		Report: r, Where: r.where, Store: r.url, Build: r.build, ComparisonFile: comparisonFile,
		Unread: r.unread, MostSymbols: chart.MostSymbols, Audited: r.audited,
		Latest: r.ledger.Latest(), Generations: r.ledger.Generations, Launches: r.launches,
		ListedFailures: r.Summary.Failures[:min(len(r.Summary.Failures), mostListed)],
		ListedDamage:   r.Damage[:min(len(r.Damage), mostListed)],
		ListedNotes:    r.notes[:min(len(r.notes), mostListed)], Noted: len(r.notes),
		Drawn: figures, Formats: chart.Formats, Table: tabulate(r.comparisons),
	})
	return text.Bytes(), err
}

// markup turns a figure's markup into HTML.
func markup(text string) template.HTML {
	var out strings.Builder
	for _, span := range chart.Spans(text) {
		part := html.EscapeString(span.Text)
		if span.Italic {
			part = "<i>" + part + "</i>"
		}
		if tag := map[int]string{-1: "sub", 1: "sup"}[span.Level]; tag != "" {
			part = "<" + tag + ">" + part + "</" + tag + ">"
		}
		out.WriteString(part)
	}
	return template.HTML(out.String())
}
