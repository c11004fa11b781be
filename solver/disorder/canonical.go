package disorder

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Canonical checks a Spec and returns the one form that all its spellings share. A list is sorted, with equal values
// merged, zero weights dropped and the rest normalised: to exact fractions if their common denominator is at most
// two million, and otherwise to 12 significant digits. An error is a *ParamError.
func (s Spec) Canonical() (Spec, error) {
	c, _, err := s.resolve()
	if err != nil {
		return Spec{}, err
	}
	c.Eps, c.Weights = slices.Clone(c.Eps), slices.Clone(c.Weights)
	return c, nil
}

// resolve checks a Spec, and gives its canonical form and its distribution. The two share their lists.
func (s Spec) resolve() (c Spec, d *Distribution, err error) {
	f, ok := Lookup(s.Family)
	if !ok {
		return c, nil, paramErrorf("family", "%q is unknown", s.Family)
	}
	c = Spec{Family: f.Name}
	for _, o := range options {
		value := o.Get(s)
		if value == 0 {
			continue
		}
		if err := o.Check(value); err != nil {
			return c, nil, &ParamError{o.Name, err}
		}
		if o.Continuous && !f.Continuous {
			return c, nil, paramErrorf(o.Name, "needs a continuous family, and %s is not one", f.Name)
		}
		o.Set(&c, value)
	}
	if c.Params, err = f.canonicalParams(s.Params); err != nil {
		return c, nil, err
	}
	switch {
	case len(f.Params) == 0:
		d, err = ofList(s.Eps, s.Weights)
		if err == nil {
			c.Eps, c.Weights = d.eps, d.weights
		}
	case len(s.Eps) > 0:
		err = paramErrorf("eps", "cannot be a list in the %s family", f.Name)
	case len(s.Weights) > 0:
		err = paramErrorf("weights", "is not a parameter of the %s family", f.Name)
	default:
		d, err = parametric(c, f)
	}
	return c, d, err
}

// canonicalParams checks the family's scalar parameters, and gives them in a new map, or nil if it has none.
func (f Family) canonicalParams(given map[string]float64) (map[string]float64, error) {
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if !slices.ContainsFunc(f.Params, func(p Param) bool { return p.Name == name }) {
			return nil, paramErrorf(name, "is not a scalar parameter of the %s family", f.Name)
		}
	}
	if len(f.Params) == 0 {
		return nil, nil
	}
	params := make(map[string]float64, len(f.Params))
	for _, p := range f.Params {
		value, ok := given[p.Name]
		if !ok {
			return nil, paramErrorf(p.Name, "is required by the %s family", f.Name)
		}
		if err := p.Check(value); err != nil {
			return nil, &ParamError{p.Name, err}
		}
		params[p.Name] = unsigned(value)
	}
	return params, nil
}

// unsigned turns −0 into 0.
func unsigned(x float64) float64 {
	if x == 0 {
		return 0
	}
	return x
}

// longestLabelled is the longest list that a label spells out.
const longestLabelled = 6

// Label names a canonical Spec, as in "gamma(shape=2, scale=1)". Different Specs have different labels: a long list
// stands as its length and 128 bits of its SHA-256. Ids and random streams are hashes of this text, so it never changes.
func (s Spec) Label() string {
	f, _ := Lookup(s.Family)
	var parts []string
	for _, p := range f.Params {
		parts = append(parts, p.Name+"="+number(s.Params[p.Name]))
	}
	if len(s.Eps) > longestLabelled {
		content := make([]byte, 0, 16*len(s.Eps))
		for _, x := range slices.Concat(s.Eps, s.Weights) {
			content = binary.LittleEndian.AppendUint64(content, math.Float64bits(x))
		}
		hash := sha256.Sum256(content)
		parts = append(parts, fmt.Sprintf("count=%d, hash=%x", len(s.Eps), hash[:16]))
	} else if len(s.Eps) > 0 {
		parts = append(parts, "eps="+list(s.Eps), "weights="+list(s.Weights))
	}
	for _, o := range options {
		if value := o.Get(s); value != 0 && o.Integer {
			parts = append(parts, o.Name+"="+strconv.Itoa(int(value)))
		} else if value != 0 {
			parts = append(parts, o.Name+"="+number(value))
		}
	}
	return s.Family + "(" + strings.Join(parts, ", ") + ")"
}

func number(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

func list(values []float64) string {
	texts := make([]string, len(values))
	for i, x := range values {
		texts[i] = number(x)
	}
	return "[" + strings.Join(texts, ", ") + "]"
}
