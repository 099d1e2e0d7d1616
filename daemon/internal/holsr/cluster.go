package holsr

import (
	"net/netip"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

// plug waits for the first sign of a head, so that a level without any is plain
// OLSR to the byte.
func (l *level) plug() {
	if l.scoped {
		return
	}
	l.scoped = true
	l.in.Plug(olsr.Hooks{
		WithHello: l.sendCIA,
		Scope:     l.scope,
		Preferred: l.inside,
		// A TC lists its own cluster alone: nothing else could tell a head which
		// of the nodes that send no TC are its members.
		Advertise: func(nb *olsr.Neighbour, listed bool) bool { return listed && l.inside(nb) },
		Event:     l.watch,
	})
}

// inside reports whether a neighbour is on our side of any border. There is none
// unless both have a head.
func (l *level) inside(nb *olsr.Neighbour) bool {
	theirs := l.election.headOf(nb.Address())
	return theirs == l.head() || !theirs.IsValid() || !l.head().IsValid()
}

func (l *level) borderMoved() {
	l.in.MPRsChanged()
	l.in.TC.Reset()
	l.membersChanged()
}

// scope keeps floods within the cluster. A TC or MID also reaches the nodes two
// hops from its originator, whatever their cluster (paper §II.B.4).
func (l *level) scope(r *olsr.Received, v *olsr.Verdict) {
	if l.inside(r.Sender) {
		return
	}
	switch r.Type() {
	case wire.TypeTC, wire.TypeLQTC, wire.TypeMID:
		direct := r.Hops() == 0
		v.Process = v.Process && r.Hops() <= 1
		v.Relay, v.TTL, v.Remember = v.Relay && direct, 1, direct
	case wire.TypeHNA, wire.TypeHTC:
		*v = olsr.Verdict{}
	}
}

func (l *level) watch(e olsr.Event) {
	switch e.Kind {
	case olsr.LinkChanged:
		if e.From == l.election.parent {
			l.elect()
		}
		if l.in.Neighbour(e.From) == nil {
			l.election.forget(e.From)
		}
	case olsr.NeighbourDown:
		l.election.forget(e.From)
		if l.head().IsValid() {
			// Two nodes that lose the same neighbour route through each other until told.
			l.in.Hello.SendSoon()
		}
		fallthrough
	case olsr.NeighbourUp:
		l.elect()
		l.membersChanged()
	case olsr.EdgeAdded, olsr.EdgeRemoved:
		if _, was := l.members.set[e.From]; was {
			l.membersChanged()
		}
	}
}

// members are the other nodes of the cluster, by their main addresses.
type members struct {
	list  []netip.Addr
	set   map[netip.Addr]struct{}
	fresh bool
}

func (l *level) membersChanged() {
	l.members.fresh = false
	if l.head().IsValid() {
		l.in.PathsChanged()
	}
}

// cluster finds the members: the neighbours that name our head, and all that
// members' TCs list.
func (l *level) cluster() *members {
	m := &l.members
	if m.fresh {
		return m
	}
	if m.set == nil {
		m.set = map[netip.Addr]struct{}{}
	}
	clear(m.set)
	m.list, m.fresh = m.list[:0], true
	add := func(a netip.Addr) {
		if _, known := m.set[a]; !known {
			m.set[a], m.list = struct{}{}, append(m.list, a)
		}
	}
	for _, nb := range l.in.Neighbours() {
		if nb.Symmetric() && l.inside(nb) {
			add(nb.Address())
		}
	}
	for i := 0; i < len(m.list); i++ {
		for a := range l.in.Edges(m.list[i]) {
			if nb := l.in.Neighbour(a); a != l.in.Main() && (nb == nil || !nb.Symmetric()) {
				add(a)
			}
		}
	}
	return m
}

func (l *level) isMember(a netip.Addr) bool {
	_, member := l.cluster().set[a]
	return member
}

// setPathRules allows only the paths that each node on them also knows. Others
// would loop, as a node knows the clusters next door in part.
func (l *level) setPathRules() {
	within := olsr.PathRule{Transit: l.isMember}
	switch {
	case !l.head().IsValid():
		l.members = members{}
		l.in.SetPathRules()
	case l.node.Config().ETX:
		// A limit on hops would take a short lossy path before a longer good one.
		l.in.SetPathRules(within, olsr.PathRule{MaxHops: 2})
	default:
		l.in.SetPathRules(olsr.PathRule{MaxHops: 3}, within)
	}
}

// wayTo finds the path to a member that stays among members. Only they have heard
// what it announces.
func (l *level) wayTo(member netip.Addr) (olsr.Path, bool) {
	switch {
	case !l.head().IsValid():
		return l.in.Path(member)
	case !l.isMember(member):
		return olsr.Path{}, false
	case l.node.Config().ETX:
		return l.in.PathBy(0, member)
	default:
		return l.in.PathBy(1, member)
	}
}

// wayUp is the path toward the head. The CIAs give a shortest one at once; under
// ETX the TCs may know a cheaper one.
func (l *level) wayUp() (olsr.Path, bool) {
	if l.node.Config().ETX && l.head().IsValid() {
		if path, ok := l.wayTo(l.head()); ok {
			return path, true
		}
	}
	nb := l.in.Neighbour(l.election.parent)
	if nb == nil || nb.BestLink() == nil {
		return olsr.Path{}, false
	}
	link, hops := nb.BestLink(), int(l.election.chosen.distance)
	return olsr.Path{NextHop: link.Address(), Interface: link.Interface(), Hops: hops, Cost: link.Cost() + uint32(hops-1)*olsr.UnitCost}, true
}
