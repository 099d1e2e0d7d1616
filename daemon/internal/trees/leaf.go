package trees

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

// A contact is a way from the node's tree into another (paper §4.1.2).
type contact struct {
	tree, leaf netip.Addr
	// distance counts the hops between the two roots, along the branches.
	distance uint16
}

func compareContacts(a, b contact) int {
	return cmp.Or(a.tree.Compare(b.tree), cmp.Compare(a.distance, b.distance), a.leaf.Compare(b.leaf))
}

// leaves is what the members know of the trees around their own.
type leaves struct {
	others map[netip.Addr]leafMessage
	// best has the nearest contact with each tree, in the order of the trees.
	best []contact
	// own are those of best that are this node's. It announces no others.
	own []contact
	// until is how long the node's last Leaf that named a tree may hold.
	until time.Duration
}

type leafMessage struct {
	contacts []contact
	until    time.Duration
}

func appendLeaf(body []byte, leaf netip.Addr, contacts []contact) []byte {
	body = wire.AppendAddr(body, leaf)
	for _, c := range contacts {
		body = append(bigEndian.AppendUint16(wire.AppendAddr(body, c.tree), c.distance), 0, 0)
	}
	return body
}

func (r *reader) leaf() (leaf netip.Addr, contacts []contact) {
	for leaf = r.addr(); len(r.rest) > 0; r.uint16() {
		contacts = append(contacts, contact{tree: r.addr(), leaf: leaf, distance: r.uint16()})
	}
	return leaf, contacts
}

// sendLeaf lists all the node's contacts, so that one left out is withdrawn.
func (f *forest) sendLeaf(timing olsr.Timing) {
	l, family := &f.leaves, f.node.Family()
	if len(l.own) > 0 {
		l.until = max(l.until, f.node.Now()+timing.Validity)
	} else if l.until <= f.node.Now() {
		return
	}
	room := (f.in.MaxBody() - family.AddrLen()) / (family.AddrLen() + 4)
	body := appendLeaf(nil, f.self, l.own[:min(len(l.own), room)])
	f.in.Send(olsr.AllInterfaces, olsr.Outgoing{Type: wire.TypeLeaf, Validity: timing.Validity, TTL: olsr.FloodTTL, Body: body})
}

func (f *forest) receiveLeaf(r *olsr.Received) error {
	body := reader{family: r.Family(), rest: r.Body()}
	leaf, contacts := body.leaf()
	if body.bad || leaf != r.Originator() {
		return wire.ErrBody
	}
	before, known := f.leaves.others[leaf]
	if len(contacts) > maxAdjacent || !known && len(f.leaves.others) >= 4*maxAdjacent {
		f.node.OverLimit()
		return nil
	}
	if !slices.Equal(before.contacts, contacts) {
		f.changed()
	}
	if f.leaves.others == nil {
		f.leaves.others = map[netip.Addr]leafMessage{}
	}
	if f.leaves.others[leaf] = (leafMessage{contacts, f.validUntil(r)}); len(contacts) == 0 {
		delete(f.leaves.others, leaf)
	}
	return nil
}

// entryInto returns the neighbour in another tree that is nearest to its root.
func (f *forest) entryInto(tree netip.Addr) (entry *peer) {
	for p := range f.branching {
		if p.root == tree && (p.forwards || p.depth == 0) && (entry == nil || p.depth < entry.depth) {
			entry = p
		}
	}
	return entry
}

func (f *forest) updateLeaves() {
	l := &f.leaves
	var all []contact
	for p := range f.branching {
		if (p.forwards || p.depth == 0) && (forwards(f.in.Willingness()) || f.super != nil) {
			all = append(all, contact{p.root, f.self, uint16(f.branch.depth) + 1 + uint16(p.depth)})
		}
	}
	for leaf, message := range l.others {
		if f.isMember(leaf) && f.holds(message.until) {
			all = append(all, message.contacts...)
		} else {
			delete(l.others, leaf)
		}
	}
	all = slices.DeleteFunc(all, func(c contact) bool { return c.tree == f.branch.root })
	slices.SortFunc(all, compareContacts)
	l.best = slices.CompactFunc(all, func(a, b contact) bool { return a.tree == b.tree })
	l.best = l.best[:min(len(l.best), maxAdjacent)]

	own := slices.DeleteFunc(slices.Clone(l.best), func(c contact) bool { return c.leaf != f.self })
	if !slices.Equal(own, l.own) {
		l.own = own
		f.sendSoon()
	}
}

// toward returns the neighbour that is next on the way to another tree by a
// leaf, which is this node or one below it. It is nil if there is no such way.
func (f *forest) toward(tree, leaf netip.Addr) *peer {
	if leaf == f.self {
		return f.entryInto(tree)
	}
	return f.childToward(leaf)
}
