package campaign

import (
	"encoding/json"
	"fmt"
	"maps"
	"strings"
	"unicode"

	"quench/solver/disorder"
)

type object = map[string]any

// JSONSchema describes campaign files to an editor. A file that Load takes is valid under it. It knows the keys, the
// shapes and the simple bounds, but not what depends on several values at once, such as the lengths in a zip.
func JSONSchema() []byte {
	definitions := object{"grid": gridSchema(), "disorder": disorderSchema(), "start": startSchema()}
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
	for _, name := range []string{"notNegative", "positive", "count"} {
		definitions[name+"Axis"] = oneOrList(anyOf(ref(name), rangeSchema(name)))
	}
	root := keys(object{
		"name": described(object{"type": []string{"string", "number", "boolean"}, "pattern": `^[^\x00-\x1f]+$`},
			"The store is results/NAME. Default: the file's name."),
		"seed":    described(ref("whole"), "Picks the random streams. Default 0."),
		"grid":    described(oneOrList(ref("grid")), "The product of its axes. A list of grids is their union."),
		"observe": observeSchema(),
		"define":  object{"description": "A place for YAML anchors. Its content counts only where an alias uses it."},
		"$schema": object{},
	}, "grid", "observe")
	maps.Copy(root, object{"$schema": "http://json-schema.org/draft-07/schema#", "title": "quench campaign", "definitions": definitions})
	text, err := json.MarshalIndent(root, "", "  ")
	if err != nil {
		panic(err) // the schema holds only maps, lists, text and finite numbers
	}
	return append(text, '\n')
}

func gridSchema() object {
	names := object{"type": "array", "minItems": 2, "uniqueItems": true, "items": object{"type": "string"}}
	return keys(object{
		"method":      described(oneOrList(word(methods)), "mc (the default) at finite N; hierarchy and adiabatic at N = ∞."),
		"disorder":    described(oneOrList(ref("disorder")), "g(ε), the distribution of spring constants."),
		"temperature": described(ref("notNegativeAxis"), "T, of the bath."),
		"system_size": described(ref("countAxis"), "N. The method mc needs it, and the others ignore it."),
		"delta":       described(ref("positiveAxis"), "Δ, the size of a move. Default 1."),
		"stiffness":   described(ref("positiveAxis"), "K. Default 1."),
		"start":       described(oneOrList(ref("start")), "The state at t = 0. Default {amplitude: 1}."),
		"sampler":     described(oneOrList(word(samplers)), "How mc makes its moves. Default auto."),
		"replicas":    described(ref("countAxis"), "Independent runs of each point. Default 1."),
		"until":       described(ref("notNegativeAxis"), "These points skip later times."),
		"zip": described(anyOf(names, object{"type": "array", "minItems": 1, "items": names}),
			"Axes to pair instead of crossing, such as [system_size, disorder.shape]."),
	}, "disorder", "temperature")
}

func startSchema() object {
	return anyOf(word([]string{equilibrium}),
		keys(object{"amplitude": described(ref("notNegativeAxis"), "Every x starts at ± this.")}, "amplitude"),
		keys(object{"temperature": described(ref("notNegativeAxis"), "Start in equilibrium at this temperature.")}, "temperature"))
}

func disorderSchema() object {
	shared := object{
		"eps":     described(ref("positiveAxis"), "The values of ε."),
		"weights": described(ref("notNegativeAxis"), "One for each ε, in any scale. Default: equal."),
		"file":    described(oneOrList(object{"type": []string{"string", "number"}}), "Columns eps and weight; relative to this file."),
		"levels":  described(ref("countAxis"), "Use this many values of equal weight."),
		"spread":  described(ref("notNegativeAxis"), "Make a mosaic: σ of the lognormal factor on each region's ε."),
	}
	var cases []any
	for _, family := range disorder.Families() {
		name := word(append([]string{family.Name}, family.Aliases...))
		properties := object{}
		for _, key := range familyKeys(family) {
			properties[key] = shared[key]
		}
		properties["family"] = name
		required := map[string][]string{discrete: {"eps"}, table: {"file"}}[family.Name]
		for _, param := range family.Params {
			switch required = append(required, param.Name); {
			case param.Integer:
				properties[param.Name] = ref("countAxis")
			case param.Check(-1) == nil:
				properties[param.Name] = oneOrList(anyOf(ref("number"), rangeSchema("number")))
			case param.Check(0) == nil:
				properties[param.Name] = ref("notNegativeAxis")
			default:
				properties[param.Name] = ref("positiveAxis")
			}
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
		"times":         described(ref("notNegativeAxis"), "When to observe. One unit of time is N moves."),
		"waiting_times": described(ref("notNegativeAxis"), "The earlier times s of the two-time tables."),
		"frequencies":   described(ref("notNegativeAxis"), "The angular frequencies of the spectra."),
		"field":         described(ref("notNegative"), "h, for Monte Carlo's susceptibility."),
		"bins":          described(ref("count"), fmt.Sprintf("Modes reported for a continuous family. Default %d.", defaultBins)),
		"tables":        described(oneOrList(word(tables)), "Default: series, modes, and what the other keys call for."),
	}, "times")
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
	var spacings []any
	for _, key := range rangeKeys[2:] {
		spacings = append(spacings, object{"required": []string{key}})
	}
	schema["oneOf"] = spacings
	return schema
}

func keys(properties object, required ...string) object {
	return object{"type": "object", "properties": properties, "additionalProperties": false, "required": required}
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
