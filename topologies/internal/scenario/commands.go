package scenario

import (
	"github.com/meshbed/meshbed/topologies/internal/formats"
	"github.com/meshbed/meshbed/topologies/plan"
)

// Commands lists the routing commands, the images and the run events.
func (s *Scenario) Commands() (all []plan.ShellCommand) {
	add := func(written field[string], image bool) {
		if written.Given() {
			all = append(all, plan.ShellCommand{Text: written.V, Image: image, Place: written.Place()})
		}
	}
	add(s.Keys.Routing.V.Command, false)
	for _, node := range s.Keys.Nodes {
		add(node.V.Routing.V.Command, false)
		add(node.V.Image, true)
	}
	for _, event := range s.Keys.Events {
		add(event.V.Run, false)
	}
	return all
}

// checkDisguise refuses commands in a file whose name says that it is only data.
func (s *Scenario) checkDisguise(file string) error {
	for _, command := range s.Commands() {
		if command.Place.File == file && formats.NamedAsData(file) {
			return command.Place.Errorf("the file is named like a topology, but it is a scenario that would run %q; if you trust it, rename it to end in .yaml", command.Text)
		}
	}
	return nil
}
