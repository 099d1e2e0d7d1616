package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/formats/model"
	"github.com/meshbed/meshbed/topologies/internal/generate"
	"github.com/meshbed/meshbed/topologies/plan"
)

// Limits on a result folder that serves as a topology.
const (
	maxResultDepth = 8
	maxRecorded    = 4_000_000 // link changes and waypoints
)

// readResult takes the nodes, radios, positions and link changes of an earlier
// run, and leaves its routing, traffic and expectations.
func (src *source) readResult(l Loader, ipv6 bool) (err error) {
	if l.depth++; l.depth > maxResultDepth {
		return errors.New("result folders name each other in a circle, or more than 8 deep")
	}
	if src.earlier, err = l.Load(filepath.Join(src.path, savedName), nil); err != nil {
		return err
	}
	run, err := l.Plan(src.earlier)
	if err != nil {
		return err
	}
	n := &generate.Network{Topology: model.Topology{Format: "result"}}
	src.Network = n
	for _, radio := range run.Radios {
		if radio.SenseRange > radio.Range {
			n.Notes = append(n.Notes, "radio "+radio.Name+": only linked nodes sense each other in this replay")
		}
		// What distance and the radio did to a link is in the link's own values.
		radio.Range, radio.SenseRange, radio.LossByDistance = 0, 0, nil
		radio.Delay, radio.Jitter, radio.Loss = 0, 0, 0
		n.Radios = append(n.Radios, radio)
	}
	room := maxRecorded
	for i, node := range run.Nodes {
		main := len(n.Nodes)
		for k, port := range node.Ports {
			p := generate.Port{Radio: run.Ports[port].Radio}
			if in := node.Routing.Config.Interfaces[k]; ipv6 == run.IPv6 {
				p.Address, p.Subnet = in.Address, in.Subnet
			}
			n.Nodes, n.Ports = append(n.Nodes, model.Node{ID: node.Name}), append(n.Ports, p)
		}
		n.Nodes[main].Announce = node.Announce
		for at, point := range run.Corners(i) {
			if room--; room < 0 {
				return l.tooLongToRecord()
			}
			n.Nodes[main].Track = append(n.Nodes[main].Track, model.Waypoint{At: at, X: float64(point.X), Y: float64(point.Y)})
		}
	}
	if !recordLinks(&n.Topology, run, room) {
		return l.tooLongToRecord()
	}
	return nil
}

func (l Loader) tooLongToRecord() error {
	return fmt.Errorf("the run has more than the limit of %d changes; give its folder as SOURCE, with %s for what should differ",
		maxRecorded, cmp.Or(l.OverrideLabel, "overrides"))
}

// recordLinks turns a plan's changes into links and contacts between its ports. It reports whether there was room.
func recordLinks(t *model.Topology, run *plan.Plan, room int) bool {
	state := map[[2]impairments.Port]impairments.Link{}
	var all []model.Contact
	uneven := map[int]bool{}
	for change := range run.Changes() {
		a, b := min(change.Link.From, change.Link.To), max(change.Link.From, change.Link.To)
		state[[2]impairments.Port{change.Link.From, change.Link.To}] = change.Link
		there, back := state[[2]impairments.Port{a, b}], state[[2]impairments.Port{b, a}]
		// A pair's two directions come one after the other.
		if last := len(all) - 1; last >= 0 && all[last].At == change.At && all[last].A == int(a) && all[last].B == int(b) {
			all = all[:last]
			delete(uneven, last)
		}
		link, differs := LinkOf(int(a), int(b), there, back)
		if differs {
			uneven[len(all)] = true
		}
		all = append(all, model.Contact{At: change.At, Up: there.Up || back.Up, Link: link})
		if len(all) > room {
			return false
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
	return true
}

// LinkOf gives the two directions of a link as a file format holds them, with one delay, jitter
// and rate: the greater. It reports whether both are up and differ in those.
func LinkOf(a, b int, there, back impairments.Link) (link model.Link, uneven bool) {
	loss := func(l impairments.Link) float64 {
		if !l.Up {
			return 1
		}
		return l.Loss
	}
	return model.Link{
		A: a, B: b, Forward: loss(there), Reverse: loss(back),
		Delay: max(there.Delay, back.Delay), Jitter: max(there.Jitter, back.Jitter), Rate: int64(max(there.Rate, back.Rate)),
	}, there.Up && back.Up && (there.Delay != back.Delay || there.Jitter != back.Jitter || there.Rate != back.Rate)
}
