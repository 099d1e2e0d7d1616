package trees

import (
	"cmp"
	"net/netip"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

// unlimited is the Max Depth of a tree with no limit (paper §3.1).
const unlimited = 0xFF

// A branch is a node's place in the forest, as its Branch message gives it. A root is its own parent.
type branch struct {
	node, parent, root netip.Addr
	depth, maxDepth    uint8
	degree             uint16
}

func (b branch) append(body []byte) []byte {
	body = wire.AppendAddr(wire.AppendAddr(wire.AppendAddr(body, b.node), b.parent), b.root)
	return bigEndian.AppendUint16(append(body, b.depth, b.maxDepth), b.degree)
}

func (r *reader) branch() branch {
	return branch{node: r.addr(), parent: r.addr(), root: r.addr(), depth: r.uint8(), maxDepth: r.uint8(), degree: r.uint16()}
}

func (b branch) outranks(other branch) bool {
	return cmp.Or(cmp.Compare(b.degree, other.degree), b.node.Compare(other.node)) > 0
}

// A peer is what a neighbour has said of itself.
type peer struct {
	// heard is its last Branch, which holds until a time.
	heard branch
	until time.Duration
	// branch is the same while it holds and the link is symmetric, and otherwise zero.
	branch
	forwards bool
	// silentSince is when it became a symmetric neighbour with no Branch, or Never.
	silentSince time.Duration
	report      report
	sentExits   sentExits
}

func (f *forest) peer(address netip.Addr) *peer {
	p := f.peers[address]
	if p == nil {
		p = &peer{until: -1, silentSince: olsr.Never}
		f.peers[address] = p
	}
	return p
}

// treeOf returns the root of a neighbour's tree, or an invalid address.
func (f *forest) treeOf(neighbour netip.Addr) netip.Addr {
	if p := f.peers[neighbour]; p != nil {
		return p.root
	}
	return netip.Addr{}
}

// branching yields the neighbours that are in a tree, by address.
func (f *forest) branching(yield func(*peer) bool) {
	for _, neighbour := range f.in.Neighbours() {
		if p := f.peers[neighbour.Address()]; p != nil && p.root.IsValid() && !yield(p) {
			return
		}
	}
}

func (f *forest) children(yield func(*peer) bool) {
	for p := range f.branching {
		if p.parent == f.self && !yield(p) {
			return
		}
	}
}

// linkTo returns the best link to a symmetric neighbour, or nil.
func (f *forest) linkTo(address netip.Addr) *olsr.Link {
	if neighbour := f.in.Neighbour(address); neighbour != nil {
		return neighbour.BestLink()
	}
	return nil
}

func (f *forest) sendWithHello(iface int, timing olsr.Timing) {
	f.sendMode(iface)
	last := f.branch
	switch {
	case f.inTree():
	case f.withdrawals > 0:
		f.withdrawals--
		last, timing.Validity = branch{node: f.self, parent: f.self, root: f.self}, wire.MinTime
	default:
		return
	}
	var buffer [52]byte
	f.in.Send(iface, olsr.Outgoing{Type: wire.TypeBranch, Validity: timing.Validity, TTL: 1, Body: last.append(buffer[:0])})
}

func (f *forest) receiveBranch(r *olsr.Received) error {
	body := reader{family: r.Family(), rest: r.Body()}
	heard := body.branch()
	if body.bad || heard.node != r.Originator() {
		return wire.ErrBody
	}
	if r.Sender == nil || r.Sender.Address() != heard.node {
		return nil
	}
	p, until := f.peer(heard.node), f.validUntil(r)
	if heard != p.heard || p.until < f.node.Now() || until < p.until || p.forwards != forwards(r.Sender.Willingness()) {
		f.changed()
	}
	p.heard, p.until = heard, until
	return nil
}

func forwards(willingness uint8) bool { return willingness != olsr.WillNever }

func (f *forest) updatePeers() {
	for address := range f.peers {
		if f.in.Neighbour(address) == nil {
			delete(f.peers, address)
		}
	}
	for _, neighbour := range f.in.Neighbours() {
		p, now := f.peer(neighbour.Address()), branch{}
		if neighbour.Symmetric() && f.holds(p.until) {
			now = p.heard
		}
		if now.root != p.root || now.parent != p.parent {
			f.in.TC.Reset()
			p.sentExits = sentExits{}
		}
		p.branch, p.forwards = now, forwards(neighbour.Willingness())
		if now.root.IsValid() || !neighbour.Symmetric() {
			p.silentSince = olsr.Never
		} else {
			p.silentSince = min(p.silentSince, f.node.Now())
		}
	}
}

// choose picks the parent: the highest neighbour by (degree, ID) that ranks
// above the node, and whose tree may grow deeper (paper §2 and §3.1).
func (f *forest) choose() branch {
	own := branch{node: f.self, parent: f.self, root: f.self, maxDepth: uint8(min(cmp.Or(f.MaxDepth, unlimited), unlimited))}
	// A node that forwards nothing ranks lowest, so as to be nobody's root.
	for _, neighbour := range f.in.Neighbours() {
		if neighbour.Symmetric() && forwards(f.in.Willingness()) {
			own.degree++
		}
	}
	best := own
	for p := range f.branching {
		// A neighbour below us may not have heard yet that it now ranks higher.
		below := p.parent == f.self || p.root == f.self
		if p.outranks(best) && p.depth < p.maxDepth && p.forwards && !below {
			best = p.branch
		}
	}
	if best.node != f.self {
		own.parent, own.root, own.depth, own.maxDepth = best.node, best.root, best.depth+1, best.maxDepth
	}
	return own
}

func (f *forest) updateBranch() {
	before := f.branch
	f.branch = branch{}
	if f.mode.wantsTrees() {
		f.branch = f.choose()
	}
	if f.branch == before {
		return
	}
	f.in.Hello.Reset()
	if f.branch.parent == before.parent && f.branch.root == before.root && f.branch.depth == before.depth {
		return
	}
	f.in.Hello.SendSoon()
	f.in.TC.Reset()
	f.sendSoon()
	f.node.RoutesChanged()
	if f.branch.root != before.root {
		f.changeTree()
	}
}

// changeTree drops all that belonged to the tree before.
func (f *forest) changeTree() {
	const repeats = 3
	f.members.roster, f.leaves.others, f.exits, f.super = roster{}, nil, exits{}, nil
	f.withdrawals = repeats * len(f.node.Config().Interfaces)
	if f.branch.root == f.self {
		f.super = newSuperNode(f)
	}
	f.node.SetHead(f.in.Level(), f.branch.root)
	f.in.PathsChanged()
}
