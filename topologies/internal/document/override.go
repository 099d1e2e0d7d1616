package document

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// CutPath reads a dotted path from the start of text, up to one of the
// characters in stop, and returns its parts and the rest of the text.
func CutPath(text, stop string) (parts []string, rest string, err error) {
	rest = text
	for {
		var part string
		if inside, ok := strings.CutPrefix(rest, "["); ok {
			if part, rest, err = cutBracket(inside); err != nil {
				return nil, "", err
			}
		} else {
			end := strings.IndexAny(rest, ".[]"+stop)
			if end < 0 {
				end = len(rest)
			}
			if part, rest = rest[:end], rest[end:]; part == "" {
				return nil, "", errors.New("a name is missing in the path; write one like radios.wlan.loss")
			}
		}
		parts = append(parts, part)
		switch {
		case rest == "" || strings.ContainsAny(rest[:1], stop):
			return parts, rest, nil
		case rest[0] == '.':
			rest = rest[1:]
		case rest[0] != '[':
			return nil, "", fmt.Errorf("a dot is missing before %q", rest)
		}
	}
}

// cutBracket reads up to a closing bracket. The name needs no quotes, since a shell removes them.
func cutBracket(text string) (part, rest string, err error) {
	var closed bool
	if quoted, err := strconv.QuotedPrefix(text); err == nil && text[0] == '"' {
		part, _ = strconv.Unquote(quoted)
		rest, closed = strings.CutPrefix(text[len(quoted):], "]")
	} else if inside, ok := strings.CutPrefix(text, "'"); ok {
		part, rest, closed = strings.Cut(inside, "']")
	} else {
		part, rest, closed = strings.Cut(text, "]")
	}
	if !closed || part == "" {
		return "", "", errors.New(`a bracket is empty or not closed; write one like events[0] or nodes["10.0.0.1"]`)
	}
	return part, rest, nil
}

// Override applies KEY=VALUE to a Mapping. The value replaces what is there; it
// is text unless it starts as a YAML list, mapping or quoted string does.
// Messages put the label and the assignment in the place of a file and a line.
func (n *Node) Override(label, assignment string) error {
	at := Position{File: label + " " + assignment, override: true}
	path, rest, err := CutPath(strings.TrimSpace(assignment), "=")
	switch {
	case !utf8.ValidString(assignment):
		return at.fault("", "the text is not UTF-8")
	case !strings.Contains(assignment, "=") || err == nil && rest == "":
		return at.fault("", "no value; write KEY=VALUE, such as routing.protocol=olsr")
	case err != nil:
		return at.fault("", err.Error())
	case len(path) > maxDepth:
		return at.fault("", fmt.Sprintf("nested deeper than the limit of %d", maxDepth))
	}
	value, err := overrideValue(at, strings.TrimSpace(rest[1:]))
	if err != nil {
		return err
	}
	for i, key := range path {
		key = strings.TrimSpace(key)
		if i == len(path)-1 {
			return n.store(at, key, value)
		}
		below := n.child(key)
		if below == nil || below.Kind == Null {
			below = &Node{Kind: Mapping, Position: at}
			if strings.Contains(assignment, key+"[0]") {
				below.Kind = List
			}
			if err := n.store(at, key, below); err != nil {
				return err
			}
		}
		n = below
	}
	return nil
}

func overrideValue(at Position, written string) (*Node, error) {
	switch {
	case written == "":
		return nil, at.fault("", "no value; write one after the =, or null for the default")
	case written == "null" || written == "~":
		return &Node{Position: at}, nil
	case !strings.ContainsAny(written[:1], `[{"'`):
		return &Node{Kind: Scalar, Text: written, Position: at}, nil
	}
	value, err := Parse(at.File, []byte(written))
	if err != nil {
		return nil, at.fault("", "the value is not valid YAML; write a list like [a, b] and a mapping like {key: value}")
	}
	value.MoveTo(at)
	return value, nil
}

// MoveTo makes a value and all below it count as written at one position.
func (n *Node) MoveTo(at Position) {
	n.Position, n.keyAt = at, Position{}
	for _, item := range n.Items {
		item.MoveTo(at)
	}
}

func (n *Node) child(key string) *Node {
	if i, err := strconv.Atoi(key); n.Kind == List && err == nil && i >= 0 && i < len(n.Items) {
		return n.Items[i]
	}
	return n.Get(key)
}

func (n *Node) store(at Position, key string, value *Node) error {
	switch i, err := strconv.Atoi(key); {
	case n.Kind == Mapping:
		n.Put(key, value)
	case n.Kind != List:
		return at.fault(n.Path(), fmt.Sprintf("is %v, which has no %q; set it whole", n.Kind, key))
	case err != nil || i < 0 || i > len(n.Items):
		return at.fault(n.Path(), fmt.Sprintf("the list has no item %q; count from [0], and write [%d] to add one", key, len(n.Items)))
	case i == len(n.Items):
		n.add(strconv.Itoa(i), value)
	default:
		value.Key, value.parent, n.Items[i] = strconv.Itoa(i), n, value
	}
	return nil
}
