package e2e

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// example copies an example into the shell's folder, with a few replicas and another name.
func (s *shell) example(file, replicas, name string) {
	text, err := os.ReadFile(source("examples/" + file))
	if err != nil {
		s.t.Fatal(err)
	}
	text = regexp.MustCompile(`replicas: \d+`).ReplaceAllLiteral(text, []byte("replicas: "+replicas))
	s.write(file, regexp.MustCompile(`(?m)^name: .*`).ReplaceAllLiteralString(string(text), "name: "+name))
}

func TestEachExampleGetsItsFigures(t *testing.T) {
	t.Parallel()
	const hostile = `'</title><script>alert("$x$")</script>'`
	for file, figures := range map[string]string{
		"paper.yaml": "energy acceptance threshold mode-energies effective-temperature fd-plot temperature-profile temperature-collapse " +
			"flow-profile flow-collapse mode-temperatures correlation power-spectrum fluctuation-relation fluctuation-temperatures",
		"arrhenius.yaml":   "arrhenius relaxation-time sweep",
		"mosaic.yaml":      "mosaic-temperatures mosaic-relaxation frequency-temperature",
		"finite-size.yaml": "finite-size",
		"cooling.yaml":     "ramp-energy heat-capacity frozen-temperature history",
		"kovacs.yaml":      "kovacs history",
		"renewal.yaml":     "interrupted-aging steady-temperature",
	} {
		s := newShell(t)
		s.example(file, "3", hostile)
		if p := s.start("run", file, "--store", "store").wait(0); strings.Contains(p.stderr.String(), "warning") {
			t.Error(p)
		}
		s.ok("report", "store", "--out", "report")
		for figure := range strings.FieldsSeq(figures) {
			for extension, start := range map[string]string{".svg": "<?xml", ".pdf": "%PDF", ".png": "\x89PNG"} {
				if !strings.HasPrefix(s.read("report/"+figure+extension), start) {
					t.Errorf("%s: %s%s is no such file", file, figure, extension)
				}
			}
		}
		page := s.read("report/index.html")
		drawn, _ := filepath.Glob(s.path("report/*.svg"))
		if strings.Contains(page, "<script") || !strings.Contains(page, "&lt;script&gt;") || strings.Contains(page, "src=") || strings.Count(page, "<svg") != len(drawn) {
			t.Errorf("%s: the page does not keep the name as text, or does not stand alone", file)
		}
	}
}

func TestTheReportExtrapolatesToTheHierarchy(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.example("finite-size.yaml", "200", "sizes")
	s.ok("run", "finite-size.yaml")
	s.ok("report", "results/sizes", "--out", "report")
	deviations := column(t, s.read("report/comparison.csv"), "deviation")
	if n := len(deviations); n != 6 || deviations[0] > -0.1 || !(math.Abs(deviations[n-1]) < 0.004) {
		t.Errorf("the deviations from N = 400 to ∞ are %v", deviations)
	}
}

func TestAReportPicksPointsExplainsNullsAndSparesOtherFiles(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.write("cold.yaml", `
grid: {disorder: {family: constant, eps: 1}, temperature: [0.001, 1], start: equilibrium, system_size: 100, replicas: 20}
observe: {times: [0.1, 1], tables: [series]}`)
	s.ok("run", "cold.yaml", "--store", "store")
	const note = "series_mean.acceptance in 2 rows: null, since rare replicas carry the mean"
	for where, noted := range map[string]bool{"temperature=0.001": true, "temperature=1": false} {
		s.ok("report", "store", "--out", "report", "--where", where)
		if page := s.read("report/index.html"); !strings.Contains(page, where) || strings.Contains(page, note) != noted {
			t.Errorf("the page for %s lacks that term, or has the wrong notes", where)
		}
	}
	s.start("report", "store", "--out", "report", "--where", "temperature=7").wait(2).says("--where", "0.001")

	s.write("report/energy.svg", "retouched")
	s.start("report", "store", "--out", "report").wait(2).says("energy.svg", "--out")
	if s.read("report/energy.svg") != "retouched" {
		t.Error("the figure was overwritten")
	}
}
