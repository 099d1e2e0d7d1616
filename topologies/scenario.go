package topologies

import (
	"errors"
	"io"
	"slices"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/convert"
	"github.com/meshbed/meshbed/topologies/internal/planner"
	"github.com/meshbed/meshbed/topologies/internal/scenario"
	"github.com/meshbed/meshbed/topologies/internal/textfile"
)

// A Scenario is a description of a network and of what happens to it, with its
// topology read and its values checked one by one. Plan checks them together.
type Scenario struct{ loaded scenario.Scenario }

// Load reads a scenario file, a topology or trace, a result folder, a built-in
// scenario or a generator such as grid:10x10. Each override is KEY=VALUE, with a
// dotted path for the key. Every error is an *Error.
func Load(source string, overrides ...string) (*Scenario, error) {
	return new(Loader).Load(source, overrides...)
}

// Parse is Load for a scenario's text. The name stands in messages, and paths
// start from its folder.
func Parse(name string, yaml []byte, overrides ...string) (*Scenario, error) {
	return wrap(new(Loader).stage().Parse(name, slices.Clone(yaml), overrides))
}

// A Loader loads scenarios from files that it reads only once. So a series of
// runs is of one scenario, even if a file is edited meanwhile. Its zero value is
// ready, and it is safe for concurrent use.
type Loader struct {
	// OverrideLabel stands before an override in errors and warnings, as in
	// "override seed=x". A command can put the name of its flag here.
	OverrideLabel string

	disk textfile.Files
}

// Load is the function Load, on the files as this Loader first saw them.
func (l *Loader) Load(source string, overrides ...string) (*Scenario, error) {
	return wrap(l.stage().Load(source, overrides))
}

func (l *Loader) stage() scenario.Loader {
	return scenario.Loader{Disk: &l.disk, Builtins: builtins, OverrideLabel: l.OverrideLabel, Plan: makePlan}
}

func wrap(loaded *scenario.Scenario, err error) (*Scenario, error) {
	if err != nil {
		return nil, asError(err)
	}
	return &Scenario{*loaded}, nil
}

// Plan checks the scenario as a whole and makes every random choice. Every error
// is an *Error.
func (s *Scenario) Plan() (*Plan, error) { return makePlan(&s.loaded) }

func makePlan(s *scenario.Scenario) (*Plan, error) {
	made, _, err := planner.Plan(s)
	return made, asError(err)
}

// Save writes the scenario into a folder as scenario.yaml, with its overrides
// applied and with a copy of any topology that it imports. Loading that folder
// gives the same nodes, links, flows and events.
func (s *Scenario) Save(dir string) error { return s.loaded.Save(dir) }

// Imports returns a digest of the content of the files that the scenario takes
// its topology from, wherever they are kept, or "" if there are none.
func (s *Scenario) Imports() (string, error) { return s.loaded.Imports() }

// Commands lists the routing commands, the images and the run events of a scenario.
// Nodes are no sandbox, so a scenario that has any is to be trusted as a script is.
func (s *Scenario) Commands() []ShellCommand { return s.loaded.Commands() }

// A Conversion says what Convert writes.
type Conversion struct {
	// To is netjson, dot, graphml, ns2 or scenario.
	To string
	// At, if it is set, keeps only the links and positions of that moment. It does not apply to a scenario.
	At *time.Duration
}

// Convert writes a scenario in another format, from which Load gets the same
// nodes, links and positions. The notes say what was assumed or left out.
// Every error but the writer's own is an *Error.
func (s *Scenario) Convert(w io.Writer, c Conversion) (notes []string, err error) {
	out, notes, err := convert.Marshal(&s.loaded, c.To, c.At)
	if err != nil {
		return nil, asError(err)
	}
	_, err = w.Write(out)
	return notes, err
}

// asError turns the errors of the packages below into an *Error.
func asError(err error) error {
	if placed, ok := errors.AsType[*textfile.Error](err); ok {
		return &Error{Place: Place{File: placed.File, Line: placed.Line, Column: placed.Column}, Message: placed.Message}
	}
	if _, ok := errors.AsType[*Error](err); ok || err == nil {
		return err
	}
	return &Error{Message: err.Error()}
}
