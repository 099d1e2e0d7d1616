package planner

import (
	"cmp"
	"slices"
	"strings"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/scenario"
	"github.com/meshbed/meshbed/topologies/internal/suggest"
	"github.com/meshbed/meshbed/topologies/plan"
)

// The UDP ports that IANA gives the protocols.
const (
	olsrPort  = 698
	babelPort = 6696
)

// olsrdRedundancy is the only TC_REDUNDANCY with which olsrd starts, and the
// only one from which it learns all of a neighbour's links.
const olsrdRedundancy = 2

// A routingChoice is the outcome of one entry's routing merged over the scenario's.
type routingChoice struct {
	plan.Routing
	// at is where the protocol was chosen, and set has where each option was.
	at  *document.Node
	set map[string]*document.Node
	// node is the first that has this choice.
	node int
}

func (p *planner) routing() error {
	var choices []*routingChoice
	byEntry := map[*document.Node]*routingChoice{}
	for i, m := range p.members {
		if own := m.keys.Routing; byEntry[own.Node] == nil {
			choice, err := p.chooseRouting(own)
			if err != nil {
				return err
			}
			choice.node, byEntry[own.Node], choices = i, choice, append(choices, choice)
		}
	}
	if err := cmp.Or(p.checkHonoured(choices), p.suitOlsrd(choices)); err != nil {
		return err
	}
	p.warnOfMixes(choices)
	for _, c := range choices {
		at := c.set["etx_encoding"]
		if at != nil && !slices.ContainsFunc(choices, func(c *routingChoice) bool { return c.set["etx_encoding"] == at && c.Config.Metric == daemon.ETX }) {
			p.warn(at, "changes nothing without ETX; add metric: etx")
		}
	}

	mesh := p.meshPrefixes()
	for i, m := range p.members {
		node, choice := &p.plan.Nodes[i], byEntry[m.keys.Routing.Node]
		node.Routing = choice.Routing
		config, draws := &node.Routing.Config, p.draws("daemon", m.name)
		config.Announce, config.MeshPrefixes, config.Seed = node.Announce, mesh, draws.Uint64()
		for _, port := range m.ports {
			radio := p.plan.Radios[port.Radio]
			config.Interfaces = append(config.Interfaces, daemon.Interface{
				Name: radio.Name, Address: port.Address, Level: radio.Level, Rate: int64(radio.Rate), Subnet: port.Subnet,
			})
			if choice.Kind == plan.Holsrd && config.Protocol.IOLSR && !radio.Notify {
				p.warn(choice.at, "with iolsr and no link-layer notices, a dead link can be used for up to 66 minutes; set notify: true on the radio %s", radio.Name)
			}
		}
		if choice.Kind == plan.Command && m.keys.Announce.Given() {
			p.warn(m.keys.Announce.Node, "meshbed cannot tell a command's daemon of these networks; its own settings must announce them")
		}
	}
	return nil
}

func (p *planner) chooseRouting(own document.Field[scenario.RoutingKeys]) (*routingChoice, error) {
	all := p.Keys.Routing.V
	protocol, command, port := cmp.Or(own.V.Protocol, all.Protocol), cmp.Or(own.V.Command, all.Command), cmp.Or(own.V.ControlPort, all.ControlPort)
	c := &routingChoice{at: cmp.Or(protocol.Node, own.Node, p.Written), set: map[string]*document.Node{}}
	c.Kind, c.Place, c.Config.Options = scenario.KindOf(protocol.V), c.at.KeyPlace(), daemon.DefaultOptions()
	switch c.Kind {
	case plan.Holsrd:
		c.ControlPort = olsrPort
		if err := c.Config.Set("protocol", protocol.Or(string(daemon.HOLSR))); err != nil {
			return nil, protocolError(protocol, err)
		}
	case plan.Olsrd:
		c.ControlPort, c.Config.Protocol, c.Config.TCRedundancy = olsrPort, daemon.Protocol{Base: daemon.OLSR}, olsrdRedundancy
	case plan.Babeld:
		c.ControlPort = babelPort
	case plan.Command:
		number, err := scenario.Within(port, 0, 1, 65535)
		if err != nil {
			return nil, err
		}
		if c.Command, c.ControlPort = command.V, uint16(number); strings.TrimSpace(c.Command) == "" {
			return nil, protocol.Errorf(`no command; add one like command: "mydaemon $MESHBED_INTERFACES"`)
		}
		if c.set["command"], c.set["control_port"] = command.Node, port.Node; !port.Given() {
			p.warn(protocol.Node, "without control_port, the daemon's traffic is not counted")
		}
	}
	for _, o := range slices.Concat(all.Options, own.V.Options) {
		if scenario.Honours(c.Kind, o.Key) {
			if err := c.Config.Set(o.Key, o.Value); err != nil {
				return nil, o.Errorf("%v", err)
			}
			c.set[o.Key] = o.Node
		}
	}
	if own.Given() {
		for _, item := range own.Items {
			if item.Kind != document.Null && !scenario.Honours(c.Kind, item.Key) {
				return nil, item.KeyErrorf("does not apply to %s; remove it", protocol.Or(string(daemon.HOLSR)))
			}
		}
	}
	return c, nil
}

