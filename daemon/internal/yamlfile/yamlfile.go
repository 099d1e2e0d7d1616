// Package yamlfile walks a small YAML file and gives every error its line and
// column. It uses no reflection, whose tables would stay in each daemon's
// memory, and leaves the meaning of the keys to its caller.
package yamlfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"
)

// The parser's cost grows with the square of the depth and of a mapping's
// length, so these are checked before it runs.
const (
	maxSize  = 256 << 10
	maxKeys  = 1000
	maxDepth = 16
)

// A Value is a part of a file.
type Value struct {
	file, path string
	node       ast.Node
	at         *token.Token
}

// Read returns the content of the file at path.
func Read(path string) (Value, error) {
	file, err := os.Open(path)
	if err != nil {
		return Value{}, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxSize+1))
	if err != nil {
		return Value{}, err
	}
	return Parse(path, data)
}

// Parse returns the content of data, which errors will call name.
func Parse(name string, data []byte) (Value, error) {
	root := Value{file: name}
	if len(data) > maxSize {
		return root, root.Errorf("the file is larger than %d KiB", maxSize>>10)
	}
	tokens := lexer.Tokenize(clean(data))
	if root.at = excess(tokens); root.at != nil {
		return root, root.Errorf("more than %d keys or %d levels of nesting", maxKeys, maxDepth)
	}
	file, err := parser.Parse(tokens, 0)
	if err != nil {
		var syntax interface {
			GetToken() *token.Token
			GetMessage() string
		}
		if errors.As(err, &syntax) {
			root.at = syntax.GetToken()
			return root, root.Errorf("%s", syntax.GetMessage())
		}
		return root, root.Errorf("%w", err)
	}
	for _, document := range file.Docs {
		if document.Body == nil || document.Body.Type() == ast.DirectiveType {
			continue
		}
		if root.node != nil {
			return root, root.child("", document.Body).Errorf("a second document; remove the --- before it")
		}
		root = root.child("", document.Body)
	}
	return root, nil
}

// excess finds the token at which a limit is passed.
func excess(tokens token.Tokens) *token.Token {
	var keys, brackets, marks, line int
	for _, t := range tokens {
		if t.Position.Line != line {
			line, marks = t.Position.Line, 0
		}
		switch t.Type {
		case token.MappingValueType:
			keys++
		case token.SequenceStartType, token.MappingStartType:
			brackets++
		case token.SequenceEndType, token.MappingEndType:
			brackets--
		case token.SequenceEntryType, token.MappingKeyType:
			marks++
		}
		if keys > maxKeys || brackets+marks > maxDepth {
			return t
		}
	}
	return nil
}

func (v Value) child(path string, node ast.Node) Value {
	child := Value{file: v.file, path: path, node: node, at: node.GetToken()}
	if mapping, ok := node.(*ast.MappingNode); ok && len(mapping.Values) > 0 {
		child.at = mapping.Values[0].Key.GetToken()
	}
	return child
}

// Errorf returns an error that begins with v's place and key.
func (v Value) Errorf(format string, args ...any) error {
	line, column := 1, 1
	if v.at != nil {
		line, column = v.at.Position.Line, v.at.Position.Column
	}
	place := fmt.Sprintf("%s:%d:%d", v.file, line, column)
	if v.path != "" {
		place += ": " + v.path
	}
	return fmt.Errorf("%s: %w", place, fmt.Errorf(format, args...))
}

// Path is v's dotted key.
func (v Value) Path() string { return v.path }

// IsMapping reports whether v has keys.
func (v Value) IsMapping() bool { return v.node != nil && v.node.Type() == ast.MappingType }

func (v Value) isEmpty() bool { return v.node == nil || v.node.Type() == ast.NullType }

// Fields calls each for the keys of a mapping, which must be among known.
func (v Value) Fields(known []string, each func(key string, value Value) error) error {
	if v.isEmpty() {
		return nil
	}
	if !v.IsMapping() {
		return v.Errorf("expected keys and values, such as %s: …", known[0])
	}
	for _, field := range v.node.(*ast.MappingNode).Values {
		key := field.Key.GetToken().Value
		if !slices.Contains(known, key) {
			return v.child(v.path, field.Key).Errorf("unknown key %q; %s", key, advice(key, known))
		}
		if err := each(key, v.child(strings.TrimPrefix(v.path+"."+key, "."), field.Value)); err != nil {
			return err
		}
	}
	return nil
}

// Items calls each for the items of a list. One value alone is a list of one.
func (v Value) Items(each func(Value) error) error {
	if v.isEmpty() {
		return nil
	}
	list, ok := v.node.(*ast.SequenceNode)
	if !ok {
		return each(v)
	}
	for i, item := range list.Values {
		if err := each(v.child(fmt.Sprintf("%s[%d]", v.path, i), item)); err != nil {
			return err
		}
	}
	return nil
}

// Text hands set a single value as it was written, and places set's error.
func (v Value) Text(set func(text string) error) error {
	if v.isEmpty() {
		return v.Errorf("no value; give one or remove the key")
	}
	switch v.node.Type() {
	case ast.StringType, ast.IntegerType, ast.FloatType, ast.BoolType, ast.InfinityType, ast.NanType:
	case ast.AnchorType, ast.AliasType, ast.TagType:
		return v.Errorf("anchors, aliases and tags are not supported; write the value itself")
	default:
		return v.Errorf("expected a single value on this line")
	}
	text := strings.TrimSpace(v.node.GetToken().Value)
	if strings.ContainsRune(text, '\ufffd') {
		return v.Errorf("%q is not UTF-8; save the file as UTF-8", text)
	}
	if err := set(text); err != nil {
		return v.Errorf("%w", err)
	}
	return nil
}
