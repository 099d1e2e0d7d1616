// Package document holds a YAML file as a tree in which every value knows where
// it was written. It overrides values by their dotted path, fills in
// parameters, and decodes the tree into types, from which it also makes a JSON
// Schema. It knows no key of a scenario. Its errors are of type *textfile.Error.
package document

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/textfile"
	"github.com/meshbed/meshbed/topologies/plan"
)

// A Kind is the shape of a Node.
type Kind uint8

// The kinds. Null stands for a value that is not given.
const (
	Null Kind = iota
	Scalar
	List
	Mapping
)

func (k Kind) String() string {
	return [...]string{"nothing", "a single value", "a list", "a mapping"}[k]
}

// A Position is a place in a file, or an override, which File then describes.
type Position struct {
	File         string
	Line, Column int
	override     bool
}

// A Node is one value. Aliases are expanded, so it has a single parent.
type Node struct {
	Kind Kind
	// Text is a Scalar as written: 007 and 1.10 stay what they are.
	Text string
	// Items are a List's items or a Mapping's values, in order.
	Items []*Node
	// Key is its key in a Mapping, or its index in a List.
	Key string
	Position
	keyAt  Position
	parent *Node
}

// Get returns the value under a key, or nil. It may be called on nil.
func (n *Node) Get(key string) *Node {
	if n == nil || n.Kind != Mapping {
		return nil
	}
	for _, item := range n.Items {
		if item.Key == key {
			return item
		}
	}
	return nil
}

// Values returns the values of a Mapping. It may be called on nil.
func (n *Node) Values() []*Node {
	if n == nil || n.Kind != Mapping {
		return nil
	}
	return n.Items
}

// Put stores a value under a key of a Mapping, in the place of any that is there.
func (n *Node) Put(key string, value *Node) {
	value.Key, value.parent = key, n
	if i := slices.Index(n.Items, n.Get(key)); i >= 0 {
		n.Items[i] = value
	} else {
		n.Items = append(n.Items, value)
	}
}

// Remove takes a value out of its Mapping.
func (n *Node) Remove() {
	n.parent.Items = slices.DeleteFunc(n.parent.Items, func(item *Node) bool { return item == n })
}

func (n *Node) add(key string, value *Node) {
	value.Key, value.parent = key, n
	n.Items = append(n.Items, value)
}

// Clone returns a copy that shares nothing below it.
func (n *Node) Clone() *Node {
	clone := *n
	clone.Items = nil
	for _, item := range n.Items {
		clone.add(item.Key, item.Clone())
	}
	return &clone
}

// Walk visits a value and then all below it, until visit fails.
func (n *Node) Walk(visit func(*Node) error) error {
	if err := visit(n); err != nil {
		return err
	}
	for _, item := range n.Items {
		if err := item.Walk(visit); err != nil {
			return err
		}
	}
	return nil
}

// Path returns the dotted path from the top of the document.
func (n *Node) Path() string {
	if n.parent == nil {
		return ""
	}
	above := n.parent.Path()
	switch {
	case n.parent.Kind == List:
		return above + "[" + n.Key + "]"
	case n.Key == "" || strings.ContainsAny(n.Key, `.[]"'= `) || !strconv.CanBackquote(n.Key):
		return above + "[" + strconv.Quote(n.Key) + "]"
	case above == "":
		return n.Key
	}
	return above + "." + n.Key
}

// Errorf returns an error at the value that starts with its path.
func (n *Node) Errorf(format string, args ...any) error {
	return n.fault(n.Path(), fmt.Sprintf(format, args...))
}

// KeyErrorf returns an error at the value's key.
func (n *Node) KeyErrorf(format string, args ...any) error {
	return n.keyPosition().fault(n.Path(), fmt.Sprintf(format, args...))
}

func (n *Node) keyPosition() Position {
	if n.keyAt.File == "" {
		return n.Position
	}
	return n.keyAt
}

func (p Position) fault(path, message string) error {
	if path != "" {
		message = path + ": " + message
	}
	return &textfile.Error{File: p.File, Line: p.Line, Column: p.Column, Message: message}
}

// Overridden reports whether a value is given, and by an override. It may be called on nil.
func (n *Node) Overridden() bool { return n != nil && n.override }

// Place returns the position as a Plan holds it.
func (p Position) Place() plan.Place { return plan.Place{File: p.File, Line: p.Line, Column: p.Column} }

// KeyPlace returns where the value's key stands, or the value if it has none.
func (n *Node) KeyPlace() plan.Place { return n.keyPosition().Place() }
