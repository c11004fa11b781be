package e2e

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestScripts runs the scripts in testdata/scripts, which pair commands with what they print. Beside testscript's own
// commands they have:
//
//	quench ARGS           run it, and require exit code 0
//	exits CODE ARGS       run it, and require that exit code
//	await PATTERN ARGS    run it until its standard output matches
//	sql QUERY             print DuckDB's rows, as Python's tuples
//	paste                 run the query and the commands that the last command printed for pasting
func TestScripts(t *testing.T) {
	t.Parallel()
	bin := folderWithQuench(t)
	testscript.Run(t, testscript.Params{
		Dir:      "testdata/scripts",
		Deadline: time.Now().Add(4 * patience),
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", bin+":"+env.Getenv("PATH"))
			env.Setenv("HOME", filepath.Join(env.WorkDir, "home"))
			env.Setenv("AWS_EC2_METADATA_DISABLED", "true")
			env.Setenv("TESTDATA", source("cmd/quench/e2e/testdata"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"quench": func(ts *testscript.TestScript, _ bool, args []string) { exits(ts, 0, args) },
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				code, err := strconv.Atoi(args[0])
				ts.Check(err)
				exits(ts, code, args[1:])
			},
			"await": await,
			"sql":   func(ts *testscript.TestScript, _ bool, args []string) { sql(ts, args[0]) },
			"paste": paste,
		},
	})
}

// folderWithQuench gives a folder for PATH in which the binary under test is called quench.
func folderWithQuench(t *testing.T) string {
	bin := t.TempDir()
	if err := os.Symlink(binary, filepath.Join(bin, "quench")); err != nil {
		t.Fatal(err)
	}
	return bin
}

func exits(ts *testscript.TestScript, want int, args []string) {
	code := 0
	err := ts.Exec(binary, args...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if code != want {
		ts.Fatalf("exit code %d, want %d", code, want)
	}
}

func await(ts *testscript.TestScript, _ bool, args []string) {
	pattern := regexp.MustCompile("(?m)" + args[0])
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(200 * time.Millisecond) {
		if ts.Exec(binary, args[1:]...) == nil && pattern.MatchString(ts.ReadFile("stdout")) {
			return
		}
	}
	ts.Fatalf("gave up waiting for %s", args[0])
}

func sql(ts *testscript.TestScript, query string) {
	ts.Check(ts.Exec("python3", "-c", "import duckdb, sys; print(*duckdb.sql(sys.argv[1]).fetchall(), sep='\\n')", query))
}

// paste leaves the query's rows as the standard output.
func paste(ts *testscript.TestScript, _ bool, _ []string) {
	query := ""
	for line := range strings.Lines(ts.ReadFile("stdout")) {
		if strings.HasPrefix(line, "  SELECT ") {
			query = line
		} else if strings.HasPrefix(line, "  quench ") {
			ts.Check(ts.Exec("sh", "-c", line))
		}
	}
	if query != "" {
		sql(ts, query)
	}
}
