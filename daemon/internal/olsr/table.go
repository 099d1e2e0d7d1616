package olsr

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/meshbed/meshbed/daemon/protocol"
)

// A Table is a node's forwarding table while it is being filled. The first
// offer for a prefix wins, so the order of offers is the order of preference.
// What differs from the last filling becomes route changes.
type Table struct {
	node  *Node
	slots []slot
	index map[netip.Prefix]int32
	free  []int32
	// round numbers the fillings.
	round uint32
	// offered counts the routes of this filling.
	offered int
	changes []protocol.RouteChange
}

// A slot holds the route for one prefix, or is free and has no valid prefix.
type slot struct {
	prefix netip.Prefix
	forwarding
	cost  uint32
	round uint32
	// filtered is set on a route that a new configuration forbids.
	filtered bool
}

// forwarding is the part of a route whose change the host must hear of.
type forwarding struct {
	// nextHop is invalid in an unreachable route.
	nextHop netip.Addr
	iface   int16
	hops    uint16
}

// noInterface marks a slot that the host has no route for, or one over an
// interface that is gone or has another index now.
const noInterface = -1

func (s *slot) route() protocol.Route {
	return protocol.Route{Prefix: s.prefix, NextHop: s.nextHop, Interface: int(s.iface), Hops: int(s.hops), Unreachable: !s.nextHop.IsValid()}
}

// Add offers a route to a prefix along a path, of which NextHop, Interface, Hops
// and Cost count. It reports whether the route was taken: it is not for a prefix
// that has one, that is the node's own, or that the node does not accept.
func (t *Table) Add(prefix netip.Prefix, path Path) bool {
	return t.offer(t.slotFor(prefix.Masked()), forwarding{path.NextHop, int16(path.Interface), uint16(path.Hops)}, path.Cost)
}

// Refuse offers a route that answers packets for a prefix with an ICMP error.
func (t *Table) Refuse(prefix netip.Prefix) bool { return t.Add(prefix, Path{}) }

// Has reports whether this filling has a route for exactly that prefix.
func (t *Table) Has(prefix netip.Prefix) bool {
	at, ok := t.index[prefix]
	return ok && t.slots[at].round == t.round
}

// HostPrefix is the prefix that holds one address alone.
func HostPrefix(a netip.Addr) netip.Prefix { return netip.PrefixFrom(a, a.BitLen()) }

// addHost is Add without the search, where the entry remembers its slot.
func (t *Table) addHost(e *entry, link *Link, way label) {
	prefix := HostPrefix(e.addr)
	if uint(e.slot) >= uint(len(t.slots)) || t.slots[e.slot].prefix != prefix {
		e.slot = t.slotFor(prefix)
	}
	t.offer(e.slot, forwarding{link.address, int16(link.port.index), way.hops}, way.cost)
}

// slotFor returns the slot of a prefix, a new one if need be, or -1 if the
// prefix may have none.
func (t *Table) slotFor(prefix netip.Prefix) int32 {
	if at, ok := t.index[prefix]; ok {
		return at
	}
	if !t.node.routes(prefix) {
		return -1
	}
	if len(t.index) >= maxRoutes {
		t.node.OverLimit()
		return -1
	}
	at := int32(len(t.slots))
	if last := len(t.free) - 1; last >= 0 {
		at, t.free = t.free[last], t.free[:last]
	} else {
		t.slots = append(t.slots, slot{})
	}
	if t.index == nil {
		t.index = map[netip.Prefix]int32{}
	}
	t.index[prefix] = at
	t.slots[at] = slot{prefix: prefix, forwarding: forwarding{iface: noInterface}, round: t.round - 1}
	return at
}

// routes reports whether the node may have a route to a prefix.
func (n *Node) routes(p netip.Prefix) bool {
	return n.Accepts(p) && (!p.IsSingleIP() || !n.Owns(p.Addr())) && !slices.Contains(n.config.Announce, p)
}

func (t *Table) offer(at int32, f forwarding, cost uint32) bool {
	if at < 0 || t.slots[at].round == t.round || t.slots[at].filtered {
		return false
	}
	s := &t.slots[at]
	s.round, s.cost = t.round, cost
	t.offered++
	if s.forwarding != f {
		s.forwarding = f
		t.changes = append(t.changes, protocol.RouteChange{Route: s.route()})
	}
	return true
}

func (t *Table) begin() {
	t.round++
	t.offered = 0
	t.changes = reuse(t.changes)
}

// end removes the routes that were not offered again, and returns the changes
// in an order that the kernel accepts: a next hop's own route comes before those
// through it.
func (t *Table) end() []protocol.RouteChange {
	direct := 0
	for i, c := range t.changes {
		if c.NextHop == c.Prefix.Addr() {
			t.changes[direct], t.changes[i] = c, t.changes[direct]
			direct++
		}
	}
	for i := 0; len(t.index) > t.offered; i++ {
		if s := &t.slots[i]; s.prefix.IsValid() && s.round != t.round {
			s.iface = max(s.iface, 0)
			t.changes = append(t.changes, protocol.RouteChange{Route: s.route(), Removed: true})
			delete(t.index, s.prefix)
			*s = slot{}
			t.free = append(t.free, int32(i))
		}
	}
	return t.changes
}

// Routes lists the whole table, in the order of Output.Routes.
func (n *Node) Routes() []protocol.Route {
	routes := make([]protocol.Route, 0, len(n.table.index))
	for i := range n.table.slots {
		if s := &n.table.slots[i]; s.prefix.IsValid() && s.iface != noInterface {
			routes = append(routes, s.route())
		}
	}
	rank := func(r protocol.Route) int {
		if r.NextHop == r.Prefix.Addr() {
			return 0
		}
		return 1
	}
	slices.SortFunc(routes, func(a, b protocol.Route) int { return cmp.Or(rank(a)-rank(b), a.Prefix.Compare(b.Prefix)) })
	return routes
}
