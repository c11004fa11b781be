package fit

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"quench/schema/textfile"
	"quench/solver/inverse"
)

// The roles of the columns.
const (
	xRole = iota
	yRole
	errorsRole
)

// noErrors is the value of --errors that sets such a column aside.
const noErrors = "none"

var roles = []string{"x", "y", "errors"}

// The names by which a column is found when no flag picks it.
var (
	timeNames      = []string{"x", "t", "time", "times", "lag", "lag time", "lag_time", "tau", "τ", "delay", "delay time"}
	frequencyNames = []string{"x", "omega", "ω", "frequency", "freq", "f", "w"}
	valueNames     = []string{"y", "c", "corr", "correlation", "acf", "g", "g1", "g2", "g2-1", "g2 - 1", "g2−1", "signal"}
	powerNames     = []string{"y", "power", "psd", "spectrum", "signal"}
	errorWord      = regexp.MustCompile(`(?i)(^|\PL)(y?err|errors?|sigma|σ|sd|std|stdev|stddev|stderr|sem|unc|uncertainty|±|\+/?-)($|\PL)`)
)

// chooser gives each role a column: by the flags, then by the header, then in the order of the columns.
type chooser struct {
	path   string
	table  *textfile.Table
	header textfile.Header
	// numeric lists the columns of numbers, but for an index that the header leaves unnamed.
	numeric []int
	// flags has an element for each role that is wanted, and picks its column or −1.
	flags []string
	picks [3]int
}

func (d *data) choose(table *textfile.Table, o Options) ([]textfile.Column, error) {
	c := &chooser{path: d.path, table: table, flags: []string{o.X, o.Y, o.Errors}, picks: [3]int{-1, -1, -1}}
	if strings.EqualFold(o.Errors, noErrors) || d.weighting != inverse.Mixed {
		c.flags = c.flags[:errorsRole]
	}
	usual := [][]string{timeNames, valueNames}
	if d.kind == inverse.Spectrum {
		usual = [][]string{frequencyNames, powerNames}
	}
	c.header = table.Header(append(usual, []string{o.X}, []string{o.Y}, []string{o.Errors})...)
	for column := range table.Width() {
		if unnamed := column < len(c.header.Cells) && c.name(column) == ""; table.Numeric(column) && !unnamed {
			c.numeric = append(c.numeric, column)
		}
	}
	if err := c.byFlags(); err != nil {
		return nil, err
	}
	if err := c.byHeader(usual); err != nil {
		return nil, err
	}
	if len(c.flags) > errorsRole && c.picks[errorsRole] < 0 {
		c.picks[errorsRole] = c.errorsColumn()
	}

	columns := []textfile.Column{{Check: refuse(func(x float64) bool { return x < 0 }, "must not be negative")}, {}}
	notPositive := func(x float64) bool { return x <= 0 }
	if d.weighting == inverse.Relative {
		columns[yRole].Check = refuse(notPositive, "must be positive for --residuals relative")
	}
	if c.picks[errorsRole] >= 0 {
		d.weighting = inverse.ByErrors
		columns = append(columns, textfile.Column{Check: refuse(notPositive, "must be positive, or set aside with --errors none")})
	}
	for role := range columns {
		columns[role].Index, columns[role].Role, d.columns[roles[role]] = c.picks[role], roles[role], c.describe(c.picks[role])
	}
	if o.Y == "" && len(c.flags) > errorsRole {
		for _, column := range c.free(c.numeric) {
			d.unread = append(d.unread, c.describe(column))
		}
	}
	d.xName, d.yName = c.name(c.picks[xRole]), c.name(c.picks[yRole])
	hertz := []string{"mHz", "Hz", "kHz", "MHz", "GHz", "THz", "(Hz)", "[Hz]"}
	d.mentionsHertz = strings.Contains(strings.ToLower(d.xName), "hz") || table.Header(hertz).Find(hertz...) != nil
	return columns, nil
}

func refuse(wrong func(float64) bool, complaint string) func(float64) error {
	return func(value float64) error {
		if wrong(value) {
			return errors.New(complaint)
		}
		return nil
	}
}

func (c *chooser) name(column int) string {
	if column < len(c.header.Cells) {
		return c.header.Cells[column]
	}
	return ""
}

func (c *chooser) describe(column int) string {
	if c.name(column) == "" {
		return fmt.Sprintf("column %d", column+1)
	}
	return fmt.Sprintf("column %d %.40q", column+1, c.name(column))
}

// free gives those of the columns that have no role yet.
func (c *chooser) free(columns []int) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(column int) bool { return slices.Contains(c.picks[:], column) })
}

