package topologies

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/formats"
	"github.com/meshbed/meshbed/topologies/internal/formats/model"
	"github.com/meshbed/meshbed/topologies/internal/generate"
	"github.com/meshbed/meshbed/topologies/internal/mobility"
	"github.com/meshbed/meshbed/topologies/internal/text"
)

// Limits on a result folder that serves as a topology.
const (
	maxResultDepth = 8
	maxRecorded    = 4_000_000 // link changes and waypoints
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

func (s *Scenario) readSource(params *document.Node, depth int) (*source, error) {
	keys := s.keys.Topology.V
	if !keys.Source.Given() {
		return nil, s.keys.Topology.KeyErrorf("no source; name a file or a generator, such as source: grid:5x5")
	}
	src := &source{path: s.resolve(keys.Source)}
	generator, isGenerator := generate.Find(keys.Source.V)
	_, missing := s.disk.Stat(src.path)
	var err error
	switch {
	case missing != nil && isGenerator:
		src.path, src.params = "", generator.Params
		if err = only(s.keys.Topology.Node, "a generator", "source", "radio"); err == nil {
			src.Network, err = generator.Build(keys.Source.V, uint64(s.keys.Seed.Or(1)), s.keys.IP.V == 6, params)
		}
	case errors.Is(missing, fs.ErrNotExist):
		return nil, keys.Source.Errorf("no file %q, nor such a generator; paths start from the scenario's folder", src.path)
	case isResult(s.disk, src.path):
		if err = only(s.keys.Topology.Node, "a result folder", "source", "from", "until", "speedup"); err == nil {
			err = src.readResult(s.disk, depth, s.keys.IP.V == 6)
		}
	default:
		err = s.readFile(src)
	}
	if _, placed := errors.AsType[*text.Error](err); placed {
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
		return nil, s.keys.Topology.KeyErrorf("%v", err)
	}
	return src, nil
}

// resolve returns a path from the working folder. One on the command line may
// start there, as one that a shell completed does.
func (s *Scenario) resolve(path field[string]) string {
	if !path.Given() || filepath.IsAbs(path.V) {
		return path.V
	}
	beside := filepath.Join(s.dir, path.V)
	if _, err := s.disk.Stat(beside); err != nil && fromFlag(path.Node) {
		return path.V
	}
	if here, err := os.Getwd(); err == nil && here == s.dir {
		return path.V
	}
	return beside
}

func (s *Scenario) readFile(src *source) error {
	keys := s.keys.Topology.V
	format := strings.ToLower(keys.Format.V)
	if names := formats.Names(); format != "" && !slices.Contains(names, format) {
		return keys.Format.Errorf("no format %q; %s", keys.Format.V, document.Suggest(format, names, "write "+document.Or(names)))
	}
	topology, err := formats.Read(src.path, model.Options{
		Format: format, Quality: keys.Quality.V, Threshold: float64(keys.Threshold.V), Movement: s.resolve(keys.Movement), Disk: s.disk,
	})
	if err == nil {
		src.Network = &generate.Network{Topology: *topology}
	}
	return err
}

// readResult takes the nodes, radios, positions and link changes of an earlier
// run, and leaves its routing, traffic and expectations.
func (src *source) readResult(disk *text.Files, depth int, ipv6 bool) (err error) {
	if depth >= maxResultDepth {
		return errors.New("result folders name each other in a circle, or more than 8 deep")
	}
	if src.earlier, err = load(disk, filepath.Join(src.path, savedName), nil, depth+1); err != nil {
		return err
	}
	plan, err := src.earlier.Plan()
	if err != nil {
		return err
	}
	n := &generate.Network{Topology: model.Topology{Format: "result"}}
	src.Network = n
	for _, radio := range plan.Radios {
		if radio.SenseRange > radio.Range {
			n.Notes = append(n.Notes, "radio "+radio.Name+": only linked nodes sense each other in this replay")
		}
		// What distance and the radio did to a link is in the link's own values.
		radio.Range, radio.SenseRange, radio.LossByDistance = 0, 0, nil
		radio.Delay, radio.Jitter, radio.Loss = 0, 0, 0
		n.Radios = append(n.Radios, radio)
	}
	room := maxRecorded
	for i, node := range plan.Nodes {
		main := len(n.Nodes)
		for k, port := range node.Ports {
			p := generate.Port{Radio: plan.Ports[port].Radio}
			if in := node.Routing.Config.Interfaces[k]; ipv6 == plan.IPv6 {
				p.Address, p.Subnet = in.Address, in.Subnet
			}
			n.Nodes, n.Ports = append(n.Nodes, model.Node{ID: node.Name}), append(n.Ports, p)
		}
		n.Nodes[main].Announce = node.Announce
		if path := plan.network.Paths[i]; path != nil {
			for w := range mobility.Corners(path, plan.Duration) {
				if room--; room < 0 {
					return errTooLongToRecord
				}
				n.Nodes[main].Track = append(n.Nodes[main].Track, model.Waypoint{At: w.At, X: w.X, Y: w.Y})
			}
		}
	}
	return recordLinks(&n.Topology, plan, room)
}

var errTooLongToRecord = errors.New("the run has more than the limit of 4000000 changes; give its folder as SOURCE, with --set for what should differ")

// recordLinks turns a plan's changes into links and contacts between its ports.
func recordLinks(t *model.Topology, plan *Plan, room int) error {
	state := map[[2]impairments.Port]impairments.Link{}
	var all []model.Contact
	uneven := map[int]bool{}
	for change := range plan.Changes() {
		a, b := min(change.Link.From, change.Link.To), max(change.Link.From, change.Link.To)
		state[[2]impairments.Port{change.Link.From, change.Link.To}] = change.Link
		there, back := state[[2]impairments.Port{a, b}], state[[2]impairments.Port{b, a}]
		// A pair's two directions come one after the other.
		if last := len(all) - 1; last >= 0 && all[last].At == change.At && all[last].A == int(a) && all[last].B == int(b) {
			all = all[:last]
			delete(uneven, last)
		}
		if there.Up && back.Up && (there.Delay != back.Delay || there.Jitter != back.Jitter || there.Rate != back.Rate) {
			uneven[len(all)] = true
		}
		all = append(all, model.Contact{At: change.At, Up: there.Up || back.Up, Link: model.Link{
			A: int(a), B: int(b), Forward: lossOf(there), Reverse: lossOf(back),
			Delay: max(there.Delay, back.Delay), Jitter: max(there.Jitter, back.Jitter), Rate: int64(max(there.Rate, back.Rate)),
		}})
		if len(all) > room {
			return errTooLongToRecord
		}
	}
	for _, contact := range all {
		if contact.At > 0 {
			t.Contacts = append(t.Contacts, contact)
		} else if contact.Up {
			t.Links = append(t.Links, contact.Link)
		}
	}
	if len(uneven) > 0 {
		t.Notes = append(t.Notes, "where a link's directions differed in delay, jitter or rate, both have the greater value")
	}
	return nil
}

func lossOf(link impairments.Link) float64 {
	if !link.Up {
		return 1
	}
	return link.Loss
}
