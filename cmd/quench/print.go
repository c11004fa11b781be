package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
)

// say prints a line for a person. If that fails there is no one left to tell.
func say(w io.Writer, format string, args ...any) { _, _ = fmt.Fprintf(w, format+"\n", args...) }

func printJSON(w io.Writer, v any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(v)
}

// grouped writes a count with commas.
func grouped[N int | int64](n N) string {
	digits := strconv.FormatInt(int64(n), 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// counted writes a count with its noun.
func counted[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(n) + " " + noun
}

type unit struct {
	name       string
	size, upTo float64
}

func inUnits(x float64, units ...unit) string {
	u := units[0]
	for _, next := range units[1:] {
		if x >= u.upTo*u.size {
			u = next
		}
	}
	if x /= u.size; x >= 10 && x < 1e6 {
		return fmt.Sprintf("%.0f %s", x, u.name)
	}
	return fmt.Sprintf("%.2g %s", x, u.name)
}

func duration(seconds float64) string {
	return inUnits(seconds, unit{"s", 1, 100}, unit{"min", 60, 100}, unit{"h", 3600, 48}, unit{"days", 86400, 730}, unit{name: "years", size: 365.25 * 86400})
}

func size(bytes float64) string {
	return inUnits(bytes, unit{"kB", 1e3, 1e3}, unit{"MB", 1e6, 1e3}, unit{"GB", 1e9, 1e3}, unit{name: "TB", size: 1e12})
}
