package topologies

import (
	"encoding/json"

	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/scenario"
	"github.com/meshbed/meshbed/topologies/internal/suggest"
)

// Schema returns the JSON Schema of a scenario file, for editors.
func Schema() []byte {
	// The whole file cannot be a parameter, as each part of it can.
	schema := document.SchemaOf[scenario.Keys]().AnyOf[0]
	schema.Dialect, schema.Title = "http://json-schema.org/draft-07/schema#", "meshbed scenario"
	schema.Type, schema.Required = []string{"object"}, []string{"version"}
	out, _ := json.MarshalIndent(schema, "", "  ")
	return append(out, '\n')
}

// SplitPath takes a dotted path apart: events[0].at gives events, 0 and at, and
// nodes["10.0.0.1"].routes gives nodes, 10.0.0.1 and routes.
func SplitPath(dotted string) ([]string, error) {
	parts, _, err := document.CutPath(dotted, "")
	return parts, err
}

// Suggest ends a message about an unknown word: with `did you mean "name"?` for
// the nearest choice, or with the other advice if none is near.
//
// Deprecated: it words meshbed's own messages, and has nothing to do with topologies.
func Suggest(word string, choices []string, otherwise string) string {
	return suggest.Nearest(word, choices, otherwise)
}
