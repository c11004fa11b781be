package model

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strconv"
)

// String gives the start's readable, canonical label.
func (s Start) String() string {
	if s.Temperature > 0 {
		return "temperature=" + number(s.Temperature)
	}
	return "amplitude=" + number(s.Amplitude)
}

// StartLabel names a canonical point's start and history, as in "temperature=1; ramp(1 to 0.02, rate=0.0001)".
// It also holds any parameter that String does not spell out, unless that is 0.
func (p Point) StartLabel() string {
	label := p.Start.String()
	for _, stage := range p.History {
		label += "; " + stage.String()
	}
	for _, q := range parameters {
		if q.speltOut {
			continue
		}
		if s := (Setting{q, q.Get(p)}); s.Value != nil && s.Value != 0.0 && s.Value != "" {
			label += "; " + s.String()
		}
	}
	return label
}

// String lists a canonical point's parameters. Ids and random streams are hashes of this text, so it never changes.
func (p Point) String() string {
	text := fmt.Sprintf("%s %s T=%s delta=%s K=%s start(%s)",
		p.Method, p.Disorder.Label(), number(p.Temperature), number(p.Delta), number(p.Stiffness), p.StartLabel())
	if p.Method == MonteCarlo {
		text += fmt.Sprintf(" N=%d sampler=%s", p.Size, p.Sampler)
	}
	return text
}

// ID is the point_id of a canonical point: "p" and the first 80 bits of the SHA-256 of String, in hexadecimal.
// The letter keeps a spreadsheet or a CSV reader from taking an id for a number.
func (p Point) ID() string {
	sum := sha256.Sum256([]byte(p.String()))
	return "p" + hex.EncodeToString(sum[:10])
}

func number(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
