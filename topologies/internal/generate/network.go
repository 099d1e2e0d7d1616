package generate

import (
	"net/netip"
	"strconv"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/formats/model"
	"github.com/meshbed/meshbed/topologies/internal/mobility"
)

// A Network is a topology that may have several radios.
type Network struct {
	// Topology has an entry in Nodes for each port, which is one radio of one
	// node. Entries with one ID are one node, and the first of them is its main
	// port and holds its track. Links join ports.
	model.Topology
	// Radios and Ports are empty for a network on one radio, which the scenario
	// supplies. Otherwise Ports runs parallel to Nodes, and the scenario's keys
	// for a radio of the same name are laid over the values here.
	Radios []impairments.Radio
	Ports  []Port
}

// A Port says more of an entry of Network.Nodes.
type Port struct {
	// Radio indexes Network.Radios.
	Radio int
	// Address and Subnet are optional.
	Address netip.Addr
	Subnet  netip.Prefix
}

// place adds the nodes n1, n2, … at some points.
func (n *Network) place(points []mobility.Point) {
	for _, p := range points {
		n.Nodes = append(n.Nodes, model.Node{ID: "n" + strconv.Itoa(len(n.Nodes)+1), Track: model.Track{{X: p.X, Y: p.Y}}})
	}
}

// attach gives the node of one port a further port, and returns its index.
func (n *Network) attach(beside int, port Port) int {
	n.Nodes, n.Ports = append(n.Nodes, model.Node{ID: n.Nodes[beside].ID}), append(n.Ports, port)
	return len(n.Nodes) - 1
}

func (n *Network) link(a, b int) { n.Links = append(n.Links, model.Link{A: a, B: b}) }

// within returns the links among points that are at most a distance apart.
func within(points []mobility.Point, distance float64) []model.Link {
	var links []model.Link
	for a, b := range mobility.Within(points, distance) {
		links = append(links, model.Link{A: a, B: b})
	}
	return links
}
