// Package dotted walks a Go value by the keys of its JSON form, as in the dotted
// path flows.voice.ratio. It knows nothing of what the fields mean.
package dotted

import (
	"cmp"
	"encoding/json"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var plainKey = regexp.MustCompile(`^[\pL\pN_-]+$`)

// Extend adds one step to a dotted path.
func Extend(path, key string, index bool) string {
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

// IsLeaf reports whether a type holds one value, or a list of names, and has no keys.
func IsLeaf(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Struct:
		return t.Implements(reflect.TypeFor[json.Marshaler]())
	case reflect.Map:
		return false
	case reflect.Slice:
		return t.Elem().Kind() == reflect.String
	}
	return true
}

// Keys lists the steps that lead on from a part of the result.
func Keys(at reflect.Value) (names []string) {
	switch {
	case IsLeaf(at.Type()):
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

// Child takes one step from a value.
func Child(at reflect.Value, key string) (next reflect.Value, ok bool) {
	switch {
	case IsLeaf(at.Type()):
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
