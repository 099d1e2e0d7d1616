package topologies

import (
	"bytes"
	"errors"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/formats"
	"github.com/meshbed/meshbed/topologies/internal/generate"
	"github.com/meshbed/meshbed/topologies/internal/text"
)

// savedName is the scenario's file in a result folder.
const savedName = "scenario.yaml"

// A Scenario is a description of a network and of what happens to it, with its
// topology read and its values checked one by one. Plan checks them together.
type Scenario struct {
	// written has the overrides applied, and its params still as ${name}.
	written *document.Node
	keys    scenarioKeys
	// dir is the folder from which its paths start.
	dir             string
	disk            *text.Files
	source          *source
	notes, warnings []string
}

// Load reads a scenario file, a topology or trace, a result folder, a built-in
// scenario or a generator such as grid:10x10. Each override is KEY=VALUE, with a
// dotted path for the key. Every error is an *Error.
func Load(source string, overrides ...string) (*Scenario, error) {
	return new(Loader).Load(source, overrides...)
}

// A Loader loads scenarios from files that it reads only once. So a series of
// runs is of one scenario, even if a file is edited meanwhile. Its zero value is
// ready, and it is safe for concurrent use.
type Loader struct{ disk text.Files }

// Load is the function Load, on the files as this Loader first saw them.
func (l *Loader) Load(source string, overrides ...string) (*Scenario, error) {
	s, err := load(&l.disk, source, overrides, 0)
	return s, public(err)
}

// Parse is Load for a scenario's text. The name stands in messages, and paths
// start from its folder.
func Parse(name string, yaml []byte, overrides ...string) (*Scenario, error) {
	s, err := parse(new(text.Files), name, slices.Clone(yaml), overrides, 0)
	return s, public(err)
}

// load's depth counts the result folders through which it was reached.
func load(disk *text.Files, source string, overrides []string, depth int) (*Scenario, error) {
	info, err := disk.Stat(source)
	if isFile := err == nil && !info.IsDir(); !isFile {
		// The name of a built-in is a likely name for its result folder too.
		if yaml, err := builtins.ReadFile(builtinPath(source)); err == nil {
			return parse(disk, source+".yaml", yaml, overrides, depth)
		}
	}
	_, isGenerator := generate.Find(source)
	switch {
	case err != nil && isGenerator:
	case errors.Is(err, fs.ErrNotExist):
		return nil, Place{File: source}.Errorf("no such file, built-in scenario or generator; %s", suggestSource(source))
	case err != nil:
		return nil, Place{File: source}.Errorf("%v", errors.Unwrap(err))
	case isResult(disk, source):
		source = filepath.Join(source, savedName)
		fallthrough
	case !info.IsDir() && formats.IsScenario(disk, source):
		yaml, err := disk.Load(source, document.MaxBytes)
		if err != nil {
			return nil, err
		}
		s, err := parse(disk, source, yaml, overrides, depth)
		if err != nil {
			return nil, err
		}
		return s, s.checkDisguise(source)
	}
	s := &Scenario{written: bare(source), dir: ".", disk: disk}
	return s, s.read(overrides, depth)
}

func isResult(disk *text.Files, dir string) bool {
	info, err := disk.Stat(filepath.Join(dir, savedName))
	return err == nil && !info.IsDir()
}

func suggestSource(source string) string {
	var names []string
	for _, b := range Builtins() {
		names = append(names, b.Name)
	}
	if _, size, ok := strings.Cut(source, ":"); ok {
		for _, g := range generate.All() {
			names = append(names, g.Name()+":"+size)
		}
	}
	return document.Suggest(source, names, "meshbed list shows the last two")
}

// pastedLayout finds a no-break space that indents a line or follows its key, as in text copied from a web page.
var pastedLayout = regexp.MustCompile(`(?m)^ *(-|\w+:)?\x{a0}`)

func parse(disk *text.Files, file string, yaml []byte, overrides []string, depth int) (*Scenario, error) {
	clean, note, err := text.Decode(file, yaml)
	if err != nil {
		return nil, err
	}
	s := &Scenario{dir: filepath.Dir(file), disk: disk}
	if note != "" {
		s.notes = append(s.notes, note)
	}
	s.written, err = document.Parse(file, clean)
	if pasted := []byte("\u00a0"); bytes.Contains(clean, pasted) && (err != nil || pastedLayout.Match(clean)) {
		s.notes = append(s.notes, "no-break spaces were read as spaces")
		s.written, err = document.Parse(file, bytes.ReplaceAll(clean, pasted, []byte(" ")))
	}
	if err != nil {
		return nil, err
	}
	if s.written.Kind != document.Mapping {
		return nil, s.written.Errorf("a scenario is a mapping that starts with version: 1, not %v", s.written.Kind)
	}
	if name := s.written.Get("name"); name == nil || name.Kind == document.Null {
		s.written.Put("name", word(stem(file), s.written.Position))
	}
	return s, s.read(overrides, depth)
}

