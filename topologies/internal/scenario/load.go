// Package scenario loads a scenario and saves it. Loading finds the source, applies
// overrides and parameters, decodes the keys, checks each value by itself and imports
// the topology. keys.go is the grammar. Checking values against each other, and every
// random choice but a generator's, is left to package planner.
package scenario

import (
	"bytes"
	"cmp"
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
	"github.com/meshbed/meshbed/topologies/internal/suggest"
	"github.com/meshbed/meshbed/topologies/internal/textfile"
	"github.com/meshbed/meshbed/topologies/plan"
)

// savedName is the scenario's file in a result folder.
const savedName = "scenario.yaml"

// A Scenario is a description of a network and of what happens to it, with its
// topology read and its values checked one by one. Package planner checks them together.
type Scenario struct {
	// Written has the overrides applied, and its params still as ${name}.
	Written *document.Node
	Keys    Keys
	// dir is the folder from which its paths start.
	dir             string
	loader          Loader
	Source          *source
	Notes, Warnings []string
}

// A Loader is what loading needs from outside this package.
type Loader struct {
	// Disk is what files are read through.
	Disk *textfile.Files
	// Builtins holds the built-in scenarios, each as NAME.yaml.
	Builtins fs.FS
	// OverrideLabel stands before an override in messages. The default is "override".
	OverrideLabel string
	// Plan plans the scenario of a result folder that serves as a topology.
	Plan func(*Scenario) (*plan.Plan, error)

	// depth counts the result folders through which a scenario was reached.
	depth int
}

// Load reads a scenario file, a topology or trace, a result folder, a built-in scenario or a generator.
func (l Loader) Load(source string, overrides []string) (*Scenario, error) {
	info, err := l.Disk.Stat(source)
	if isFile := err == nil && !info.IsDir(); !isFile {
		// The name of a built-in is a likely name for its result folder too.
		if yaml, err := fs.ReadFile(l.Builtins, source+".yaml"); err == nil {
			return l.Parse(source+".yaml", yaml, overrides)
		}
	}
	_, isGenerator := generate.Find(source)
	switch {
	case err != nil && isGenerator:
	case errors.Is(err, fs.ErrNotExist):
		return nil, plan.Place{File: source}.Errorf("no such file, built-in scenario or generator; %s", l.suggestSource(source))
	case err != nil:
		return nil, plan.Place{File: source}.Errorf("%v", errors.Unwrap(err))
	case isResult(l.Disk, source):
		source = filepath.Join(source, savedName)
		fallthrough
	case !info.IsDir() && formats.IsScenario(l.Disk, source):
		yaml, err := l.Disk.Load(source, document.MaxBytes)
		if err != nil {
			return nil, err
		}
		s, err := l.Parse(source, yaml, overrides)
		if err != nil {
			return nil, err
		}
		return s, s.checkDisguise(source)
	}
	s := &Scenario{Written: bare(source), dir: ".", loader: l}
	return s, s.read(overrides)
}

func isResult(disk *textfile.Files, dir string) bool {
	info, err := disk.Stat(filepath.Join(dir, savedName))
	return err == nil && !info.IsDir()
}

func (l Loader) suggestSource(source string) string {
	var names []string
	files, _ := fs.Glob(l.Builtins, "*.yaml")
	for _, file := range files {
		names = append(names, stem(file))
	}
	if _, size, ok := strings.Cut(source, ":"); ok {
		for _, g := range generate.All() {
			names = append(names, g.Name()+":"+size)
		}
	}
	return suggest.Nearest(source, names, "meshbed list shows the last two")
}

// pastedLayout finds a no-break space that indents a line or follows its key, as in text copied from a web page.
var pastedLayout = regexp.MustCompile(`(?m)^ *(-|\w+:)?\x{a0}`)

