package campaign

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"quench/solver/model"
)

const defaultBins = 16

var (
	observeKeys = []string{"times", "waiting_times", "frequencies", "field", "bins", "steps", "tables"}
	// tableNames ends with the tables that are written whether or not they are asked for.
	tableNames = []string{"series", "modes", "twotime", "twotime_modes", "spectra", "spectra_modes", "fluctuations",
		"points", "regions", "stages", "history", "renewals"}
)

// observe reads what a campaign observes. A campaign of histories needs no times, and so no observe at all.
func (r *reader) observe(campaign *mapping, needsTimes bool) model.Observe {
	o := model.Observe{Bins: defaultBins}
	f, given := campaign.get("observe")
	if needsTimes {
		if _, ok := r.need(campaign, "observe"); !ok {
			return o
		}
	} else if !given || isNull(f.Node) {
		f.Node = &yaml.Node{Kind: yaml.MappingNode, Line: campaign.Line}
	}
	m := r.mapping(f, "", "keys such as times")
	if m == nil {
		return o
	}
	r.observed = m
	r.allow(m, observeKeys...)
	if needsTimes {
		r.need(m, "times")
	}
	if f, ok := m.get("times"); ok {
		o.Times = r.rising(f, maxTimes)
	}
	if f, ok := m.get("waiting_times"); ok {
		o.WaitingTimes = r.rising(f, maxWaitingTimes)
	}
	if f, ok := m.get("frequencies"); ok {
		o.Frequencies = r.rising(f, maxFrequencies)
		if i := slices.IndexFunc(o.Frequencies, func(omega float64) bool { return omega > 0 }); i >= 0 && o.Frequencies[i] < 1/model.MaxTime {
			r.fail(f.Node, "frequencies has %s, which is below the limit of %g", figure(o.Frequencies[i]), 1/model.MaxTime)
		}
	}
	if f, ok := m.get("field"); ok {
		o.Field, _ = r.number(f, notNegative)
		if o.Field > 0 {
			r.requires(m, f, "field", "waiting_times")
		}
	}
	if f, ok := m.get("bins"); ok {
		if bins, ok := r.number(f, aCount(maxBins)); ok {
			o.Bins = int(bins)
		}
	}
	if f, ok := m.get("steps"); ok {
		// The default is kept as 0, so that writing it out changes no store.
		if steps, ok := r.number(f, aCount(model.MaxSteps)); ok && steps != model.DefaultSteps {
			o.Steps = int(steps)
		}
	}
	if f, ok := m.get("tables"); ok {
		r.tables(m, f, &o)
	} else {
		o.Series, o.Modes = true, true
		o.TwoTime, o.TwoTimeModes = o.WaitingTimes != nil, o.WaitingTimes != nil
		o.Spectra, o.SpectraModes = o.Frequencies != nil, o.Frequencies != nil
	}
	return o
}

// rising reads times or frequencies, sorted and each once.
func (r *reader) rising(f field, limit int) []float64 {
	all, ok := r.numbers(f, aTime, limit)
	if !ok {
		return nil
	}
	values := r.values(all)
	slices.Sort(values)
	return slices.Compact(values)
}

// requires reports something that was asked for without the key of observe that it depends on.
func (r *reader) requires(observe *mapping, at field, what, key string) {
	if _, ok := observe.get(key); !ok && !observe.misspelt[key] {
		r.fail(at.Node, "%s needs the key %q under observe", what, key)
	}
}

func (r *reader) tables(observe *mapping, f field, o *model.Observe) {
	parts := map[string]struct {
		wanted *bool
		needs  string
	}{
		"series": {&o.Series, ""}, "modes": {&o.Modes, ""},
		"twotime": {&o.TwoTime, "waiting_times"}, "twotime_modes": {&o.TwoTimeModes, "waiting_times"},
		"spectra": {&o.Spectra, "frequencies"}, "spectra_modes": {&o.SpectraModes, "frequencies"},
		"fluctuations": {&o.Fluctuations, "waiting_times"},
	}
	chosen := false
	for _, item := range r.items(f) {
		// A table and its _mean twin come together.
		single := *item.Node
		single.Value = strings.TrimSuffix(strings.ToLower(single.Value), "_mean")
		name, _ := r.choice(field{&single, f.name}, "name in tables", tableNames)
		if part, ok := parts[name]; ok {
			*part.wanted, chosen = true, true
			if part.needs != "" {
				r.requires(observe, item, "tables has "+name+", which", part.needs)
			}
		}
	}
	o.Series = o.Series || !chosen
}
