package yamlfile

import (
	"errors"
	"io"
	"slices"
	"sort"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"
)

// No configuration comes near these, and they bound the parser's memory.
const (
	maxSize  = 256 << 10
	maxKeys  = 1000
	maxDepth = 16
)

// The library reads YAML 1.1, and refuses some of what 1.2 allows, such as the
// colons that open [::/0]. Such a character passes through it shifted into
// Unicode's last private plane, which keeps every column in its place.
const (
	privatePlane = 0x100000
	// dropped stands for a character that is no part of the value.
	dropped = privatePlane + '\ufeff'
)

func unshift(text string) string {
	return strings.Map(func(r rune) rune {
		if r == dropped {
			return -1
		} else if r >= privatePlane {
			return r - privatePlane
		}
		return r
	}, text)
}

// A scanner goes over a file before the library does. It checks the limits,
// adapts the text, and follows brackets, of which the library names no column.
type scanner struct {
	keys  int
	quote rune        // that of the quoted text in which it stands, if any
	last  rune        // the last character outside spaces and comments
	open  []yaml.Node // the brackets that are not closed yet
}

// scan returns the lines for the library, or the place at which a limit is passed.
func (s *scanner) scan(text string) (lines []string, excess *yaml.Node) {
	above := 0 // the indentation of the last line with content
	for line := range strings.Lines(text) {
		if strings.HasPrefix(line, "%YAML") {
			line = "\n"
		} else if strings.TrimRight(line, " \t\n") == "..." {
			line = "---\n" // YAML 1.1 wants a start after each end
		}
		content := strings.TrimLeft(line, " \t\n")
		blank := content == "" || content[0] == '#'
		if !blank && (s.last == 0 || line[0] == ' ' && content[0] == '-') {
			// Here a stray tab is not what indents the line, so it counts for nothing.
			line = strings.ReplaceAll(strings.TrimSuffix(line, content), "\t", "") + content
		}
		runes, keys, valueDue := []rune(line), s.keys, s.last == ':'
		if column := s.scanLine(len(lines)+1, runes, blank); column > 0 {
			return nil, &yaml.Node{Line: len(lines) + 1, Column: column}
		}
		if indent := len(line) - len(content); !blank {
			// A value may stand on the line below its key without being indented.
			if valueDue && indent == above && content[0] != '-' && (keys == s.keys || content[0] == '[' || content[0] == '{') {
				runes = slices.Insert(runes, 0, ' ')
			}
			above = indent
		}
		lines = append(lines, string(runes))
	}
	return lines, nil
}

func (s *scanner) scanLine(number int, line []rune, blank bool) (excessColumn int) {
	comment, escaped, before := false, false, ' '
	for i, r := range line {
		after := '\n'
		if i+1 < len(line) {
			after = line[i+1]
		}
		startsValue := strings.ContainsRune(" \t[{,", before)
		switch {
		case r == '\t' && s.quote == 0 && (blank || len(s.open) > 0 || i > 0 && startsValue || before == '-'):
			line[i] = ' '
		case r != '\t' && r != '\n' && unicode.IsControl(r), r == '\u2028', r == '\u2029', r == 0xfffe, r == 0xffff:
			line[i] += privatePlane
		case comment:
		case s.quote != 0:
			if r == s.quote && !escaped {
				s.quote = 0
			}
			escaped = s.quote == '"' && r == '\\' && !escaped
			if escaped && after == '/' {
				line[i] = dropped
			}
		case r == '#':
			comment = before == ' ' || before == '\t'
		case (r == '"' || r == '\'') && (startsValue || before == r):
			s.quote = r
		case r == ':' && unicode.IsSpace(after):
			s.keys++
		case r == ':' && startsValue && s.last != '"' && s.last != '\'', r == '?' && !unicode.IsSpace(after), r == '%' && i > 0:
			line[i] += privatePlane
		case r == '[' || r == '{':
			s.open = append(s.open, yaml.Node{Line: number, Column: i + 1, Value: string(r)})
		case (r == ']' || r == '}') && len(s.open) > 0:
			s.open = s.open[:len(s.open)-1]
		}
		if s.keys > maxKeys || len(s.open) > maxDepth {
			return i + 1
		}
		if before = r; !comment && !unicode.IsSpace(r) {
			s.last = r
		}
	}
	return 0
}

// documents parses lines, and leaves out the documents that are empty.
func documents(lines []string) (all []*yaml.Node, err error) {
	for decoder := yaml.NewDecoder(strings.NewReader(strings.Join(lines, ""))); ; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return nil, err
		}
		if body := document.Content[0]; body.Tag != "!!null" || body.Value != "" {
			all = append(all, body)
		}
	}
}

// explain finds the place of a syntax error, and says what it is. The library
// names at best the line on which the enclosing block starts.
func (s *scanner) explain(lines []string, err error) (at *yaml.Node, problem string) {
	if len(s.open) > 0 && s.quote == 0 && strings.Contains(err.Error(), "did not find expected") {
		if at = &s.open[len(s.open)-1]; at.Value == "[" {
			return at, "sequence end token ']' not found"
		}
		return at, "could not find flow mapping end token '}'"
	}
	i := sort.Search(len(lines)-1, func(i int) bool {
		_, partial := documents(lines[:i+1])
		return partial != nil && partial.Error() == err.Error()
	})
	problem = strings.TrimPrefix(err.Error(), "yaml: ")
	if strings.HasPrefix(problem, "line ") {
		_, problem, _ = strings.Cut(problem, ": ")
	}
	indent := slices.IndexFunc([]byte(lines[i]), func(b byte) bool { return b != ' ' })
	return &yaml.Node{Line: i + 1, Column: max(indent, 0) + 1}, problem
}
