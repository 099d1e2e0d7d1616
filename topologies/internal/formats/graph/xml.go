package graph

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"iter"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// xmlReader walks a document element by element. encoding/xml expands no entity that a document defines, and
// fetches nothing.
type xmlReader struct {
	*model.Builder
	decoder *xml.Decoder
	depth   int
}

// element is a start tag, with its name in lower case.
type element struct {
	name       string
	attributes []xml.Attr
}

func newXMLReader(b *model.Builder) *xmlReader {
	// The decoder holds all of a tag's attributes before anyone can count them.
	for tag := range bytes.SplitSeq(b.Data, []byte{'<'}) {
		if len(tag) > 4*model.MaxFields {
			b.WithinLimit(bytes.Count(tag, []byte(`="`))+bytes.Count(tag, []byte(`='`)), model.MaxFields, "attributes in an element")
		}
	}
	decoder := xml.NewDecoder(bytes.NewReader(b.Data))
	// The text is UTF-8 by now, whatever it declares.
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	return &xmlReader{Builder: b, decoder: decoder}
}

// get gives the first of the named attributes that is there.
func (e element) get(names ...string) string {
	for _, name := range names {
		for _, attribute := range e.attributes {
			if strings.EqualFold(attribute.Name.Local, name) {
				return attribute.Value
			}
		}
	}
	return ""
}

// token is nil at the end, and after a fault.
func (r *xmlReader) token() xml.Token {
	if r.Err != nil {
		return nil
	}
	r.Offset = int(r.decoder.InputOffset())
	token, err := r.decoder.Token()
	if err != nil {
		r.Offset = int(r.decoder.InputOffset())
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			r.Fail("not valid XML: %s", syntax.Msg)
		} else if !errors.Is(err, io.EOF) {
			r.Fail("not valid XML: %v", err)
		}
		return nil
	}
	switch token.(type) {
	case xml.StartElement:
		r.depth++
		r.WithinLimit(r.depth, model.MaxNesting, "levels of nesting")
	case xml.EndElement:
		r.depth--
	}
	return token
}

// below yields the elements inside the open one, down to so many levels, and reads on to its end.
func (r *xmlReader) below(levels int) iter.Seq[element] {
	return func(yield func(element) bool) {
		for depth := r.depth; r.depth >= depth; {
			switch token := r.token().(type) {
			case nil:
				return
			case xml.StartElement:
				if r.depth <= depth+levels && !yield(element{strings.ToLower(token.Name.Local), token.Attr}) {
					return
				}
			}
		}
	}
}

func (r *xmlReader) children() iter.Seq[element]    { return r.below(1) }
func (r *xmlReader) descendants() iter.Seq[element] { return r.below(model.MaxNesting) }

// content reads the open element to its end. It gives its own text, and visits the elements inside it.
func (r *xmlReader) content(visit func(element)) string {
	var text strings.Builder
	for depth := r.depth; r.depth >= depth && r.Err == nil; {
		switch token := r.token().(type) {
		case xml.CharData:
			if r.depth == depth {
				text.Write(token)
			}
		case xml.StartElement:
			visit(element{strings.ToLower(token.Name.Local), token.Attr})
		}
	}
	return strings.TrimSpace(text.String())
}
