package topologies

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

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
	if slices.ContainsFunc(s.Commands(), func(c ShellCommand) bool { return !c.Image }) || s.keys.Dir.Given() {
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
	if info, err := s.disk.Stat(s.source.path); err != nil {
		return err
	} else if !info.IsDir() {
		point("source", filepath.Join(sourceFolder, filepath.Base(s.source.path)))
	}
	// Companions lie beside the source, so only a script that is named apart can have the name of another file.
	script := s.resolve(s.keys.Topology.V.Movement)
	copyOf := func(file string) string {
		namesake := func(other string) bool {
			return other != file && strings.EqualFold(filepath.Base(other), filepath.Base(file))
		}
		if file == script && slices.ContainsFunc(s.source.Files, namesake) {
			return filepath.Join(sourceFolder, "movement-"+filepath.Base(file))
		}
		return filepath.Join(sourceFolder, filepath.Base(file))
	}
	if script != "" {
		point("movement", copyOf(script))
	}
	if err := os.MkdirAll(filepath.Join(dir, sourceFolder), 0o777); err != nil {
		return err
	}
	for _, file := range s.source.Files {
		if err := s.copyFile(filepath.Join(dir, copyOf(file)), file); err != nil {
			return err
		}
	}
	return nil
}

// copyFile writes a file as it was when it was loaded.
func (s *Scenario) copyFile(to, from string) error {
	original, err := s.disk.Stat(from)
	if err != nil {
		return err
	}
	if there, err := os.Stat(to); err == nil && os.SameFile(original, there) {
		return nil
	}
	data, err := s.disk.Raw(from, math.MaxInt)
	if err != nil {
		return err
	}
	return os.WriteFile(to, data, 0o666)
}

// commandDir returns the folder in which commands find the scenario's own files.
func (s *Scenario) commandDir() string {
	if filepath.IsAbs(s.keys.Dir.V) {
		return s.keys.Dir.V
	}
	return filepath.Join(s.dir, s.keys.Dir.V)
}

// Imports returns a digest of the content of the files that the scenario takes
// its topology from, wherever they are kept, or "" if there are none.
func (s *Scenario) Imports() (string, error) {
	if s.source == nil || s.source.path == "" {
		return "", nil
	}
	sum, files := sha256.New(), s.source.Files
	if earlier := s.source.earlier; earlier != nil {
		below, err := earlier.Imports()
		if err != nil {
			return "", err
		}
		sum.Write([]byte(below))
		files = []string{filepath.Join(s.source.path, savedName)}
	}
	for _, file := range files {
		data, err := s.disk.Raw(file, math.MaxInt)
		if err != nil {
			return "", err
		}
		_, _ = fmt.Fprintf(sum, "%q %d\n", filepath.Base(file), len(data))
		sum.Write(data)
	}
	return hex.EncodeToString(sum.Sum(nil)), nil
}
