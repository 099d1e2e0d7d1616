package olsr

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/protocol"
)

// RouteWith replaces the way in which the node's table is filled. Each time
// routes are computed, fill gets an empty table and fresh paths. It may call
// any method, but is called again if it changes what routes depend on.
func (n *Node) RouteWith(fill func(*Table)) {
	n.routing = fill
	n.scheduleRoutes()
}

// RouteAlso has more routes offered after those of the present way of filling.
func (n *Node) RouteAlso(fill func(*Table)) {
	first := n.routing
	n.RouteWith(func(t *Table) {
		first(t)
		fill(t)
	})
}

// routeAll is plain OLSR's table: all hosts, then all networks.
func (n *Node) routeAll(t *Table) {
	for _, in := range n.instances {
		t.AddHosts(in)
	}
	for _, in := range n.instances {
		t.AddNetworks(in)
	}
}

// RoutesChanged counts a change, and has the table filled anew.
func (n *Node) RoutesChanged() {
	n.changed = true
	n.scheduleRoutes()
}

// routeHoldDown is the least time between two computations. It grows with their
// cost, so that a small network reacts at once and a large one spends a fixed
// share of its time, and it stays small beside the time that a TC takes.
func (n *Node) routeHoldDown() time.Duration {
	const perRoute = 2 * time.Millisecond
	return min(time.Duration(len(n.table.index)+1)*perRoute, n.config.TCInterval/5)
}

func (n *Node) scheduleRoutes() {
	n.routesAt = min(n.routesAt, max(n.now, n.routesComputed+n.routeHoldDown()))
}

// expediteRoutes shortens the wait after a change to one of our own links, about
// which no other node knows better.
func (n *Node) expediteRoutes() {
	n.routesAt = min(n.routesAt, max(n.now, n.routesComputed+n.routeHoldDown()/8))
}

func (n *Node) computeRoutes() []protocol.RouteChange {
	n.routesAt, n.routesComputed = Never, n.now
	n.counters.RoutingCalculations++
	for _, in := range n.instances {
		if in.pathsStale {
			in.computePaths()
		}
		in.collect()
	}
	n.table.begin()
	n.routing(&n.table)
	n.settle()
	return n.table.end()
}

// AddHosts offers a host route to each address that an instance has a path to.
func (t *Table) AddHosts(in *Instance) {
	addresses := &in.addresses
	// A neighbour's address is reached over its own link unless another way is
	// better.
	for _, nb := range in.neighbours {
		if len(nb.links) < 2 {
			continue
		}
		best := nb.BestLink()
		way, reached := in.label(nb.id)
		for _, l := range nb.links {
			if reached && best != nil && way.hops == 1 && compareLinks(l, best) == 0 {
				t.addHost(&addresses.entries[l.id], l, way)
			}
		}
	}
	for i, main := range addresses.main {
		way, reached := in.label(id(i))
		if !reached && main != id(i) {
			way, reached = in.label(main)
		}
		if reached && way.hops > 0 {
			t.addHost(&addresses.entries[i], in.firstHops[way.via].link, way)
		}
	}
	// Neighbours on different links may share a link address, which then is no
	// alias of either, but each next hop needs its route.
	for _, hop := range in.firstHops {
		if way, reached := in.label(hop.neighbour); reached && way.hops == 1 {
			t.addHost(&addresses.entries[hop.link.id], hop.link, way)
		}
	}
}

// A gateway is a node that announces networks, with the way to it.
type gateway struct {
	*entry
	way label
}

// AddNetworks offers a route to each network that is announced in an instance,
// through its nearest gateway (RFC 3626 §12.6).
func (t *Table) AddNetworks(in *Instance) {
	if in.networkCount == 0 {
		return
	}
	gateways := in.gateways[:0]
	for i := range in.addresses.entries {
		if e := &in.addresses.entries[i]; e.origin != nil && len(e.origin.networks) > 0 {
			if way, reached := in.label(id(i)); reached && way.hops > 0 {
				gateways = append(gateways, gateway{e, way})
			}
		}
	}
	slices.SortFunc(gateways, func(a, b gateway) int {
		return cmp.Or(cmp.Compare(a.way.cost, b.way.cost), cmp.Compare(a.way.via, b.way.via), a.addr.Compare(b.addr))
	})
	for _, g := range gateways {
		link := in.firstHops[g.way.via].link
		path := Path{NextHop: link.address, Interface: link.port.index, Hops: int(g.way.hops), Cost: g.way.cost}
		for _, n := range g.origin.networks {
			if _, ours := slices.BinarySearchFunc(in.networks, n.prefix, netip.Prefix.Compare); !ours {
				t.Add(n.prefix, path)
			}
		}
	}
	clear(gateways)
	in.gateways = gateways
}
