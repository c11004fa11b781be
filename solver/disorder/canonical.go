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
	c, f, err := s.tidy()
	if err == nil && len(f.Params) > 0 {
		_, err = parametric(c, f)
	}
	if err != nil {
		return Spec{}, err
	}
	return c, nil
}

// tidy is Canonical without the checks that need the distribution itself.
func (s Spec) tidy() (c Spec, f Family, err error) {
	f, ok := Lookup(s.Family)
	if !ok {
		return c, f, paramErrorf("family", "%q is unknown", s.Family)
	}
	c = Spec{Family: f.Name, Levels: s.Levels, Spread: unsigned(s.Spread), Lifetime: unsigned(s.Lifetime)}
	if s.Lifetime != 0 {
		if err := within(minLifetime, maxLifetime)(s.Lifetime); err != nil {
			return c, f, &ParamError{"lifetime", err}
		}
	}
	if err := within(0, maxSigma)(s.Spread); err != nil {
		return c, f, &ParamError{"spread", err}
	}
	if s.Levels != 0 {
		if err := modeCount(float64(s.Levels)); err != nil {
			return c, f, &ParamError{"levels", err}
		}
		if !f.Continuous {
			return c, f, paramErrorf("levels", "needs a continuous family, and %s is not one", f.Name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(s.Params)) {
		if !slices.ContainsFunc(f.Params, func(p Param) bool { return p.Name == name }) {
			return c, f, paramErrorf(name, "is not a scalar parameter of the %s family", f.Name)
		}
	}
	switch {
	case len(f.Params) == 0:
		c.Eps, c.Weights, err = canonicalList(s.Eps, s.Weights)
		return c, f, err
	case len(s.Eps) > 0:
		return c, f, paramErrorf("eps", "cannot be a list in the %s family", f.Name)
	case len(s.Weights) > 0:
		return c, f, paramErrorf("weights", "is not a parameter of the %s family", f.Name)
	}
	c.Params = make(map[string]float64, len(f.Params))
	for _, p := range f.Params {
		value, ok := s.Params[p.Name]
		if !ok {
			return c, f, paramErrorf(p.Name, "is required by the %s family", f.Name)
		}
		if err := p.Check(value); err != nil {
			return c, f, &ParamError{p.Name, err}
		}
		c.Params[p.Name] = unsigned(value)
	}
	return c, f, nil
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
	if s.Levels > 0 {
		parts = append(parts, "levels="+strconv.Itoa(s.Levels))
	}
	if s.Spread > 0 {
		parts = append(parts, "spread="+number(s.Spread))
	}
	if s.Lifetime > 0 {
		parts = append(parts, "lifetime="+number(s.Lifetime))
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