func (c *chooser) byFlags() error {
	for role, flag := range c.flags {
		if flag == "" {
			continue
		}
		column, err := c.find(strings.TrimSpace(flag))
		if err == nil && slices.Contains(c.picks[:], column) {
			err = fmt.Errorf("column %d is picked twice", column+1)
		}
		if err != nil {
			return fmt.Errorf("%s: --%s %s: %w", c.path, roles[role], flag, err)
		}
		c.picks[role] = column
	}
	return nil
}

func (c *chooser) find(flag string) (int, error) {
	if number, err := strconv.Atoi(flag); err == nil {
		if width := max(c.table.Width(), len(c.header.Cells)); number < 1 || number > width {
			return 0, fmt.Errorf("the columns are numbered from 1 to %d", width)
		}
		return number - 1, nil
	}
	header := c.table.Header([]string{flag})
	found := header.Find(flag)
	if exact := slices.DeleteFunc(slices.Clone(found), func(i int) bool { return header.Cells[i] != flag }); len(exact) > 0 {
		found = exact // t beside T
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

// byHeader picks x and y where no flag did, and refuses a choice that the file leaves open.
func (c *chooser) byHeader(usual [][]string) error {
	var named [2]bool
	for role, names := range usual {
		found := c.free(c.header.Find(names...))
		if c.picks[role] >= 0 || len(found) == 0 {
			continue
		}
		if role == xRole && len(found) > 1 && len(c.numeric) > 2 {
			return c.doubt("x may be %s or %s", c.describe(found[0]), c.describe(found[1]))
		}
		c.picks[role], named[role] = found[0], true
	}
	for role := range usual {
		if left := c.free(c.numeric); c.picks[role] < 0 && len(left) == 0 {
			return c.table.Errorf(0, "a fit needs two columns of numbers, separated by commas, semicolons, tabs or spaces")
		} else if c.picks[role] < 0 {
			c.picks[role] = left[max(0, slices.IndexFunc(left, func(column int) bool { return column > c.picks[xRole] }))]
		}
	}

	x, y, both := c.picks[xRole], c.picks[yRole], named[xRole] && named[yRole]
	if c.flags[xRole] == "" && !named[xRole] { // the first column may only count the rows
		for _, column := range c.free(c.numeric) {
			if column < y && c.table.Rises(column) {
				return c.doubt("x may be %s or %s", c.describe(x), c.describe(column))
			}
		}
	}
	// A title such as "Relaxation time" looks like a header, so an unusual order needs more than a name or two.
	switch pair := len(c.numeric) == 2; {
	case c.flags[xRole] != "" || c.flags[yRole] != "":
	case len(c.numeric) >= 2 && x == c.numeric[0] && y == c.numeric[1]:
	case !c.header.Loose && (both || x < y):
	case (pair || both && c.errorsColumn() >= 0) && c.table.Rises(x):
	case pair && !both && c.table.Rises(y):
		c.picks[xRole], c.picks[yRole], c.header = y, x, textfile.Header{}
	default:
		return c.doubt("if this line is a header and no title, x is %s and y is %s", c.describe(x), c.describe(y))
	}
	return nil
}

func (c *chooser) doubt(format string, args ...any) error {
	message := fmt.Sprintf(format, args...) + "; pick the columns with --x and --y"
	if c.header.Cells == nil {
		return c.table.Errorf(0, "%s", message)
	}
	return fmt.Errorf("%s:%d: %s", c.path, c.header.Line, message)
}

// errorsColumn gives the column that holds the errors of y, or −1: the one named for it, the only one named for errors
// in a file with no other, or the third of three that have no names.
func (c *chooser) errorsColumn() int {
	left := c.free(c.numeric)
	if c.header.Cells == nil {
		if c.picks[xRole] == 0 && c.picks[yRole] == 1 && slices.Equal(left, []int{2}) {
			return 2
		}
		return -1
	}
	y, _, _ := strings.Cut(strings.ReplaceAll(c.name(c.picks[yRole]), " (", "("), "(")
	for _, column := range c.header.Find(y+"_err", y+"_error", y+"err", "err_"+y, "sigma_"+y, "d"+y, "Δ"+y) {
		if slices.Contains(left, column) {
			return column
		}
	}
	// Beside other columns of values, errors could belong to any of them, and are taken to follow their own.
	for _, column := range left {
		if errorWord.MatchString(c.name(column)) && (len(left) == 1 || column == c.picks[yRole]+1) {
			return column
		}
	}
	return -1
}
