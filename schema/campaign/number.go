package campaign

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"

	"quench/schema/textfile"
	"quench/solver/model"
)

// rule says which numbers a key takes. They form an interval, so a range is checked at its ends.
type rule struct {
	whole bool
	// check refuses a number with an error such as "must be positive".
	check func(float64) error
}

var (
	anyNumber   = rule{check: func(float64) error { return nil }}
	positive    = rule{check: func(x float64) error { return unless(x > 0, "must be positive") }}
	notNegative = rule{check: func(x float64) error { return unless(x >= 0, "must not be negative") }}
	aTime       = notNegative.upTo(model.MaxTime)
)

func unless(ok bool, complaint string) error {
	if ok {
		return nil
	}
	return errors.New(complaint)
}

func (u rule) upTo(limit float64) rule {
	return rule{u.whole, func(x float64) error {
		if x > limit {
			return fmt.Errorf("is above the limit of %s", figure(limit))
		}
		return u.check(x)
	}}
}

// aCount takes the whole numbers from 1 to a limit.
func aCount(limit float64) rule { return rule{whole: true, check: positive.check}.upTo(limit) }

var (
	digitGap         = regexp.MustCompile(`(\d)_(\d)`)
	commaInside      = regexp.MustCompile(`^[+-]?[\d.]+, ?[\d.]`)
	oneNumber        = regexp.MustCompile(`^[+-]?(\d+,\d+([eEdD][+-]?\d+)?|\d{1,3}(,\d{3})+)$`)
	zerosAfterComma  = regexp.MustCompile(`(^|,)[+-]?(0|[1-9]\d*),0\d+([eEdD,]|$)`)
	pointInThousands = regexp.MustCompile(`^[1-9]\d{0,2}\.000$`)
	nonZeroDigit     = regexp.MustCompile(`^[^e]*[1-9]`)
)

// decimal reads a number from its text and not by YAML's rules, which take 010 for 8 and lose a large seed's digits.
// It also gives the text as math/big reads it.
func (r *reader) decimal(f field) (value float64, plain string, ok bool) {
	text, ok := r.text(f, "a number")
	if !ok {
		return 0, "", false
	}
	value, plain, err := textfile.Number(joinDigits(strings.TrimSpace(text)))
	switch {
	case err != nil && commaInside.MatchString(text):
		r.fail(f.Node, "%s is %s, which %v; write decimals with a point, and lists in [ ]", f.name, quote(text), err)
	case err != nil:
		r.fail(f.Node, "%s is %s, which %v", f.name, quote(text), err)
	case value == 0 && nonZeroDigit.MatchString(plain):
		r.fail(f.Node, "%s is %s, which is too small to tell from 0", f.name, quote(text))
	case value == 0:
		return 0, "0", true
	default:
		return value, plain, true
	}
	return 0, "", false
}

// joinDigits takes the gaps out of a number such as 100_000.
func joinDigits(text string) string {
	if !strings.Contains(text, "_") {
		return text
	}
	return digitGap.ReplaceAllString(digitGap.ReplaceAllString(text, "$1$2"), "$1$2")
}

// number reads one number under a rule.
func (r *reader) number(f field, u rule) (float64, bool) {
	value, _, ok := r.decimal(f)
	ok = ok && r.obeys(f, u, value)
	if ok && u.whole && pointInThousands.MatchString(f.Value) {
		r.warnOfPoint(f, f.Value, value)
	}
	return value, ok
}

func (r *reader) obeys(f field, u rule, value float64) bool {
	err := unless(!u.whole || value == math.Trunc(value), "must be a whole number")
	if err == nil {
		err = u.check(value)
	}
	if err != nil {
		r.fail(f.Node, "%s %v (it is %s)", f.name, err, figure(value))
	}
	return err == nil
}

func (r *reader) seed(f field) uint64 {
	_, plain, ok := r.decimal(f)
	if !ok {
		return 0
	}
	seed, ok := new(big.Rat).SetString(plain)
	if !ok || !seed.IsInt() || !seed.Num().IsUint64() {
		r.fail(f.Node, "seed must be a whole number from 0 to %d, not %s", uint64(math.MaxUint64), quote(f.Value))
		return 0
	}
	return seed.Num().Uint64()
}

// checkCommas refuses a list in which a comma looks like part of a number: YAML takes [1,000] for 1 and 0,
// and [1, 1,5, 2] for four values. A list written with no spaces at all, such as [1,5], means what YAML says.
func (r *reader) checkCommas(list field) {
	var runs [][]*yaml.Node // of items with nothing but a comma between them
	spaced, inPairs := false, true
	for i, start := 1, 0; i <= len(list.Content); i++ {
		if i < len(list.Content) {
			a, b := list.Content[i-1], list.Content[i]
			if a.Line == b.Line && a.Column+len(a.Value)+1 == b.Column {
				continue
			}
			spaced = spaced || a.Line == b.Line
		}
		if i-start > 1 {
			runs = append(runs, list.Content[start:i])
		}
		inPairs, start = inPairs && i-start == 2, i
	}
	for _, run := range runs {
		var values []string
		for _, item := range run {
			values = append(values, item.Value)
		}
		text := strings.Join(values, ",")
		if (spaced || inPairs && len(runs) > 1) && oneNumber.MatchString(text) || zerosAfterComma.MatchString(text) {
			r.fail(run[0], "%s has %s, which may be one number or two; write decimals with a point, "+
				"thousands with no comma, and a space between values", list.name, quote(text))
			return
		}
	}
}

// checkPoints warns of a list such as [100, 1.000, 10.000], in which the points look like marks between thousands.
// A count gets that warning even when it stands alone.
func (r *reader) checkPoints(list field, u rule) {
	var doubtful []*yaml.Node
	for _, item := range list.Content {
		if pointInThousands.MatchString(item.Value) {
			doubtful = append(doubtful, item)
		} else if strings.Contains(item.Value, ".") {
			return
		}
	}
	if len(doubtful) > 0 && !u.whole {
		value, _, _ := r.decimal(field{doubtful[0], list.name})
		r.warnOfPoint(list, doubtful[0].Value, value)
	}
}

func (r *reader) warnOfPoint(f field, text string, value float64) {
	r.warn(f.Node, "%s has %s, which is read as %s; if the point marks thousands, write %[3]s000", f.name, text, figure(value))
}
