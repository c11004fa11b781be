package fit

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"quench/schema/textfile"
	"quench/solver/inverse"
)

// Options holds the command's flags. An empty one takes its default.
type Options struct {
	// Kind is correlation, spectrum, susceptibility or modulus.
	Kind string
	// Residuals is auto, absolute or relative.
	Residuals string
	// X, Y and Errors pick columns by name, or by number from 1. For a complex kind, Y and Errors may pick two, with a
	// comma between them. Errors may also be none.
	X, Y, Errors string
	// From and To bound x, as the file writes it.
	From, To string
	// Sheet, Block (from 1) and Where (terms COLUMN=VALUE) pick one curve of several.
	Sheet string
	Block int
	Where []string
	// Siegert says that the data is g2 or g2 − 1, and Hertz that its frequencies are in cycles and not radians.
	Siegert, Hertz bool
	// Negate fits minus y, and KeepFirst the first points whatever they are.
	Negate, KeepFirst bool
}

// noErrors is the value of --errors that sets such a column aside.
const noErrors = "none"

// kindNames is what --kind and the summary call each kind.
var kindNames = map[inverse.Kind]string{
	inverse.Correlation: "correlation", inverse.Intensity: "siegert", inverse.Spectrum: "spectrum",
	inverse.Susceptibility: "susceptibility", inverse.Modulus: "modulus",
}

// settings is the options, checked as far as they can be without the file.
type settings struct {
	Options
	kind      inverse.Kind
	weighting inverse.Weighting
	// radians turns a frequency in hertz into an angular one, and is otherwise 1.
	radians  float64
	from, to float64
}

func (o Options) settings() (settings, error) {
	s := settings{Options: o, radians: 1, from: math.Inf(-1), to: math.Inf(1)}
	if o.Hertz {
		s.radians = 2 * math.Pi
	}
	errs := []error{s.readKind(), s.readResiduals(), readBound("--from", o.From, &s.from), readBound("--to", o.To, &s.to)}
	if s.from >= s.to {
		errs = append(errs, fmt.Errorf("--from %s must be below --to %s", o.From, o.To))
	}
	if o.Block < 0 {
		errs = append(errs, errors.New("--block counts from 1"))
	}
	for _, term := range o.Where {
		if !strings.Contains(term, "=") {
			errs = append(errs, fmt.Errorf("--where takes COLUMN=VALUE, not %q", term))
		}
	}
	return s, errors.Join(errs...)
}

func (s *settings) readKind() error {
	switch strings.ToLower(s.Kind) {
	case "", "correlation":
		s.kind = inverse.Correlation
	case "spectrum":
		s.kind = inverse.Spectrum
	case "susceptibility":
		s.kind = inverse.Susceptibility
	case "modulus":
		s.kind = inverse.Modulus
	default:
		return fmt.Errorf("--kind takes correlation, spectrum, susceptibility or modulus, not %q", s.Kind)
	}
	switch {
	case s.Hertz && s.kind.InTime():
		return errors.New("--hertz is for --kind spectrum, susceptibility or modulus")
	case s.Siegert && !s.kind.InTime():
		return fmt.Errorf("--siegert is for a correlation, not for --kind %s", kindNames[s.kind])
	case s.Siegert:
		s.kind = inverse.Intensity
	}
	return nil
}

func (s *settings) readResiduals() error {
	switch strings.ToLower(s.Residuals) {
	case "", "auto":
		return nil
	case "absolute":
		s.weighting = inverse.Absolute
	case "relative":
		s.weighting = inverse.Relative
	default:
		return fmt.Errorf("--residuals takes auto, absolute or relative, not %q", s.Residuals)
	}
	if s.Errors != "" && !strings.EqualFold(s.Errors, noErrors) {
		return errors.New("--errors and --residuals both say how to weigh the data; give one")
	}
	return nil
}

func readBound(flag, text string, bound *float64) error {
	if text == "" {
		return nil
	}
	value, _, err := textfile.Number(strings.TrimSpace(text))
	if err != nil {
		return fmt.Errorf("%s %s %w", flag, text, err)
	}
	*bound = value
	return nil
}

// wantsErrors reports whether a column of errors would be used.
func (s settings) wantsErrors() bool {
	return s.weighting == inverse.Mixed && !strings.EqualFold(s.Errors, noErrors)
}
