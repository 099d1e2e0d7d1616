package document

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/meshbed/meshbed/topologies/internal/textfile"
)

// Limits on a document.
const (
	MaxBytes = 16 * textfile.MiB
	// maxValues counts keys and values, with aliases and parameters expanded.
	maxValues = 1_000_000
	maxDepth  = 32
)

var (
	syntaxLine  = regexp.MustCompile(`(?s)^yaml: (?:line (\d+): )?(.*)`)
	tabIndent   = regexp.MustCompile(`^ *\t`)
	bareParam   = regexp.MustCompile(`[\[{,:] *\$\{\w+\}`)
	errTooLarge = fmt.Sprintf("more than the limit of %d values or %d MiB, with aliases and params expanded; put a large topology in a file of its own", maxValues, MaxBytes/textfile.MiB)
)

// Parse reads one YAML document from clean UTF-8. An empty one is Null.
func Parse(file string, data []byte) (*Node, error) {
	whole := Position{File: file}
	// The library builds its whole tree first, so a flood of values is turned away before.
	marks := 0
	for _, mark := range []string{",", "- ", "-\n", ": ", ":\n", "?", "[", "{"} {
		marks += bytes.Count(data, []byte(mark))
	}
	if marks > maxValues {
		return nil, whole.fault("", errTooLarge)
	}
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	root := &Node{Position: Position{File: file, Line: 1, Column: 1}}
	for r := (reader{file: file}); ; {
		var doc yaml.Node
		switch err := decoder.Decode(&doc); {
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, syntaxError(file, data, err)
		}
		next, err := r.read(doc.Content[0], 0)
		switch {
		case err != nil:
			return nil, err
		case next.Kind != Null && root.Kind != Null:
			return nil, next.Errorf("a second YAML document starts here; keep one in a file")
		case next.Kind != Null:
			root = next
		}
	}
}

// syntaxError names the line at which the text stops being YAML, and the likely cause.
func syntaxError(file string, data []byte, err error) error {
	match := syntaxLine.FindStringSubmatch(err.Error())
	if match == nil {
		return Position{File: file}.fault("", err.Error())
	}
	problem := match[2]
	if strings.Contains(problem, "exceeded max depth") {
		problem = fmt.Sprintf("nested deeper than the limit of %d", maxDepth)
	}
	lines := bytes.SplitAfter(data, []byte("\n"))
	line, _ := strconv.Atoi(match[1])
	line = faultyLine(lines, min(max(line, 1), len(lines)), err)
	fix := "check the indentation, brackets and quotes"
	switch source := lines[line-1]; {
	case tabIndent.Match(source):
		fix = "indent with spaces, not tabs"
	case bytes.HasPrefix(source, []byte("```")):
		fix = "remove the lines of ``` that Markdown puts around it"
	case bareParam.Match(source):
		fix = `inside [ ] or { }, put a parameter in quotes: "${name}"`
	case bytes.ContainsAny(source, "“”‘’"):
		fix = "write straight quotes, not curly ones"
	case strings.Contains(problem, "mapping values"):
		fix = `check the indentation, and put text that holds ": " in quotes`
	case strings.Contains(problem, "unknown anchor"):
		fix = "define it with & before its first use"
	}
	return Position{File: file, Line: line}.fault("", "not valid YAML: "+problem+"; "+fix)
}

// faultyLine finds the first line with which the text fails as the whole does.
// The library names only the start of the enclosing block, or no line at all.
func faultyLine(lines [][]byte, from int, whole error) int {
	const budget = 4 * textfile.MiB // of text parsed again
	var head []byte
	spent := 0
	for i, line := range lines {
		if head = append(head, line...); i+1 < from {
			continue
		}
		if spent += len(head); spent > budget {
			break
		}
		if err := yaml.Unmarshal(head, new(yaml.Node)); err != nil && err.Error() == whole.Error() {
			return i + 1
		}
	}
	return from
}

type reader struct {
	file          string
	values, bytes int
}

