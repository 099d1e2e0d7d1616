package planner

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/formats/model"
	"github.com/meshbed/meshbed/topologies/internal/generate"
	"github.com/meshbed/meshbed/topologies/internal/scenario"
	"github.com/meshbed/meshbed/topologies/internal/suggest"
	"github.com/meshbed/meshbed/topologies/plan"
)

// Limits on nodes, beside generate.MaxNodes.
const (
	maxPorts        = 100_000
	maxNodeRadios   = 32
	maxNameBytes    = 255
	maxAnnouncement = 1_000_000 // in all
)

// A member is a node while it is being planned.
type member struct {
	name string
	// at is its entry under nodes, or else the topology's source.
	at   *document.Node
	keys scenario.NodeKeys
	// It is one of count nodes that its entry declares, counting from 0.
	index, count int
	declared     bool
	// imported is its main entry in the source, if it has one.
	imported *model.Node
	ports    []memberPort
}

type memberPort struct {
	generate.Port
	// entry indexes the source's nodes, or is -1.
	entry int
}

func (m *member) port(radio int) int {
	return slices.IndexFunc(m.ports, func(p memberPort) bool { return p.Radio == radio })
}

func (p *planner) nodes() error {
	if p.Source != nil {
		if err := p.importNodes(); err != nil {
			return err
		}
	}
	for _, entry := range p.Keys.Nodes {
		if err := p.declare(entry); err != nil {
			return err
		}
	}
	if len(p.members) == 0 {
		return p.Written.Errorf("no nodes; add some, as in nodes: {a: {}, b: {}}, or a topology")
	}
	announced := 0
	for i, m := range p.members {
		node := plan.Node{Name: m.name, Image: m.keys.Image.V, Place: m.at.KeyPlace()}
		if m.keys.Image.Given() {
			node.Place = m.keys.Image.KeyPlace()
		}
		for _, port := range m.ports {
			if port.entry >= 0 {
				p.sourcePorts[port.entry] = impairments.Port(len(p.plan.Ports))
			}
			node.Ports = append(node.Ports, impairments.Port(len(p.plan.Ports)))
			p.plan.Ports = append(p.plan.Ports, plan.Port{Node: i, Radio: port.Radio})
		}
		if announced += len(m.keys.Announce.V); len(p.plan.Ports) > maxPorts || announced > maxAnnouncement {
			return m.at.KeyErrorf("the nodes have more than the limit of %d radios or %d announced networks in all", maxPorts, maxAnnouncement)
		}
		p.plan.Nodes = append(p.plan.Nodes, node)
	}
	nameHosts(p.plan.Nodes)
	return nil
}

func (p *planner) importNodes() (err error) {
	keys := p.Keys.Topology.V
	var only generate.Port
	if len(p.Source.Ports) == 0 {
		if only.Radio, err = p.sourceRadio(); err != nil {
			return err
		}
	} else if keys.Radio.Given() {
		return keys.Radio.KeyErrorf("this source brings its own radios; remove it")
	}
	p.sourcePorts = make([]impairments.Port, len(p.Source.Nodes))
	for entry := range p.Source.Nodes {
		node, port := &p.Source.Nodes[entry], only
		if len(p.Source.Ports) > 0 {
			port = p.Source.Ports[entry]
		}
		m, err := p.member(node.ID, keys.Source.Node)
		if err != nil {
			return err
		}
		m.imported, m.ports = cmp.Or(m.imported, node), append(m.ports, memberPort{port, entry})
	}
	return nil
}

// member returns the node of a name, which is new unless it was imported or declared.
func (p *planner) member(name string, at *document.Node) (*member, error) {
	if i, known := p.byName[name]; known {
		return p.members[i], nil
	}
	if len(p.members) == generate.MaxNodes {
		return nil, at.KeyErrorf("more than the limit of %d nodes", generate.MaxNodes)
	}
	p.byName[name], p.members = len(p.members), append(p.members, &member{name: name, at: at, count: 1})
	return p.members[len(p.members)-1], nil
}

