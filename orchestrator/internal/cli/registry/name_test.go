package registry

import (
	"path/filepath"
	"strings"
	"testing"
)

// The name that a scenario gives its lab must be one that NewClaim takes.
func FuzzNameFor(f *testing.F) {
	for _, scenario := range []string{"", "grid:4x4", "../up", "節", strings.Repeat("a", 50), strings.Repeat("a", 39) + " b"} {
		f.Add(scenario)
	}
	f.Fuzz(func(t *testing.T, scenario string) {
		name := NameFor(scenario)
		if name == "" || len(name) > longestName || filepath.Base(name) != name || NameFor(name) != name {
			t.Errorf("%q gives %q, which gives %q", scenario, name, NameFor(name))
		}
	})
}
