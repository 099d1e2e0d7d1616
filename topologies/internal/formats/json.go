package formats

import (
	"bytes"
	"encoding/json"
	"errors"
	"iter"
	"strings"
)

// jsonValue is a piece of a valid document. Walking it in place, unlike decoding it, keeps each value's line and costs
// no memory for what is skipped. The zero value is a missing one.
type jsonValue struct {
	b          *builder
	start, end int
}

// json checks the document and gives its root.
func (b *builder) json() jsonValue {
	start := skipSpace(b.data, 0)
	end, depth := skipValue(b.data, start)
	if depth > maxNesting {
		b.offset = end
		b.within(depth, maxNesting, "levels of nesting")
		return jsonValue{}
	}
	if !json.Valid(b.data) {
		err := json.Unmarshal(b.data, new(struct{}))
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			b.offset = max(int(syntax.Offset)-1, 0)
		}
		b.fail("not valid JSON: %v", err)
		return jsonValue{}
	}
	return jsonValue{b, start, end}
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
			if depth++; depth > maxNesting {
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

func (v jsonValue) opens(c byte) bool { return v.b != nil && v.b.data[v.start] == c }
func (v jsonValue) isObject() bool    { return v.opens('{') }
func (v jsonValue) isArray() bool     { return v.opens('[') }
func (v jsonValue) exists() bool      { return v.b != nil && !v.opens('n') }

// text is a string's content or a number, and empty for anything else.
func (v jsonValue) text() string {
	if !v.exists() || v.isObject() || v.isArray() {
		return ""
	}
	raw := v.b.data[v.start:v.end]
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
func (v jsonValue) members(yield func(jsonValue) bool) {
	for at := skipSpace(v.b.data, v.start+1); at < v.end-1 && v.b.err == nil; {
		end, _ := skipValue(v.b.data, at)
		v.b.offset = at
		if !yield(jsonValue{v.b, at, end}) {
			return
		}
		at = skipSpace(v.b.data, end)
	}
}

// items yields the items of an array, and nothing for any other value.
func (v jsonValue) items() iter.Seq[jsonValue] {
	return func(yield func(jsonValue) bool) {
		if v.isArray() {
			v.members(yield)
		}
	}
}

// fields yields the keys of an object in lower case, with their values, and nothing for any other value.
func (v jsonValue) fields() iter.Seq2[string, jsonValue] {
	return func(yield func(string, jsonValue) bool) {
		if !v.isObject() {
			return
		}
		key, isKey := "", true
		v.members(func(member jsonValue) bool {
			if isKey = !isKey; !isKey {
				key = strings.ToLower(member.text())
				return true
			}
			return yield(key, member)
		})
		v.b.offset = v.start
	}
}

func (v jsonValue) get(key string) jsonValue {
	for name, value := range v.fields() {
		if name == key {
			return value
		}
	}
	return jsonValue{}
}

// list is items for a value that must be an array if it is there.
func (v jsonValue) list(what string) iter.Seq[jsonValue] {
	if v.exists() && !v.isArray() {
		v.b.offset = v.start
		v.b.fail("%s must be a list", what)
	}
	return v.items()
}
