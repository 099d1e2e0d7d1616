package trees

import (
	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

// scope keeps a flood inside its originator's tree (paper §4.1.1).
//
// MPRs are chosen as if there were no trees, so a flood may have to step
// outside to reach all members. A node just outside relays it with a TTL of 1,
// which keeps a third tree from doing the same. A member that first hears such
// a copy sends it on, since no member's choice of MPRs has covered for it.
func (f *forest) scope(r *olsr.Received, v *olsr.Verdict) {
	var inside bool
	switch r.Type() {
	case wire.TypeTreeMembers:
		if isReport(r) {
			return
		}
		inside = r.Originator() == f.branch.root
	case wire.TypeLeaf:
		inside = f.isMember(r.Originator())
	case wire.TypeTC, wire.TypeLQTC, wire.TypeMID, wire.TypeHNA:
		if !f.mode.scoped() {
			return
		}
		inside = f.isMember(r.Originator())
	default:
		return
	}
	sendersTree := f.treeOf(r.Sender.Address())
	switch {
	case inside && r.TTL() == 1 && r.Hops() > 0:
		v.Relay = (v.Process || r.Sender.Selector()) && forwards(f.in.Willingness())
		v.TTL = olsr.FloodTTL - 1 - min(r.Hops(), olsr.FloodTTL-1)
	case inside:
	default:
		// Packets from two hops away may come for any address of a neighbour.
		v.Process = v.Process && r.Type() == wire.TypeMID && r.Hops() == 0
		fromItsTree := f.inTree() && sendersTree.IsValid() && sendersTree != f.branch.root && r.TTL() > 1
		v.Relay, v.TTL, v.Remember = v.Relay && fromItsTree && f.bridges(r.Sender), 1, fromItsTree
	}
}

// bridges reports whether the node has another neighbour in a sender's tree.
func (f *forest) bridges(sender *olsr.Neighbour) bool {
	tree := f.treeOf(sender.Address())
	for p := range f.branching {
		if p.root == tree && p.node != sender.Address() {
			return true
		}
	}
	return false
}

// advertise puts the branches into TCs. A member whose MPRs are all in other
// trees would otherwise be unknown in its own. While trees are forming, a
// neighbour that takes no part is listed, so that there is a TC to show that.
func (f *forest) advertise(neighbour *olsr.Neighbour, listed bool) bool {
	p := f.peers[neighbour.Address()]
	switch {
	case !f.inTree() || p == nil:
		return listed
	case p.root != f.branch.root:
		return !f.mode.scoped() && (listed || !p.root.IsValid())
	}
	return listed || p.parent == f.self || p.node == f.branch.parent && len(f.members.below) > 0
}
