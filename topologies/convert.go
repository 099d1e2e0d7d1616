package topologies

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/formats"
	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// maxConverted bounds the link changes and waypoints that Convert holds in memory.
const maxConverted = 2_000_000

var errTooLongToConvert = errors.New("there are more than the limit of 2000000 link changes and waypoints; shorten the duration")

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
	to := Place{File: "--to " + c.To}
	switch known := []string{"netjson", "dot", "graphml", "ns2", "scenario"}; {
	case !slices.Contains(known, c.To):
		return nil, to.Errorf("no such format; write %s", document.Or(known))
	case c.At != nil && (*c.At < 0 || c.To == "scenario"):
		return nil, Place{File: "--at"}.Errorf("takes a time from 0s on, and does not apply to a scenario")
	}
	plan, err := s.Plan()
	if err != nil {
		return nil, err
	}
	var (
		out      []byte
		warnings []string
	)
	if c.To == "scenario" {
		out, warnings, err = s.spellOut(plan)
	} else {
		out, warnings, err = plan.export(c)
	}
	if err != nil {
		return nil, to.Errorf("%v", err)
	}
	_, err = w.Write(out)
	return slices.Concat(plan.Notes, warnings), err
}

func (p *Plan) export(c Conversion) (out []byte, warnings []string, err error) {
	t := &model.Topology{}
	room := maxConverted
	for i, node := range p.Nodes {
		var track model.Track
		if c.At == nil {
			track = p.track(i, room)
		} else if point, ok := p.Position(i, *c.At); ok {
			track = model.Track{{X: float64(point.X), Y: float64(point.Y)}}
		}
		if room -= len(track); room < 0 {
			return nil, nil, errTooLongToConvert
		}
		t.Nodes = append(t.Nodes, model.Node{ID: node.Name, Track: track, Announce: node.Announce})
	}
	if c.To != "ns2" {
		warnings, err = p.mergeLinks(t, c.At, room)
	} else if len(p.network.Steps) > 0 || len(p.Radios) > 1 || p.Radios[0].Range != defaultRange {
		warnings = []string{"ns2 holds only movement; read back, nodes are linked within 250m unless a range is set"}
	}
	if err == nil {
		out, err = formats.Marshal(t, p.Name, c.To)
	}
	return out, warnings, err
}

// track gives a node's waypoints, and stops one past the most that are wanted.
func (p *Plan) track(node, most int) (track model.Track) {
	for at, point := range p.Corners(node) {
		if track = append(track, model.Waypoint{At: at, X: float64(point.X), Y: float64(point.Y)}); len(track) > most {
			break
		}
	}
	return track
}

// mergeLinks gives the topology one link for each pair of nodes: that of the
// first radio on which they hear each other both ways, or else one way.
func (p *Plan) mergeLinks(t *model.Topology, only *time.Duration, room int) (warnings []string, err error) {
	until := p.Duration
	if only != nil {
		until = *only
	}
	// For each pair of nodes and each radio, the direction from the lower node and the one back.
	state := map[[2]int][][2]impairments.Link{}
	var uneven []model.Contact
	for at, change := range p.network.Changes(until) {
		from, to := p.Ports[change.From], p.Ports[change.To]
		pair, direction := [2]int{from.Node, to.Node}, 0
		if from.Node > to.Node {
			pair, direction = [2]int{to.Node, from.Node}, 1
		}
		if state[pair] == nil {
			state[pair] = make([][2]impairments.Link, len(p.Radios))
		}
		state[pair][from.Radio][direction] = change
		best := slices.MaxFunc(state[pair], func(a, b [2]impairments.Link) int { return cmp.Compare(working(a), working(b)) })
		if only != nil {
			at = 0
		}
		contact := model.Contact{At: at, Up: working(best) > 0, Link: model.Link{A: pair[0], B: pair[1]}}
		there, back := best[0], best[1]
		if contact.Up {
			contact.Forward, contact.Reverse = lossOf(there), lossOf(back)
			contact.Delay, contact.Jitter = max(there.Delay, back.Delay), max(there.Jitter, back.Jitter)
			contact.Rate = int64(max(there.Rate, back.Rate))
		}
		// A pair's two directions come one after the other.
		samePair := func(c model.Contact) bool { return c.At == at && c.A == pair[0] && c.B == pair[1] }
		if n := len(t.Contacts); n > 0 && samePair(t.Contacts[n-1]) {
			t.Contacts = t.Contacts[:n-1]
		}
		if n := len(uneven); n > 0 && samePair(uneven[n-1]) {
			uneven = uneven[:n-1]
		}
		if working(best) == 2 && (there.Delay != back.Delay || there.Jitter != back.Jitter || there.Rate != back.Rate) {
			uneven = append(uneven, contact)
		}
		if t.Contacts = append(t.Contacts, contact); len(t.Contacts) > room {
			return nil, errTooLongToConvert
		}
	}
	t.Settle()
	if len(p.Radios) > 1 {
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
