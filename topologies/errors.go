package topologies

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/text"
)

// A Place is where something was written. For a value from the command line,
// File is the flag, such as "--set seed=2", and Line is zero.
type Place struct {
	File         string
	Line, Column int
}

// String returns file:line:column, without the parts that are not known.
func (p Place) String() string {
	s := p.File
	if p.Line > 0 {
		s += ":" + strconv.Itoa(p.Line)
		if p.Column > 0 {
			s += ":" + strconv.Itoa(p.Column)
		}
	}
	return s
}

// Errorf returns an *Error at this place.
func (p Place) Errorf(format string, args ...any) error {
	return &Error{Place: p, Message: fmt.Sprintf(format, args...)}
}

// An Error is a fault in the input. Load and Plan return no other kind.
type Error struct {
	Place
	// Message gives the cause and, where there is one, the fix.
	Message string
}

func (e *Error) Error() string {
	if e.File == "" {
		return e.Message
	}
	return e.String() + ": " + e.Message
}

// public turns the errors of the packages below into an *Error.
func public(err error) error {
	if placed, ok := errors.AsType[*text.Error](err); ok {
		return &Error{Place{placed.File, placed.Line, placed.Column}, placed.Message}
	}
	if _, ok := errors.AsType[*Error](err); ok || err == nil {
		return err
	}
	return &Error{Message: err.Error()}
}

// placeOf returns where a value's key stands.
func placeOf(n *document.Node) Place { return Place(n.KeyPosition()) }

// Suggest ends a message about an unknown word: with `did you mean "name"?` for
// the nearest choice, or with the other advice if none is near.
func Suggest(word string, choices []string, otherwise string) string {
	return document.Suggest(word, choices, otherwise)
}
