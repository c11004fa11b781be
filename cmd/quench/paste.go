package main

import (
	"path"
	"regexp"
	"strings"
)

// This file writes what a user will paste: commands for a shell, and queries for DuckDB.

var plainWord = regexp.MustCompile(`^[\pL\pN_@%+:,./-][\pL\pN_@%+:,./=-]*$`)

// shellWord quotes a word, if need be, so that a shell passes it on as it is.
func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// pathWord is shellWord for a path that is a command's argument, and must not be taken for a flag.
func pathWord(path string) string {
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	return shellWord(path)
}

// resumeLine is the command that resumes a store, on a cluster if an address is given.
func resumeLine(location, temporal string) string {
	line := "quench resume " + pathWord(location)
	if temporal != "" {
		line += " --temporal " + shellWord(temporal)
	}
	return line
}

// shellLine joins words into a line for a shell.
func shellLine(words ...string) string {
	var quoted []string
	for _, word := range words {
		quoted = append(quoted, shellWord(word))
	}
	return strings.Join(quoted, " ")
}

// A class of one character matches it and nothing else.
var globEscapes = strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]", `\`, "?")

func sqlString(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// tableSource is what follows FROM in a DuckDB query that reads one store's table, and nothing else.
// The location is as the user typed it, and the URL is canonical.
func tableSource(location, url, table string) string {
	switch {
	case strings.HasPrefix(url, "s3://"), strings.HasPrefix(location, "~/"), strings.Contains(location, ".."):
		location = url
	case strings.HasPrefix(location, "~"), strings.Contains(location, ":") && !strings.HasPrefix(location, "/"):
		// DuckDB would take these for the home folder, or for a URL.
		location = "./" + location
	}
	folder := strings.TrimRight(location, "/") + "/" + table + "/"
	glob := sqlString(globEscapes.Replace(folder) + "*.parquet")
	switch {
	case strings.Contains(folder, `\`):
		// DuckDB takes a backslash in a glob for a separator, so it is matched loosely and checked afterwards.
		return "read_parquet(" + glob + ", hive_partitioning=false) WHERE contains(filename, " + sqlString(path.Clean(folder)+"/") + ")"
	case strings.Contains(folder, "="):
		// DuckDB would make a column of each folder named key=value, in place of the table's own.
		return "read_parquet(" + glob + ", hive_partitioning=false)"
	}
	return glob
}
