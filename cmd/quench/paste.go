package main

import (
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
