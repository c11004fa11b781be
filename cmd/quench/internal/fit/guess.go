package fit

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"quench/solver/inverse"
)

// withoutFlags picks x and y where no flag did: by their names, and else in order. It refuses a choice that the file
// leaves open.
func (c *columns) withoutFlags() error {
	xNamed, err := c.xByName()
	if err != nil {
		return err
	}
	yNamed := c.Y == "" && c.yByName()
	if c.picks[xRole] == none {
		c.picks[xRole] = c.next(none)
	}
	if c.Y == "" {
		c.yInOrder(yNamed)
	}
	if err := c.checkUnitsInCells(); err != nil {
		return err
	}
	if c.picks[xRole] == none || len(c.parts()) == 0 {
		return c.table.Errorf(0, "a fit needs two columns of numbers, separated by commas, semicolons, tabs or spaces")
	}
	if c.kind.Complex() {
		return c.checkParts()
	}
	return c.checkOrder(xNamed, yNamed)
}

var numberWithUnit = regexp.MustCompile(`^[-+]?[\d.,]*\d([eE][-+]?\d+)? ?[\pL%°][\pL/·^²³]{0,7}$`)

// checkUnitsInCells refuses a column such as "0.1 s", "0.2 s", since the next column would be taken in its place.
func (c *columns) checkUnitsInCells() error {
	if c.X != "" && c.Y != "" {
		return nil
	}
	first, second := c.table.Cells(0), c.table.Cells(min(1, c.table.Len()-1))
	for column, cell := range first[:min(len(first), len(second))] {
		passedOver := len(c.parts()) == 0 || column < slices.Max(c.picks[:])
		if passedOver && !c.table.Numeric(column) && cell != second[column] && numberWithUnit.MatchString(cell) {
			return c.table.Errorf(0, "%s holds %.40q; move the unit from the cells to the header, or pick other columns with --x and --y",
				c.describe(column), cell)
		}
	}
	return nil
}

// candidates gives the free columns of numbers that have one of the names.
func (c *columns) candidates(v vocabulary) []int {
	free := c.free(c.numeric)
	return c.namedAmong(v, func(column int) bool { return slices.Contains(free, column) })
}

// next gives the first free column of numbers after the given one, or else before it, or none.
func (c *columns) next(after int) int {
	left := c.free(c.numeric)
	if len(left) == 0 {
		return none
	}
	return left[max(0, slices.IndexFunc(left, func(column int) bool { return column > after }))]
}

func (c *columns) xByName() (bool, error) {
	found := c.candidates(c.xNames())
	if c.picks[xRole] != none || found == nil {
		return false, nil
	}
	// T is a temperature if it hardly varies, or stands beside another name of time.
	for _, unlikely := range []func(int) bool{
		func(column int) bool { return !c.varies(column) },
		func(column int) bool { return c.name(column)[0] == 'T' && plain(c.name(column)) == "t" },
	} {
		if likely := slices.DeleteFunc(slices.Clone(found), unlikely); len(likely) > 0 {
			found = likely
		}
	}
	c.picks[xRole] = found[0]
	for _, other := range found[1:] {
		if c.name(other) != c.name(found[0]) && len(c.numeric) > 2 {
			return false, c.doubt("x may be %s or %s", c.describe(found[0]), c.describe(other))
		}
		// Curves side by side each have their own x.
		if other < max(c.picks[yRole], c.picks[lossRole]) {
			c.picks[xRole] = other
		}
	}
	return true, nil
}

func (c *columns) yByName() bool {
	if found := c.candidates(c.yNames()); found != nil {
		c.picks[yRole] = found[0]
	}
	// A loss that is named but empty is reported, and not replaced by the next column.
	if found := slices.Concat(c.candidates(lossOf(c.kind)), c.free(c.named(lossOf(c.kind)))); len(found) > 0 && c.kind.Complex() {
		c.picks[lossRole] = found[0]
	}
	return len(c.parts()) > 0
}

// yInOrder fills what the names left open. A complex kind has two parts after x, or else only its loss.
func (c *columns) yInOrder(named bool) {
	x := c.picks[xRole]
	switch {
	case named:
	case !c.kind.Complex():
		c.picks[yRole] = c.next(x)
	default:
		c.picks[lossRole] = c.next(x)
		if second := c.next(c.picks[lossRole]); second != none && !errorWord.MatchString(c.name(second)) {
			c.picks[yRole], c.picks[lossRole] = c.picks[lossRole], second
		}
	}
}

