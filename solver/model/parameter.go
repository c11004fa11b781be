package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"quench/solver/disorder"
)

// Parameter describes one parameter of a point. The campaign file and its schema, zip, exclude, --where, the
// canonical form, listings and the report's axes all follow from these; docs/extending.md says how to add one.
//
// A value is a float64, or a string if there are Words, or a []float64 if List is set. Parameters are shared:
// do not change one.
type Parameter struct {
	// Name is dotted, as in "temperature", "disorder.shape" and "history.1.rate".
	Name string
	Help string
	// Symbol is what a figure calls it, with $…$ around mathematics. If it is empty, Key serves.
	Symbol string

	// Words lists the choices of a parameter that is not a number.
	Words []string
	// Whole marks a count, and List a list of numbers that is one value.
	Whole, List bool
	// Check says what is wrong with a finite number, in words that follow the name: "must be positive".
	// The numbers that it allows form one interval.
	Check func(float64) error
	// Limit, if positive, is the largest number that a campaign may ask for.
	Limit float64
	// Default stands if a campaign leaves the parameter out. Without one, it is then 0, or an error if Required.
	Default  any
	Required bool
	// FiniteN marks what only Monte Carlo has.
	FiniteN bool
	// Format is the first store format that holds a value other than 0.
	Format int

	// Get gives nil if the point has no such parameter.
	Get func(Point) any
	// Set changes no map or slice that the point may share with another.
	Set func(*Point, any)

	// speltOut marks what Point.String always writes. Any other parameter is absent at 0, and else joins a label.
	speltOut bool
	// implied, if set, reports whether the value only follows from the point's other parameters.
	implied func(Point) bool
}

// Key is the last part of the name, under which a campaign file has the parameter.
func (q *Parameter) Key() string { return q.Name[strings.LastIndexByte(q.Name, '.')+1:] }

// at gives the parameter a float64 field of a point.
func (q Parameter) at(field func(*Point) *float64) *Parameter {
	q.Get = func(p Point) any { return *field(&p) }
	q.Set = func(p *Point, v any) { *field(p) = v.(float64) }
	return &q
}

// GridParameters lists the parameters outside disorder and history.
func GridParameters() []*Parameter { return slices.Clone(parameters) }

// FamilyParameters lists the parameters of a disorder of the named family, beginning with the family itself.
func FamilyParameters(family string) []*Parameter {
	f, _ := disorder.Lookup(family)
	return slices.Clone(byFamily()[f.Name])
}

// StageParameters lists the parameters of a stage, which is counted from 0 and below MaxStages.
func StageParameters(stage int) []*Parameter { return slices.Clone(byStage()[stage]) }

var byFamily = sync.OnceValue(func() map[string][]*Parameter {
	lists := map[string][]*Parameter{}
	for _, f := range disorder.Families() {
		lists[f.Name] = describeFamily(f)
	}
	return lists
})

var byStage = sync.OnceValue(func() (lists [][]*Parameter) {
	for stage := range MaxStages {
		lists = append(lists, describeStage(stage))
	}
	return lists
})

// Parameters lists every parameter that a point with at most that many stages may have. A name comes once for each
// family that has it, since its bounds may differ.
func Parameters(stages int) []*Parameter {
	var ofFamilies []*Parameter
	for _, f := range disorder.Families() {
		ofFamilies = append(ofFamilies, byFamily()[f.Name]...)
	}
	return inOrder(ofFamilies, stages)
}

// inOrder puts the method first, then the disorder, the rest of the grid, and the stages.
func inOrder(ofDisorder []*Parameter, stages int) []*Parameter {
	all := slices.Concat(parameters[:1], ofDisorder, parameters[1:])
	for _, ofStage := range byStage()[:min(stages, MaxStages)] {
		all = append(all, ofStage...)
	}
	return all
}

// Setting is the value that a point gives a parameter.
type Setting struct {
	*Parameter
	Value any
}

// Settings lists the parameters that a canonical point has, with their values. It leaves out a number that is
// optional and 0, such as the spread of what is no mosaic.
func (p Point) Settings() []Setting {
	var settings []Setting
	for _, q := range inOrder(byFamily()[p.Disorder.Family], len(p.History)) {
		if value := q.Get(p); value != nil && (value != 0.0 || q.speltOut) {
			settings = append(settings, Setting{q, value})
		}
	}
	return settings
}

