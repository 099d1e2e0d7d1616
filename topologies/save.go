package topologies

import (
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/meshbed/meshbed/topologies/internal/document"
)

// sourceFolder holds the copy of an imported topology in a result folder.
const sourceFolder = "source"

// Save writes the scenario into a folder as scenario.yaml, with its overrides
// applied and with a copy of any topology that it imports. Loading that folder
// gives the same nodes, links, flows and events.
func (s *Scenario) Save(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	root := s.written.Clone()
	if s.hasCommands() || s.keys.Dir.Given() {
		root.Put("dir", word(literal(s.commandDir()), root.Position))
	}
	if s.source != nil && s.source.path != "" {
		// The decoded mapping stands in, since the written one may be a parameter.
		topology := s.keys.Topology.Clone()
		if err := s.copySource(dir, topology); err != nil {
			return err
		}
		if written := root.Get("topology"); written.Kind == document.Mapping {
			for _, key := range []string{"source", "movement"} {
				if path := topology.Get(key); path != nil {
					written.Put(key, path)
				}
			}
		} else {
			root.Put("topology", topology)
		}
	}
	yaml, err := root.Marshal()
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, savedName), yaml, 0o666)
}

// copySource copies the imported files, and points the topology's keys at the copies.
func (s *Scenario) copySource(dir string, topology *document.Node) error {
	point := func(key, path string) { topology.Put(key, word(literal(filepath.ToSlash(path)), topology.Position)) }
	point("source", sourceFolder)
	if s.source.earlier != nil {
		return s.source.earlier.Save(filepath.Join(dir, sourceFolder))
	}
	if info, err := os.Stat(s.source.path); err != nil {
		return err
	} else if !info.IsDir() {
		point("source", filepath.Join(sourceFolder, filepath.Base(s.source.path)))
	}
	if movement := s.keys.Topology.V.Movement; movement.Given() {
		point("movement", filepath.Join(sourceFolder, filepath.Base(movement.V)))
	}
	if err := os.MkdirAll(filepath.Join(dir, sourceFolder), 0o777); err != nil {
		return err
	}
	for _, file := range s.source.Files {
		if err := copyFile(filepath.Join(dir, sourceFolder, filepath.Base(file)), file); err != nil {
			return err
		}
	}
	return nil
}

func copyFile(to, from string) error {
	in, err := os.Open(from)
	if err != nil {
		return err
	}
	defer in.Close()
	original, err := in.Stat()
	if err != nil {
		return err
	}
	if there, err := os.Stat(to); err == nil && os.SameFile(original, there) {
		return nil
	}
	out, err := os.Create(to)
	if err != nil {
		return err
	}
	_, err = io.Copy(out, in)
	return errors.Join(err, out.Close())
}

// commandDir returns the folder in which commands find the scenario's own files.
func (s *Scenario) commandDir() string {
	if filepath.IsAbs(s.keys.Dir.V) {
		return s.keys.Dir.V
	}
	return filepath.Join(s.dir, s.keys.Dir.V)
}

func (s *Scenario) hasCommands() bool {
	has := s.keys.Routing.V.Command.Given()
	for _, node := range s.keys.Nodes {
		has = has || node.V.Routing.V.Command.Given()
	}
	for _, event := range s.keys.Events {
		has = has || event.V.Run.Given()
	}
	return has
}
