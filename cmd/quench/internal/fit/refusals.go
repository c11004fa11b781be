package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"quench/solver/inverse"
)

// checkKind refuses columns whose names show that the data is of another kind. Picking them by flag overrules that.
func (c *columns) checkKind() error {
	x := c.picks[xRole]
	named, isComplex := c.complexKind()
	frequency := frequencyWord.MatchString(c.withUnit(x))
	twoParts := c.named(eitherLoss) != nil && c.isPartOf(inverse.Susceptibility)
	refuse := func(format string, args ...any) error {
		return fmt.Errorf("%s:%d: %s", c.place, c.Line, fmt.Sprintf(format, args...))
	}
	switch {
	case c.X == "" && logarithmWord.MatchString(c.name(x)):
		return refuse("x is a logarithm (%s); save the time or the frequency itself", c.describe(x))
	case c.kind.InTime() && frequency && c.X == "" && isComplex:
		return refuse("x is a frequency (%s), and the columns hold a %s; give %s", c.describe(x), kindNames[named], c.flagsFor(named))
	case twoParts && !isComplex && c.Y == "" && (c.kind == inverse.Spectrum || c.kind.InTime() && frequency && c.X == ""):
		return refuse("the columns hold a real part and a loss against frequency; give %s, or --kind modulus if the real part rises",
			c.flagsFor(inverse.Susceptibility))
	case c.kind.InTime() && frequency && c.X == "":
		return refuse("x is a frequency (%s), not a time; give %s for a power, "+
			"or --kind susceptibility or --kind modulus for a response", c.describe(x), c.flagsFor(inverse.Spectrum))
	case isComplex && named != c.kind && (c.Y == "" && !c.holdsOwnKind() || c.kind == inverse.Spectrum && c.isPartOf(named)):
		return refuse("the columns hold a %s, not a %s; give %s", kindNames[named], kindNames[c.kind], c.flagsFor(named))
	}
	return nil
}

// holdsOwnKind reports whether y has a usual name of the kind that the flags give.
func (c *columns) holdsOwnKind() bool {
	if c.kind.Complex() {
		return c.has(c.picks[lossRole], lossOf(c.kind)[:1])
	}
	return c.has(c.picks[yRole], c.yNames())
}

func (c *columns) isPartOf(kind inverse.Kind) bool {
	return c.has(c.picks[yRole], slices.Concat(realOf(kind), lossOf(kind)))
}

// flagsFor advises the flags for a kind of data against frequency.
func (c *columns) flagsFor(kind inverse.Kind) string {
	flags, x := "--kind "+kindNames[kind], c.picks[xRole]
	if found := c.named(slices.Concat(angularNames, cycleNames)); found != nil {
		x = found[0]
	}
	switch unit := c.withUnit(x); {
	case c.Hertz || hertzWord.MatchString(unit):
		return flags + " --hertz"
	case radiansWord.MatchString(unit):
		return flags
	}
	return flags + " --hertz (or without --hertz, if the frequency is angular)"
}

// refusal names the file and the columns in an error of the fit.
func (d *data) refusal(cause error) error {
	var read []string
	for role, column := range d.columns.picks[:errorsRole] {
		if column != none {
			read = append(read, roles[role]+" is "+d.columns.describe(column))
		}
	}
	return d.withBlocks(fmt.Errorf("%s: %w (%s)", d.place(), cause, strings.Join(read, ", ")))
}

// outline is the rough shape of a sorted curve: the medians of stretches along it.
type outline struct {
	levels []float64
	noise  float64
}

func newOutline(samples []inverse.Sample) outline {
	o := outline{noise: scatter(samples)}
	for stretch := range slices.Chunk(samples, max(len(samples)/12, min(3, len(samples)/3), 1)) {
		values := make([]float64, len(stretch))
		for i, s := range stretch {
			values[i] = s.Y
		}
		o.levels = append(o.levels, median(values))
	}
	return o
}

