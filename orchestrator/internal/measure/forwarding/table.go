package forwarding

import (
	"cmp"
	"net/netip"
	"slices"
	"sort"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
)

// table is one node's routes, but for its host routes to main addresses, which
// are in Network.hostRoutes. Routes name a hop by its place in hops, from 1.
type table struct {
	hops []hop
	// otherHosts holds the host routes to addresses that are no node's main one.
	otherHosts map[netip.Addr]uint16
	// networks is sorted by length, longest first.
	networks []networkRoute
	size     int
}

// hop is one of the ways in which a node's routes send a packet on.
type hop struct {
	// The direction's from is nowhere for a route that refuses packets.
	direction
	// onLink marks a network route without a gateway, which hands a packet straight to its destination.
	onLink bool
	// next is the node that gets the packet, or nowhere while the link is down.
	next int32
}

type networkRoute struct {
	prefix netip.Prefix
	// The route covers the destinations ranked from first up to, but not including, end.
	first, end int32
	hop        uint16
}

// Size returns how many routes a node holds.
func (n *Network) Size(node int) int { return n.tables[node].size }

// SetRoute adds, replaces or removes one route of a node, and reports whether packets now go another way.
func (n *Network) SetRoute(node int, change daemon.RouteChange) (changed bool) {
	t := &n.tables[node]
	var chosen, previous uint16
	if !change.Removed {
		chosen = n.internHop(node, change.Route)
	}
	if !change.Prefix.IsSingleIP() {
		previous = n.setNetwork(t, change.Prefix.Masked(), chosen)
	} else if rank, ok := n.rankOf(change.Prefix.Addr()); ok {
		slot := &n.hostRoutes[int(rank)*len(n.tables)+node]
		previous, *slot = *slot, chosen
		if previous != chosen {
			n.survey.touch(rank, rank+1)
		}
	} else {
		previous = t.setOtherHost(change.Prefix.Addr(), chosen)
		n.announced.stale = true
	}
	t.size += int(min(chosen, 1)) - int(min(previous, 1))
	return chosen != previous
}

// Routes returns a node's routes, sorted by prefix. Their hop counts are not kept.
func (n *Network) Routes(node int) []daemon.Route {
	t := &n.tables[node]
	routes := make([]daemon.Route, 0, t.size)
	add := func(prefix netip.Prefix, chosen uint16) {
		h := t.hops[chosen-1]
		route := daemon.Route{Prefix: prefix, Unreachable: h.from == nowhere}
		if h.from != nowhere {
			route.Interface = slices.Index(n.plan.Nodes[node].Ports, h.from)
		}
		if h.to != nowhere {
			route.NextHop = n.plan.Ports[h.to].Address
		}
		routes = append(routes, route)
	}
	for rank, destination := range n.ranked {
		if chosen := n.hostRoutes[rank*len(n.tables)+node]; chosen != 0 {
			add(hostPrefix(n.mainAddress(destination)), chosen)
		}
	}
	for address, chosen := range t.otherHosts {
		add(hostPrefix(address), chosen)
	}
	for _, route := range t.networks {
		add(route.prefix, route.hop)
	}
	slices.SortFunc(routes, func(a, b daemon.Route) int { return a.Prefix.Compare(b.Prefix) })
	return routes
}

func hostPrefix(address netip.Addr) netip.Prefix { return netip.PrefixFrom(address, address.BitLen()) }

func (n *Network) rankOf(address netip.Addr) (int32, bool) {
	port, ok := n.ports[address]
	if !ok {
		return 0, false
	}
	node := n.plan.Ports[port].Node
	return n.rank[node], n.plan.Nodes[node].Ports[0] == port
}

func (n *Network) internHop(node int, route daemon.Route) uint16 {
	h := hop{direction: direction{nowhere, nowhere}}
	if ports := n.plan.Nodes[node].Ports; !route.Unreachable && route.Interface >= 0 && route.Interface < len(ports) {
		h.from = ports[route.Interface]
		switch {
		case route.NextHop.IsValid():
			h.to = n.facing(h.from, route.NextHop)
		case route.Prefix.IsSingleIP():
			h.to = n.facing(h.from, route.Prefix.Addr())
		default:
			h.onLink = true
		}
	}
	t := &n.tables[node]
	for i, known := range t.hops {
		if known.direction == h.direction && known.onLink == h.onLink {
			return uint16(i + 1)
		}
	}
	h.next = n.across(h.direction)
	t.hops = append(t.hops, h)
	return uint16(len(t.hops))
}

