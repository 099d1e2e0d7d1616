package topologies

import (
	"embed"
	"io/fs"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/generate"
)

//go:embed scenarios/*.yaml
var embedded embed.FS

var builtins, _ = fs.Sub(embedded, "scenarios")

// A Builtin is a source that needs no file.
type Builtin struct {
	// Name is what Load takes; a generator's has a letter for each number.
	Name string
	// Description says what the source shows.
	Description string
}

// Builtins lists the built-in scenarios by name.
func Builtins() []Builtin {
	var all []Builtin
	paths, _ := fs.Glob(builtins, "*.yaml")
	for _, path := range paths {
		b := Builtin{Name: strings.TrimSuffix(path, ".yaml")}
		yaml, _ := fs.ReadFile(builtins, path)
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