func protocolError(protocol document.Field[string], err error) error {
	if strings.Contains(protocol.V, "+") {
		return protocol.Errorf("%v", err)
	}
	names := []string{"holsr", "olsr", "morhe", "trees", "iolsr", "fast-olsr", "static", "olsrd", "babeld", "command"}
	return protocol.Errorf("no protocol %q; %s", protocol.V, suggest.Nearest(protocol.V, names, "write "+suggest.Or(names)))
}

// checkHonoured refuses a key of the scenario's routing that applies to no node's daemon.
func (p *planner) checkHonoured(choices []*routingChoice) error {
	if !p.Keys.Routing.Given() {
		return nil
	}
	for _, item := range p.Keys.Routing.Items {
		if item.Kind != document.Null && !slices.ContainsFunc(choices, func(c *routingChoice) bool { return scenario.Honours(c.Kind, item.Key) }) {
			return item.KeyErrorf("does not apply to %v; remove it", choices[0].Kind)
		}
	}
	if protocol := p.Keys.Routing.V.Protocol; protocol.Given() && scenario.KindOf(protocol.V) == plan.Holsrd {
		if _, err := daemon.ParseProtocol(protocol.V); err != nil {
			return protocolError(protocol, err)
		}
	}
	return nil
}

// suitOlsrd gives holsrd the settings that olsrd needs of its neighbours, and
// refuses those with which the two cannot work together.
func (p *planner) suitOlsrd(choices []*routingChoice) error {
	speakers := slices.DeleteFunc(slices.Clone(choices), func(c *routingChoice) bool { return c.Kind != plan.Holsrd && c.Kind != plan.Olsrd })
	olsrd := slices.IndexFunc(speakers, func(c *routingChoice) bool { return c.Kind == plan.Olsrd })
	if olsrd < 0 {
		return nil
	}
	// With the RFC's messages olsrd misses routes, so ETX is the default. It has hysteresis only without ETX.
	common := daemon.DefaultOptions()
	if p.plan.IPv6 || !slices.ContainsFunc(speakers, func(c *routingChoice) bool { return c.Config.Hysteresis }) {
		common.Metric = daemon.ETX
	}
	for _, key := range []string{"metric", "etx_encoding"} {
		var first *document.Node
		for _, c := range speakers {
			switch at := c.set[key]; {
			case at == nil:
			case first == nil:
				first = at
				if err := common.Set(key, c.Config.Get(key)); err != nil {
					return at.Errorf("%v", err)
				}
			case c.Config.Get(key) != common.Get(key):
				return at.Errorf("differs from %s (%v), and olsrd hears only neighbours that agree with it; give all one value", first.Path(), first.KeyPlace())
			}
		}
	}
	mixed := false
	for _, c := range speakers {
		switch at := c.set["tc_redundancy"]; {
		case at != nil && c.Config.TCRedundancy != olsrdRedundancy:
			return at.Errorf("olsrd uses a link only if both ends advertise it; write 2, or remove the key")
		case c.Kind == plan.Olsrd && c.Config.Hysteresis && common.Metric == daemon.ETX:
			return c.set["hysteresis"].Errorf("olsrd has no hysteresis with metric etx; remove it")
		case c.Config.Protocol.Base == daemon.Trees:
			p.warn(c.at, "olsrd reads the TC bytes that trees use in another way, and knows no trees; expect missing routes")
		}
		c.Config.TCRedundancy, c.Config.Metric, c.Config.ETXEncoding = olsrdRedundancy, common.Metric, common.ETXEncoding
		mixed = mixed || c.Kind == plan.Holsrd
	}
	if common.Metric == daemon.Hops {
		fault := "with metric hops, olsrd can pass over a change until the next one"
		if p.plan.IPv6 {
			fault = "over IPv6, olsrd misreads the TC messages of metric hops"
		}
		p.warn(speakers[olsrd].at, "%s; expect missing routes, or set metric: etx", fault)
	}
	settings := "metric: hops (RFC 3626 messages)"
	if common.Metric == daemon.ETX {
		settings = "metric: etx (LQ_HELLO and LQ_TC, " + string(common.ETXEncoding) + ")"
	}
	if mixed {
		p.note("to work together, holsrd and olsrd both run with tc_redundancy: 2 and %s", settings)
	} else {
		p.note("olsrd runs with tc_redundancy: 2 and %s", settings)
	}
	return nil
}

func (p *planner) warnOfMixes(choices []*routingChoice) {
	first := choices[0]
	speaksOLSR := func(c *routingChoice) bool { return c.Kind == plan.Holsrd || c.Kind == plan.Olsrd }
	for _, c := range choices[1:] {
		other := p.members[first.node].name
		switch {
		case speaksOLSR(first) && speaksOLSR(c) && first.Config.Metric != c.Config.Metric:
			p.warn(cmp.Or(c.set["metric"], c.at), "%q has another metric, so the two exchange other messages and may not become neighbours", other)
		case speaksOLSR(first) && c.Kind == plan.Babeld || first.Kind == plan.Babeld && speaksOLSR(c):
			p.warn(c.at, "%q runs %v, and Babel and OLSR exchange no routes", other, first.Kind)
		}
	}
}
