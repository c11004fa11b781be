package e2e

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

// The test does what a reader does, block by block. A block of text is what the commands before it print, with "…" for
// what varies.
func TestTheTutorial(t *testing.T) {
	t.Parallel()
	s := newShell(t).with("PATH=" + folderWithQuench(t) + ":" + os.Getenv("PATH"))
	printed := ""
	for _, block := range regexp.MustCompile("(?s)```(\\w+)\n(.*?)```").FindAllStringSubmatch(sourceText(t, "docs/tutorial.md"), -1) {
		switch language, text := block[1], block[2]; language {
		case "yaml":
			comment, _, _ := strings.Cut(text, "\n")
			s.write(strings.TrimPrefix(comment, "# "), text)
		case "sh":
			printed = ""
			for line := range strings.Lines(text) {
				printed += s.typed(line)
			}
		case "text":
			for line := range strings.Lines(text) {
				pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(line)), "…", ".*")
				if !regexp.MustCompile(strings.Join(strings.Fields(pattern), " +")).MatchString(printed) {
					t.Errorf("no line like %q in:\n%s", line, printed)
				}
			}
		case "sql":
			s.python("-c", `
import duckdb, sys
*sampled, exact = duckdb.sql(sys.argv[1]).fetchall()
assert [row[0] for row in sampled] == [400, 800, 3200] and exact[0] is None
assert all(0 < error <= 0.005 * energy for _, _, energy, error in sampled), sampled
assert sampled[0][1] > sampled[1][1] > sampled[2][1], sampled`, text)
		default:
			t.Errorf("a block of %s is not run", language)
		}
	}
	for _, file := range []string{"report/finite-size.png", "aging-tables/series_mean.parquet"} {
		if s.read(file) == "" {
			t.Errorf("%s is empty", file)
		}
	}
}

// typed runs a line in a shell, and gives all that it prints. It presses Ctrl-C if the line's comment says to.
func (s *shell) typed(line string) string {
	s.t.Helper()
	p, code := s.spawn("sh", "-c", "exec "+line), 0
	if strings.Contains(line, "Ctrl-C") {
		p.says("% ").signal(os.Interrupt)
		code = 1
	}
	p.wait(code)
	return p.stdout.String() + p.stderr.String()
}
