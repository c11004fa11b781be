package textfile

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
)

// maxNumberLength is enough for any float64 written out in full.
const maxNumberLength = 400

var (
	errNotNumber = errors.New("is not a number")
	errNotFinite = errors.New("is not finite")
	errTooLarge  = errors.New("is too large to be a finite number")

	spellings = strings.NewReplacer("\u2212", "-", "D", "e", "d", "e", "E", "e")
	notFinite = regexp.MustCompile(`(?i)^[+-]?(\.?(inf|infinity|nan)|∞|1\.#(inf|ind|qnan)\d*)$`)
)

// Number reads a finite decimal number with a decimal point. It accepts Fortran's exponents and the typographic
// minus sign, and gives 0 for −0. It also returns the number as Go and math/big spell it.
// An error completes a sentence that starts with the text.
func Number(text string) (value float64, plain string, err error) {
	if len(text) > maxNumberLength {
		return 0, "", errNotNumber
	}
	plain = text
	if strings.ContainsAny(text, "\u2212DdE") {
		plain = spellings.Replace(text)
	}
	if strings.Trim(plain, "0123456789+-.e") != "" {
		if notFinite.MatchString(text) {
			return 0, "", errNotFinite
		}
		return 0, "", errNotNumber
	}
	value, err = strconv.ParseFloat(plain, 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, "", errTooLarge
	case err != nil:
		return 0, "", errNotNumber
	case value == 0:
		return 0, plain, nil
	}
	return value, plain, nil
}

var (
	// Digits in groups of three, where the decimal mark or the kind of gap leaves no doubt.
	groupedByComma = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}((,\d{3})+\.\d+|(,\d{3}){2,})$`)
	groupedByPoint = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}((\.\d{3})+,\d+|(\.\d{3}){2,})$`)
	groupedByGap   = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([\x{a0}\x{202f}\x{2009}'’]\d{3})+([.,]\d+)?$`)
	gaps           = strings.NewReplacer("\u00a0", "", "\u202f", "", "\u2009", "", "'", "", "’", "")
	// bareExponent matches Fortran's 1.0-100, which has no room for its letter.
	bareExponent = regexp.MustCompile(`^([+-]?\d?\.\d+)([+-][1-3]\d\d)$`)
	// eitherWay matches 1,234, which is a little over one or over a thousand.
	eitherWay = regexp.MustCompile(`^[+-]?[1-9]\d{0,2},\d{3}$`)
)

// cellNumber reads a cell of a table, and tells which decimal mark it implies: '.', ',' or 0 for either.
func cellNumber(cell string) (value float64, mark byte, err error) {
	if strings.ContainsAny(cell, "\u00a0\u202f\u2009'’") && groupedByGap.MatchString(cell) {
		cell = gaps.Replace(cell)
	}
	commas, points := strings.Count(cell, ","), strings.Count(cell, ".")
	switch {
	case commas+points > 1 && groupedByComma.MatchString(cell):
		cell, mark = strings.ReplaceAll(cell, ",", ""), '.'
	case commas+points > 1 && groupedByPoint.MatchString(cell):
		cell, mark = strings.ReplaceAll(strings.ReplaceAll(cell, ".", ""), ",", "."), ','
	case commas == 1 && !strings.HasSuffix(cell, ","):
		cell, mark = strings.Replace(cell, ",", ".", 1), ','
	case points > 0:
		mark = '.'
	}
	if sign := len(cell) - len("-100"); sign > 0 && (cell[sign] == '-' || cell[sign] == '+') {
		cell = bareExponent.ReplaceAllString(cell, "${1}e$2")
	}
	value, _, err = Number(cell)
	return value, mark, err
}

// isNumber reports whether a cell holds a number, finite or not.
func isNumber(cell string) bool {
	_, _, err := cellNumber(cell)
	return !errors.Is(err, errNotNumber)
}

// absent matches what programs write for a value that they do not have.
var absent = regexp.MustCompile(`(?i)^([+-]?nan|n/?a|n\.a\.|#n/a|#n/?v|null|none|missing|[-–—?*]+)?$`)
