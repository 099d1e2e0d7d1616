package convert

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/formats/model"
	"github.com/meshbed/meshbed/topologies/internal/planner"
	"github.com/meshbed/meshbed/topologies/internal/scenario"
	"github.com/meshbed/meshbed/topologies/plan"
)

// spellOut gives the scenario as YAML that needs no other file: its topology is
// replaced by the radios, nodes, links and events that it stands for.
func (s converter) spellOut() (yaml []byte, warnings []string, err error) {
	if s.Source == nil {
		yaml, err = s.Written.Marshal()
		return yaml, nil, err
	}
	nodes, err := s.nodes()
	if err != nil {
		return nil, nil, err
	}
	links, events := s.links()
	k := s.Keys
	root := mapping(
		keyed("version", textValue("1")), keyed("name", textValue(s.plan.Name)), keyed("description", kept(k.Description.Node)),
		keyed("duration", timeValue(s.plan.Duration)), keyed("warmup", timeValue(s.plan.Warmup)),
		keyed("truncate", when(k.Truncate.V, textValue("true"))), keyed("seed", kept(k.Seed.Node)), keyed("ip", kept(k.IP.Node)), keyed("dir", kept(k.Dir.Node)),
		keyed("radios", s.radios()), keyed("nodes", nodes), keyed("links", list(links...)),
		keyed("routing", kept(k.Routing.Node)), keyed("traffic", mapping(keptAll(k.Traffic)...)),
		keyed("events", list(events...)), keyed("expect", list(keptAll(k.Expect)...)),
	)
	// Clone tells each value its parent, by which Marshal lays it out.
	if yaml, err = root.Clone().Marshal(); err != nil {
		return nil, nil, err
	}
	spelled, err := scenario.Loader{}.Parse(s.plan.Name+".yaml", yaml, nil)
	var again *plan.Plan
	if err == nil {
		again, _, err = planner.Plan(spelled)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("spelled out, it would not load (%w); keep it as topology.source", err)
	}
	if countChanges(again) != countChanges(s.plan) {
		warnings = []string{"the source's link changes are now events, and act differently where a range or another event has the same link"}
	}
	return yaml, warnings, nil
}

func countChanges(p *plan.Plan) (count int) {
	for range p.Changes() {
		count++
	}
	return count
}

func (s converter) radios() *document.Node {
	var radios []*document.Node
	for _, r := range s.plan.Radios {
		loss := when(r.Loss != 0, shareValue(r.Loss))
		if len(r.LossByDistance) > 0 {
			var points []*document.Node
			for _, point := range r.LossByDistance {
				points = append(points, list(lengthValue(point.Distance), shareValue(point.Loss)))
			}
			loss = list(points...)
		}
		csma := r.Access == impairments.CSMA
		radio := mapping(
			keyed("level", textValue(strconv.Itoa(r.Level))), keyed("rate", when(r.Rate != 0, rateValue(r.Rate))),
			keyed("range", when(r.Range != 0, lengthValue(r.Range))), keyed("delay", when(r.Delay != 0, timeValue(r.Delay))),
			keyed("jitter", when(r.Jitter != 0, timeValue(r.Jitter))), keyed("loss", loss),
			keyed("queue", when(r.Queue != impairments.DefaultQueue, textValue(strconv.Itoa(r.Queue)))), keyed("access", when(csma, textValue("csma"))),
			keyed("sense_range", when(csma && r.SenseRange > r.Range, lengthValue(r.SenseRange))),
			keyed("basic_rate", when(csma && r.BasicRate != r.Rate, rateValue(r.BasicRate))),
			keyed("burst", when(r.Burst.Probability != 0, mapping(
				keyed("probability", shareValue(r.Burst.Probability)), keyed("duration", list(timeValue(r.Burst.Min), timeValue(r.Burst.Max))),
			))),
			keyed("notify", when(r.Notify, textValue("true"))),
		)
		radios = append(radios, keyed(r.Name, radio))
	}
	return mapping(radios...)
}

// nodes gives each imported node an entry, with what the scenario adds to it, and keeps the other entries.
func (s converter) nodes() (*document.Node, error) {
	imported := map[string]bool{}
	for _, node := range s.Source.Nodes {
		imported[node.ID] = true
	}
	additions := map[string]scenario.NodeKeys{}
	var others []*document.Node
	for _, entry := range s.Keys.Nodes {
		names := []string{entry.Key}
		if entry.V.Count.Given() {
			names = nil
			for i := range int(entry.V.Count.V) {
				names = append(names, entry.Key+strconv.Itoa(i+1))
			}
		}
		if !slices.ContainsFunc(names, func(name string) bool { return imported[name] }) {
			others = append(others, kept(entry.Node))
			continue
		}
		for _, name := range names {
			imported[name], additions[name] = true, entry.V
		}
	}
	var entries []*document.Node
	room := maxConverted
	for i, node := range s.plan.Nodes {
		if !imported[node.Name] {
			continue
		}
		track := s.track(i, room)
		if room -= len(track); room < 0 {
			return nil, errTooLongToConvert
		}
		entry := s.node(node, track, additions[node.Name])
		entries = append(entries, keyed(node.Name, cmp.Or(entry, &document.Node{Kind: document.Mapping})))
	}
	return mapping(append(entries, others...)...), nil
}

