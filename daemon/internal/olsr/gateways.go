package olsr

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/meshbed/meshbed/daemon/wire"
)

// An Announcement is what one gateway's HNAs list, with the way to it.
type Announcement struct {
	Gateway  netip.Addr
	Path     Path
	networks []network
}

// Networks yields the gateway's networks. It is valid until the next message.
func (a *Announcement) Networks(yield func(netip.Prefix) bool) {
	for _, n := range a.networks {
		if !yield(n.prefix) {
			return
		}
	}
}

// AddAnnounced offers a route to each network of some announcements, in order.
func (t *Table) AddAnnounced(list []Announcement) {
	for _, a := range list {
		for _, n := range a.networks {
			t.Add(n.prefix, a.Path)
		}
	}
}

// Announcements lists the gateways to which way finds a path, the nearest first.
func (in *Instance) Announcements(way func(gateway netip.Addr) (Path, bool)) []Announcement {
	if in.networkCount == 0 {
		return nil
	}
	var list []Announcement
	for i := range in.addresses.entries {
		e := &in.addresses.entries[i]
		if e.origin == nil || len(e.origin.networks) == 0 {
			continue
		}
		if path, ok := way(e.addr); ok {
			list = append(list, Announcement{e.addr, path, e.origin.networks})
		}
	}
	slices.SortFunc(list, func(a, b Announcement) int {
		if a.Path.Cost != b.Path.Cost {
			return cmp.Compare(a.Path.Cost, b.Path.Cost)
		}
		return a.Gateway.Compare(b.Gateway)
	})
	return list
}

// SetNetworkTTL changes the TTL with which the instance's HNAs set out.
func (in *Instance) SetNetworkTTL(ttl uint8) { in.networkTTL = ttl }

// WithdrawNetworks ends what the instance's HNAs have announced. RFC 3626 has no
// withdrawal, so it announces the same once more with the least validity.
func (in *Instance) WithdrawNetworks() {
	if in.hnaUntil >= in.node.now {
		in.sendNetworks(wire.MinTime)
		in.hnaUntil, in.flushAt = expired, in.node.now
		in.HNA.last = in.node.now
	}
	in.networks = nil
}
