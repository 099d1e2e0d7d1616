// Package yamlfile walks a small YAML file and gives every error its line and
// column. It hands over values as they were written, and leaves their meaning
// to its caller.
package yamlfile

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// A Value is a part of a file.
type Value struct {
	file, path string
	node       *yaml.Node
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
	root := Value{file: name, node: &yaml.Node{Line: 1, Column: 1, Tag: "!!null"}}
	if len(data) > maxSize {
		return root, root.Errorf("the file is larger than %d KiB", maxSize>>10)
	}
	var s scanner
	lines, excess := s.scan(clean(data))
	if excess != nil {
		return root, root.child("", excess).Errorf("more than %d keys or %d levels of nesting", maxKeys, maxDepth)
	}
	switch all, err := documents(lines); {
	case err != nil:
		at, problem := s.explain(lines, err)
		return root, root.child("", at).Errorf("%s", problem)
	case len(all) > 1:
		return root, root.child("", all[1]).Errorf("a second document; remove the --- before it")
	case len(all) == 1:
		root.node = all[0]
	}
	return root, nil
}

func (v Value) child(path string, node *yaml.Node) Value { return Value{v.file, path, node} }

// Errorf returns an error that begins with v's place and key.
func (v Value) Errorf(format string, args ...any) error {
	line, column := v.node.Line, v.node.Column
	if v.IsMapping() && len(v.node.Content) > 0 {
		line, column = v.node.Content[0].Line, v.node.Content[0].Column
	} else if v.isEmpty() && v.node.Value == "" && v.path != "" {
		column++ // where the value would stand, after a space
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
func (v Value) IsMapping() bool { return v.node.Kind == yaml.MappingNode && !v.isMarked() }

func (v Value) isEmpty() bool { return v.node.Tag == "!!null" && !v.isMarked() }

// isMarked reports whether v has an anchor or a tag, or is an alias.
func (v Value) isMarked() bool {
	return v.node.Anchor != "" || v.node.Style&yaml.TaggedStyle != 0 || v.node.Kind == yaml.AliasNode
}

// Fields calls each for the keys of a mapping, which must be among known.
func (v Value) Fields(known []string, each func(key string, value Value) error) error {
	if v.isEmpty() {
		return nil
	}
	if !v.IsMapping() {
		return v.Errorf("expected keys and values, such as %s: …", known[0])
	}
	seen := map[string]*yaml.Node{}
	for field := range slices.Chunk(v.node.Content, 2) {
		name := v.child(v.path, field[0])
		key := unshift(name.node.Value)
		if !slices.Contains(known, key) || name.isMarked() {
			return name.Errorf("unknown key %q; %s", key, advice(key, known))
		}
		if first := seen[key]; first != nil {
			return v.child("", name.node).Errorf("mapping key %q already defined at [%d:%d]", key, first.Line, first.Column)
		}
		seen[key] = name.node
		if err := each(key, v.child(strings.TrimPrefix(v.path+"."+key, "."), field[1])); err != nil {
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
	if v.node.Kind != yaml.SequenceNode || v.isMarked() {
		return each(v)
	}
	for i, item := range v.node.Content {
		if err := each(v.child(fmt.Sprintf("%s[%d]", v.path, i), item)); err != nil {
			return err
		}
	}
	return nil
}

// Text hands set a single value as it was written, and places set's error.
func (v Value) Text(set func(text string) error) error {
	switch {
	case v.isEmpty():
		return v.Errorf("no value; give one or remove the key")
	case v.isMarked():
		return v.Errorf("anchors, aliases and tags are not supported; write the value itself")
	case v.node.Kind != yaml.ScalarNode || v.node.Style&(yaml.LiteralStyle|yaml.FoldedStyle) != 0:
		return v.Errorf("expected a single value on this line")
	}
	text := strings.TrimSpace(unshift(v.node.Value))
	if strings.ContainsRune(text, '\ufffd') {
		return v.Errorf("%q is not UTF-8; save the file as UTF-8", text)
	}
	if err := set(text); err != nil {
		return v.Errorf("%w", err)
	}
	return nil
}
