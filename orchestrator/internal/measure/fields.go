package measure

import (
	"cmp"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Field is one single-valued field of a result, under its dotted path.
type Field struct {
	Path  string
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
		next, ok := child(at, key)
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
		if isLeaf(at.Type()) {
			if value := leaf(at); missing.covers(nil) {
				fields = append(fields, Field{Path: path})
			} else if at.Kind() != reflect.Slice && value.List == nil {
				fields = append(fields, Field{path, value})
			}
			return
		}
		for _, key := range keys(at) {
			if path != "" || !slices.Contains(except, key) {
				next, _ := child(at, key)
				visit(extend(path, key, at.Kind() == reflect.Slice), next, missing.under(key))
			}
		}
	}
	visit("", reflect.ValueOf(*r), r.gaps())
	return fields
}

var plainKey = regexp.MustCompile(`^[\pL\pN_-]+$`)

// extend adds one step to a dotted path.
func extend(path, key string, index bool) string {
	switch {
	case index:
		return path + "[" + key + "]"
	case !plainKey.MatchString(key):
		return path + "[" + strconv.Quote(key) + "]"
	case path == "":
		return key
	}
	return path + "." + key
}

func isLeaf(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Struct:
		return t == reflect.TypeFor[Value]()
	case reflect.Map:
		return false
	case reflect.Slice:
		return t.Elem().Kind() == reflect.String
	}
	return true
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

// keys lists the steps that lead on from a part of the result.
func keys(at reflect.Value) (names []string) {
	switch {
	case isLeaf(at.Type()):
	case at.Kind() == reflect.Struct:
		fields := jsonFields(at.Type())
		names = slices.SortedFunc(maps.Keys(fields), func(a, b string) int { return slices.Compare(fields[a], fields[b]) })
	case at.Kind() == reflect.Map:
		for _, key := range at.MapKeys() {
			names = append(names, key.String())
		}
		slices.SortFunc(names, cmp.Compare)
	default:
		for i := range at.Len() {
			names = append(names, strconv.Itoa(i))
		}
	}
	return names
}

func child(at reflect.Value, key string) (next reflect.Value, ok bool) {
	switch {
	case isLeaf(at.Type()):
	case at.Kind() == reflect.Struct:
		if index, found := jsonFields(at.Type())[key]; found {
			next = at.FieldByIndex(index)
		}
	case at.Kind() == reflect.Map:
		next = at.MapIndex(reflect.ValueOf(key))
	default:
		if i, err := strconv.Atoi(key); err == nil && i >= 0 && i < at.Len() {
			next = at.Index(i)
		}
	}
	return next, next.IsValid()
}

func jsonFields(t reflect.Type) map[string][]int {
	fields := map[string][]int{}
	for _, field := range reflect.VisibleFields(t) {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && name != "-" {
			fields[name] = field.Index
		}
	}
	return fields
}
