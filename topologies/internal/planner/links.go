package planner

import (
	"cmp"
	"slices"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/formats/model"
	"github.com/meshbed/meshbed/topologies/internal/linkstream"
	"github.com/meshbed/meshbed/topologies/internal/scenario"
	"github.com/meshbed/meshbed/topologies/internal/suggest"
)

func pairOf(a, b impairments.Port) [2]impairments.Port {
	return [2]impairments.Port{min(a, b), max(a, b)}
}

func (p *planner) step(s linkstream.Step) {
	if s.Verb == linkstream.Join || s.Verb == linkstream.Pin {
		p.listed[pairOf(s.A, s.B)] = true
	}
	if s.Both != nil && s.At <= p.plan.Duration {
		p.plan.LinkJitter = max(p.plan.LinkJitter, s.Both[0].Jitter.Value, s.Both[1].Jitter.Value)
		if max(s.Both[0].Rate.Value, s.Both[1].Rate.Value) > 0 {
			p.rated[p.plan.Ports[s.A].Radio] = true
		}
	}
	p.network.Steps = append(p.network.Steps, s)
}

func (p *planner) links() error {
	if p.Source != nil {
		for _, link := range p.Source.Links {
			p.contact(model.Contact{Up: true, Link: link})
		}
	}
	seen := map[[2]impairments.Port]*document.Node{}
	for _, entry := range p.Keys.Links {
		if !entry.V.Between.Given() {
			return entry.Errorf("no nodes; add between: [a, b]")
		}
		a, b, err := p.findEnds(entry.V.Between, entry.V.Radio)
		if err != nil {
			return err
		}
		if first := seen[pairOf(a, b)]; first != nil {
			return entry.Errorf("this link is already %s (%v); keep one, with reverse for the other direction", first.Path(), first.KeyPlace())
		}
		seen[pairOf(a, b)] = entry.Node
		both, err := entry.V.Both()
		if err != nil {
			return err
		}
		p.step(linkstream.Step{Verb: linkstream.Pin, A: a, B: b})
		p.step(linkstream.Step{Verb: linkstream.Adjust, A: a, B: b, Both: both})
	}
	if p.Source != nil {
		for _, contact := range p.Source.Contacts {
			p.contact(contact)
		}
	}
	return nil
}

// contact adds a link of the source, in which zero leaves a value to the radio.
func (p *planner) contact(c model.Contact) {
	s := linkstream.Step{At: c.At, Verb: linkstream.Part, A: p.sourcePorts[c.A], B: p.sourcePorts[c.B]}
	if c.Up {
		s.Verb = linkstream.Join
		there := linkstream.Settings{Delay: unlessZero(c.Delay), Jitter: unlessZero(c.Jitter), Rate: unlessZero(impairments.Rate(c.Rate))}
		back := there
		there.Loss, back.Loss = unlessZero(c.Forward), unlessZero(c.Reverse)
		if both := [2]linkstream.Settings{there, back}; both != [2]linkstream.Settings{} {
			s.Both = new(both)
		}
	}
	p.step(s)
}

func unlessZero[T comparable](value T) linkstream.Option[T] {
	var zero T
	return linkstream.Option[T]{Value: value, Set: value != zero}
}

// findEnds returns the ports of two nodes on a radio, or on the only one that they share.
func (p *planner) findEnds(ends document.Field[scenario.EndItems], radio document.Field[string]) (a, b impairments.Port, err error) {
	first, errFirst := p.findNode(ends.V.A)
	second, errSecond := p.findNode(ends.V.B)
	if err := cmp.Or(errFirst, errSecond); err != nil {
		return 0, 0, err
	}
	if first == second {
		return 0, 0, ends.Errorf("a link joins two different nodes")
	}
	if !radio.Given() {
		var shared []string
		for _, port := range p.members[first].ports {
			if p.members[second].port(port.Radio) >= 0 {
				shared = append(shared, p.plan.Radios[port.Radio].Name)
			}
		}
		switch {
		case len(shared) == 0:
			return 0, 0, ends.Errorf("%q and %q share no radio; give both the same one", ends.V.A.V, ends.V.B.V)
		case len(shared) > 1:
			return 0, 0, ends.Errorf("%q and %q share several radios; add radio: with %s", ends.V.A.V, ends.V.B.V, suggest.Or(shared))
		}
		radio = document.Field[string]{Node: ends.Node, V: shared[0]}
	}
	a, errFirst = p.findPort(first, radio.Node, radio.V)
	b, errSecond = p.findPort(second, radio.Node, radio.V)
	return a, b, cmp.Or(errFirst, errSecond)
}

