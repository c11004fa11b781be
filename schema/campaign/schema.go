package campaign

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"quench/solver/disorder"
	"quench/solver/model"
)

type object = map[string]any

// JSONSchema describes campaign files to an editor. A file that Load takes is valid under it. It knows the keys, the
// shapes and the simple bounds, but not what depends on several values at once, such as the lengths in a zip.
func JSONSchema() []byte {
	definitions := object{"grid": gridSchema(), "disorder": disorderSchema(), "start": startSchema(), "stage": stageSchema()}
	// Editors that follow YAML 1.1 see 1e5 as text, and Load takes a number in quotes.
	asText := object{"type": "string", "pattern": `^\s*[+−-]?([0-9][0-9_]*\.?[0-9_]*|\.[0-9][0-9_]*)([eEdD][+−-]?[0-9_]+)?\s*$`}
	for name, bounds := range map[string]object{
		"number":      {"type": "number"},
		"notNegative": {"type": "number", "minimum": 0},
		"positive":    {"type": "number", "exclusiveMinimum": 0},
		"count":       {"type": "integer", "minimum": 1},
		"whole":       {"type": "integer", "minimum": 0},
	} {
		definitions[name] = anyOf(bounds, asText)
	}
	for _, name := range []string{"number", "notNegative", "positive", "count"} {
		definitions[name+"Axis"] = oneOrList(anyOf(ref(name), rangeSchema(name)))
	}
	root := keys(object{
		"name": described(object{"type": []string{"string", "number", "boolean"}, "pattern": `^[^\x00-\x1f]+$`},
			"The store is results/NAME. Default: the file's name."),
		"seed":    described(ref("whole"), "Picks the random streams. Default 0."),
		"grid":    described(oneOrList(ref("grid")), "The product of its axes. A list of grids is their union."),
		"observe": anyOf(observeSchema(), object{"type": "null"}),
		"define":  object{"description": "A place for YAML anchors. Its content counts only where an alias uses it."},
		"$schema": object{},
	}, "grid")
	maps.Copy(root, object{"$schema": "http://json-schema.org/draft-07/schema#", "title": "quench campaign", "definitions": definitions})
	text, err := json.MarshalIndent(root, "", "  ")
	if err != nil {
		panic(err) // the schema holds only maps, lists, text and finite numbers
	}
	return append(text, '\n')
}

// parameterSchema describes the values that a parameter takes in a grid.
func parameterSchema(q *model.Parameter) object {
	var schema object
	switch {
	case q.Words != nil:
		schema = oneOrList(word(q.Words))
	case q.Whole:
		schema = ref("countAxis")
	case q.Check(-1) == nil:
		schema = ref("numberAxis")
	case q.Check(0) == nil:
		schema = ref("notNegativeAxis")
	default:
		schema = ref("positiveAxis")
	}
	if q.Default != nil {
		return described(schema, fmt.Sprintf("%s Default %v.", q.Help, q.Default))
	}
	return described(schema, q.Help)
}

func propertiesOf(parameters []*model.Parameter) object {
	properties := object{}
	for _, q := range parameters {
		properties[q.Key()] = parameterSchema(q)
	}
	return properties
}

func gridSchema() object {
	names := object{"type": "array", "minItems": 2, "uniqueItems": true, "items": object{"type": "string"}}
	history := object{"type": "array", "maxItems": model.MaxStages, "items": ref("stage")}
	columns := object{}
	for _, name := range precisionColumns() {
		columns[name] = ref("positive")
	}
	properties := propertiesOf(parametersUnder(""))
	maps.Copy(properties, object{
		"disorder": described(oneOrList(ref("disorder")), "g(ε), the distribution of spring constants."),
		"start":    described(oneOrList(ref("start")), "The first state. Default {amplitude: 1}."),
		"history": described(anyOf(ref("stage"), oneOrList(history)),
			"The stages that lead from start to t = 0. A list of such lists is an axis."),
		"replicas": described(ref("countAxis"),
			fmt.Sprintf("Independent runs of each point. Default 1. With precision, the least: default %d.", defaultLeastReplicas)),
		"until": described(ref("notNegativeAxis"), "These points skip later times."),
		"precision": described(anyOf(ref("positiveAxis"), oneOrList(anyOf(ref("positive"), keys(columns)))),
			"Add replicas until the standard error over |mean| is this small: of the energy, or of the columns of series named."),
		"max_replicas": described(ref("countAxis"), fmt.Sprintf("Where precision stops. Default %d.", defaultMaxReplicas)),
		"zip": described(anyOf(names, object{"type": "array", "minItems": 1, "items": names}),
			"Axes to pair instead of crossing, such as [system_size, disorder.shape]."),
		"exclude": described(anyOf(exclusionSchema(), object{"type": "array", "items": exclusionSchema()}),
			"Drop the combinations that match every key of an entry."),
	})
	schema := keys(properties, "disorder")
	schema["anyOf"] = requiringEach("temperature", "history")
	return schema
}