// Text writes the value so that it can be read back exactly.
func (s Setting) Text() string {
	switch v := s.Value.(type) {
	case float64:
		if s.Whole {
			return strconv.FormatFloat(v, 'f', 0, 64)
		}
		return number(v)
	case []float64:
		texts := make([]string, len(v))
		for i, x := range v {
			texts[i] = number(x)
		}
		return "[" + strings.Join(texts, ",") + "]"
	}
	return fmt.Sprint(s.Value)
}

// String gives NAME=VALUE, as --where takes it.
func (s Setting) String() string { return s.Name + "=" + s.Text() }

// Implied reports whether the parameter's value in a point only follows from its others: a ramp's duration, say,
// or the temperature of a stage that begins with no jump.
func (q *Parameter) Implied(p Point) bool { return q.implied != nil && q.implied(p) }

// Format gives the first store format that holds a canonical point, and the parameter that calls for it.
func (p Point) Format() (format int, name string) {
	for _, s := range p.Settings() {
		if s.Format > format {
			format, name = s.Format, s.Name
		}
	}
	return format, name
}

// Varying names the parameters that tell canonical points apart: those that differ, or that only some have.
// It leaves out one that is implied wherever it stands.
func Varying(points []Point) []string {
	type tally struct {
		first            any
		count            int
		differs, matters bool
	}
	tallies, stages := map[string]*tally{}, 0
	for _, p := range points {
		stages = max(stages, len(p.History))
		for _, s := range p.Settings() {
			t := tallies[s.Name]
			if t == nil {
				t = &tally{first: s.Value}
				tallies[s.Name] = t
			}
			t.count++
			t.differs = t.differs || !sameValue(s.Value, t.first)
			t.matters = t.matters || !s.Implied(p)
		}
	}
	var names []string
	for _, q := range Parameters(stages) {
		if t := tallies[q.Name]; t != nil && t.matters && (t.differs || t.count < len(points)) {
			names = append(names, q.Name)
			delete(tallies, q.Name)
		}
	}
	return names
}

func sameValue(a, b any) bool {
	if list, ok := a.([]float64); ok {
		other, ok := b.([]float64)
		return ok && slices.Equal(list, other)
	}
	return a == b
}

// Canonical checks a point's parameters, and gives its one spelling. solver.Canonical also checks that N fills
// every mode.
func (p Point) Canonical() (Point, error) {
	var err error
	if p.Disorder, err = p.Disorder.Canonical(); err != nil {
		return p, err
	}
	if p.History, err = CanonicalHistory(p.History); err != nil {
		return p, err
	}
	if p.Start.Amplitude != 0 && p.Start.Temperature != 0 {
		return p, errors.New("start takes an amplitude or a temperature, not both")
	}
	if p.Disorder.Lifetime > 0 && len(p.History) > 0 {
		return p, &disorder.ParamError{Param: "lifetime", Err: errors.New("cannot be combined with a history")}
	}
	if p.Sampler == "" {
		p.Sampler = Auto
	}
	var errs []error
	for _, q := range parameters {
		errs = append(errs, q.tidy(&p))
	}
	return p, errors.Join(errs...)
}

// tidy checks one of the grid's parameters in a point. It turns −0 into 0, and clears what the method ignores.
func (q *Parameter) tidy(p *Point) error {
	if q.FiniteN && p.Method != MonteCarlo {
		if q.Words != nil {
			q.Set(p, "")
		} else {
			q.Set(p, 0.0)
		}
		return nil
	}
	switch v := q.Get(*p).(type) {
	case string:
		if !slices.Contains(q.Words, v) {
			return fmt.Errorf("unknown %s %q", q.Name, v)
		}
	case float64:
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("%s must be finite, not %v", q.Name, v)
		}
		if !q.Whole {
			q.Set(p, v+0) // −0 + 0 is 0
		}
		if err := q.Check(v); err != nil && (v != 0 || q.speltOut) {
			return fmt.Errorf("%s %w (it is %v)", q.Name, err, v)
		}
	}
	return nil
}
