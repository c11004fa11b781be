package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"quench/schema/textfile"
)

// The roles of the columns. For a complex kind, y is the real part.
const (
	xRole = iota
	yRole
	lossRole
	errorsRole
	lossErrorsRole
	roleCount
)

// roles is what the summary calls them.
var roles = [roleCount]string{"x", "y", "loss", "errors", "loss_errors"}

// errorsOf gives the role of a part's errors.
func errorsOf(role int) int { return role + errorsRole - yRole }

// none is the column of a role that has none.
const none = -1

// columns gives each role a column: by the flags, then by the header, then in the order of the columns.
type columns struct {
	settings
	heading
	place string
	table *textfile.Table
	// numeric lists the columns of numbers, but for one that only counts the rows, which is index.
	numeric []int
	index   int
	picks   [roleCount]int
	// sample has the numbers of each column in some rows.
	sample map[int][]float64
}

func chooseColumns(place string, table *textfile.Table, s settings) (*columns, error) {
	c := &columns{settings: s, heading: newHeading(table, s), place: place, table: table, index: none, sample: map[int][]float64{}}
	for role := range c.picks {
		c.picks[role] = none
	}
	for column := range table.Width() {
		unnamed := column < len(c.Cells) && c.name(column) == ""
		if table.Numeric(column) && !unnamed {
			c.numeric = append(c.numeric, column)
		}
	}
	if err := c.byFlags(); err != nil {
		return nil, err
	}
	if c.X == "" && c.startsWithIndex() {
		c.index, c.numeric = c.numeric[0], c.numeric[1:]
	}
	if err := c.withoutFlags(); err != nil {
		return nil, err
	}
	if c.wantsErrors() && c.Errors == "" {
		c.findErrors()
	}
	return c, nil
}

// values gives a column's numbers in the first rows, and NaN where it has none.
func (c *columns) values(column int) []float64 {
	const enough = 2000
	if c.sample[column] == nil {
		c.sample[column] = c.table.Select(interval(0, min(c.table.Len(), enough))).Peek(column)
	}
	return c.sample[column]
}

// interval lists the integers from first up to end.
func interval(first, end int) []int {
	all := make([]int, end-first)
	for i := range all {
		all[i] = first + i
	}
	return all
}

// steps gives the shares of a column's steps from row to row that go up, and that go down.
func (c *columns) steps(column int) (up, down float64) {
	values := c.values(column)
	for i := 1; i < len(values); i++ {
		if values[i] > values[i-1] {
			up++
		} else if values[i] < values[i-1] {
			down++
		}
	}
	total := float64(max(len(values)-1, 1))
	return up / total, down / total
}

// varies tells a column that could be x from a setting, such as a temperature.
func (c *columns) varies(column int) bool {
	up, down := c.steps(column)
	return up+down > 0.2
}

// startsWithIndex reports whether the first column counts the rows, or a simulation's steps, and the next one could be x.
func (c *columns) startsWithIndex() bool {
	if len(c.numeric) < 3 || len(c.free(c.numeric[:2])) < 2 || c.has(c.numeric[0], c.xNames()) {
		return false
	}
	counts := c.values(c.numeric[0])
	inStep := c.kind.InTime() && stat.Correlation(counts, c.values(c.numeric[1]), nil) > 1-1e-7
	for i := 1; i < len(counts); i++ {
		if !inStep && counts[i] != counts[i-1]+1 && counts[i] != counts[0] || counts[i] != math.Round(counts[i]) {
			return false
		}
	}
	// 1, 2, 3 may also be x itself. Then what follows it falls, but for a storage modulus.
	up, down := c.steps(c.numeric[1])
	if c.kind.Complex() {
		return max(up, down) > 0.9 && len(c.numeric) > 3
	}
	return up > 0.9
}

// free gives those of the columns that have no role yet.
func (c *columns) free(columns []int) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(column int) bool { return slices.Contains(c.picks[:], column) })
}

// parts lists the roles of y that have a column.
func (c *columns) parts() []int {
	return slices.DeleteFunc([]int{yRole, lossRole}, func(role int) bool { return c.picks[role] == none })
}

