package result

import (
	"bytes"
	"cmp"
	"encoding/json"
	"reflect"
	"slices"

	"github.com/meshbed/meshbed/orchestrator/internal/format/dotted"
	"github.com/meshbed/meshbed/topologies"
)

// gaps are the paths of what was not measured, from some part of a result on.
type gaps [][]string

func (r *Result) gaps() (all gaps) {
	for _, dotted := range r.Unmeasured {
		if path, err := topologies.SplitPath(dotted); err == nil {
			all = append(all, path)
		}
	}
	return all
}

// under returns the gaps below one key.
func (g gaps) under(key string) (below gaps) {
	for _, path := range g {
		if len(path) == 0 {
			return gaps{nil}
		}
		if path[0] == key || path[0] == "*" {
			below = append(below, path[1:])
		}
	}
	return below
}

// covers reports whether all at a path is unmeasured.
func (g gaps) covers(path []string) bool {
	for _, key := range path {
		g = g.under(key)
	}
	return slices.ContainsFunc(g, func(rest []string) bool { return len(rest) == 0 })
}

// encode writes a part of a result as JSON, with null for each number in a gap.
// The counters' Go types are released, and cannot hold a null themselves.
func (g gaps) encode(out *bytes.Buffer, at reflect.Value) error {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	switch kind := at.Kind(); {
	case g.covers(nil) && (at.CanInt() || at.CanFloat()):
		out.WriteString("null")
		return nil
	case len(g) == 0 || dotted.IsLeaf(at.Type()) || kind == reflect.Slice || kind == reflect.Map && at.Len() == 0:
		return encoder.Encode(at.Interface())
	}
	separator := '{'
	for _, key := range dotted.Keys(at) {
		out.WriteRune(separator)
		err := encoder.Encode(key)
		out.WriteByte(':')
		next, _ := dotted.Child(at, key)
		if err := cmp.Or(err, g.under(key).encode(out, next)); err != nil {
			return err
		}
		separator = ','
	}
	return out.WriteByte('}')
}
