package fit

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"quench/schema/textfile"
	"quench/solver/inverse"
)

// vocabulary holds patterns for the plain name of a column, the preferred first.
type vocabulary []*regexp.Regexp

func words(patterns ...string) (v vocabulary) {
	for _, pattern := range patterns {
		v = append(v, regexp.MustCompile(`^(`+pattern+`)$`))
	}
	return v
}

const (
	timeUnit      = `( ?(s|sec|ms|us|µs|μs|ns|ps|fs|min|h))?`
	frequencyUnit = `( ?([mkg]?hz|rad( s)?))?`
	stressUnit    = `( ([kmg]?pa))?`
	permittivity  = `(eps|epsilon|ε|chi|χ|permittivity|susceptibility)( ?r)?`
	realMark      = `'|p|prime|re|real`
	lossMark      = `''|pp|double ?prime|im|imag|imaginary|loss`
)

var (
	// A rheometer's step time starts with the relaxation, and its plain time before.
	timeNames = words(`(step|interval) time`,
		`x|(t|times?|lag|lag ?time|time ?lag|tau|τ|delay|delay time|zeit|temps)`+timeUnit)
	angularNames = words(`(omega|ω|w|ang(ular|\.)? ?freq(uency|\.)?)` + frequencyUnit)
	cycleNames   = words(`x|(f|nu|ν|freq(uency|uenz|\.)?|fréquence)` + frequencyUnit)
	valueNames   = words(`y|c|corr|correlation|acf|g|g1|g2|g2 ?[-−] ?1|signal`,
		`((relaxation|shear) )?modulus`+stressUnit+`|[ge] relax`, `(shear )?stress`+stressUnit)
	powerNames = words(`y|power|psd|spectrum|signal`)

	realPermittivity = words(permittivity+` ?(1|`+realMark+`)|re(al)? `+permittivity+`|dielectric constant|dk`, permittivity)
	lossPermittivity = words(permittivity + ` ?(2|` + lossMark + `)|im(ag(inary)?)? ` + permittivity + `|dielectric loss`)
	storageModulus   = words(`(g ?(` + realMark + `)|[ge] ?stor(age)?|storage modulus( [ge]')?|speichermodul|module de stockage)` + stressUnit)
	lossModulus      = words(`(g ?(` + lossMark + `)|e ?loss|loss modulus( [ge]'')?|verlustmodul|module de perte)` + stressUnit)
	// E′ is a modulus and e′ a permittivity.
	eitherReal        = words(`(e ?(1|` + realMark + `)|re|real|real part|storage)` + stressUnit)
	eitherLoss        = words(`(e ?(2|` + lossMark + `)|im|imag|imaginary|imaginary part|loss)` + stressUnit)
	conductivityNames = words(`(sig|sigma|σ).*`)
	// otherResponses are written beside a permittivity or a modulus, and are no part of one.
	otherResponses = words(`(tan|phase|delta|δ|loss factor|loss tangent|damping factor|dissipation|df$|complex |temp|visc).*|(sig|sigma|σ|z[sp]?|eta|η|j|m) ?('+|\*)|\|.*|.*\*`)

	frequencyWord = regexp.MustCompile(`(?i)^\W*(freq|fréq|omega|ω|ang\S* ?freq)|(\b|_)([mkg]?hz|rad/s)\b`)
	logarithmWord = regexp.MustCompile(`(?i)^(log|log_?10|lg|ln) ?([(\[_]| (t|time|tau|τ|f|freq|frequency|w|omega|ω)\b)`)
	hertzWord     = regexp.MustCompile(`(?i)hz`)
	radiansWord   = regexp.MustCompile(`(?i)rad\b|rad_|omega|ω|^ang|^w\b|1/s|s-1`)
	errorWord     = regexp.MustCompile(`(?i)(^|\PL)(y?err|errors?|sigma|σ|sd|std|stdev|stddev|stderr|sem|unc|uncertainty|±|\+/?-)($|\PL)`)
)

func realOf(kind inverse.Kind) vocabulary {
	if kind == inverse.Modulus {
		return slices.Concat(storageModulus, eitherReal)
	}
	return slices.Concat(realPermittivity, eitherReal)
}

func lossOf(kind inverse.Kind) vocabulary {
	if kind == inverse.Modulus {
		return slices.Concat(lossModulus, eitherLoss)
	}
	return slices.Concat(lossPermittivity, eitherLoss)
}

// xNames gives the usual names of x. A file may have both kinds of frequency.
func (s settings) xNames() vocabulary {
	switch {
	case s.kind.InTime():
		return timeNames
	case s.Hertz:
		return slices.Concat(cycleNames, angularNames)
	}
	return slices.Concat(angularNames, cycleNames)
}

