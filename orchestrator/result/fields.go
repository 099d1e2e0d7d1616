package result

import (
	"reflect"
	"slices"
	"strconv"

	"github.com/meshbed/meshbed/orchestrator/internal/format/dotted"
)

// Field is one single-valued field of a result, under its dotted path.
type Field struct {
	// Path is as an expectation would write it.
	Path string
	// Value is null if the field was not measured.
	Value Value
}

// Lookup returns the field at a path, as topologies.SplitPath gives it. A field
// that this result lacks is null, but for a message type that was never sent,
// whose counts are zero.
func (r *Result) Lookup(path []string) Value {
	if r.gaps().covers(path) {
		return Value{}
	}
	at := reflect.ValueOf(*r)
	for _, key := range path {
		next, ok := dotted.Child(at, key)
		if !ok && at.Type() == reflect.TypeFor[map[string]Messages]() {
			next, ok = reflect.ValueOf(Messages{}), true
		}
		if !ok {
			return Value{}
		}
		at = next
	}
	return leaf(at)
}

// Fields returns every number and text of the result, in the order of
// result.json. It leaves out what stands under the given top-level keys.
func (r *Result) Fields(except ...string) []Field {
	var fields []Field
	var visit func(path string, at reflect.Value, missing gaps)
	visit = func(path string, at reflect.Value, missing gaps) {
		if dotted.IsLeaf(at.Type()) {
			if value := leaf(at); missing.covers(nil) {
				fields = append(fields, Field{Path: path})
			} else if at.Kind() != reflect.Slice && value.List == nil {
				fields = append(fields, Field{path, value})
			}
			return
		}
		for _, key := range dotted.Keys(at) {
			if path != "" || !slices.Contains(except, key) {
				next, _ := dotted.Child(at, key)
				visit(dotted.Extend(path, key, at.Kind() == reflect.Slice), next, missing.under(key))
			}
		}
	}
	visit("", reflect.ValueOf(*r), r.gaps())
	return fields
}

func leaf(at reflect.Value) Value {
	at = reflect.Indirect(at)
	switch {
	case !at.IsValid():
		return Value{}
	case at.CanInt():
		return Value{Number: new(float64(at.Int()))}
	case at.CanUint():
		return Value{Number: new(float64(at.Uint()))}
	case at.CanFloat():
		return Value{Number: new(at.Float())}
	case at.Kind() == reflect.String:
		return Value{Text: new(at.String())}
	case at.Kind() == reflect.Bool:
		return Value{Text: new(strconv.FormatBool(at.Bool()))}
	}
	if list, ok := reflect.TypeAssert[[]string](at); ok {
		return Value{List: list}
	}
	value, _ := reflect.TypeAssert[Value](at)
	return value
}
