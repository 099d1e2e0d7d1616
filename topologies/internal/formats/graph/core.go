package graph

import (
	"cmp"
	"strings"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// coreScenario is what a CORE file says. Its devices become nodes; its networks only say who hears whom.
type coreScenario struct {
	*xmlReader
	networks []*coreNetwork
	byID     map[string]*coreNetwork
	cables   []coreCable
	checks   int // pairs looked at so far
}

type coreNetwork struct {
	id, name, kind string
	declared       bool
	settings       map[string]string
	offset         int
	members        []int       // the devices of a wireless network
	ports          []coreCable // the cables of a switch, each starting at it
}

type coreCable struct {
	from, to string
	link     model.Link
	offset   int
}

// ReadCORE imports a scenario of the CORE emulator, with its movement scripts.
func ReadCORE(b *model.Builder) {
	c := &coreScenario{xmlReader: newXMLReader(b), byID: map[string]*coreNetwork{}}
	for root := range c.children() {
		if root.name != "scenario" {
			b.Fail("the document is a <%s>, not CORE's <scenario>", root.name)
		}
		for section := range c.children() {
			c.section(section.name)
		}
	}
	c.connect()
	c.move()
	for _, network := range c.networks {
		b.Offset = network.offset
		switch network.kind {
		case "SWITCH", "HUB", "PEER_TO_PEER":
			c.bridge(network)
		case "WIRELESS_LAN", "WIRELESS", "EMANE":
		default:
			b.OmitNamed("networks that are no switch, hub or WLAN", cmp.Or(network.name, network.id))
		}
	}
	c.broadcast()
}

func (c *coreScenario) section(name string) {
	for e := range c.children() {
		switch {
		case name == "devices" && e.name == "device":
			c.device(e)
		case name == "networks" && e.name == "network":
			network := c.network(e.get("id"))
			network.name, network.kind, network.declared = e.get("name"), strings.ToUpper(e.get("type")), true
			c.settings(network)
		case name == "mobility_configurations":
			c.settings(c.network(e.get("node")))
		case name == "links" && e.name == "link":
			c.cable(e)
		default:
			c.OmitNamed("sections, of which nothing is run", name)
		}
	}
}

func (c *coreScenario) network(id string) *coreNetwork {
	if c.byID[id] == nil {
		c.byID[id] = &coreNetwork{id: id, settings: map[string]string{}, offset: c.Offset}
		c.networks = append(c.networks, c.byID[id])
		c.WithinLimit(len(c.networks), model.MaxNodes, "networks")
	}
	return c.byID[id]
}

func (c *coreScenario) settings(network *coreNetwork) {
	for e := range c.descendants() {
		if e.name == "configuration" {
			network.settings[strings.ToLower(e.get("name"))] = strings.TrimSpace(e.get("value"))
		}
	}
}

func (c *coreScenario) device(e element) {
	node := c.Node(e.get("id"))
	c.Note("nodes are named by their CORE ids, and a pixel of the canvas counts as a metre")
	c.Note("left out: the devices' names, addresses and services")
	for child := range c.children() {
		if child.name == "position" && child.get("x") != "" && len(c.Nodes[node].Track) == 0 {
			c.AddWaypoint(node, model.Waypoint{At: 0, X: model.Number(c.Builder, child.get("x"), "x"), Y: model.Number(c.Builder, child.get("y"), "y")})
		}
	}
}

func (c *coreScenario) cable(e element) {
	cable := coreCable{from: e.get("node1", "node_one"), to: e.get("node2", "node_two"), offset: c.Offset}
	for child := range c.children() {
		if child.name != "options" {
			continue
		}
		cable.link = c.impairments(child.get("delay"), child.get("jitter"), child.get("bandwidth"), child.get("loss", "per"))
		if child.get("unidirectional") == "1" {
			c.Note("merged: the two directions of asymmetric links, which keep their own loss but share delay and rate")
			cable.link.Reverse = model.UnknownLoss
		}
		if duplicates, _ := model.ParseNumber(child.get("dup")); duplicates > 0 {
			c.Omit("the duplication of packets on a link")
		}
	}
	if c.WithinLimit(len(c.cables)+1, model.MaxLinks, "links") {
		c.cables = model.Push(c.cables, cable)
	}
}

// impairments reads CORE's units: microseconds, bit/s and per cent.
func (c *coreScenario) impairments(delay, jitter, rate, loss string) model.Link {
	value := func(text, what string) float64 { return model.Number(c.Builder, cmp.Or(text, "0"), what) }
	microseconds := func(text, what string) time.Duration { return c.Seconds(value(text, what)/1e6, what) }
	share := value(loss, "the loss") / 100
	if share < 0 || share > 1 {
		c.Fail("a loss of %s%% is not between 0 and 100", loss)
	}
	return model.Link{
		Forward: share, Reverse: share, Rate: c.Rate(value(rate, "the bandwidth")),
		Delay: microseconds(delay, "the delay"), Jitter: microseconds(jitter, "the jitter"),
	}
}

// connect links the devices that a cable joins, and plugs the other cables into their networks.
func (c *coreScenario) connect() {
	for _, cable := range c.cables {
		c.Offset = cable.offset
		for _, id := range []string{cable.from, cable.to} {
			if _, isDevice := c.Index[id]; !isDevice && (c.byID[id] == nil || !c.byID[id].declared) {
				c.Fail("a link names node %s, which is neither a device nor a network", model.Quote(id))
			}
		}
		if c.Err != nil {
			return
		}
		a, fromDevice := c.Index[cable.from]
		b, toDevice := c.Index[cable.to]
		if fromDevice && toDevice {
			cable.link.A, cable.link.B = a, b
			c.AddLink(cable.link)
			continue
		}
		cable.link = cable.link.Known()
		if !fromDevice {
			c.plug(cable)
		}
		if cable.from, cable.to = cable.to, cable.from; !toDevice {
			c.plug(cable)
		}
	}
}

func (c *coreScenario) plug(cable coreCable) {
	network := c.byID[cable.from]
	network.ports = append(network.ports, cable)
	if device, ok := c.Index[cable.to]; ok {
		network.members = append(network.members, device)
	}
}
