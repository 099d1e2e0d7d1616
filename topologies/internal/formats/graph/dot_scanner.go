package graph

import (
	"bytes"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// Kinds of DOT token. Any other is a punctuation mark, and stands for itself.
const (
	dotEnd byte = iota
	dotID
	dotArrow
)

type dotScanner struct {
	*model.Builder
	at     int
	kind   byte
	text   string
	quoted bool
}

func (s *dotScanner) ahead(prefix string) bool {
	return len(s.Data)-s.at >= len(prefix) && string(s.Data[s.at:s.at+len(prefix)]) == prefix
}

func (s *dotScanner) skipPast(end string) {
	if i := bytes.Index(s.Data[s.at:], []byte(end)); i >= 0 {
		s.at += i + len(end)
	} else {
		s.at = len(s.Data)
	}
}

func (s *dotScanner) skipBlanks() {
	for s.at < len(s.Data) {
		switch {
		case s.Data[s.at] <= ' ':
			s.at++
		case s.ahead("#"), s.ahead("//"):
			s.skipPast("\n")
		case s.ahead("/*"):
			s.skipPast("*/")
		default:
			return
		}
	}
}

func (s *dotScanner) next() {
	s.skipBlanks()
	s.Offset, s.kind, s.text, s.quoted = s.at, dotID, "", false
	switch {
	case s.at == len(s.Data):
		s.kind = dotEnd
	case s.ahead("->"), s.ahead("--"):
		s.kind, s.text = dotArrow, string(s.Data[s.at:s.at+2])
		s.at += 2
	case s.ahead(`"`):
		s.quotedString()
	case s.ahead("<"):
		s.htmlString()
	default:
		start := s.at
		if s.ahead("-") {
			s.at++
		}
		for s.at < len(s.Data) && isDOTLetter(s.Data[s.at]) {
			s.at++
		}
		if s.text = string(s.Data[start:s.at]); s.text == "" {
			s.kind = s.Data[s.at]
			s.at++
		}
	}
}

func isDOTLetter(c byte) bool {
	return c >= 0x80 || c == '_' || c == '.' || c >= '0' && c <= '9' || c|0x20 >= 'a' && c|0x20 <= 'z'
}

// quotedString also reads those that + joins to it.
func (s *dotScanner) quotedString() {
	var text strings.Builder
	for s.at++; s.at < len(s.Data); s.at++ {
		switch c := s.Data[s.at]; {
		case c == '"':
			s.at++
			if s.skipBlanks(); s.ahead("+") {
				s.at++
				if s.skipBlanks(); s.ahead(`"`) {
					continue
				}
				s.Fail("expected a quoted string after +")
			}
			s.text, s.quoted = text.String(), true
			return
		case c != '\\':
			text.WriteByte(c)
		case s.ahead("\\\n"):
			s.at++
		case s.ahead(`\"`), s.ahead(`\\`):
			s.at++
			text.WriteByte(s.Data[s.at])
		default:
			text.WriteByte(c)
		}
	}
	s.kind = dotEnd
	s.Fail("a quoted string is never closed")
}

func (s *dotScanner) htmlString() {
	start, depth := s.at, 0
	for ; s.at < len(s.Data); s.at++ {
		switch s.Data[s.at] {
		case '<':
			depth++
		case '>':
			if depth--; depth == 0 {
				s.text, s.quoted = string(s.Data[start+1:s.at]), true
				s.at++
				return
			}
		}
	}
	s.kind = dotEnd
	s.Fail("a string that opens with < is never closed")
}