// yNames gives the usual names of y, or of its real part.
func (s settings) yNames() vocabulary {
	switch {
	case s.kind.InTime():
		return valueNames
	case s.kind.Complex():
		return realOf(s.kind)
	}
	return powerNames
}

var (
	spellings = strings.NewReplacer("″", "''", `"`, "''", "”", "''", "′", "'", "’", "'", "´", "'", "_", " ")
	unitOnEnd = regexp.MustCompile(`(.)\s*([(\[/,]| in ).*$`)
	ofPart    = regexp.MustCompile(`^(re|im|real|imag)[(\[](\S+)[)\]]$`)
)

// plain gives a name in lower case, without its unit, and with its primes spelled one way.
func plain(name string) string {
	name = ofPart.ReplaceAllString(strings.ToLower(name), "$1 $2")
	return strings.Join(strings.Fields(unitOnEnd.ReplaceAllString(spellings.Replace(name), "$1")), " ")
}

// heading is the line that names a table's columns, with the lines that may give their units.
type heading struct {
	textfile.Header
	units []textfile.Header
}

// newHeading picks the line that has most of the names that the flags give or that are usual, and of those the nearest
// to the numbers.
func newHeading(table *textfile.Table, s settings) heading {
	all := table.Headers()
	best, most := heading{Header: table.Header()}, 0
	for _, header := range all {
		h, hits := heading{Header: header}, 0
		for _, v := range []vocabulary{s.xNames(), s.yNames(), lossOf(inverse.Modulus), lossOf(inverse.Susceptibility)} {
			hits += min(len(h.named(v)), 1)
		}
		for _, flag := range strings.Split(s.X+","+s.Y+","+s.Errors, ",") {
			if flag != "" && !isInteger(flag) {
				hits += min(len(h.Find(strings.TrimSpace(flag))), 1)
			}
		}
		if hits > 0 && hits >= most {
			best, most = h, hits
		}
	}
	best.units = slices.DeleteFunc(all, func(h textfile.Header) bool { return h.Line <= best.Line })
	return best
}

// named gives the columns that have the most preferred of the names that any has.
func (h heading) named(v vocabulary) []int { return h.namedAmong(v, func(int) bool { return true }) }

func (h heading) namedAmong(v vocabulary, allowed func(column int) bool) (columns []int) {
	names := make([]string, len(h.Cells))
	for column, cell := range h.Cells {
		names[column] = plain(cell)
	}
	for _, pattern := range v {
		for column, name := range names {
			if pattern.MatchString(name) && allowed(column) {
				columns = append(columns, column)
			}
		}
		if columns != nil {
			break
		}
	}
	return columns
}

// has reports whether a column has one of the names.
func (h heading) has(column int, v vocabulary) bool {
	return h.namedAmong(v, func(other int) bool { return other == column }) != nil
}

func (h heading) name(column int) string {
	if column >= 0 && column < len(h.Cells) {
		return h.Cells[column]
	}
	return ""
}

// withUnit gives a column's name and whatever stands under it.
func (h heading) withUnit(column int) string {
	text := h.name(column)
	for _, line := range h.units {
		text += " " + heading{Header: line}.name(column)
	}
	return strings.TrimSpace(text)
}

func (h heading) describe(column int) string {
	if h.name(column) == "" {
		return fmt.Sprintf("column %d", column+1)
	}
	return fmt.Sprintf("column %d %.40q", column+1, h.name(column))
}

var safeWord = regexp.MustCompile(`^\pL[\pL\d_.-]*$`)

// flagFor gives the value by which a flag picks a column, safe to paste into a shell.
func (h heading) flagFor(column int) string {
	name := h.name(column)
	if safeWord.MatchString(name) && !slices.Contains(h.Cells[:column], name) && !slices.Contains(h.Cells[column+1:], name) {
		return name
	}
	return fmt.Sprint(column + 1)
}

// complexKind gives the kind whose two parts the columns are named for, if any.
func (h heading) complexKind() (kind inverse.Kind, found bool) {
	switch loss := h.named(eitherLoss); {
	case h.named(lossPermittivity) != nil:
		return inverse.Susceptibility, true
	case h.named(lossModulus) != nil:
		return inverse.Modulus, true
	case loss != nil && strings.HasPrefix(h.name(loss[0]), "E"):
		return inverse.Modulus, true
	case loss != nil && strings.HasPrefix(h.name(loss[0]), "e"):
		return inverse.Susceptibility, true
	}
	return 0, false
}