// ranged reports whether a port's links follow from its node's position.
func (p *planner) ranged(port impairments.Port) bool {
	return p.plan.Radios[p.plan.Ports[port].Radio].Range > 0 && p.network.Paths[p.plan.Ports[port].Node] != nil
}

// recorded reports whether a port comes from a source that lists its links, and
// keeps the position that the source gave it.
func (p *planner) recorded(port impairments.Port) bool {
	m := p.members[p.plan.Ports[port].Node]
	return m.ports[m.port(p.plan.Ports[port].Radio)].entry >= 0 && !p.Source.Ranged && !m.keys.Placed()
}

// checkReach finds nodes that could never have a link, and keys that decide none.
func (p *planner) checkReach() error {
	hasLink := make([]bool, len(p.plan.Ports))
	for pair := range p.listed {
		hasLink[pair[0]], hasLink[pair[1]] = true, true
	}
	// Of each radio's users, those that are placed have positions, and for the ranged ones these decide links.
	users, placed, ranged := make([]int, len(p.plan.Radios)), make([]int, len(p.plan.Radios)), make([]int, len(p.plan.Radios))
	var lone []*member
	for i, m := range p.members {
		ports := p.plan.Nodes[i].Ports
		for _, port := range ports {
			radio := p.plan.Ports[port].Radio
			if users[radio]++; p.ranged(port) {
				placed[radio]++
			}
			if p.ranged(port) && !p.recorded(port) {
				ranged[radio]++
			}
		}
		byRange := slices.ContainsFunc(ports, p.ranged)
		if m.keys.Mobility.Given() && !byRange {
			p.warn(m.keys.Mobility.Node, "changes no link, since none of the node's radios has a range")
		}
		if byRange || m.imported != nil || len(p.members) == 1 || slices.ContainsFunc(ports, func(port impairments.Port) bool { return hasLink[port] }) {
			continue
		}
		if k := slices.IndexFunc(m.ports, func(port memberPort) bool { return p.plan.Radios[port.Radio].Range > 0 }); k >= 0 {
			return m.at.KeyErrorf("%q has no position, which the range of %s needs, and no listed link; add position, area or mobility%s",
				m.name, p.plan.Radios[m.ports[k].Radio].Name, p.notImported(m))
		}
		if p.Source != nil {
			return m.at.KeyErrorf("%q has no link; list one under links%s", m.name, p.notImported(m))
		}
		lone = append(lone, m)
	}
	if len(lone) > 0 {
		p.warn(lone[0].at, "%s can never have a link, %q first; list links, or give positions and a range", counted(len(lone), "node"), lone[0].name)
	}
	for _, entry := range p.Keys.Radios {
		switch radio := p.radioIndex(entry.Key); {
		case users[radio] == 0 && entry.Overridden():
			others := slices.Delete(p.radioNames(), radio, radio+1)
			return entry.KeyErrorf("no node has this radio; %s", suggest.Nearest(entry.Key, others, "write "+suggest.Or(others)))
		case users[radio] == 0:
			p.warn(entry.Node, "no node has this radio")
		case entry.V.SenseRange.Given() && placed[radio] == 0:
			p.warn(entry.V.SenseRange.Node, "changes nothing, since the radio's nodes have no positions; each senses those that it is linked to")
		case entry.V.SenseRange.Given() && p.plan.Radios[radio].LossByDistance == nil:
		case p.plan.Radios[radio].Range > 0 && ranged[radio] == 0:
			p.warn(entry.Node, "its range decides no link, since its nodes have no positions or their source lists the links")
		}
		if radio := p.radioIndex(entry.Key); entry.V.Queue.Given() && p.plan.Radios[radio].Rate == 0 && !p.rated[radio] {
			p.warn(entry.V.Queue.Node, "changes nothing, since no frame waits on a radio without a rate; add one like rate: 11Mbit")
		}
	}
	return nil
}
