package scenario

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
	"github.com/meshbed/meshbed/topologies/plan"
)

// sourceFolder holds the copy of an imported topology in a result folder.
const sourceFolder = "source"

// Save writes scenario.yaml into a folder, with the overrides applied and a copy of any imported files.
func (s *Scenario) Save(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	root := s.Written.Clone()
	if slices.ContainsFunc(s.Commands(), func(c plan.ShellCommand) bool { return !c.Image }) || s.Keys.Dir.Given() {
		root.Put("dir", Scalar(Literal(s.CommandDir()), root.Position))
	}
	if s.Source != nil && s.Source.path != "" {
		// The decoded mapping stands in, since the written one may be a parameter.
		topology := s.Keys.Topology.Clone()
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
	point := func(key, path string) { topology.Put(key, Scalar(Literal(filepath.ToSlash(path)), topology.Position)) }
	point("source", sourceFolder)
	if s.Source.earlier != nil {
		return s.Source.earlier.Save(filepath.Join(dir, sourceFolder))
	}
	if info, err := s.loader.Disk.Stat(s.Source.path); err != nil {
		return err
	} else if !info.IsDir() {
		point("source", filepath.Join(sourceFolder, filepath.Base(s.Source.path)))
	}
	// Companions lie beside the source, so only a script that is named apart can have the name of another file.
	script := s.resolve(s.Keys.Topology.V.Movement)
	copyOf := func(file string) string {
		namesake := func(other string) bool {
			return other != file && strings.EqualFold(filepath.Base(other), filepath.Base(file))
		}
		if file == script && slices.ContainsFunc(s.Source.Files, namesake) {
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
	for _, file := range s.Source.Files {
		if err := s.copyFile(filepath.Join(dir, copyOf(file)), file); err != nil {
			return err
		}
	}
	return nil
}

// copyFile writes a file as it was when it was loaded.
func (s *Scenario) copyFile(to, from string) error {
	original, err := s.loader.Disk.Stat(from)
	if err != nil {
		return err
	}
	if there, err := os.Stat(to); err == nil && os.SameFile(original, there) {
		return nil
	}
	data, err := s.loader.Disk.Raw(from, math.MaxInt)
	if err != nil {
		return err
	}
	return os.WriteFile(to, data, 0o666)
}

// CommandDir returns the folder in which commands find the scenario's own files.
func (s *Scenario) CommandDir() string {
	if filepath.IsAbs(s.Keys.Dir.V) {
		return s.Keys.Dir.V
	}
	return filepath.Join(s.dir, s.Keys.Dir.V)
}

// Imports returns a digest of the imported files, or "" if there are none.
func (s *Scenario) Imports() (string, error) {
	if s.Source == nil || s.Source.path == "" {
		return "", nil
	}
	sum, files := sha256.New(), s.Source.Files
	if earlier := s.Source.earlier; earlier != nil {
		below, err := earlier.Imports()
		if err != nil {
			return "", err
		}
		sum.Write([]byte(below))
		files = []string{filepath.Join(s.Source.path, savedName)}
	}
	for _, file := range files {
		data, err := s.loader.Disk.Raw(file, math.MaxInt)
		if err != nil {
			return "", err
		}
		_, _ = fmt.Fprintf(sum, "%q %d\n", filepath.Base(file), len(data))
		sum.Write(data)
	}
	return hex.EncodeToString(sum.Sum(nil)), nil
}
