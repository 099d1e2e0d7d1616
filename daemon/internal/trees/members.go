package trees

import (
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/internal/prefix"
	"github.com/meshbed/meshbed/daemon/wire"
)

// A TC does not say which tree it comes from, and the paper does not say how a
// root learns its members. Members messages do both: each node reports the
// nodes below it to its neighbours, and the root floods the sum as the roster.
type members struct {
	// below lists the node's descendants.
	below  []netip.Prefix
	roster roster
}

// A report is a neighbour's Members message.
type report struct {
	stamp uint32
	// exits is the checksum of the exits that it holds.
	exits uint32
	below []netip.Prefix
}

// A roster is the Members message of the node's root.
type roster struct {
	stamp uint32
	until time.Duration
	// nodes lacks the root itself.
	nodes []netip.Prefix
	// upward are destinations in other trees that must be routed toward the root by name.
	upward []netip.Prefix
}

func listed(sorted []netip.Prefix, address netip.Addr) bool {
	_, found := slices.BinarySearchFunc(sorted, address, func(p netip.Prefix, a netip.Addr) int { return p.Addr().Compare(a) })
	return found
}

func sorted(prefixes []netip.Prefix) []netip.Prefix {
	slices.SortFunc(prefixes, prefix.Compare)
	return slices.Compact(prefixes)
}

// isMember reports whether a node is in this node's tree.
func (f *forest) isMember(address netip.Addr) bool {
	if !f.inTree() {
		return false
	}
	return address == f.branch.root || listed(f.members.roster.nodes, address) || f.treeOf(address) == f.branch.root
}

// childToward returns the child that a descendant is, or is below.
func (f *forest) childToward(descendant netip.Addr) *peer {
	if p := f.peers[descendant]; p != nil && p.parent == f.self {
		return p
	}
	for child := range f.children {
		if listed(child.report.below, descendant) {
			return child
		}
	}
	return nil
}

func (f *forest) sendMembers(timing olsr.Timing) {
	content := appendPrefixes(bigEndian.AppendUint32(nil, f.exits.stamp), f.members.below)
	content = pad(appendPrefixes(content, f.ownUpward()))
	message := olsr.Outgoing{Type: wire.TypeTreeMembers, Validity: timing.Validity, TTL: 1}
	if f.super != nil {
		message.TTL = olsr.FloodTTL
	}
	for message.Body = range split(nil, checksum(content), 0, content, f.in.MaxBody()) {
		f.in.Send(olsr.AllInterfaces, message)
	}
}

func (f *forest) ownUpward() []netip.Prefix {
	if f.super == nil {
		return nil
	}
	return f.members.roster.upward
}

// isReport tells a neighbour's Members message from a root's.
func isReport(r *olsr.Received) bool {
	return r.Type() == wire.TypeTreeMembers && r.TTL() == 1 && r.Hops() == 0
}

func (f *forest) receiveMembers(r *olsr.Received) error {
	body, from := reader{family: r.Family(), rest: r.Body()}, r.Originator()
	piece := body.part()
	switch {
	case body.bad:
		return wire.ErrBody
	case isReport(r):
		if from != r.Sender.Address() || f.peer(from).report.stamp == piece.stamp {
			return nil
		}
	case from != f.branch.root:
		return nil
	case f.members.roster.stamp == piece.stamp:
		f.members.roster.until = f.validUntil(r)
		return nil
	}
	content, whole := f.parts.add(r.Type(), from, piece)
	if !whole {
		return nil
	}
	body.rest = content
	exits, nodes, upward := body.uint32(), sorted(body.prefixes()), body.prefixes()
	if body.bad {
		return wire.ErrBody
	}
	if isReport(r) {
		f.storeReport(f.peer(from), report{piece.stamp, exits, nodes})
	} else {
		f.setRoster(roster{piece.stamp, f.validUntil(r), nodes, upward})
		f.changed()
	}
	return nil
}

func (f *forest) storeReport(from *peer, heard report) {
	total := len(heard.below) - len(from.report.below)
	for _, p := range f.peers {
		total += len(p.report.below)
	}
	if total > maxListed {
		f.node.OverLimit()
		return
	}
	from.report = heard
	if from.parent == f.self {
		f.changed()
	}
}

func (f *forest) setRoster(next roster) {
	before := f.members.roster
	f.members.roster = next
	if !slices.Equal(before.upward, next.upward) {
		f.node.RoutesChanged()
	}
	if slices.Equal(before.nodes, next.nodes) {
		return
	}
	f.in.PathsChanged()
	// New members have yet to hear this node, whose messages may have slowed down.
	if slices.ContainsFunc(next.nodes, func(p netip.Prefix) bool { return !listed(before.nodes, p.Addr()) }) {
		f.periodic.Reset()
		if f.mode.scoped() {
			f.floodAfresh()
		}
	}
}

func (f *forest) updateMembers() {
	var below []netip.Prefix
	for child := range f.children {
		below = append(append(below, olsr.HostPrefix(child.node)), child.report.below...)
	}
	below = sorted(slices.DeleteFunc(below, func(p netip.Prefix) bool { return p.Addr() == f.self || !p.IsSingleIP() }))
	if !slices.Equal(below, f.members.below) {
		f.members.below = below
		f.sendSoon()
		f.in.TC.Reset()
	}
	switch {
	case f.super != nil:
		f.setRoster(roster{nodes: below, upward: f.members.roster.upward})
	case !f.holds(f.members.roster.until):
		f.setRoster(roster{})
	}
	if f.mode.scoped() {
		for _, originator := range slices.Collect(f.in.Originators) {
			if !f.isMember(originator) {
				f.in.Forget(originator)
			}
		}
	}
}
