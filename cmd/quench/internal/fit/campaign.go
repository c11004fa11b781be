package fit

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"quench/solver/inverse"
)

// maxObserved bounds the campaign's times or frequencies, so that it runs in seconds.
const maxObserved = 250

// campaign writes the campaign whose equilibrium correlation is the fitted one.
func (f *Fit) campaign() []byte {
	s := f.solution
	point, scale := s.Point()
	var text bytes.Buffer
	line := func(format string, args ...any) { fmt.Fprintf(&text, format+"\n", args...) }

	line("# The model in equilibrium, with the disorder that quench fit found for %+q.", filepath.Base(f.data.path))
	line("#")
	line("# Units. Each eps in disorder.csv is a decay rate, in the inverse of the data's unit of time.")
	line("#   time:   t here = %s * the data's time", number(scale))
	if !s.Kind.InTime() {
		line("#   omega here = %s * the data's frequency", number(f.data.radians/scale))
	}
	switch s.Kind {
	case inverse.Correlation:
		line("#   height: the fitted curve = correlation, in the table twotime at s = 0")
	case inverse.Intensity:
		line("#   height: the fitted curve = correlation^2%s, in the table twotime at s = 0", plus(s.Background))
	case inverse.Spectrum:
		line("#   height: the fitted spectrum = power / %s%s, in the table spectra", number(scale), plus(s.Background))
	case inverse.Susceptibility, inverse.Modulus:
		line("#   height: the fitted loss = temperature * loss, in the table spectra")
		line("#   The real part follows from the same relaxation, which is correlation in the table twotime at s = 0.")
	}
	if s.Conductivity > 0 {
		line("#   The conductivity adds %.6g / omega to the fitted loss, with omega in the data's units.", s.Conductivity)
	}
	if s.Plateau > 0 {
		line("# The smallest eps is the plateau of %.6g: a mode too slow to move within the data's times.", s.Plateau)
	}
	line("# The temperature sets the height, and delta makes the friction %s. The friction also depends on the", number(scale))
	line("# temperature and on the mean eps, so changing either changes the unit of time.")
	line("name: fit-%x", f.fingerprint())
	line("grid:")
	line("  method: hierarchy")
	line("  disorder: {family: table, file: disorder.csv}")
	line("  temperature: %s", number(point.Temperature))
	line("  delta: %s", number(point.Delta))
	line("  stiffness: %s", number(point.Stiffness))
	line("  start: equilibrium")
	line("observe:")
	line("  waiting_times: [0]")
	if !s.Kind.InTime() {
		line("  tables: [series, twotime, spectra]")
		line("  times: {from: 1e%.0f, to: 1e%.0f, per_decade: 10}",
			math.Floor(math.Log10(scale/s.Fastest)), math.Ceil(math.Log10(scale/s.Slowest)))
		line("  frequencies: %s", list(f.spread(maxObserved), f.data.radians/scale))
	} else {
		line("  tables: [series, twotime]")
		line("  times: %s", list(f.spread(maxObserved), scale))
	}
	return append(text.Bytes(), seal(text.Bytes(), f.disorderTable())...)
}

// fingerprint names the campaign after its content, so that two fits do not share the default store.
func (f *Fit) fingerprint() []byte {
	sum := sha256.Sum256(fmt.Append(f.disorderTable(), f.solution.Kind, f.solution.Amplitude(), f.spread(maxObserved)))
	return sum[:4]
}

func plus(background float64) string {
	if background == 0 {
		return ""
	}
	return fmt.Sprintf(" + (%.6g)", background)
}

// list writes scaled values as a YAML list, several to a line.
func list(values []float64, scale float64) string {
	var text strings.Builder
	for i, x := range values {
		if i%6 == 0 {
			text.WriteString("\n   ")
		}
		fmt.Fprintf(&text, " %.15g,", x*scale)
	}
	return "[" + strings.TrimSuffix(text.String(), ",") + "]"
}

// seal gives the last line of a campaign, by which a later fit knows that nobody has edited it or its table.
func seal(text, table []byte) []byte {
	sum := sha256.Sum256(slices.Concat(text, table))
	return fmt.Appendf(nil, "# A new fit to this folder replaces this file and disorder.csv, unless either was edited (checksum %x).\n", sum[:4])
}

// isSealed reports whether a folder holds a campaign and its table as a fit left them.
func isSealed(dir string) bool {
	campaign, _ := os.ReadFile(filepath.Join(dir, "campaign.yaml"))
	table, _ := os.ReadFile(filepath.Join(dir, "disorder.csv"))
	end := len(campaign) - len(seal(nil, nil))
	return end >= 0 && bytes.Equal(campaign[end:], seal(campaign[:end], table))
}