func (o outline) first() float64 { return o.levels[0] }
func (o outline) last() float64  { return o.levels[len(o.levels)-1] }
func (o outline) span() float64  { return slices.Max(o.levels) - slices.Min(o.levels) }

func (o outline) deepestFall() (fall float64) {
	highest := o.first()
	for _, level := range o.levels {
		highest, fall = max(highest, level), max(fall, highest-level)
	}
	return fall
}

// climbs gives the way that the curve goes from end to end, if that is most of its range: 1 for up, −1 for down, else 0.
func (o outline) climbs() int {
	change := o.last() - o.first()
	if math.Abs(change) <= max(o.span()/2, 4*o.noise) {
		return 0
	}
	return int(math.Copysign(1, change))
}

// otherColumns advises --y if there is any other column.
func (d *data) otherColumns() string {
	var others []string
	for _, column := range d.columns.unread() {
		others = append(others, d.columns.describe(column))
	}
	if others == nil {
		return ""
	}
	return "; --y picks another column: " + few(others)
}

// whyNoDecay says what the data does instead of decaying.
func (d *data) whyNoDecay() error {
	samples := d.samples
	if len(samples) == 0 {
		samples = d.loss
	}
	o := newOutline(samples)
	switch {
	case !slices.ContainsFunc(samples, func(s inverse.Sample) bool { return s.Y != samples[0].Y }):
		return fmt.Errorf("y is %g in every row%s", samples[0].Y, d.otherColumns())
	case o.first() < 0 && o.climbs() > 0 && o.last() < 0.1*o.span() && !d.kind.Complex():
		return fmt.Errorf("the signal is negative: it goes from %.3g to %.3g; if its sign means nothing, give --negate%s",
			samples[0].Y, o.last(), d.otherColumns())
	case o.climbs() > 0 && d.kind.InTime():
		return fmt.Errorf("the curve rises, from %.3g to %.3g, and a relaxation falls; "+
			"for a recovery, fit its distance from the value that it tends to, and for G′ against frequency give --kind modulus%s",
			o.first(), o.last(), d.otherColumns())
	case o.climbs() > 0 && d.kind == inverse.Spectrum:
		return fmt.Errorf("the curve rises, from %.3g to %.3g, and the spectrum of a relaxation falls; "+
			"for G′ and G″, give --kind modulus%s", o.first(), o.last(), d.otherColumns())
	case o.climbs() < 0 && d.kind.InTime() && samples[0].X > 0.9*samples[len(samples)-1].X:
		return fmt.Errorf("x starts at %g, far from 0, as a clock's time does; count it from the start of the relaxation", samples[0].X)
	case slices.Max(o.levels) < 0:
		return fmt.Errorf("the signal is negative throughout, and a relaxation is positive; take off its offset%s", d.otherColumns())
	}
	return fmt.Errorf("the curve has no part that decays beyond its noise: it goes from %.3g to %.3g with a scatter of %.2g; "+
		"--from and --to pick a range that does%s", o.first(), o.last(), o.noise, d.otherColumns())
}

// checkShape refuses data that plainly goes the wrong way for its kind, whatever small part of it a fit could follow.
func (d *data) checkShape() error {
	if len(d.samples) < leastPoints {
		return nil
	}
	o := newOutline(d.samples)
	switch {
	case d.kind == inverse.Susceptibility && o.climbs() > 0 && o.first() >= 0:
		return errors.New("the real part rises with frequency, and that of a susceptibility falls; " +
			"for G′ and G″ give --kind modulus, or else pick the real part and the loss with --y A,B")
	case d.kind == inverse.Modulus && o.climbs() < 0:
		return errors.New("the real part falls with frequency, and a storage modulus rises; " +
			"for a permittivity give --kind susceptibility, or else pick G′ and G″ with --y A,B")
	case !d.kind.Complex() && o.climbs() > 0 && o.deepestFall() < o.span()/10:
		return d.whyNoDecay()
	}
	return nil
}
