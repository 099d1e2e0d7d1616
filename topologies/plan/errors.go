package plan

import (
	"fmt"
	"strconv"
)

// A Place is where something was written.
type Place struct {
	// File is a path, or else names an override or an argument: "override seed=2".
	File string
	// Line and Column count from 1, and are zero where they are not known.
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

// An Error is a fault in the input. Loading and planning return no other kind.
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