func (c *columns) byFlags() error {
	if err := c.byFlag("x", c.X, xRole); err != nil {
		return err
	}
	if !c.kind.Complex() {
		return errors.Join(c.byFlag("y", c.Y, yRole), c.errorsByFlag(errorsRole))
	}
	if c.pair(c.Y) != nil {
		return errors.Join(c.byFlag("y", c.Y, yRole, lossRole), c.errorsByFlag(errorsRole, lossErrorsRole))
	}
	if err := c.byFlag("y", c.Y, lossRole); err != nil {
		return err
	}
	if column := c.picks[lossRole]; c.has(column, realOf(c.kind)) {
		c.picks[yRole], c.picks[lossRole] = column, none
	}
	if c.Y != "" {
		return c.errorsByFlag(errorsOf(c.parts()[0]))
	}
	if c.pair(c.Errors) == nil && len(c.numeric) <= 3 {
		return c.errorsByFlag(lossErrorsRole)
	}
	return c.errorsByFlag(errorsRole, lossErrorsRole)
}

func (c *columns) errorsByFlag(roles ...int) error {
	if !c.wantsErrors() {
		return nil
	}
	return c.byFlag("errors", c.Errors, roles...)
}

// pair gives the two columns that a flag names, or nil. One name may hold a comma.
func (c *columns) pair(flag string) []string {
	if _, err := c.find(flag); err == nil || strings.Count(flag, ",") != 1 {
		return nil
	}
	return strings.Split(flag, ",")
}

// byFlag gives one or two roles the columns that a flag names.
func (c *columns) byFlag(name, flag string, roles ...int) error {
	if flag == "" {
		return nil
	}
	fail := func(err error) error { return fmt.Errorf("%s: --%s %s: %w", c.place, name, flag, err) }
	texts := c.pair(flag)
	switch {
	case texts != nil && len(roles) == 1:
		return fail(errors.New("give one column; two are for both parts of --kind susceptibility or modulus"))
	case texts == nil && len(roles) == 2:
		return fail(errors.New("give a column for each part, as in A,B"))
	case texts == nil:
		texts = []string{flag}
	}
	for i, role := range roles {
		column, err := c.find(texts[i])
		if err != nil {
			return fail(err)
		}
		if slices.Contains(c.picks[:], column) {
			return fail(fmt.Errorf("column %d is picked twice", column+1))
		}
		c.picks[role] = column
	}
	return nil
}

// find gives the column that has a name or a number.
func (c *columns) find(flag string) (int, error) {
	flag = strings.TrimSpace(flag)
	if number, err := strconv.Atoi(flag); err == nil {
		if width := max(c.table.Width(), len(c.Cells)); number < 1 || number > width {
			return 0, fmt.Errorf("the columns are numbered from 1 to %d", width)
		}
		return number - 1, nil
	}
	header := c.table.Header([]string{flag})
	found := header.Find(flag)
	if exact := slices.DeleteFunc(slices.Clone(found), func(i int) bool { return header.Cells[i] != flag }); len(exact) > 0 {
		found = exact // t beside T
	}
	if found == nil && !strings.Contains(flag, ",") { // G'' for G″
		header = c.Header
		found = slices.DeleteFunc(interval(0, len(c.Cells)), func(i int) bool { return plain(c.Cells[i]) != spellings.Replace(strings.ToLower(flag)) })
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return 0, errors.New("several columns have that name; give its number")
	case header.Cells == nil:
		return 0, errors.New("no column has that name; give its number")
	}
	return 0, fmt.Errorf("no column has that name; the header has %.40q", header.Cells)
}

// unread gives the columns of numbers that were left aside, but for those that hold only zeros.
func (c *columns) unread() []int {
	some := c.table.Select([]int{0, c.table.Len() / 4, c.table.Len() / 2, c.table.Len() - 1})
	return slices.DeleteFunc(c.free(c.numeric), func(column int) bool {
		return !slices.ContainsFunc(some.Peek(column), func(v float64) bool { return v != 0 })
	})
}
