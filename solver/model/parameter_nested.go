package model

import (
	"fmt"
	"maps"
	"slices"

	"quench/solver/disorder"
)

// describeFamily gives the parameters inside disorder, from what that package says of a family.
func describeFamily(f disorder.Family) []*Parameter {
	family := &Parameter{
		Name: "disorder.family", Help: "The kind of g(ε).", Required: true, Format: 1, speltOut: true,
		Get: func(p Point) any { return p.Disorder.Family },
		Set: func(p *Point, v any) { p.Disorder.Family = v.(string) },
	}
	for _, other := range disorder.Families() {
		family.Words = append(append(family.Words, other.Name), other.Aliases...)
	}
	list := []*Parameter{family}
	for _, param := range f.Params {
		list = append(list, &Parameter{
			Name: "disorder." + param.Name, Symbol: map[string]string{"eps": "$ε$"}[param.Name], Help: f.Help,
			Whole: param.Integer, Check: param.Check, Required: true, Format: 1, speltOut: true,
			Get: func(p Point) any { return onlyIf(p.Disorder.Family == f.Name, p.Disorder.Params[param.Name]) },
			Set: func(p *Point, v any) {
				params := map[string]float64{}
				maps.Copy(params, p.Disorder.Params)
				params[param.Name] = v.(float64)
				p.Disorder.Params = params
			},
		})
	}
	if len(f.Params) == 0 {
		list = append(list, &Parameter{
			Name: "disorder.eps", Symbol: "$ε$", Help: "The values of ε.",
			List: true, Check: positive, Required: true, Format: 1, speltOut: true,
			Get: func(p Point) any { return onlyIf(p.Disorder.Family == f.Name, p.Disorder.Eps) },
			Set: func(p *Point, v any) { p.Disorder.Eps = v.([]float64) },
		}, &Parameter{
			Name: "disorder.weights", Symbol: "$g$", Help: "One for each ε, in any scale. Default: equal.",
			List: true, Check: notNegative, Format: 1, speltOut: true,
			Get: func(p Point) any { return onlyIf(p.Disorder.Family == f.Name, p.Disorder.Weights) },
			Set: func(p *Point, v any) { p.Disorder.Weights = v.([]float64) },
		})
	}
	for _, option := range f.Options() {
		list = append(list, &Parameter{
			Name: "disorder." + option.Name, Help: option.Help, Whole: option.Integer, Check: option.Check, Format: option.Format,
			Get: func(p Point) any { return option.Get(p.Disorder) },
			Set: func(p *Point, v any) { option.Set(&p.Disorder, v.(float64)) },
		})
	}
	return list
}

// stageKeys describes the keys of a stage. Setting one keeps a canonical stage consistent: a hold stays a hold, and
// of a ramp's rate and duration, only one remains.
var stageKeys = []struct {
	Parameter
	has     func(Stage) bool
	get     func(Stage) float64
	set     func(*Stage, float64)
	implied func(s Stage, before float64) bool
}{
	{
		Parameter: Parameter{Name: "temperature", Help: "The bath jumps to this first. Default: where it is.", Check: notNegative},
		has:       func(Stage) bool { return true },
		get:       func(s Stage) float64 { return s.From },
		set: func(s *Stage, x float64) {
			if !s.Ramp() {
				s.To = x
			} else if s.Rate > 0 {
				s.Duration = 0
			}
			s.From = x
		},
		implied: func(s Stage, before float64) bool { return s.From == before },
	},
	{
		Parameter: Parameter{Name: "ramp_to", Help: "The bath goes to this, linearly in time. It needs rate or duration.", Check: notNegative},
		has:       Stage.Ramp,
		get:       func(s Stage) float64 { return s.To },
		set: func(s *Stage, x float64) {
			if s.Rate > 0 {
				s.Duration = 0
			}
			s.To = x
		},
	},
	{
		Parameter: Parameter{Name: "rate", Help: "|dT/dt| in a ramp.", Check: positive},
		has:       Stage.Ramp,
		get:       func(s Stage) float64 { return s.Rate },
		set:       func(s *Stage, x float64) { s.Rate, s.Duration = x, 0 },
	},
	{
		Parameter: Parameter{Name: "duration", Help: "How long the hold or the ramp lasts.", Check: notNegative, Limit: MaxTime},
		has:       func(s Stage) bool { return s.UntilFictive == 0 },
		get:       func(s Stage) float64 { return s.Duration },
		set:       func(s *Stage, x float64) { s.Duration, s.Rate, s.UntilFictive = x, 0, 0 },
		implied:   func(s Stage, _ float64) bool { return s.Ramp() },
	},
	{
		Parameter: Parameter{Name: "until_fictive", Help: "Hold until the hierarchy's 2E first reaches this.", Check: positive},
		has:       func(s Stage) bool { return s.UntilFictive > 0 },
		get:       func(s Stage) float64 { return s.UntilFictive },
		set:       func(s *Stage, x float64) { s.UntilFictive, s.Duration = x, 0 },
	},
}

// describeStage gives the parameters of one stage of a history. Set needs a point that has the stage.
func describeStage(i int) (list []*Parameter) {
	for _, key := range stageKeys {
		q := key.Parameter
		q.Name, q.Symbol = fmt.Sprintf("history.%d.%s", i, key.Name), fmt.Sprintf("stage %d %s", i, key.Name)
		q.Format, q.speltOut = 1, true
		q.Get = func(p Point) any {
			if i >= len(p.History) || !key.has(p.History[i]) {
				return nil
			}
			return key.get(p.History[i])
		}
		q.Set = func(p *Point, v any) {
			p.History = slices.Clone(p.History)
			key.set(&p.History[i], v.(float64))
		}
		q.implied = func(p Point) bool {
			if key.implied == nil || i >= len(p.History) {
				return false
			}
			if i > 0 {
				return key.implied(p.History[i], p.History[i-1].To)
			}
			return key.implied(p.History[0], p.Start.Temperature)
		}
		list = append(list, &q)
	}
	return list
}
