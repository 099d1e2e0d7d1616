package simnet

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/meshbed/meshbed/daemon"
)

// A Fate is how a packet's journey ends.
type Fate string

// The fates. Refused is the one that brings the sender an ICMP error: no route,
// or an unreachable one.
const (
	Arrived    Fate = "arrived"
	Refused    Fate = "refused"
	BrokenLink Fate = "was sent over a broken link"
	Looped     Fate = "looped"
)

// Lookup returns the route that a kernel would take: the longest prefix.
func (node *Node) Lookup(to netip.Addr) (daemon.Route, bool) {
	for bits := to.BitLen(); bits >= 0; bits-- {
		if route, ok := node.Table[netip.PrefixFrom(to, bits).Masked()]; ok {
			return route, true
		}
	}
	return daemon.Route{}, false
}

// holds reports whether a packet ends here: at one of the node's addresses, or
// in a network behind it that no longer route overrides.
func (node *Node) holds(to netip.Addr) bool {
	if slices.ContainsFunc(node.Config.Interfaces, func(in daemon.Interface) bool { return in.Address == to }) {
		return true
	}
	return slices.ContainsFunc(node.Config.Announce, func(p netip.Prefix) bool {
		route, routed := node.Lookup(to)
		return p.Contains(to) && (!routed || route.Prefix.Bits() <= p.Bits())
	})
}

// Walk forwards a packet hop by hop. The path begins with the sender and ends
// where the packet did.
func (n *Network) Walk(from *Node, to netip.Addr) ([]*Node, Fate) {
	path := []*Node{from}
	for at := from; !at.holds(to); {
		route, ok := at.Lookup(to)
		if !ok || route.Unreachable {
			return path, Refused
		}
		if at = at.peer(route.Interface, route.NextHop); at == nil {
			return path, BrokenLink
		}
		if slices.Contains(path, at) {
			return append(path, at), Looped
		}
		path = append(path, at)
	}
	return path, Arrived
}

// Reachable checks what every protocol promises once a network has settled: a
// packet gets from each live node to each address of every node that is joined
// to it, and does not loop on the way to any other.
func (n *Network) Reachable() error { return n.checkPaths(false) }

// Shortest is Reachable for a flat protocol: each path is a shortest one too.
func (n *Network) Shortest() error { return n.checkPaths(true) }

func (n *Network) checkPaths(shortest bool) error {
	for _, from := range n.Nodes {
		if from.Router == nil {
			continue
		}
		distances := n.Distances(from)
		for _, to := range n.Nodes {
			hops := distances[to.Index]
			for _, in := range to.Config.Interfaces {
				path, fate := n.Walk(from, in.Address)
				switch {
				case fate == Looped, hops >= 0 && (fate != Arrived || path[len(path)-1] != to):
					return fmt.Errorf("at %v, a packet from %v to %v (%v) %s along %v", n.now, from, in.Address, to, fate, path)
				case shortest && hops >= 0 && len(path)-1 != hops:
					return fmt.Errorf("at %v, a packet from %v to %v took %v; %d hops would do", n.now, from, in.Address, path, hops)
				}
			}
		}
	}
	return nil
}

// Must fails the test on an error, such as one from Reachable.
func (n *Network) Must(err error) {
	n.t.Helper()
	if err != nil {
		n.t.Fatalf("%v", err)
	}
}
