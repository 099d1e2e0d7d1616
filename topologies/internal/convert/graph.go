package convert

import (
	"cmp"
	"slices"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/formats"
	"github.com/meshbed/meshbed/topologies/internal/formats/model"
	"github.com/meshbed/meshbed/topologies/internal/planner"
	"github.com/meshbed/meshbed/topologies/internal/scenario"
)

func (s converter) export(format string, at *time.Duration) (out []byte, warnings []string, err error) {
	t := &model.Topology{}
	room := maxConverted
	for i, node := range s.plan.Nodes {
		var track model.Track
		if at == nil {
			track = s.track(i, room)
		} else if point, ok := s.plan.Position(i, *at); ok {
			track = model.Track{{X: float64(point.X), Y: float64(point.Y)}}
		}
		if room -= len(track); room < 0 {
			return nil, nil, errTooLongToConvert
		}
		t.Nodes = append(t.Nodes, model.Node{ID: node.Name, Track: track, Announce: node.Announce})
	}
	if format != "ns2" {
		warnings, err = s.mergeLinks(t, at, room)
	} else if len(s.network.Steps) > 0 || len(s.plan.Radios) > 1 || s.plan.Radios[0].Range != planner.DefaultRange {
		warnings = []string{"ns2 holds only movement; read back, nodes are linked within 250m unless a range is set"}
	}
	if err == nil {
		out, err = formats.Marshal(t, s.plan.Name, format)
	}
	return out, warnings, err
}

// track gives a node's waypoints, and stops one past the most that are wanted.
func (s converter) track(node, most int) (track model.Track) {
	for at, point := range s.plan.Corners(node) {
		if track = append(track, model.Waypoint{At: at, X: float64(point.X), Y: float64(point.Y)}); len(track) > most {
			break
		}
	}
	return track
}

// mergeLinks gives the topology one link for each pair of nodes: that of the
// first radio on which they hear each other both ways, or else one way.
func (s converter) mergeLinks(t *model.Topology, only *time.Duration, room int) (warnings []string, err error) {
	until := s.plan.Duration
	if only != nil {
		until = *only
	}
	// For each pair of nodes and each radio, the direction from the lower node and the one back.
	state := map[[2]int][][2]impairments.Link{}
	var uneven []model.Contact
	for at, change := range s.network.Changes(until) {
		from, to := s.plan.Ports[change.From], s.plan.Ports[change.To]
		pair, direction := [2]int{from.Node, to.Node}, 0
		if from.Node > to.Node {
			pair, direction = [2]int{to.Node, from.Node}, 1
		}
		if state[pair] == nil {
			state[pair] = make([][2]impairments.Link, len(s.plan.Radios))
		}
		state[pair][from.Radio][direction] = change
		best := slices.MaxFunc(state[pair], func(a, b [2]impairments.Link) int { return cmp.Compare(working(a), working(b)) })
		if only != nil {
			at = 0
		}
		contact := model.Contact{At: at, Up: working(best) > 0, Link: model.Link{A: pair[0], B: pair[1]}}
		link, differs := scenario.LinkOf(pair[0], pair[1], best[0], best[1])
		if contact.Up {
			contact.Link = link
		}
		// A pair's two directions come one after the other.
		samePair := func(c model.Contact) bool { return c.At == at && c.A == pair[0] && c.B == pair[1] }
		if n := len(t.Contacts); n > 0 && samePair(t.Contacts[n-1]) {
			t.Contacts = t.Contacts[:n-1]
		}
		if n := len(uneven); n > 0 && samePair(uneven[n-1]) {
			uneven = uneven[:n-1]
		}
		if differs {
			uneven = append(uneven, contact)
		}
		if t.Contacts = append(t.Contacts, contact); len(t.Contacts) > room {
			return nil, errTooLongToConvert
		}
	}
	t.Settle()
	if len(s.plan.Radios) > 1 {
		warnings = append(warnings, "a graph has no radios, so the links of two nodes became one; a scenario keeps them")
	}
	if len(uneven) > 0 {
		warnings = append(warnings, "where a link's directions differ in delay, jitter or rate, both have the greater value")
	}
	return warnings, nil
}

// working counts the directions of a link that are up.
func working(both [2]impairments.Link) (count int) {
	for _, link := range both {
		if link.Up {
			count++
		}
	}
	return count
}
