// Package forwarding mirrors the nodes' forwarding tables and the links that
// are up, and follows packets through them as the kernels would. It takes no
// locks and keeps no time: package measure does both.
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
	plan   *topologies.Plan
	tables []table
	alive  []bool
	ports  map[netip.Addr]impairments.Port
	up     map[direction]bool
	// peers lists the two-way links of each node.
	peers [][]peer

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

type direction struct{ from, to impairments.Port }

type peer struct {
	node int32
	direction
}

// Bytes is the least memory that the Network of a plan takes, with its Static.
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
		plan:       plan,
		tables:     make([]table, count),
		alive:      make([]bool, count),
		ports:      make(map[netip.Addr]impairments.Port, len(plan.Ports)),
		up:         map[direction]bool{},
		peers:      make([][]peer, count),
		ranked:     make([]int32, count),
		rank:       make([]int32, count),
		hostRoutes: make([]uint16, count*count),
		survey:     newSurvey(count),
	}
	for i, port := range plan.Ports {
		n.ports[port.Address] = impairments.Port(i)
	}
	for node := range count {
		n.alive[node], n.ranked[node] = true, int32(node)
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
	forward, reverse := direction{from, to}, direction{to, from}
	if n.up[forward] == up {
		return false
	}
	if up {
		n.up[forward] = true
	} else {
		delete(n.up, forward)
	}
	a, b := n.plan.Ports[from].Node, n.plan.Ports[to].Node
	hops := n.tables[a].hops
	for i := range hops {
		if hops[i].direction == forward {
			hops[i].next = n.across(forward)
		}
	}
	if n.up[reverse] {
		n.setPeer(a, peer{int32(b), forward}, up)
		n.setPeer(b, peer{int32(a), reverse}, up)
	}
	n.survey.graphChanged = true
	return true
}

// TwoWay reports whether both directions between two ports are up.
func (n *Network) TwoWay(a, b impairments.Port) bool {
	return n.up[direction{a, b}] && n.up[direction{b, a}]
}

func (n *Network) setPeer(node int, p peer, linked bool) {
	if linked {
		n.peers[node] = append(n.peers[node], p)
		return
	}
	n.peers[node] = slices.DeleteFunc(n.peers[node], func(q peer) bool { return q == p })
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

// search fills distance with the hops from a node to each live node over
// two-way links, and returns the nodes reached, nearest first, in order[:0].
// It passes over every node whose distance is not nowhere.
func (n *Network) search(from int32, distance, order []int32) []int32 {
	distance[from] = 0
	order = append(order[:0], from)
	for i := 0; i < len(order); i++ {
		at := order[i]
		for _, p := range n.peers[at] {
			if distance[p.node] == nowhere && n.alive[p.node] {
				distance[p.node] = distance[at] + 1
				order = append(order, p.node)
			}
		}
	}
	return order
}

func fill(values []int32, value int32) {
	for i := range values {
		values[i] = value
	}
}