// checkParts refuses a column that was taken in order, but is named for another response.
func (c *columns) checkParts() error {
	for _, role := range c.parts() {
		if column := c.picks[role]; c.Y == "" && c.has(column, otherResponses) {
			return fmt.Errorf("%s:%d: %s is no part of a %s; pick the real part and the loss with --y A,B, or the loss alone",
				c.place, c.Line, c.describe(column), kindNames[c.kind])
		}
	}
	return nil
}

// checkOrder refuses an x and a y that could be other columns. A title such as "Relaxation time" looks like a header,
// so an unusual order needs more evidence than a name or two.
func (c *columns) checkOrder(xNamed, yNamed bool) error {
	x, y := c.picks[xRole], c.picks[yRole]
	if c.X == "" && !xNamed {
		for _, column := range c.free(c.numeric) {
			if column < y && c.table.Rises(column) {
				return c.doubt("x may be %s or %s", c.describe(x), c.describe(column))
			}
		}
	}
	bothNamed, onlyTwo := xNamed && yNamed, len(c.numeric) == 2
	switch {
	case c.X != "" || c.Y != "":
	case x == c.numeric[0] && y == c.numeric[1]: // the usual order
	case !c.Loose && (bothNamed || x < y): // a header with separators is no sentence
	case (onlyTwo || bothNamed && c.errorsColumn(yRole) != none) && c.table.Rises(x): // the numbers bear it out
	case onlyTwo && !bothNamed && c.table.Rises(y): // the numbers show that it was a title
		c.picks[xRole], c.picks[yRole], c.heading = y, x, heading{}
	default:
		return c.doubt("if this line is a header and no title, x is %s and y is %s", c.describe(x), c.describe(y))
	}
	return nil
}

func (c *columns) doubt(format string, args ...any) error {
	message := fmt.Sprintf(format, args...) + "; pick the columns with --x and --y"
	if c.Cells == nil {
		return c.table.Errorf(0, "%s", message)
	}
	return fmt.Errorf("%s:%d: %s", c.place, c.Line, message)
}

// findErrors gives every part of y a column of errors, or none of them.
func (c *columns) findErrors() {
	for _, role := range c.parts() {
		column := c.errorsColumn(role)
		if column == none {
			c.picks[errorsRole], c.picks[lossErrorsRole] = none, none
			return
		}
		c.picks[errorsOf(role)] = column
	}
}

// errorsColumn gives the column that holds the errors of a part: the one named for it, the only one named for errors
// in a file with no other, or the third of three that have no names, unless that looks like a second curve.
func (c *columns) errorsColumn(role int) int {
	left, values := c.free(c.numeric), c.picks[role]
	if c.Cells == nil {
		if !c.kind.Complex() && len(left) == 1 && values == c.picks[xRole]+1 && left[0] == values+1 && c.couldBeErrors(left[0], values) {
			return left[0]
		}
		return none
	}
	y, _, _ := strings.Cut(strings.ReplaceAll(c.name(values), " (", "("), "(")
	for _, column := range c.Find(y+"_err", y+"_error", y+"err", "err_"+y, "sigma_"+y, "d"+y, "Δ"+y) {
		if slices.Contains(left, column) {
			return column
		}
	}
	// Beside other columns of values, errors could belong to any of them, and are taken to follow their own.
	for _, column := range left {
		conductivity := c.kind == inverse.Susceptibility && c.has(column, conductivityNames)
		if errorWord.MatchString(c.name(column)) && !conductivity && (len(left) == 1 || column == values+1) {
			return column
		}
	}
	return none
}

// couldBeErrors reports whether a column is mostly positive, and mostly below the largest value by far.
func (c *columns) couldBeErrors(column, of int) bool {
	height := 0.0
	for _, y := range c.values(of) {
		if math.Abs(y) > height {
			height = math.Abs(y)
		}
	}
	var positive, large int
	for _, e := range c.values(column) {
		if e > 0 {
			positive++
		}
		if e > height/2 {
			large++
		}
	}
	rows := len(c.values(column))
	return 5*positive >= 4*rows && 10*large <= rows
}
