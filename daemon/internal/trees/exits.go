package trees

import (
	"bytes"
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

// An exit lists the destinations that leave the tree by one leaf, into one
// adjacent tree. Only the nodes from the root down to that leaf hold it.
type exit struct {
	tree, leaf netip.Addr
	prefixes   []netip.Prefix
	encoded    []byte
}

func newExit(tree, leaf netip.Addr, prefixes []netip.Prefix) exit {
	return exit{tree, leaf, prefixes, pad(appendPrefixes(wire.AppendAddr(wire.AppendAddr(nil, tree), leaf), prefixes))}
}

func (r *reader) exits() (list []exit) {
	total := 0
	for len(r.rest) > 0 && !r.bad {
		before := len(r.rest)
		e := newExit(r.addr(), r.addr(), r.prefixes())
		r.take((len(r.rest) - before) & 3)
		list, total = append(list, e), total+len(e.prefixes)
		r.bad = r.bad || len(list) > maxAdjacent || total > maxListed
	}
	return list
}

// exits are those that a node holds. A parent tells each child of its share.
// The child repeats their checksum in its reports, so a loss is noticed and
// nothing needs refreshing.
type exits struct {
	list  []exit
	stamp uint32
	// via has the next hop of each exit, as the routes were last made.
	via []netip.Addr
}

// sentExits is what a child was last sent, and when.
type sentExits struct {
	stamp uint32
	until time.Duration
}

func (f *forest) setExits(next exits) {
	if !slices.EqualFunc(f.exits.list, next.list, func(a, b exit) bool { return bytes.Equal(a.encoded, b.encoded) }) {
		f.node.RoutesChanged()
	}
	f.exits.list, f.exits.stamp = next.list, next.stamp
}

func (f *forest) updateExits() {
	via, shares := make([]netip.Addr, len(f.exits.list)), map[*peer][]byte{}
	for i, e := range f.exits.list {
		next := f.toward(e.tree, e.leaf)
		if next == nil {
			continue
		}
		if via[i] = next.node; e.leaf != f.self {
			shares[next] = append(shares[next], e.encoded...)
		}
	}
	if !slices.Equal(via, f.exits.via) {
		f.exits.via = via
		f.node.RoutesChanged()
	}
	for child := range f.children {
		stamp, link := checksum(shares[child]), f.linkTo(child.node)
		settled := stamp == child.sentExits.stamp && (stamp == child.report.exits || f.holds(child.sentExits.until))
		if settled || link == nil || child.root != f.branch.root {
			continue
		}
		child.sentExits = sentExits{stamp, f.node.Now() + f.interval/2}
		f.holds(child.sentExits.until)
		head := wire.AppendAddr(wire.AppendAddr(nil, child.node), f.branch.root)
		for body := range split(head, stamp, 0, shares[child], f.in.MaxBody()) {
			f.in.Send(link.Interface(), olsr.Outgoing{Type: wire.TypeTreeExits, Validity: wire.MaxTime, TTL: 1, Body: body, Urgent: true})
		}
	}
}

func (f *forest) receiveExits(r *olsr.Received) error {
	body := reader{family: r.Family(), rest: r.Body()}
	child, root, piece := body.addr(), body.addr(), body.part()
	if body.bad || child != f.self || root != f.branch.root || r.Originator() != f.branch.parent {
		return body.err()
	}
	content, whole := f.parts.add(r.Type(), r.Originator(), piece)
	if !whole {
		return nil
	}
	body.rest = content
	list := body.exits()
	if body.bad {
		return wire.ErrBody
	}
	f.setExits(exits{list: list, stamp: piece.stamp})
	f.sendSoon()
	f.changed()
	return nil
}