// stem returns a file's name without its folder and extension.
func stem(path string) string {
	name := strings.TrimSuffix(filepath.Base(path), ".gz")
	return strings.TrimSuffix(name, filepath.Ext(name))
}

func word(value string, at document.Position) *document.Node {
	return &document.Node{Kind: document.Scalar, Text: strings.ToValidUTF8(value, "\uFFFD"), Position: at}
}

// literal keeps text from being read as a parameter.
func literal(value string) string { return strings.ReplaceAll(value, "${", "$${") }

// bare returns the scenario that a topology or a generator stands for by itself.
func bare(source string) *document.Node {
	const flows = 10
	mapping := func() *document.Node { return &document.Node{Kind: document.Mapping} }
	set := func(in *document.Node, key, value string) *document.Node {
		in.Put(key, &document.Node{Kind: document.Scalar, Text: literal(value)})
		return in
	}
	root := set(set(mapping(), "version", "1"), "name", word(stem(source), document.Position{}).Text)
	topology := set(mapping(), "source", source)
	if generator, _ := generate.Find(source); !generator.OwnRadios {
		set(topology, "radio", defaultRadio)
		root.Put("radios", mapping())
		root.Get("radios").Put(defaultRadio, set(mapping(), "rate", "54Mbit"))
	}
	root.Put("topology", topology)
	root.Put("traffic", mapping())
	for i := range flows {
		root.Get("traffic").Put("flow"+strconv.Itoa(i+1), set(mapping(), "pairs", "1"))
	}
	root.MoveTo(document.Position{File: source})
	return root
}

// read applies the overrides, decodes the keys and reads the topology.
func (s *Scenario) read(overrides []string, depth int) (err error) {
	if s.dir, err = filepath.Abs(s.dir); err != nil {
		return err
	}
	var declared *document.Node
	if params := s.written.Get("params"); params != nil {
		declared = params.Clone()
	}
	for _, assignment := range overrides {
		if err := s.written.Override(assignment); err != nil {
			return err
		}
	}
	root := s.written.Clone()
	params := root.Get("params")
	used, err := root.Substitute(params, func(n *document.Node) bool { return n.Key == "run" || n.Key == "command" })
	if err != nil {
		return err
	}
	switch version := root.Get("version"); {
	case version == nil:
		return root.Errorf("no version; start the scenario with version: 1")
	case version.Text != "1":
		return version.Errorf("this meshbed reads version 1, not %q", version.Text)
	}
	s.dropSwitchedOff(root)
	if err := document.Decode(root, &s.keys); err != nil {
		return err
	}
	if ip := s.keys.IP; ip.Given() && ip.V != 4 && ip.V != 6 {
		return ip.Errorf("%d is not an address family; write 4 or 6", ip.V)
	}
	if s.keys.Topology.Given() {
		if s.source, err = s.readSource(params, depth); err != nil {
			return err
		}
	}
	s.truncateIfShortened()
	return s.checkParams(used, declared)
}

// checkParams refuses an override of a parameter that the scenario does not have.
func (s *Scenario) checkParams(used map[string]bool, declared *document.Node) error {
	var names []string
	if s.source != nil {
		names = slices.Clone(s.source.params)
	}
	for _, param := range s.keys.Params {
		if used[param.Key] {
			names = append(names, param.Key)
		}
	}
	for _, param := range s.keys.Params {
		switch {
		case used[param.Key] || slices.Contains(names, param.Key):
		case declared.Get(param.Key) == nil:
			otherwise := "the scenario has no parameters"
			if len(names) > 0 {
				otherwise = "write " + document.Or(names)
			}
			return param.KeyErrorf("nothing uses this parameter; %s", document.Suggest(param.Key, names, otherwise))
		default:
			s.warnings = append(s.warnings, param.KeyErrorf("nothing uses this parameter").Error())
		}
	}
	return nil
}
