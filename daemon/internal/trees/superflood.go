package trees

import (
	"bytes"
	"cmp"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

// Flooded at the pace of TCs, the roots' lists would cost as much as trees save.
// So they are refreshed seldom, sent at once when they change, repeated once
// against loss, and handed whole to a root that has just become a neighbour.
const (
	refreshIntervals = 12
	repeatIntervals  = 2
	// synchronising marks a part that is handed to a new neighbour, not flooded.
	synchronising = 1
)

// A database holds the latest Super-TC and Super-HNA of every root, the node's own too.
type database struct {
	records map[recordKey]*record
	// listed counts the prefixes and arcs in the records.
	listed int
	// stale is set when routes must be worked out again.
	stale bool
	// floodAt is the earliest time for the next change to go out, and repeatAt when the last is repeated, or 0.
	floodAt, repeatAt time.Duration
}

type recordKey struct {
	root netip.Addr
	kind wire.Type
}

func compareKeys(a, b recordKey) int {
	return cmp.Or(a.root.Compare(b.root), cmp.Compare(a.kind, b.kind))
}

type record struct {
	version uint16
	until   time.Duration
	content []byte
	// One of these is the content, decoded.
	superTC
	superHNA
}

func (r *record) size() int {
	if r == nil {
		return 0
	}
	return len(r.arcs) + len(r.prefixes)
}

func (d *database) store(key recordKey, next *record) {
	before := d.records[key]
	d.listed += next.size() - before.size()
	if next == nil {
		delete(d.records, key)
	} else {
		d.records[key] = next
	}
	d.stale = d.stale || before == nil || next == nil || !bytes.Equal(before.content, next.content)
}

// ownRecords returns what the root has to say now.
func (s *superNode) ownRecords() map[wire.Type]*record {
	tc := superTC{flags: rootBit}
	if s.mode.wantsOut {
		tc.flags |= treeBit
	}
	if !forwards(s.in.Willingness()) {
		tc.flags |= stubBit
	}
	for _, n := range s.neighbours {
		if n.symmetric {
			tc.arcs = append(tc.arcs, superArc{n.tree, n.distance})
		}
	}
	hna := superHNA{uint16(min(1+len(s.members.below), 0xFFFF)), s.exported()}
	return map[wire.Type]*record{
		wire.TypeSuperTC:  {content: tc.encode(), superTC: tc},
		wire.TypeSuperHNA: {content: hna.encode(), superHNA: hna},
	}
}

// exported lists every address and network in the root's tree.
func (s *superNode) exported() []netip.Prefix {
	config := s.node.Config()
	all := slices.Concat(s.members.below, config.Announce)
	for _, in := range config.Interfaces {
		all = append(all, olsr.HostPrefix(in.Address))
	}
	for alias, main := range s.in.Aliases {
		if listed(s.members.below, main) {
			all = append(all, olsr.HostPrefix(alias))
		}
	}
	for network, gateway := range s.in.Networks {
		if listed(s.members.below, gateway) {
			all = append(all, network)
		}
	}
	return sorted(all)
}

// originate floods both of the root's records, or with kinds given only those.
func (s *superNode) originate(timing olsr.Timing, kinds ...wire.Type) {
	own := s.ownRecords()
	s.version++
	for _, kind := range []wire.Type{wire.TypeSuperTC, wire.TypeSuperHNA} {
		if len(kinds) == 0 || slices.Contains(kinds, kind) {
			key, r := recordKey{s.self, kind}, own[kind]
			r.version, r.until = s.version, s.node.Now()+timing.Validity
			s.store(key, r)
			s.flood(key, nil)
		}
	}
	if s.stale {
		s.changed()
	}
}

// updateRecords floods what has changed, no more than twice in a TC interval, and drops what has expired.
func (s *superNode) updateRecords() {
	now := s.node.Now()
	var changed []wire.Type
	for kind, r := range s.ownRecords() {
		if sent := s.records[recordKey{s.self, kind}]; sent == nil || !bytes.Equal(sent.content, r.content) {
			changed = append(changed, kind)
		}
	}
	switch {
	case len(changed) > 0 && !s.holds(s.floodAt):
		s.refresh.Reset()
		s.originate(s.refresh.Timing(), changed...)
		s.floodAt, s.repeatAt = now+s.interval/2, now+repeatIntervals*s.interval
		s.holds(s.repeatAt)
	case len(changed) == 0 && s.repeatAt > 0 && !s.holds(s.repeatAt):
		s.repeatAt = 0
		s.originate(s.refresh.Timing())
	}
	for key, r := range s.records {
		if !s.holds(r.until) {
			s.store(key, nil)
		}
	}
}

// flood sends a record to the super-neighbours, but for those that got it from its sender.
func (s *superNode) flood(key recordKey, sender *superNeighbour) {
	for _, n := range s.neighbours {
		if n.symmetric && n.tree != key.root && (sender == nil || n != sender && sender.hello.state(n.tree) < superSymmetric) {
			s.sendRecord(n, key, 0)
		}
	}
}

// synchronise hands a new neighbour every record. Its own from before a
// restart are among them, so that it can outnumber them.
func (s *superNode) synchronise(n *superNeighbour) {
	for _, key := range slices.SortedFunc(maps.Keys(s.records), compareKeys) {
		s.sendRecord(n, key, synchronising)
	}
}

func (s *superNode) sendRecord(to *superNeighbour, key recordKey, flags uint16) {
	r, room := s.records[key], s.in.MaxBody()-3*s.node.Family().AddrLen()
	if left := r.until - s.node.Now(); left > 0 {
		for body := range split(wire.AppendAddr(nil, key.root), uint32(r.version), flags, r.content, room) {
			s.sendSuper(to.contact, key.kind, left, body)
		}
	}
}

func (s *superNode) receiveRecord(r *olsr.Received, body *reader) error {
	key, piece := recordKey{body.addr(), r.Type()}, body.part()
	version, known := uint16(piece.stamp), s.records[key]
	switch {
	case body.bad:
		return wire.ErrBody
	case key.root == s.self:
		if wire.Newer(version, s.version) {
			s.version, s.repeatAt = version, 1
			s.changed()
		}
		return nil
	case known != nil && !wire.Newer(version, known.version):
		return nil
	}
	content, whole := s.parts.add(key.kind, key.root, piece)
	if !whole {
		return nil
	}
	next := &record{version: version, until: s.validUntil(r), content: bytes.Clone(content)}
	if body.rest = content; key.kind == wire.TypeSuperTC {
		next.superTC = body.superTC()
	} else {
		next.superHNA = body.superHNA()
	}
	if body.bad || len(body.rest) > 3 {
		return wire.ErrBody
	}
	if known == nil && len(s.records) >= 2*maxTrees || s.listed+next.size()-known.size() > maxListed {
		s.node.OverLimit()
		return nil
	}
	if s.store(key, next); s.stale {
		s.changed()
	}
	s.relay(key, s.neighbour(r.Originator()), piece.flags)
	return nil
}

// relay sends a new record on if its sender chose this root as a super-MPR.
// One that came outside a flood was sent to nobody else, and starts its own.
func (s *superNode) relay(key recordKey, sender *superNeighbour, flags uint16) {
	switch {
	case !forwards(s.in.Willingness()):
	case sender == nil || flags&synchronising != 0:
		s.flood(key, nil)
	case sender.selector:
		s.flood(key, sender)
	}
}
