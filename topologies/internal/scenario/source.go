package scenario

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/formats"
	"github.com/meshbed/meshbed/topologies/internal/formats/model"
	"github.com/meshbed/meshbed/topologies/internal/generate"
	"github.com/meshbed/meshbed/topologies/internal/suggest"
	"github.com/meshbed/meshbed/topologies/internal/textfile"
)

// A source is what the key topology supplies.
type source struct {
	*generate.Network
	// path is empty for a generator, and params are its options.
	path   string
	params []string
	// earlier is the scenario of a result folder.
	earlier *Scenario
}

func (s *Scenario) readSource(params *document.Node) (*source, error) {
	keys := s.Keys.Topology.V
	if !keys.Source.Given() {
		return nil, s.Keys.Topology.KeyErrorf("no source; name a file or a generator, such as source: grid:5x5")
	}
	src := &source{path: s.resolve(keys.Source)}
	generator, isGenerator := generate.Find(keys.Source.V)
	_, missing := s.loader.Disk.Stat(src.path)
	var err error
	switch {
	case missing != nil && isGenerator:
		src.path, src.params = "", generator.Params
		if err = Only(s.Keys.Topology.Node, "a generator", "source", "radio"); err == nil {
			src.Network, err = generator.Build(keys.Source.V, uint64(s.Keys.Seed.Or(1)), s.Keys.IP.V == 6, params)
		}
	case errors.Is(missing, fs.ErrNotExist):
		return nil, keys.Source.Errorf("no file %q, nor such a generator; paths start from the scenario's folder", src.path)
	case isResult(s.loader.Disk, src.path):
		if err = Only(s.Keys.Topology.Node, "a result folder", "source", "from", "until", "speedup"); err == nil {
			err = src.readResult(s.loader, s.Keys.IP.V == 6)
		}
	default:
		err = s.readFile(src)
	}
	if _, placed := errors.AsType[*textfile.Error](err); placed {
		return nil, err
	} else if err != nil {
		return nil, keys.Source.Errorf("%v", err)
	}

	for _, cut := range []*document.Node{keys.From.Node, keys.Until.Node, keys.Speedup.Node} {
		switch {
		case cut == nil:
		case cut == keys.Until.Node && keys.Until.V == 0 || cut == keys.Speedup.Node && keys.Speedup.V <= 0:
			return nil, cut.Errorf("must be above zero")
		case err == nil && src.End() == 0:
			err = cut.Errorf("nothing in this source changes over time; remove it")
		}
	}
	if err != nil {
		return nil, err
	}
	if err := src.Trim(time.Duration(keys.From.V), time.Duration(keys.Until.V), float64(keys.Speedup.V)); err != nil {
		return nil, s.Keys.Topology.KeyErrorf("%v", err)
	}
	return src, nil
}

// resolve returns a path from the working folder. One in an override may
// start there, as one that a shell completed does.
func (s *Scenario) resolve(path field[string]) string {
	if !path.Given() || filepath.IsAbs(path.V) {
		return path.V
	}
	beside := filepath.Join(s.dir, path.V)
	if _, err := s.loader.Disk.Stat(beside); err != nil && path.Overridden() {
		return path.V
	}
	if here, err := os.Getwd(); err == nil && here == s.dir {
		return path.V
	}
	return beside
}

func (s *Scenario) readFile(src *source) error {
	keys := s.Keys.Topology.V
	format := strings.ToLower(keys.Format.V)
	if names := formats.Names(); format != "" && !slices.Contains(names, format) {
		return keys.Format.Errorf("no format %q; %s", keys.Format.V, suggest.Nearest(format, names, "write "+suggest.Or(names)))
	}
	topology, err := formats.Read(src.path, model.Options{
		Format: format, Quality: keys.Quality.V, Threshold: float64(keys.Threshold.V), Movement: s.resolve(keys.Movement), Disk: s.loader.Disk,
	})
	if err == nil {
		src.Network = &generate.Network{Topology: *topology}
	}
	return err
}
