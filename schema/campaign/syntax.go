package campaign

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"sort"
	"strings"

	"go.yaml.in/yaml/v3"
)

var (
	codeFence  = regexp.MustCompile("(?m)^```\\w*[ \t]*$")
	jsonEscape = regexp.MustCompile(`(?i)\\\\|\\/|\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}`)
	yamlError  = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)$`)
)

// document parses the text into a tree without aliases, or reports why not and returns nil.
func (r *reader) document(text string) *yaml.Node {
	// Text copied from a web page comes with no-break spaces, and with its code fence.
	text = codeFence.ReplaceAllString(strings.ReplaceAll(text, "\u00a0", " "), "")
	if json.Valid([]byte(text)) {
		text = jsonEscape.ReplaceAllStringFunc(strings.ReplaceAll(text, "\t", " "), unescape)
	}
	documents, err := parseYAML(text)
	switch {
	case err != nil:
		r.failSyntax(text, err)
	case len(documents) == 0:
		r.fail(&yaml.Node{Line: 1}, "the file is empty; a campaign needs grid and observe")
	case len(documents) > 1:
		r.fail(documents[1], "a second document starts here; a file holds one campaign")
	default:
		if _, ok := r.resolve(documents[0], 1, map[*yaml.Node]extent{}); ok {
			return documents[0]
		}
	}
	return nil
}

// unescape rewrites the escapes of JSON that the YAML parser lacks: a slash, and a pair of surrogates.
func unescape(escape string) string {
	var character string
	if escape == `\\` || json.Unmarshal([]byte(`"`+escape+`"`), &character) != nil {
		return escape
	}
	return character
}

// parseYAML gives the first two documents that are not empty.
func parseYAML(text string) ([]*yaml.Node, error) {
	var documents []*yaml.Node
	for decoder := yaml.NewDecoder(strings.NewReader(text)); len(documents) < 2; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if len(document.Content) > 0 && !isNull(document.Content[0]) {
			documents = append(documents, document.Content[0])
		}
	}
	return documents, nil
}

func (r *reader) failSyntax(text string, err error) {
	if strings.Contains(err.Error(), "exceeded max depth") {
		r.fail(&yaml.Node{Line: faultyLine(text, err)}, "nesting is deeper than the limit of %d levels", maxDepth)
		return
	}
	language, line, cause := "YAML", 0, yamlError.FindStringSubmatch(err.Error())[2]
	jsonErr, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(text), new(json.RawMessage)))
	if ok && strings.EqualFold(filepath.Ext(r.path), ".json") {
		language, cause = "JSON", jsonErr.Error()
		line = 1 + strings.Count(text[:max(0, jsonErr.Offset-1)], "\n")
	} else {
		line = faultyLine(text, err)
	}
	source := strings.SplitN(text+"\n", "\n", line+1)[line-1]
	if language == "YAML" && strings.HasPrefix(strings.TrimLeft(source, " "), "\t") {
		cause = "indent with spaces, not tabs"
	}
	r.fail(&yaml.Node{Line: line}, "not valid %s at %s: %.200s", language, quote(strings.TrimSpace(source)), cause)
}

// faultyLine finds the line of a syntax error. The parser names the start of the enclosing block, or no line at all,
// so this looks for the shortest run of lines that fails in the same way.
func faultyLine(text string, err error) int {
	const searchedBytes = 256 << 10
	lines := strings.Count(strings.TrimSuffix(text, "\n"), "\n") + 1
	if len(text) > searchedBytes {
		line := 1
		_, _ = fmt.Sscan(yamlError.FindStringSubmatch(err.Error())[1], &line) // without one, the first will do
		return min(line, lines)
	}
	split := strings.SplitAfter(text, "\n")
	return 1 + sort.Search(lines-1, func(i int) bool {
		_, prefixErr := parseYAML(strings.Join(split[:i+1], ""))
		return prefixErr != nil && prefixErr.Error() == err.Error()
	})
}

// extent is the size of a node with its aliases written out. The zero extent marks a node that is being measured.
type extent struct{ nodes, levels int }

// resolve replaces the aliases under a node by what they name, and holds the result to the limits.
func (r *reader) resolve(n *yaml.Node, level int, anchors map[*yaml.Node]extent) (extent, bool) {
	size, known := anchors[n]
	switch {
	case known && size.nodes == 0:
		r.fail(n, "the anchor &%.60s contains itself, so it nests past the limit of %d levels", n.Anchor, maxDepth)
		return size, false
	case level+max(size.levels, 1)-1 > maxDepth:
		r.fail(n, "nesting is deeper than the limit of %d levels", maxDepth)
		return size, false
	case known:
		return size, true
	case n.Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(n.Tag, "!!"):
		r.fail(n, "the tag %s has no meaning in a campaign", quote(n.Tag))
	case n.Anchor != "":
		anchors[n] = extent{}
	}
	size = extent{nodes: 1, levels: 1}
	for i, child := range n.Content {
		if child.Kind == yaml.AliasNode {
			n.Content[i] = child.Alias
		}
		inner, ok := r.resolve(n.Content[i], level+1, anchors)
		if !ok {
			return size, false
		}
		size = extent{size.nodes + inner.nodes, max(size.levels, inner.levels+1)}
		if size.nodes > maxNodes {
			r.fail(child, "with its aliases written out, the file has more than the limit of %d values", maxNodes)
			return size, false
		}
	}
	if n.Anchor != "" {
		anchors[n] = size
	}
	return size, true
}
