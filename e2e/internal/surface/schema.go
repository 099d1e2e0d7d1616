package surface

import (
	"encoding/json"
	"fmt"
	"slices"
)

// schema is the part of JSON Schema that says what a scenario may hold.
type schema struct {
	Type, Enum           []string
	AnyOf                []*schema
	Properties           map[string]*schema
	AdditionalProperties *schema
	Items                *schema
}

// Schema lists each key of a JSON Schema with each type and word that it takes.
func Schema(text []byte) ([]string, error) {
	var root schema
	if err := json.Unmarshal(text, &root); err != nil {
		return nil, err
	}
	return slices.Compact(slices.Sorted(slices.Values(root.lines("scenario")))), nil
}

func (s *schema) lines(path string) (lines []string) {
	if s == nil {
		return nil
	}
	for _, kind := range s.Type {
		lines = append(lines, path+" takes "+kind)
	}
	for _, word := range s.Enum {
		lines = append(lines, path+" takes the word "+word)
	}
	for _, choice := range s.AnyOf {
		lines = append(lines, choice.lines(path)...)
	}
	for key, property := range s.Properties {
		lines = append(lines, property.lines(path+"."+key)...)
	}
	return slices.Concat(lines, s.AdditionalProperties.lines(path+".*"), s.Items.lines(path+"[]"))
}

// Leaves gives each single value of a JSON document under its path.
func Leaves(text []byte) map[string]string {
	leaves := map[string]string{}
	var visit func(path string, value json.RawMessage)
	visit = func(path string, value json.RawMessage) {
		var (
			object map[string]json.RawMessage
			list   []json.RawMessage
		)
		switch {
		case json.Unmarshal(value, &object) == nil && object != nil:
			for key, item := range object {
				visit(path+"."+key, item)
			}
		case json.Unmarshal(value, &list) == nil && list != nil:
			for i, item := range list {
				visit(fmt.Sprintf("%s[%d]", path, i), item)
			}
		default:
			leaves[path] = string(value)
		}
	}
	visit("", text)
	return leaves
}
