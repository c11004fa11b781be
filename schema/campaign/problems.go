package campaign

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// problems gathers what is wrong with a file, so that one reading reports it all.
type problems struct {
	path    string
	listed  []problem
	perLine map[int]int
	// count is the number of complaints, repeats included: a part of the file is sound if reading it adds none.
	count int
	// cut says that some were left off the list.
	cut      bool
	warnings []string
}

type problem struct {
	line int
	text string
}

// fail records an error at a node's line.
func (p *problems) fail(at *yaml.Node, format string, args ...any) {
	p.record(at.Line, fmt.Sprintf("%s:%d: %s", p.path, at.Line, fmt.Sprintf(format, args...)))
}

// warn records a doubt at a node's line, once.
func (p *problems) warn(at *yaml.Node, format string, args ...any) {
	text := fmt.Sprintf("%s:%d: %s", p.path, at.Line, fmt.Sprintf(format, args...))
	if len(p.warnings) < maxProblems && !slices.Contains(p.warnings, text) {
		p.warnings = append(p.warnings, text)
	}
}

// record lists a finished message in the place of a line, once.
func (p *problems) record(line int, text string) {
	p.count++
	switch {
	case slices.Contains(p.listed, problem{line, text}):
	case len(p.listed) >= maxProblems || p.perLine[line] >= maxProblemsALine:
		p.cut = true
	default:
		p.listed = append(p.listed, problem{line, text})
		p.perLine[line]++
	}
}

// err lists the problems by line, or is nil if there are none.
func (p *problems) err() error {
	slices.SortStableFunc(p.listed, func(a, b problem) int { return cmp.Compare(a.line, b.line) })
	var errs []error
	for _, e := range p.listed {
		errs = append(errs, errors.New(e.text))
	}
	if p.cut {
		errs = append(errs, fmt.Errorf("%s: further errors are not shown", p.path))
	}
	if errs == nil {
		return nil
	}
	// A doubt may be what caused an error.
	for _, text := range p.warnings {
		errs = append(errs, errors.New(text))
	}
	return errors.Join(errs...)
}

// synonyms maps the words that people try to the ones that a campaign uses.
var synonyms = map[string][]string{
	"n": {"system_size", "count"}, "size": {"system_size"}, "t": {"temperature", "times"}, "k": {"stiffness"},
	"t0": {"temperature"}, "x0": {"amplitude"}, "h": {"field"}, "omega": {"frequencies"}, "s": {"waiting_times"},
	"start": {"from"}, "stop": {"to"}, "end": {"to"}, "num": {"count"}, "min": {"low", "from"}, "max": {"high", "to"},
	"sigma": {"sd"}, "std": {"sd"}, "sd": {"sigma"}, "epsilon": {"eps"}, "values": {"eps"}, "type": {"family"},
	"path": {"file"}, "normal": {"gaussian"}, "montecarlo": {"mc"}, "monte_carlo": {"mc"}, "monte carlo": {"mc"},
	"samples": {"replicas"}, "n_samples": {"replicas"}, "nsamples": {"replicas"}, "runs": {"replicas"}, "repeats": {"replicas"},
	"realisations": {"replicas"}, "realizations": {"replicas"}, "trials": {"replicas"}, "seeds": {"replicas"},
	"max_samples": {"max_replicas"}, "tolerance": {"precision"}, "accuracy": {"precision"}, "skip": {"exclude"},
	"protocol": {"history"}, "stages": {"history"}, "to": {"ramp_to"}, "hold": {"duration"}, "wait": {"duration"},
	"time": {"duration"}, "cooling_rate": {"rate"},
}

// suggest ends a message about an unknown word with the known one that was likely meant, or else with all of them.
func suggest(word string, known []string) string {
	word = strings.ToLower(word[:min(len(word), 64)])
	best, least := "", max(1, len(word)/3)+1
	for _, k := range known {
		d := editDistance(word, k)
		if slices.Contains(synonyms[word], k) {
			d = -1
		} else if len(word) >= 4 && strings.HasPrefix(k, word) {
			d = min(d, 1)
		}
		if d < least {
			best, least = k, d
		}
	}
	if best == "" {
		return choices(known)
	}
	return fmt.Sprintf("did you mean %q?", best)
}

func choices(known []string) string { return "the choices are " + strings.Join(known, ", ") }

// withChoices adds the choices to a suggestion that lacks them.
func withChoices(suggestion string, known []string) string {
	if suggestion == choices(known) {
		return suggestion
	}
	return suggestion + " (" + choices(known) + ")"
}

// editDistance counts the insertions, deletions, changes and swaps of neighbours that turn a into b.
func editDistance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-2][j-2])
			default:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
			}
		}
	}
	return d[len(a)][len(b)]
}

// quote shows the start of a text on one line.
func quote(text string) string { return fmt.Sprintf("%.60q", text) }

// figure writes a count in full, and any other number in its shortest form.
func figure(x float64) string {
	if x == float64(int64(x)) && x < 1e15 && x > -1e15 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}