func (s converter) node(node plan.Node, track model.Track, added scenario.NodeKeys) *document.Node {
	var radios, addresses, subnets, networks, points []*document.Node
	for _, in := range node.Routing.Config.Interfaces {
		radios = append(radios, textValue(in.Name))
		addresses = append(addresses, keyed(in.Name, when(len(s.Source.Ports)+len(added.Addresses) > 0, textValue(in.Address.String()))))
		subnets = append(subnets, keyed(in.Name, when(in.Subnet.IsValid(), textValue(in.Subnet.String()))))
	}
	for _, network := range node.Announce {
		networks = append(networks, textValue(network.String()))
	}
	var position *document.Node
	for _, point := range track {
		position = list(numberValue(point.X), numberValue(point.Y))
		points = append(points, list(timeValue(point.At), numberValue(point.X), numberValue(point.Y)))
	}
	return mapping(
		keyed("radios", when(len(s.plan.Radios) > 1, list(radios...))), keyed("addresses", mapping(addresses...)),
		keyed("subnet", mapping(subnets...)), keyed("announce", list(networks...)),
		keyed("routing", kept(added.Routing.Node)), keyed("image", kept(added.Image.Node)),
		keyed("position", when(len(track) == 1, position)),
		keyed("mobility", when(len(track) > 1, mapping(keyed("model", textValue("waypoints")), keyed("points", list(points...))))),
	)
}

// links gives the scenario's own links and events, and after them those of the source.
func (s converter) links() (links, events []*document.Node) {
	links, events = keptAll(s.Keys.Links), keptAll(s.Keys.Events)
	type ends struct{ a, b, radio string }
	own := map[ends]bool{}
	for _, link := range s.Keys.Links {
		a, b := link.V.Between.V.A.V, link.V.Between.V.B.V
		own[ends{min(a, b), max(a, b), link.V.Radio.V}] = true
	}
	contacts := make([]model.Contact, len(s.Source.Links))
	for i, link := range s.Source.Links {
		contacts[i] = model.Contact{Up: true, Link: link}
	}
	up, listed, adjusted := map[ends]bool{}, map[ends]bool{}, map[ends]bool{}
	for _, c := range append(contacts, s.Source.Contacts...) {
		a, b, radio := s.Source.Nodes[c.A].ID, s.Source.Nodes[c.B].ID, s.radioOf(c.A)
		key := ends{min(a, b), max(a, b), radio.Name}
		if c.At > s.plan.Duration || own[key] || own[ends{key.a, key.b, ""}] || !c.Up && !up[key] {
			continue
		}
		between, on := list(textValue(a), textValue(b)), keyed("radio", when(len(s.plan.Radios) > 1, textValue(radio.Name)))
		var settings []*document.Node
		if c.Up {
			settings = linkSettings(c.Link, radio, adjusted[key])
			adjusted[key] = mapping(settings...) != nil
		}
		verb := when(c.Up != up[key], textValue(map[bool]string{true: "up", false: "down"}[c.Up]))
		if c.At == 0 && !listed[key] {
			links = append(links, mapping(append([]*document.Node{keyed("between", between), on}, settings...)...))
		} else if set := mapping(settings...); verb != nil || set != nil {
			events = append(events, mapping(keyed("at", timeValue(c.At)), keyed("link", between), on, keyed("do", verb), keyed("set", set)))
		}
		up[key], listed[key] = c.Up, true
	}
	return links, events
}

// radioOf gives the radio of one of the source's nodes.
func (s converter) radioOf(entry int) impairments.Radio {
	if len(s.Source.Ports) > 0 {
		return s.plan.Radios[s.Source.Ports[entry].Radio]
	}
	name := s.Keys.Topology.V.Radio.V
	return s.plan.Radios[max(slices.IndexFunc(s.plan.Radios, func(r impairments.Radio) bool { return r.Name == name }), 0)]
}

// linkSettings gives the values in which a link differs from its radio, or all of them, to undo earlier ones.
func linkSettings(l model.Link, radio impairments.Radio, all bool) []*document.Node {
	forward, reverse := cmp.Or(l.Forward, radio.Loss), cmp.Or(l.Reverse, radio.Loss)
	return []*document.Node{
		keyed("delay", when(all || l.Delay != 0, timeValue(cmp.Or(l.Delay, radio.Delay)))),
		keyed("jitter", when(all || l.Jitter != 0, timeValue(cmp.Or(l.Jitter, radio.Jitter)))),
		keyed("rate", when(all || l.Rate != 0, rateValue(impairments.Rate(l.Rate)))),
		keyed("loss", when(all || l.Forward != 0, shareValue(forward))),
		keyed("reverse", when(reverse != forward, mapping(keyed("loss", shareValue(reverse))))),
	}
}