// Parse reads a scenario's text. Paths start from the folder of the file.
func (l Loader) Parse(file string, yaml []byte, overrides []string) (*Scenario, error) {
	clean, note, err := textfile.Decode(file, yaml)
	if err != nil {
		return nil, err
	}
	s := &Scenario{dir: filepath.Dir(file), loader: l}
	if note != "" {
		s.Notes = append(s.Notes, note)
	}
	s.Written, err = document.Parse(file, clean)
	if pasted := []byte("\u00a0"); bytes.Contains(clean, pasted) && (err != nil || pastedLayout.Match(clean)) {
		s.Notes = append(s.Notes, "no-break spaces were read as spaces")
		s.Written, err = document.Parse(file, bytes.ReplaceAll(clean, pasted, []byte(" ")))
	}
	if err != nil {
		return nil, err
	}
	if s.Written.Kind != document.Mapping {
		return nil, s.Written.Errorf("a scenario is a mapping that starts with version: 1, not %v", s.Written.Kind)
	}
	if name := s.Written.Get("name"); name == nil || name.Kind == document.Null {
		s.Written.Put("name", Scalar(stem(file), s.Written.Position))
	}
	return s, s.read(overrides)
}

// stem returns a file's name without its folder and extension.
func stem(path string) string {
	name := strings.TrimSuffix(filepath.Base(path), ".gz")
	return strings.TrimSuffix(name, filepath.Ext(name))
}

// Scalar returns a single value, as if written at a position.
func Scalar(value string, at document.Position) *document.Node {
	return &document.Node{Kind: document.Scalar, Text: strings.ToValidUTF8(value, "\uFFFD"), Position: at}
}

// Literal keeps text from being read as a parameter.
func Literal(value string) string { return strings.ReplaceAll(value, "${", "$${") }

// bare returns the scenario that a topology or a generator stands for by itself.
func bare(source string) *document.Node {
	const flows = 10
	mapping := func() *document.Node { return &document.Node{Kind: document.Mapping} }
	set := func(in *document.Node, key, value string) *document.Node {
		in.Put(key, &document.Node{Kind: document.Scalar, Text: Literal(value)})
		return in
	}
	root := set(set(mapping(), "version", "1"), "name", Scalar(stem(source), document.Position{}).Text)
	topology := set(mapping(), "source", source)
	if generator, _ := generate.Find(source); !generator.OwnRadios {
		set(topology, "radio", DefaultRadio)
		root.Put("radios", mapping())
		root.Get("radios").Put(DefaultRadio, set(mapping(), "rate", "54Mbit"))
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
func (s *Scenario) read(overrides []string) (err error) {
	if s.dir, err = filepath.Abs(s.dir); err != nil {
		return err
	}
	var declared *document.Node
	if params := s.Written.Get("params"); params != nil {
		declared = params.Clone()
	}
	for _, assignment := range overrides {
		if err := s.Written.Override(cmp.Or(s.loader.OverrideLabel, "override"), assignment); err != nil {
			return err
		}
	}
	root := s.Written.Clone()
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
	if err := document.Decode(root, &s.Keys); err != nil {
		return err
	}
	if ip := s.Keys.IP; ip.Given() && ip.V != 4 && ip.V != 6 {
		return ip.Errorf("%d is not an address family; write 4 or 6", ip.V)
	}
	if s.Keys.Topology.Given() {
		if s.Source, err = s.readSource(params); err != nil {
			return err
		}
	}
	s.truncateIfShortened()
	return s.checkParams(used, declared)
}

// checkParams refuses an override of a parameter that the scenario does not have.
func (s *Scenario) checkParams(used map[string]bool, declared *document.Node) error {
	var names []string
	if s.Source != nil {
		names = slices.Clone(s.Source.params)
	}
	for _, param := range s.Keys.Params {
		if used[param.Key] {
			names = append(names, param.Key)
		}
	}
	for _, param := range s.Keys.Params {
		switch {
		case used[param.Key] || slices.Contains(names, param.Key):
		case declared.Get(param.Key) == nil:
			otherwise := "the scenario has no parameters"
			if len(names) > 0 {
				otherwise = "write " + suggest.Or(names)
			}
			return param.KeyErrorf("nothing uses this parameter; %s", suggest.Nearest(param.Key, names, otherwise))
		default:
			s.Warnings = append(s.Warnings, param.KeyErrorf("nothing uses this parameter").Error())
		}
	}
	return nil
}
