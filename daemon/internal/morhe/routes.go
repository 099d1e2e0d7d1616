package morhe

import (
	"net/netip"
	"slices"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/internal/prefix"
)

// A view is what can be reached on one side.
type view struct {
	// hosts are the other nodes' addresses.
	hosts                    []netip.Prefix
	announcements, fromPeers []olsr.Announcement
	// networks are the prefixes of announcements.
	networks prefix.Set
}

// view sets apart, in a cluster that the node serves, what its peers there have
// brought from above.
func (s *side) view(serving bool) (v view) {
	for _, n := range s.in.Announcements(s.in.Path) {
		if _, peer := s.peers[n.Gateway]; peer && serving {
			v.fromPeers = append(v.fromPeers, n)
		} else {
			v.announcements = append(v.announcements, n)
		}
	}
	for a := range s.in.Paths {
		if p := olsr.HostPrefix(a); s.in.Node().Accepts(p) {
			v.hosts = append(v.hosts, p)
		}
	}
	var networks []netip.Prefix
	for _, gateway := range v.announcements {
		networks = slices.AppendSeq(networks, gateway.Networks)
	}
	v.networks = prefix.NewSet(networks)
	return v
}

// fill makes the node's table: the cluster first, then the backbone (paper
// Figure 4). From the same facts it sets each side's HNAs.
func (b *backbone) fill(t *olsr.Table) {
	views := make([]view, len(b.sides))
	for i, s := range b.sides[:b.top+1] {
		views[i] = s.view(i < b.top)
		t.AddHosts(s.in)
	}
	var subnets []netip.Prefix
	for i, s := range b.sides[:b.top+1] {
		t.AddAnnounced(views[i].announcements)
		if i < b.top && s.subnet.IsValid() {
			t.Refuse(s.subnet)
			subnets = append(subnets, s.subnet)
		}
	}
	// Where the backbone is split, the cluster's nodes send through this one to a peer.
	for _, v := range views {
		t.AddAnnounced(v.fromPeers)
	}
	b.announce(views, prefix.NewSet(subnets))
}

func (b *backbone) announce(views []view, subnets prefix.Set) {
	for i, s := range b.sides {
		s.announced = nil
		if i <= b.top {
			s.announced = b.reduce(b.offer(i, views, subnets), s.rivals, i < b.top).Prefixes()
		}
		if i < b.top {
			s.in.SetNetworkTTL(downwardTTL)
		} else {
			s.in.SetNetworkTTL(olsr.FloodTTL)
		}
		s.in.SetNetworks(s.announced)
	}
}

// offer gathers what the node can do for one side: its subnets, and all that it
// reaches on the other sides. A subnet stands for the nodes in it, so of the
// clusters' nodes only visitors are named.
func (b *backbone) offer(to int, views []view, subnets prefix.Set) prefix.Set {
	offer := slices.Concat(subnets.Prefixes(), b.node.Config().Announce)
	var beneath, backboneHosts []netip.Prefix
	for from, v := range views {
		switch from {
		case to:
			continue
		case b.top:
			backboneHosts, offer = v.hosts, append(offer, v.networks.Prefixes()...)
		default:
			beneath = append(append(beneath, v.hosts...), v.networks.Prefixes()...)
		}
		beneath = append(beneath, b.sides[from].addresses...)
	}
	s, here := b.sides[to], views[to]
	s.noteRivals(here.networks, prefix.NewSet(offer, beneath, backboneHosts))
	add := func(prefixes []netip.Prefix, covers prefix.Set) {
		for _, p := range prefixes {
			if !prefix.Implied(p, covers, s.rivals) {
				offer = append(offer, p)
			}
		}
	}
	add(beneath, subnets)
	add(backboneHosts, views[b.top].networks)
	if to == b.top {
		return prefix.NewSet(offer)
	}
	// What the cluster has itself, the node would only send back into it.
	local := prefix.NewSet(here.hosts, s.addresses, here.networks.Prefixes())
	return prefix.NewSet(slices.DeleteFunc(offer, local.Has))
}

// noteRivals keeps a rival for as long as the node reaches anything within it, even
// after it is withdrawn. Lists then only grow more exact; otherwise two nodes that
// give way to each other would change theirs for ever.
func (s *side) noteRivals(announced, reached prefix.Set) {
	rivals := prefix.NewSet(announced.Prefixes(), s.rivals.Prefixes()).Prefixes()
	if len(rivals) > maxRivals {
		rivals = slices.Clone(announced.Prefixes())
	}
	s.rivals = prefix.NewSet(slices.DeleteFunc(rivals, func(p netip.Prefix) bool { return !reached.HasWithin(p) }))
}

// reduce checks for redundancy downward alone, as the paper does: a gateway further
// up may announce the same shorter prefix, unseen from here.
func (b *backbone) reduce(offer, rivals prefix.Set, downward bool) prefix.Set {
	if b.config.RedundancyCheck && downward {
		offer = prefix.DropRedundant(offer, rivals)
	}
	if b.config.Compacting {
		offer = prefix.Compact(offer, rivals)
	}
	return offer
}