func exclusionSchema() object {
	properties := object{"disorder.file": object{}}
	for name := range labels {
		properties[name] = object{}
	}
	for _, q := range model.Parameters(0) {
		properties[q.Name] = object{}
	}
	schema := keys(properties)
	stageKeys := strings.Join(keysOf(model.StageParameters(0)), "|")
	schema["patternProperties"] = object{`^history\.[0-9]+\.(` + stageKeys + `)$`: object{}}
	schema["minProperties"] = 1
	return schema
}

func startSchema() object {
	kinds := []any{word([]string{equilibrium})}
	for _, q := range parametersUnder("start.") {
		kinds = append(kinds, keys(object{q.Key(): parameterSchema(q)}, q.Key()))
	}
	return anyOf(kinds...)
}

func stageSchema() object {
	schema := keys(propertiesOf(model.StageParameters(0)))
	schema["oneOf"] = requiringEach("rate", "duration", "until_fictive")
	schema["dependencies"] = object{"rate": []string{"ramp_to"}, "until_fictive": object{"not": object{"required": []string{"ramp_to"}}}}
	return schema
}

func disorderSchema() object {
	var cases []any
	for _, family := range disorder.Families() {
		parameters := familyParameters(family.Name)
		name := word(append([]string{family.Name}, family.Aliases...))
		properties := propertiesOf(parameters)
		properties["family"] = described(name, family.Help)
		required := keysOf(slices.DeleteFunc(parameters, func(q *model.Parameter) bool { return !q.Required }))
		if family.Name == table {
			properties["file"] = described(oneOrList(object{"type": []string{"string", "number"}}), "Columns eps and weight; relative to this file.")
			required = append(required, "file")
		}
		cases = append(cases, object{"if": object{"properties": object{"family": name}, "required": []string{"family"}},
			"then": keys(properties, required...)})
	}
	return object{"type": "object", "required": []string{"family"}, "properties": object{"family": word(familyNames())}, "allOf": cases}
}

func observeSchema() object {
	tables := tableNames
	for _, name := range tableNames {
		tables = append(tables[:len(tables):len(tables)], name+"_mean")
	}
	return keys(object{
		"times":         described(ref("notNegativeAxis"), "When to observe. One unit of time is N moves. Only a campaign of histories may have none."),
		"waiting_times": described(ref("notNegativeAxis"), "The earlier times s of the two-time tables."),
		"frequencies":   described(ref("notNegativeAxis"), "The angular frequencies of the spectra."),
		"field":         described(ref("notNegative"), "h, for Monte Carlo's susceptibility."),
		"bins":          described(ref("count"), fmt.Sprintf("Modes reported for a continuous family. Default %d.", defaultBins)),
		"steps":         described(ref("count"), fmt.Sprintf("Rows for each stage of a history. Default %d.", model.DefaultSteps)),
		"tables":        described(oneOrList(word(tables)), "Default: series, modes, and what the other keys call for."),
	})
}

// rangeSchema describes a range whose first value is of the named kind.
func rangeSchema(kind string) object {
	schema := keys(object{
		"from":       ref(kind),
		"to":         described(ref("number"), "Included if a step lands on it."),
		"step":       object{"allOf": []any{ref("number")}, "not": object{"const": 0}},
		"count":      described(ref("count"), "This many equally spaced values."),
		"per_decade": described(ref("count"), "This many values for each factor of 10."),
	}, "from", "to")
	schema["oneOf"] = requiringEach(rangeKeys[2:]...)
	return schema
}

// requiringEach gives, for each key, a schema that requires it.
func requiringEach(keys ...string) (schemas []any) {
	for _, key := range keys {
		schemas = append(schemas, object{"required": []string{key}})
	}
	return schemas
}

func keys(properties object, required ...string) object {
	return object{"type": "object", "properties": properties, "additionalProperties": false, "required": append([]string{}, required...)}
}

// word offers the words for completion, and accepts them in any case.
func word(words []string) object {
	var pattern strings.Builder
	for _, c := range strings.Join(words, "|") {
		if unicode.IsLetter(c) {
			fmt.Fprintf(&pattern, "[%c%c]", c, unicode.ToUpper(c))
		} else {
			pattern.WriteRune(c)
		}
	}
	return anyOf(object{"enum": words}, object{"type": "string", "pattern": `^\s*(` + pattern.String() + `)\s*$`})
}

func ref(name string) object      { return object{"$ref": "#/definitions/" + name} }
func anyOf(schemas ...any) object { return object{"anyOf": schemas} }

func oneOrList(item object) object {
	return anyOf(item, object{"type": "array", "minItems": 1, "items": item})
}

func described(schema object, description string) object {
	return object{"description": description, "allOf": []any{schema}}
}
