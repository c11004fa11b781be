package e2e

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	flagInHelp = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \S+)?  +(.*)$`)
	// A default that is a word decides what a command does. One that is a number only tunes it, and may change.
	defaultInHelp = regexp.MustCompile(`\(default ("[^"]*")\)$`)
)

// flagsOf lists a command's flags as the lines of released-flags.txt do.
func (s *shell) flagsOf(command string) (lines []string) {
	args := []string{command, "--help"}
	if command == "quench" {
		args = args[1:]
	}
	for _, match := range flagInHelp.FindAllStringSubmatch(s.ok(args...), -1) {
		var rest string
		if match[3] != "" {
			rest = " value"
		}
		if fallback := defaultInHelp.FindStringSubmatch(match[4]); fallback != nil {
			rest += " " + fallback[1]
		}
		for _, flag := range strings.Fields(match[1] + " " + match[2]) {
			lines = append(lines, command+" "+flag+rest)
		}
	}
	return lines
}

func TestTheReleasedFlagsRemain(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	flags := map[string][]string{}
	for _, line := range strings.Split(strings.TrimSpace(sourceText(t, "cmd/quench/e2e/testdata/released-flags.txt")), "\n")[1:] {
		command, _, _ := strings.Cut(line, " ")
		if flags[command] == nil {
			flags[command] = s.flagsOf(command)
		}
		if !slices.Contains(flags[command], line) {
			t.Errorf("%q is no longer among %q", line, flags[command])
		}
	}
}

func TestTheReleasedJSONKeysRemain(t *testing.T) {
	t.Parallel()
	const ofPlan = "name store state points replicas replicas_done tasks tasks_left means_left failures cpu_seconds cpu_seconds_left bytes"
	s := newShell(t)
	s.thaw("samplers")
	for command, keys := range map[string]string{
		"plan store/_quench/plan/0007.yaml --store store": ofPlan,
		"status store": ofPlan + " solver_version updated",
		"verify store": "ok state files damaged recomputed repaired",
	} {
		var printed map[string]any
		s.json(&printed, strings.Fields(command)...)
		for key := range strings.FieldsSeq(keys) {
			if printed[key] == nil {
				t.Errorf("%s --json has no %q: %v", command, key, printed)
			}
		}
	}
}
