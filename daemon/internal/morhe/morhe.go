// Package morhe is Multi-level OLSR Routing using the HNA Extension (Voorhaen,
// Van de Velde and Blondia). A backbone node runs a core instance on each side,
// and tells each of the other by plain HNA. Every other node is plain OLSR, and
// the package adds no message type.
package morhe

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/internal/prefix"
	"github.com/meshbed/meshbed/daemon/wire"
)

// Config switches the two reductions of HNA messages.
type Config struct {
	RedundancyCheck, Compacting bool
}

const (
	// downwardTTL marks the HNAs that a backbone node sends into a cluster. Relays
	// keep the sum of TTL and hop count, so another backbone node there can tell
	// them from a gateway's, and never announces them upward again.
	downwardTTL = olsr.FloodTTL - 1
	// maxPeers bounds the other backbone nodes that are known in one cluster.
	maxPeers = 1 << 10
	// maxRivals bounds the prefixes of others that one side remembers.
	maxRivals = 1 << 15
)

// A backbone is a node with more than one side.
type backbone struct {
	node   *olsr.Node
	config Config
	// sides begin with the lowest.
	sides []*side
	// top indexes the highest side with a symmetric neighbour. The node is an
	// ordinary member there, and serves a cluster on each side below.
	top int
}

// A side is the instance on one cluster or backbone.
type side struct {
	in        *olsr.Instance
	addresses []netip.Prefix
	// subnet is the cluster's own prefix, if it has one.
	subnet netip.Prefix
	// peers says until when another backbone node's downward HNAs hold.
	peers map[netip.Addr]time.Duration
	// rivals are other nodes' prefixes here that the side's own have to outbid.
	rivals prefix.Set
	// announced is what the side's HNAs list.
	announced []netip.Prefix
}

// Attach starts MORHE on a node that has no instance yet.
func Attach(node *olsr.Node, config Config) {
	interfaces := node.Config().Interfaces
	groups := group(interfaces)
	if len(groups) == 1 {
		node.AddFlatInstance()
		return
	}
	b := &backbone{node: node, config: config}
	for _, indexes := range groups {
		first := interfaces[indexes[0]]
		s := &side{in: node.AddInstance(first.Address, indexes...), subnet: first.Subnet, peers: map[netip.Addr]time.Duration{}}
		for _, i := range indexes {
			s.addresses = append(s.addresses, olsr.HostPrefix(interfaces[i].Address))
		}
		s.in.Plug(olsr.Hooks{Accepted: s.noteDirection, Event: b.watchNeighbours})
		b.sides = append(b.sides, s)
	}
	node.RouteWith(b.fill)
	olsr.Describe(node, "morhe", b.status)
}

// group divides the interfaces into sides, lowest first. On one level, each subnet
// has its own side, below that of the interfaces without any. Those share one,
// since HNAs have no metric that could end a loop among equals.
func group(interfaces []olsr.Interface) [][]int {
	compare := func(i, j int) int {
		a, b := interfaces[i], interfaces[j]
		return cmp.Or(a.Level-b.Level, b.Subnet.Compare(a.Subnet))
	}
	var groups [][]int
	for i := range interfaces {
		at, found := slices.BinarySearchFunc(groups, i, func(g []int, i int) int { return compare(g[0], i) })
		if !found {
			groups = slices.Insert(groups, at, nil)
		}
		groups[at] = append(groups[at], i)
	}
	return groups
}

// watchNeighbours turns a node that has lost its backbone into an ordinary member,
// so that its cluster uses another backbone node, and back.
func (b *backbone) watchNeighbours(e olsr.Event) {
	if e.Kind != olsr.NeighbourUp && e.Kind != olsr.NeighbourDown {
		return
	}
	top := 0
	for i, s := range b.sides {
		if slices.ContainsFunc(s.in.Neighbours(), (*olsr.Neighbour).Symmetric) {
			top = i
		}
	}
	if top < b.top {
		b.sides[top].in.WithdrawNetworks()
	}
	if top != b.top {
		b.top = top
		b.node.RoutesChanged()
	}
}

// noteDirection learns which originators of HNAs serve this cluster too.
func (s *side) noteDirection(r *olsr.Received) {
	if r.Type() != wire.TypeHNA {
		return
	}
	node, from := s.in.Node(), r.Originator()
	until := node.Now() + r.Vtime().Duration()
	was, known := s.peers[from]
	switch downward := int(r.TTL())+int(r.Hops()) == downwardTTL; {
	case !downward && known && was >= node.Now():
		// What it announced downward is still held, but not past this message.
		s.peers[from] = min(was, until)
	case !downward && known:
		delete(s.peers, from)
		node.RoutesChanged()
	case !downward:
	case known || s.roomForPeer():
		s.peers[from] = until
		if !known {
			node.RoutesChanged()
		}
	}
}

func (s *side) roomForPeer() bool {
	node := s.in.Node()
	if len(s.peers) < maxPeers {
		return true
	}
	for peer, until := range s.peers {
		if until < node.Now() {
			delete(s.peers, peer)
		}
	}
	if len(s.peers) >= maxPeers {
		node.OverLimit()
	}
	return len(s.peers) < maxPeers
}
