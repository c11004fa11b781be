package slurm

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// Options is a user's options for sbatch. They reach it as they are, and override the script's.
type Options struct {
	Args []string

	// The rest is what was understood of them, or zero.
	cpus      int
	limit     time.Duration
	partition string
	array     bool
}

// unlimited stands for a job without a time limit.
const unlimited = 365 * 24 * time.Hour

// ParseOptions reads the options that decide how many pilots are needed, and refuses those that a pilot cannot use.
func ParseOptions(args []string) (o Options, err error) {
	o.Args = args
	if i := slices.IndexFunc(args, func(arg string) bool { return strings.ContainsFunc(arg, unicode.IsControl) }); i >= 0 {
		return o, fmt.Errorf("the option %q for sbatch holds a control character", args[i])
	}
	if len(args) > 0 && !strings.HasPrefix(args[0], "-") {
		return o, fmt.Errorf("%q is no option of sbatch; after --, give options such as --partition=short", args[0])
	}
	if _, given := value(args, "--wrap", ""); given {
		return o, errors.New("--wrap would replace the pilots' script")
	}
	if nodes, given := value(args, "--nodes", "-N"); given && nodes != "1" && nodes != "1-1" {
		return o, fmt.Errorf("--nodes=%s: a pilot uses one node; give --jobs, before the --, for more of them", nodes)
	}
	if text, given := value(args, "--cpus-per-task", "-c"); given {
		if o.cpus, err = strconv.Atoi(text); err != nil || o.cpus < 1 {
			return o, fmt.Errorf("--cpus-per-task must be a positive whole number, not %q", text)
		}
	}
	if text, given := value(args, "--time", "-t"); given {
		if o.limit, err = parseTime(text); err != nil {
			return o, err
		}
	}
	o.partition, _ = value(args, "--partition", "-p")
	_, o.array = value(args, "--array", "-a")
	return o, nil
}

// value finds an option's last value, in any of getopt's four spellings.
func value(args []string, long, short string) (text string, given bool) {
	for i, arg := range args {
		if rest, ok := strings.CutPrefix(arg, long+"="); ok {
			text, given = rest, true
		} else if arg == long || short != "" && arg == short {
			text, given = strings.Join(args[i+1:min(i+2, len(args))], ""), true
		} else if rest, ok := strings.CutPrefix(arg, short); ok && short != "" {
			text, given = rest, true
		}
	}
	return text, given
}

var timePattern = regexp.MustCompile(`^(?:(\d{1,4})-)?(\d{1,6})(?::(\d{1,6}))?(?::(\d{1,6}))?$`)

// parseTime reads a time limit in one of the forms that sbatch(1) lists, and rounds it up to minutes as Slurm does.
func parseTime(text string) (time.Duration, error) {
	if strings.EqualFold(text, "unlimited") || strings.EqualFold(text, "infinite") {
		return unlimited, nil
	}
	match := timePattern.FindStringSubmatch(text)
	if match == nil {
		return 0, fmt.Errorf("--time must be MINUTES, HOURS:MINUTES:SECONDS or DAYS-HOURS, not %q", text)
	}
	units := []time.Duration{24 * time.Hour, time.Hour, time.Minute, time.Second}
	if match[1] == "" && match[4] == "" {
		units = []time.Duration{0, time.Minute, time.Second, 0}
	}
	var limit time.Duration
	for i, unit := range units {
		n, _ := strconv.Atoi(match[i+1]) // A part that is left out is 0.
		limit += time.Duration(n) * unit
	}
	if limit == 0 {
		return unlimited, nil
	}
	return (limit + time.Minute - 1).Truncate(time.Minute), nil
}
