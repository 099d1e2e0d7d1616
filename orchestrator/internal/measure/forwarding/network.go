// Package forwarding mirrors the nodes' forwarding tables and the links that
// are up, and follows packets through them as the kernels would. A Network takes no
// locks and keeps no time: package measure does both. Static computes shortest paths
// for the back ends.
package forwarding

import (
	"net/netip"
	"slices"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies"
)

// nowhere stands for no node or no port.
const nowhere = -1

// Network is the forwarding state of every node of a plan.
type Network struct {
	graph
	tables []table
	ports  map[netip.Addr]impairments.Port

	// Destinations are the main addresses. They are ranked by address, so
	// that a prefix covers a range of ranks.
	ranked []int32
	rank   []int32
	// hostRoutes[rank*nodes+node] is that node's hop toward that destination,
	// counted from 1. A walk toward one destination reads one row.
	hostRoutes []uint16

	survey    survey
	announced announcements
}

// Bytes is the least memory that the Network of a plan takes, with that of its Static.
func Bytes(plan *topologies.Plan) int64 {
	const perHostRoute, perStaticRoute = 2, 8
	bytes := perHostRoute * int64(len(plan.Nodes)) * int64(len(plan.Nodes))
	for _, node := range plan.Nodes {
		if node.Routing.Kind == topologies.Static {
			bytes += perStaticRoute * int64(len(plan.Ports))
		}
	}
	return bytes
}

// New returns the network of a plan with every node alive, no link up and no route.
func New(plan *topologies.Plan) *Network {
	count := len(plan.Nodes)
	n := &Network{
		graph:      newGraph(plan),
		tables:     make([]table, count),
		ports:      make(map[netip.Addr]impairments.Port, len(plan.Ports)),
		ranked:     make([]int32, count),
		rank:       make([]int32, count),
		hostRoutes: make([]uint16, count*count),
		survey:     newSurvey(count),
	}
	for i, port := range plan.Ports {
		n.ports[port.Address] = impairments.Port(i)
	}
	for node := range count {
		n.ranked[node] = int32(node)
	}
	slices.SortFunc(n.ranked, func(a, b int32) int { return n.mainAddress(a).Compare(n.mainAddress(b)) })
	for rank, node := range n.ranked {
		n.rank[node] = int32(rank)
	}
	n.announced = newAnnouncements(n)
	return n
}

func (n *Network) mainAddress(node int32) netip.Addr {
	return n.plan.Ports[n.plan.Nodes[node].Ports[0]].Address
}

// Owner returns the node that has an address on one of its radios.
func (n *Network) Owner(address netip.Addr) (node int, ok bool) {
	port, ok := n.ports[address]
	if !ok {
		return nowhere, false
	}
	return n.plan.Ports[port].Node, true
}

// Alive reports whether a node's daemon runs.
func (n *Network) Alive(node int) bool { return n.alive[node] }

// SetAlive records whether a node's daemon runs. A node without one still forwards.
func (n *Network) SetAlive(node int, alive bool) {
	if n.alive[node] != alive {
		n.alive[node] = alive
		n.survey.graphChanged = true
	}
}

// SetLink records one direction of a link, and reports whether that brought it up or down.
func (n *Network) SetLink(from, to impairments.Port, up bool) (changed bool) {
	if !n.setLink(from, to, up) {
		return false
	}
	forward, hops := direction{from, to}, n.tables[n.plan.Ports[from].Node].hops
	for i := range hops {
		if hops[i].direction == forward {
			hops[i].next = n.across(forward)
		}
	}
	n.survey.graphChanged = true
	return true
}

// across returns the node at the far end of a direction that is up.
func (n *Network) across(d direction) int32 {
	if !n.up[d] {
		return nowhere
	}
	return int32(n.plan.Ports[d.to].Node)
}

// facing returns the port on from's radio of the node that has an address.
func (n *Network) facing(from impairments.Port, address netip.Addr) impairments.Port {
	if node, ok := n.Owner(address); ok {
		for _, port := range n.plan.Nodes[node].Ports {
			if n.plan.Ports[port].Radio == n.plan.Ports[from].Radio {
				return port
			}
		}
	}
	return nowhere
}
