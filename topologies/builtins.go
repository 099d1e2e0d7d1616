package topologies

import (
	"embed"
	"encoding/json"
	"io/fs"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/generate"
)

//go:embed scenarios/*.yaml
var builtins embed.FS

func builtinPath(name string) string { return "scenarios/" + name + ".yaml" }

// A Builtin is a source that needs no file.
type Builtin struct {
	// Name is what Load takes; a generator's has a letter for each number.
	Name        string
	Description string
}

// Builtins lists the built-in scenarios by name.
func Builtins() []Builtin {
	var all []Builtin
	paths, _ := fs.Glob(builtins, builtinPath("*"))
	for _, path := range paths {
		b := Builtin{Name: stem(path)}
		yaml, _ := builtins.ReadFile(path)
		if root, err := document.Parse(path, yaml); err == nil && root.Get("description") != nil {
			b.Description = strings.TrimSpace(root.Get("description").Text)
		}
		all = append(all, b)
	}
	return all
}

// Generators lists the generators.
func Generators() []Builtin {
	var all []Builtin
	for _, g := range generate.All() {
		b := Builtin{Name: g.Form, Description: g.Description}
		if len(g.Params) > 0 {
			b.Description += " (params: " + strings.Join(g.Params, ", ") + ")"
		}
		all = append(all, b)
	}
	return all
}

// Schema returns the JSON Schema of a scenario file, for editors.
func Schema() []byte {
	// The whole file cannot be a parameter, as each part of it can.
	schema := document.SchemaOf[scenarioKeys]().AnyOf[0]
	schema.Dialect, schema.Title = "http://json-schema.org/draft-07/schema#", "meshbed scenario"
	schema.Type, schema.Required = []string{"object"}, []string{"version"}
	out, _ := json.MarshalIndent(schema, "", "  ")
	return append(out, '\n')
}
