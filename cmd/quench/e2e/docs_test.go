package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"quench/infra/s3test"
)

func sourceText(t *testing.T, name string) string {
	text, err := os.ReadFile(source(name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// blocks gives a page's code blocks in one language.
func blocks(page, language string) (found []string) {
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(page, -1) {
		found = append(found, match[1])
	}
	return found
}

func TestTheRecipesRun(t *testing.T) {
	t.Parallel()
	s, page := newShell(t).with(s3test.Start(t).Env()...), sourceText(t, "docs/recipes.md")
	s.example("quickstart.yaml", "2", "quickstart")
	s.ok("run", "quickstart.yaml")
	s.ok("run", "quickstart.yaml", "--store", bucket+"/quickstart")
	queries, scripts := append(blocks(page, "sql"), blocks(sourceText(t, "README.md"), "sql")...), blocks(page, "python")
	if len(queries) < 4 || len(scripts) < 4 {
		t.Fatalf("found %d queries and %d scripts", len(queries), len(scripts))
	}
	list, _ := json.Marshal(queries)
	s.python("-c", "import duckdb\nfor query in "+string(list)+":\n  assert duckdb.sql(query).fetchall(), query")
	// DuckDB would fetch its S3 extension from the network.
	out := s.python("-c", "import duckdb_extensions; duckdb_extensions.import_extension('httpfs')\n"+strings.Join(scripts, "\n"))
	if strings.Contains(out, "Empty") || strings.Contains(out, "nan") || strings.Contains(out, "NULL") {
		t.Error(out)
	}
}

// Every quench command in the docs and the deployment files must parse, and every campaign must plan.
func TestDocumentedCommandsParse(t *testing.T) {
	t.Parallel()
	s, commands := newShell(t), [][]string{}
	pages, _ := filepath.Glob(source("docs/*.md"))
	for _, page := range append(pages, source("README.md")) {
		text, _ := os.ReadFile(page)
		for _, match := range regexp.MustCompile(`(?m)^(?:bin/)?quench ([^#\n]*)`).FindAllStringSubmatch(strings.Join(blocks(string(text), "sh"), ""), -1) {
			commands = append(commands, strings.Fields(match[1]))
		}
		for _, campaign := range blocks(string(text), "yaml") {
			s.write("page.yaml", campaign)
			s.ok("plan", "page.yaml")
		}
	}
	for _, name := range []string{"docker/compose.yaml", "kubernetes/server.yaml", "kubernetes/workers.yaml"} {
		var args []string
		text := sourceText(t, "infra/"+name)
		if err := yaml.Unmarshal([]byte(regexp.MustCompile(`\[(worker|server), .*\]`).FindString(text)), &args); err != nil || len(args) == 0 {
			t.Fatalf("%s has no command: %v", name, err)
		}
		commands = append(commands, args)
	}
	if len(commands) < 12 {
		t.Fatalf("found only %v", commands)
	}
	for _, args := range commands {
		s.start(slices.Insert(args, 1, "--help")...).wait(0).says("quench " + args[0])
	}
}
