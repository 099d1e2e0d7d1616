package olsr

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/meshbed/meshbed/daemon/wire"
)

// An Announcement is a network in an HNA, with the way to its gateway.
type Announcement struct {
	Prefix  netip.Prefix
	Gateway netip.Addr
	Path    Path
}

// Announcements lists the networks of the gateways to which way finds a path,
// those of the nearest gateway first.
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
			for _, n := range e.origin.networks {
				list = append(list, Announcement{n.prefix, e.addr, path})
			}
		}
	}
	slices.SortStableFunc(list, func(a, b Announcement) int {
		return cmp.Or(cmp.Compare(a.Path.Cost, b.Path.Cost), a.Gateway.Compare(b.Gateway))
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
