package morhe

import (
	"maps"
	"net/netip"
	"slices"
)

// sideStatus describes one instance of a backbone node.
type sideStatus struct {
	Level   int        `json:"level"`
	Address netip.Addr `json:"address"`
	// Role is backbone in a cluster that the node serves, member on its highest
	// side with a neighbour, and idle above that.
	Role      string         `json:"role"`
	Subnet    netip.Prefix   `json:"subnet,omitzero"`
	Announced []netip.Prefix `json:"announced,omitempty"`
	// Peers are the other backbone nodes that serve the same cluster.
	Peers []netip.Addr `json:"peers,omitempty"`
}

func (b *backbone) status() (sides []sideStatus) {
	for i, s := range b.sides {
		role := "member"
		if i < b.top {
			role = "backbone"
		} else if i > b.top {
			role = "idle"
		}
		peers := slices.SortedFunc(maps.Keys(s.peers), netip.Addr.Compare)
		peers = slices.DeleteFunc(peers, func(a netip.Addr) bool { return s.peers[a] < b.node.Now() })
		sides = append(sides, sideStatus{s.in.Level(), s.in.Main(), role, s.subnet, s.announced, peers})
	}
	return sides
}