func (r *reader) read(y *yaml.Node, depth int) (*Node, error) {
	n := &Node{Position: Position{File: r.file, Line: y.Line, Column: y.Column}}
	r.bytes += len(y.Value)
	if r.values++; r.values > maxValues || r.bytes > MaxBytes {
		return nil, n.Errorf("%s", errTooLarge)
	}
	if depth > maxDepth {
		return nil, n.Errorf("nested deeper than the limit of %d, or an alias holds itself", maxDepth)
	}
	if y.Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(y.Tag, "!!") {
		return nil, n.Errorf("%s is a YAML tag, which means nothing here; put text that starts with ! in quotes", y.Tag)
	}
	switch y.Kind {
	case yaml.AliasNode:
		return r.read(y.Alias, depth+1)
	case yaml.MappingNode:
		n.Kind = Mapping
		return n, r.readMapping(n, y, depth)
	case yaml.SequenceNode:
		n.Kind = List
		for i, content := range y.Content {
			item, err := r.read(content, depth+1)
			if err != nil {
				return nil, err
			}
			n.add(strconv.Itoa(i), item)
		}
	default:
		if n.Text = y.Value; y.Tag != "!!null" {
			n.Kind = Scalar
		}
	}
	return n, nil
}

func (r *reader) readMapping(n *Node, y *yaml.Node, depth int) error {
	seen := map[string]int{}
	var merged []*Node
	for i := 0; i < len(y.Content); i += 2 {
		key, err := r.read(y.Content[i], depth+1)
		if err != nil {
			return err
		}
		value, err := r.read(y.Content[i+1], depth+1)
		switch line, twice := seen[key.Text]; {
		case err != nil:
			return err
		case key.Kind > Scalar:
			return key.Errorf("a key is a name, not %v; put it in quotes", key.Kind)
		case y.Content[i].Tag == "!!merge" && value.Kind == List:
			merged = append(merged, value.Items...)
		case y.Content[i].Tag == "!!merge":
			merged = append(merged, value)
		case twice:
			return key.Errorf("%q is already given on line %d; keep one of the two", key.Text, line)
		default:
			seen[key.Text], value.keyAt = key.Line, key.Position
			n.add(key.Text, value)
		}
	}
	for _, from := range merged {
		if from.Kind != Mapping {
			return from.fault("", fmt.Sprintf("<< merges a mapping, not %v", from.Kind))
		}
		for _, value := range from.Items {
			if _, given := seen[value.Key]; !given {
				seen[value.Key] = value.Line
				n.add(value.Key, value)
			}
		}
	}
	return nil
}

// Marshal returns YAML that Parse reads back as the same tree.
func (n *Node) Marshal() ([]byte, error) {
	// The library keeps every event of a document, 300 bytes each, so a long section goes in parts.
	const atOnce = 256
	if n.Kind != Mapping || len(n.Items) == 0 {
		return encode(n)
	}
	var out []byte
	for _, section := range n.Items {
		for first := 0; first == 0 || first < len(section.Items); first += atOnce {
			part := *section
			part.Items = section.Items[first:min(first+atOnce, len(section.Items))]
			text, err := encode(&Node{Kind: Mapping, Items: []*Node{&part}})
			if err != nil {
				return nil, err
			}
			if first > 0 {
				_, text, _ = bytes.Cut(text, []byte("\n")) // the section's key
			}
			out = append(out, text...)
		}
	}
	return out, nil
}

func encode(n *Node) ([]byte, error) {
	var out bytes.Buffer
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	top := n.yaml()
	top.Style = 0
	err := errors.Join(encoder.Encode(top), encoder.Close())
	return out.Bytes(), err
}

func (n *Node) yaml() *yaml.Node {
	switch n.Kind {
	case Null:
		return &yaml.Node{Kind: yaml.ScalarNode, Value: "null"}
	case Scalar:
		return yamlText(n.Text)
	}
	y := &yaml.Node{Kind: yaml.SequenceNode}
	if n.Kind == Mapping {
		y.Kind = yaml.MappingNode
	}
	// A section has a line for each entry.
	if n.parent != nil && n.parent.parent != nil {
		y.Style = yaml.FlowStyle
	}
	for _, item := range n.Items {
		if n.Kind == Mapping {
			y.Content = append(y.Content, yamlText(item.Key))
		}
		y.Content = append(y.Content, item.yaml())
	}
	return y
}

func yamlText(s string) *yaml.Node {
	y := &yaml.Node{Kind: yaml.ScalarNode, Value: s}
	if s == "" || s == "~" || s == "<<" || strings.EqualFold(s, "null") || strings.ContainsAny(s, "\n\u0085\u2028\u2029") {
		y.Style = yaml.DoubleQuotedStyle
	}
	return y
}