func (t *table) setOtherHost(address netip.Addr, chosen uint16) (previous uint16) {
	previous = t.otherHosts[address]
	if chosen == 0 {
		delete(t.otherHosts, address)
		return previous
	}
	if t.otherHosts == nil {
		t.otherHosts = map[netip.Addr]uint16{}
	}
	t.otherHosts[address] = chosen
	return previous
}

func (n *Network) setNetwork(t *table, prefix netip.Prefix, chosen uint16) (previous uint16) {
	route := networkRoute{prefix: prefix, hop: chosen}
	route.first = int32(sort.Search(len(n.ranked), func(rank int) bool {
		return !n.mainAddress(n.ranked[rank]).Less(prefix.Addr())
	}))
	route.end = route.first + int32(sort.Search(len(n.ranked)-int(route.first), func(i int) bool {
		return !prefix.Contains(n.mainAddress(n.ranked[int(route.first)+i]))
	}))

	at, found := searchNetworks(t.networks, prefix)
	if found {
		previous = t.networks[at].hop
		t.networks = slices.Delete(t.networks, at, at+1)
	}
	if chosen != 0 {
		t.networks = slices.Insert(t.networks, at, route)
	}
	if previous != chosen {
		n.survey.touch(route.first, route.end)
		n.announced.stale = true
	}
	return previous
}

func searchNetworks(networks []networkRoute, prefix netip.Prefix) (at int, found bool) {
	return slices.BinarySearchFunc(networks, prefix, func(r networkRoute, p netip.Prefix) int {
		return cmp.Or(p.Bits()-r.prefix.Bits(), r.prefix.Addr().Compare(p.Addr()))
	})
}

// lookup returns the hop of a node's longest match for an address, or 0.
func (n *Network) lookup(node int, address netip.Addr) uint16 {
	t := &n.tables[node]
	if rank, ok := n.rankOf(address); ok {
		if chosen := n.hostRoutes[int(rank)*len(n.tables)+node]; chosen != 0 {
			return chosen
		}
	} else if chosen := t.otherHosts[address]; chosen != 0 {
		return chosen
	}
	// One search for each length of prefix that the table has.
	for rest := t.networks; len(rest) > 0; {
		bits := rest[0].prefix.Bits()
		wanted, _ := address.Prefix(bits) // one of the other family matches nothing
		if at, found := searchNetworks(rest, wanted); found {
			return rest[at].hop
		}
		rest = rest[sort.Search(len(rest), func(i int) bool { return rest[i].prefix.Bits() < bits }):]
	}
	return 0
}

// NextHop returns the ports between which a node sends a packet for an
// address, whether or not their link is up. It fails where the node has no
// route, or one that refuses the packet or leads to nobody.
func (n *Network) NextHop(node int, address netip.Addr) (from, to impairments.Port, ok bool) {
	chosen := n.lookup(node, address)
	if chosen == 0 {
		return nowhere, nowhere, false
	}
	h := n.tables[node].hops[chosen-1]
	if h.onLink {
		h.to = n.facing(h.from, address)
	}
	return h.from, h.to, h.to != nowhere
}

// Delivers reports whether a node keeps a packet for an address: the address
// is its own, or nobody's and inside a network that the node announces.
func (n *Network) Delivers(node int, address netip.Addr) bool {
	if owner, ok := n.Owner(address); ok {
		return owner == node
	}
	return slices.ContainsFunc(n.plan.Nodes[node].Announce, func(p netip.Prefix) bool { return p.Contains(address) })
}

// Path returns the nodes that a packet for an address passes, from its sender
// on, and whether it arrives. A path that loops ends with the first repeat.
func (n *Network) Path(node int, address netip.Addr) (path []int, arrives bool) {
	for !slices.Contains(path, node) {
		path = append(path, node)
		if n.Delivers(node, address) {
			return path, true
		}
		from, to, ok := n.NextHop(node, address)
		if !ok || !n.up[direction{from, to}] {
			return path, false
		}
		node = n.plan.Ports[to].Node
	}
	return append(path, node), false
}
