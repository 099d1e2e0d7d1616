package olsr

import (
	"net/netip"
	"slices"
	"time"
)

// A Neighbour is a node to which there is at least one link, of any state
// (RFC 3626 §4.3). Do not keep one past the call that gave it.
type Neighbour struct {
	symmetric, selector, mpr bool
	// chosen is set while a selection of MPRs is under way.
	chosen        bool
	willingness   uint8
	id            id
	address       netip.Addr
	selectorUntil time.Duration
	links         []*Link
	twoHop        arcSet
}

// Address is the neighbour's main address.
func (n *Neighbour) Address() netip.Addr { return n.address }

// Symmetric reports whether any link to the neighbour is.
func (n *Neighbour) Symmetric() bool { return n.symmetric }

// Selector reports whether the neighbour has chosen us as an MPR.
func (n *Neighbour) Selector() bool { return n.selector }

// MPR reports whether the last selection chose the neighbour.
func (n *Neighbour) MPR() bool { return n.mpr }

// Willingness is what the neighbour's last HELLO said.
func (n *Neighbour) Willingness() uint8 { return n.willingness }

// Links lists the links to the neighbour.
func (n *Neighbour) Links() []*Link { return n.links }

// BestLink is the cheapest link that can carry routes, of equals the one on the
// fastest interface, or nil.
func (n *Neighbour) BestLink() *Link {
	var best *Link
	for _, l := range n.links {
		if l.cost != noCost && (best == nil || compareLinks(l, best) < 0) {
			best = l
		}
	}
	return best
}

// Neighbours lists the neighbours in the order of their addresses.
func (in *Instance) Neighbours() []*Neighbour { return in.neighbours }

// Neighbour returns the neighbour of that main address, or nil.
func (in *Instance) Neighbour(main netip.Addr) *Neighbour {
	if i := in.addresses.lookup(main); i != none {
		return in.addresses.entries[i].neighbour
	}
	return nil
}

func (in *Instance) ensureNeighbour(main id) *Neighbour {
	e := &in.addresses.entries[main]
	if e.neighbour == nil {
		e.neighbour = &Neighbour{id: main, address: e.addr, willingness: WillDefault}
		at, _ := slices.BinarySearchFunc(in.neighbours, e.addr, func(n *Neighbour, a netip.Addr) int { return n.address.Compare(a) })
		in.neighbours = slices.Insert(in.neighbours, at, e.neighbour)
	}
	return e.neighbour
}

func (in *Instance) removeNeighbour(nb *Neighbour) {
	in.addresses.entries[nb.id].neighbour = nil
	in.neighbours = slices.DeleteFunc(in.neighbours, func(other *Neighbour) bool { return other == nb })
}

// updateNeighbour follows a change in the symmetry of a link (RFC 3626 §8.1
// and §8.5).
func (in *Instance) updateNeighbour(nb *Neighbour) {
	symmetric := slices.ContainsFunc(nb.links, func(l *Link) bool { return l.state == Symmetric })
	if symmetric == nb.symmetric {
		return
	}
	nb.symmetric = symmetric
	if symmetric {
		in.notify(Event{Kind: NeighbourUp, From: nb.address})
		return
	}
	in.notify(Event{Kind: NeighbourDown, From: nb.address})
	in.expireArcs(in.twoHopOf(nb), Never)
	if nb.selector {
		in.setSelector(nb, false)
		in.TC.SendSoon() // RFC 3626 §9.3
	}
}

// HoldSelector makes a symmetric neighbour an MPR selector for validity from
// now, without a HELLO. A validity of 0 ends that at once.
func (in *Instance) HoldSelector(nb *Neighbour, validity time.Duration) {
	nb.selectorUntil = in.node.now + validity
	in.setSelector(nb, nb.symmetric && validity > 0)
	in.linkTimer.NoLaterThan(after(nb.selectorUntil))
}

func (in *Instance) setSelector(nb *Neighbour, selector bool) {
	if nb.selector == selector {
		return
	}
	nb.selector = selector
	kind := SelectorLost
	if selector {
		kind = SelectorAdded
	}
	in.notify(Event{Kind: kind, From: nb.address})
	in.TC.Reset()
	// Selectors win ties between next hops.
	in.recomputePaths()
}
