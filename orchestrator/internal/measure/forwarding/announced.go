package forwarding

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"
)

// announcements are the networks behind nodes, and whether routes lead to them.
type announcements struct {
	networks []announced
	// complete holds until stale is set.
	stale, complete bool
}

// announced is one network, with the nodes that announce it.
type announced struct {
	// probe is an address of it that no longer prefix claims.
	probe    netip.Addr
	gateways []int32
}

func newAnnouncements(n *Network) announcements {
	gateways := map[netip.Prefix][]int32{}
	for i, node := range n.plan.Nodes {
		for _, prefix := range node.Announce {
			gateways[prefix.Masked()] = append(gateways[prefix.Masked()], int32(i))
		}
	}
	a := announcements{complete: true}
	if len(gateways) == 0 {
		return a
	}
	claimed := slices.AppendSeq(slices.Clone(n.plan.Nodes[0].Routing.Config.MeshPrefixes), maps.Keys(gateways))
	for address := range n.ports {
		claimed = append(claimed, hostPrefix(address))
	}
	slices.SortFunc(claimed, byStart)
	for _, prefix := range slices.SortedFunc(maps.Keys(gateways), byStart) {
		probe, found := unclaimed(prefix, claimed)
		if _, isNode := n.ports[probe]; found && !isNode {
			a.networks = append(a.networks, announced{probe, gateways[prefix]})
		}
	}
	return a
}

func byStart(a, b netip.Prefix) int { return cmp.Or(a.Addr().Compare(b.Addr()), a.Bits()-b.Bits()) }

// unclaimed returns the first address of a prefix that lies in no longer one of a sorted list.
func unclaimed(prefix netip.Prefix, claimed []netip.Prefix) (netip.Addr, bool) {
	address := prefix.Addr()
	first, _ := slices.BinarySearchFunc(claimed, prefix, byStart)
	for _, other := range claimed[first:] {
		if !address.IsValid() || address.Less(other.Addr()) {
			break
		}
		if other.Bits() > prefix.Bits() && other.Contains(address) {
			address = lastOf(other).Next()
		}
	}
	return address, prefix.Contains(address)
}

func lastOf(prefix netip.Prefix) netip.Addr {
	bytes := prefix.Addr().AsSlice()
	for bit := prefix.Bits(); bit < 8*len(bytes); bit++ {
		bytes[bit/8] |= 0x80 >> (bit % 8)
	}
	last, _ := netip.AddrFromSlice(bytes)
	return last
}

// NetworksReached reports whether a packet for each announced network arrives at
// one of its gateways, from every live node that is joined to a live one.
func (n *Network) NetworksReached() bool {
	a := &n.announced
	if n.labelComponents(); a.stale {
		a.stale, a.complete = false, !slices.ContainsFunc(a.networks, n.missed)
	}
	return a.complete
}

func (n *Network) missed(network announced) bool {
	component, served := n.survey.component, map[int32]bool{}
	for _, gateway := range network.gateways {
		served[component[gateway]] = true
	}
	fates := n.follow(network.gateways, func(at int32) int32 {
		from, to, _ := n.NextHop(int(at), network.probe)
		return n.across(direction{from, to})
	})
	for node, fate := range fates {
		if fate < 0 && component[node] != nowhere && served[component[node]] {
			return true
		}
	}
	return false
}