// declare adds an entry's nodes, or amends the imported ones of the same names.
func (p *planner) declare(entry document.Field[scenario.NodeKeys]) error {
	count, err := scenario.Within(entry.V.Count, 1, 0, generate.MaxNodes)
	switch {
	case err != nil:
		return err
	case strings.TrimFunc(entry.Key, unicode.IsSpace) == "":
		return entry.KeyErrorf("a node needs a name")
	case len(entry.Key) > maxNameBytes && entry.V.Count.Given():
		return entry.KeyErrorf("a group's name is longer than the limit of %d bytes", maxNameBytes)
	}
	radios, err := p.radioList(entry.V.Radios)
	if err != nil {
		return err
	}
	for index := range count {
		name := entry.Key
		if entry.V.Count.Given() {
			name += strconv.Itoa(index + 1)
		}
		m, err := p.member(name, entry.Node)
		if err != nil {
			return err
		}
		if m.declared {
			return entry.KeyErrorf("the node %q is already declared by %s (%v); rename one, or set the key on that entry", name, m.at.Path(), m.at.KeyPlace())
		}
		m.at, m.keys, m.index, m.count, m.declared = entry.Node, entry.V, index, count, true
		if err := p.equip(m, radios); err != nil {
			return err
		}
		if entry.V.Count.Given() {
			p.groups[entry.Key] = append(p.groups[entry.Key], p.byName[name])
		}
	}
	return nil
}

func (p *planner) radioList(names document.Field[[]document.Field[string]]) ([]int, error) {
	if names.Given() && (len(names.V) == 0 || len(names.V) > maxNodeRadios) {
		return nil, names.Errorf("a node has 1 to %d radios, not %d", maxNodeRadios, len(names.V))
	}
	var radios []int
	for _, name := range names.V {
		radio, err := p.findRadio(name.Node, name.V)
		if err != nil {
			return nil, err
		}
		if slices.Contains(radios, radio) {
			return nil, name.Errorf("%q is listed twice; a node has at most one interface on a radio", name.V)
		}
		radios = append(radios, radio)
	}
	return radios, nil
}

// equip gives a node its listed radios, after any imported ones that the list leaves out.
func (p *planner) equip(m *member, radios []int) error {
	if len(radios)+len(m.ports) == 0 {
		if len(p.plan.Radios) > 1 {
			return m.at.KeyErrorf("there are several radios; add radios: with %s%s", suggest.Or(p.radioNames()), p.notImported(m))
		}
		radios = []int{0}
	}
	ports := slices.DeleteFunc(slices.Clone(m.ports), func(port memberPort) bool { return slices.Contains(radios, port.Radio) })
	for _, radio := range radios {
		if i := m.port(radio); i >= 0 {
			ports = append(ports, m.ports[i])
		} else {
			ports = append(ports, memberPort{generate.Port{Radio: radio}, -1})
		}
	}
	m.ports = ports
	return nil
}

// notImported ends a message about a new node that may be a misspelt imported one.
func (p *planner) notImported(m *member) string {
	if p.Source == nil || m.imported != nil {
		return ""
	}
	var names []string
	for _, node := range p.Source.Nodes {
		names = append(names, node.ID)
	}
	return "; the topology has no node of this name, " + suggest.Nearest(m.name, names, "as meshbed inspect shows")
}

// findNode returns the index of the node that a value names.
func (p *planner) findNode(name document.Field[string]) (int, error) {
	if i, ok := p.byName[name.V]; ok {
		return i, nil
	}
	if group := p.groups[name.V]; group != nil {
		return 0, name.Errorf("%q is a group; name one of its nodes, such as %q", name.V, p.members[group[0]].name)
	}
	var names []string
	for _, m := range p.members {
		names = append(names, m.name)
	}
	otherwise := "meshbed inspect lists them"
	if _, err := netip.ParseAddr(name.V); len(names) <= 8 && err != nil {
		otherwise = "write " + suggest.Or(names)
	}
	return 0, name.Errorf("no node %q; %s", name.V, suggest.Nearest(name.V, names, otherwise))
}

// findPort returns a node's port on the radio that a value or a key names.
func (p *planner) findPort(node int, at *document.Node, name string) (impairments.Port, error) {
	radio, err := p.findRadio(at, name)
	if err != nil {
		return 0, err
	}
	i := p.members[node].port(radio)
	if i < 0 {
		return 0, at.Errorf("the node %q has no radio %q; add it to the node's radios", p.members[node].name, name)
	}
	return p.plan.Nodes[node].Ports[i], nil
}
