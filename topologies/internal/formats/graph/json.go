package graph

import (
	"bytes"
	"encoding/json"
	"errors"
	"iter"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// JSONValue is a piece of a valid document. Walking it in place, unlike decoding it, keeps each value's line and costs
// no memory for what is skipped. The zero value is a missing one.
type JSONValue struct {
	b          *model.Builder
	start, end int
}

// ParseJSON checks the document and gives its root.
func ParseJSON(b *model.Builder) JSONValue {
	start := skipSpace(b.Data, 0)
	end, depth := skipValue(b.Data, start)
	if depth > model.MaxNesting {
		b.Offset = end
		b.WithinLimit(depth, model.MaxNesting, "levels of nesting")
		return JSONValue{}
	}
	if !json.Valid(b.Data) {
		err := json.Unmarshal(b.Data, new(struct{}))
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			b.Offset = max(int(syntax.Offset)-1, 0)
		}
		b.Fail("not valid JSON: %v", err)
		return JSONValue{}
	}
	return JSONValue{b, start, end}
}

func skipSpace(data []byte, at int) int {
	for at < len(data) && (data[at] <= ' ' || data[at] == ',' || data[at] == ':') {
		at++
	}
	return at
}

// skipValue finds the end of a value, or the place where it nests too deeply.
func skipValue(data []byte, at int) (end, depth int) {
	for ; at < len(data); at++ {
		switch data[at] {
		case '"':
			for at++; at < len(data) && data[at] != '"'; at++ {
				if data[at] == '\\' {
					at++
				}
			}
			if depth == 0 {
				return min(at+1, len(data)), 0
			}
		case '{', '[':
			if depth++; depth > model.MaxNesting {
				return at, depth
			}
		case '}', ']':
			if depth == 0 {
				return at, 0
			}
			if depth--; depth == 0 {
				return at + 1, 0
			}
		case ',', ' ', '\t', '\n', '\r':
			if depth == 0 {
				return at, 0
			}
		}
	}
	return len(data), 0
}

func (v JSONValue) opens(c byte) bool { return v.b != nil && v.b.Data[v.start] == c }

// IsObject reports whether the value is in braces.
func (v JSONValue) IsObject() bool { return v.opens('{') }

// IsArray reports whether the value is in brackets.
func (v JSONValue) IsArray() bool { return v.opens('[') }

// Exists reports whether the value is there, and not null.
func (v JSONValue) Exists() bool { return v.b != nil && !v.opens('n') }

// Text is a string's content or a number, and empty for anything else.
func (v JSONValue) Text() string {
	if !v.Exists() || v.IsObject() || v.IsArray() {
		return ""
	}
	raw := v.b.Data[v.start:v.end]
	if !v.opens('"') {
		// Some writers make every number a float.
		return strings.TrimSuffix(string(raw), ".0")
	}
	if bytes.IndexByte(raw, '\\') < 0 {
		return string(raw[1 : len(raw)-1])
	}
	var unquoted string
	_ = json.Unmarshal(raw, &unquoted) // the document is valid
	return unquoted
}

// members yields what stands between a value's brackets, keys and values alike.
func (v JSONValue) members(yield func(JSONValue) bool) {
	for at := skipSpace(v.b.Data, v.start+1); at < v.end-1 && v.b.Err == nil; {
		end, _ := skipValue(v.b.Data, at)
		v.b.Offset = at
		if !yield(JSONValue{v.b, at, end}) {
			return
		}
		at = skipSpace(v.b.Data, end)
	}
}

// Items yields the items of an array, and nothing for any other value.
func (v JSONValue) Items() iter.Seq[JSONValue] {
	return func(yield func(JSONValue) bool) {
		if v.IsArray() {
			v.members(yield)
		}
	}
}

// Fields yields the keys of an object in lower case, with their values, and nothing for any other value.
func (v JSONValue) Fields() iter.Seq2[string, JSONValue] {
	return func(yield func(string, JSONValue) bool) {
		if !v.IsObject() {
			return
		}
		key, isKey := "", true
		v.members(func(member JSONValue) bool {
			if isKey = !isKey; !isKey {
				key = strings.ToLower(member.Text())
				return true
			}
			return yield(key, member)
		})
		v.b.Offset = v.start
	}
}

// Get gives an object's value under a key in lower case.
func (v JSONValue) Get(key string) JSONValue {
	for name, value := range v.Fields() {
		if name == key {
			return value
		}
	}
	return JSONValue{}
}

// list is Items for a value that must be an array if it is there.
func (v JSONValue) list(what string) iter.Seq[JSONValue] {
	if v.Exists() && !v.IsArray() {
		v.b.Offset = v.start
		v.b.Fail("%s must be a list", what)
	}
	return v.Items()
}
