package topologies

import "github.com/meshbed/meshbed/topologies/internal/formats"

// A ShellCommand is a program of the scenario's own choice, which a run would start.
type ShellCommand struct {
	// Text is a line for the shell or, with Image, the name of a Docker image.
	Text  string
	Image bool
	// Place is where it was written.
	Place Place
}

// Commands lists the routing commands, the images and the run events of a scenario.
// Nodes are no sandbox, so a scenario that has any is to be trusted as a script is.
func (s *Scenario) Commands() (all []ShellCommand) {
	add := func(written field[string], image bool) {
		if written.Given() {
			all = append(all, ShellCommand{written.V, image, Place(written.Position)})
		}
	}
	add(s.keys.Routing.V.Command, false)
	for _, node := range s.keys.Nodes {
		add(node.V.Routing.V.Command, false)
		add(node.V.Image, true)
	}
	for _, event := range s.keys.Events {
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
