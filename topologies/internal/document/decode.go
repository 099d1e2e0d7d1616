package document

import (
	"errors"
	"reflect"
	"slices"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/suggest"
	"github.com/meshbed/meshbed/topologies/internal/textfile"
)

// A Decoder is a type that reads itself from a value that is not Null.
type Decoder interface {
	Decode(*Node) error
	// Schema describes what Decode takes.
	Schema() *Schema
}

// A Field is a value that may be left out, with the place where it was written.
type Field[T any] struct {
	// Node is nil for a value that is not given.
	*Node
	V T
}

// Given reports whether the value was written.
func (f Field[T]) Given() bool { return f.Node != nil }

// Or returns the value, or a default if it is not given.
func (f Field[T]) Or(otherwise T) T {
	if f.Given() {
		return f.V
	}
	return otherwise
}

// Decode implements Decoder.
func (f *Field[T]) Decode(n *Node) error {
	f.Node = n
	return Decode(n, &f.V)
}

// Schema implements Decoder.
func (f *Field[T]) Schema() *Schema { return SchemaOf[T]() }

// Named is a mapping whose keys are names that the writer chose. Each entry's
// Key is its name, and one without a value counts as an empty mapping.
type Named[T any] []Field[T]

// Decode implements Decoder.
func (m *Named[T]) Decode(n *Node) error {
	if n.Kind != Mapping {
		return n.Errorf("expected a mapping of names, such as {name: …}, not %v", n.Kind)
	}
	*m = make(Named[T], len(n.Items))
	for i, item := range n.Items {
		if err := (*m)[i].Decode(item); err != nil {
			return err
		}
	}
	return nil
}

// Schema implements Decoder.
func (m *Named[T]) Schema() *Schema {
	return &Schema{Type: []string{"object", "null"}, Additional: SchemaOf[T]()}
}

// Decode fills a Decoder, a string, a bool, a slice, or a struct whose fields
// have tags: `key` names a mapping's key, `item` an item of a list of fixed
// length, and `help` explains either. Unknown keys are errors.
func Decode[T any](n *Node, into *T) error { return decode(n, reflect.ValueOf(into).Elem()) }

func decode(n *Node, v reflect.Value) error {
	if n.Kind == Null {
		if n.parent != nil && n.parent.Kind == List {
			return n.Errorf("the item is empty; remove it, or put the word null in quotes")
		}
		return nil
	}
	if decoder, ok := reflect.TypeAssert[Decoder](v.Addr()); ok {
		err := decoder.Decode(n)
		if _, placed := errors.AsType[*textfile.Error](err); err != nil && !placed {
			return n.Errorf("%v", err)
		}
		return err
	}
	switch v.Kind() {
	case reflect.Slice:
		return decodeList(n, v)
	case reflect.Struct:
		if names := tags(v.Type(), "item"); len(names) > 0 {
			return decodeTuple(n, v, names)
		}
		return decodeMapping(n, v)
	}
	written, err := n.Single()
	switch word := strings.ToLower(written); {
	case err != nil:
		return err
	case v.Kind() == reflect.String:
		v.SetString(written)
	case slices.Contains([]string{"true", "yes", "on"}, word):
		v.SetBool(true)
	case !slices.Contains([]string{"false", "no", "off"}, word):
		return n.Errorf("%q is not a switch; write true or false", written)
	}
	return nil
}

// Single returns the text of a Scalar, and an error for any other kind.
func (n *Node) Single() (string, error) {
	if n.Kind != Scalar {
		return "", n.Errorf("expected a single value, not %v", n.Kind)
	}
	return n.Text, nil
}

func decodeList(n *Node, v reflect.Value) error {
	if n.Kind != List {
		return n.Errorf("expected a list, not %v; write it in [ ], or start each item with a dash", n.Kind)
	}
	v.Set(reflect.MakeSlice(v.Type(), len(n.Items), len(n.Items)))
	return decodeItems(n, v.Index)
}

func decodeTuple(n *Node, v reflect.Value, names []string) error {
	form := "[" + strings.Join(names, ", ") + "]"
	switch {
	case n.Kind != List:
		return n.Errorf("expected %s, not %v", form, n.Kind)
	case len(n.Items) > len(names):
		return n.Errorf("expected %s, not %d items; inside [ ] a decimal comma splits a number, so write a point", form, len(n.Items))
	case len(n.Items) < len(names):
		return n.Errorf("expected the %d items of %s, not %d", len(names), form, len(n.Items))
	}
	return decodeItems(n, v.Field)
}

func decodeItems(n *Node, item func(int) reflect.Value) error {
	for i, value := range n.Items {
		if err := decode(value, item(i)); err != nil {
			return err
		}
	}
	return nil
}

func decodeMapping(n *Node, v reflect.Value) error {
	keys := tags(v.Type(), "key")
	if n.Kind != Mapping {
		return n.Errorf("expected a mapping with keys such as %s, not %v", suggest.Or(keys[:min(len(keys), 3)]), n.Kind)
	}
	// Keys come first, since the half of a split number would show as a bad value.
	for _, item := range n.Items {
		if !slices.Contains(keys, item.Key) {
			return item.UnknownKey(keys)
		}
	}
	for _, item := range n.Items {
		if err := decode(item, v.FieldByIndex(tagged(v.Type(), "key")[slices.Index(keys, item.Key)].Index)); err != nil {
			return err
		}
	}
	return nil
}

// UnknownKey returns the error for a value whose key is none of keys.
func (n *Node) UnknownKey(keys []string) error {
	switch {
	case n.Kind == Null && n.Key != "" && n.Key[0] >= '0' && n.Key[0] <= '9':
		return n.KeyErrorf("unknown key; inside { } a decimal comma splits a number, so write a point")
	case n.Kind == Null && strings.Contains(n.Key, ":"):
		return n.KeyErrorf("unknown key; put a space after the colon")
	}
	return n.KeyErrorf("unknown key; %s", suggest.Nearest(n.Key, keys, "write "+suggest.Or(keys)))
}
