package olsr

import (
	"bytes"
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/meshbed/meshbed/daemon/wire"
)

// A helloEntry is one address in a HELLO that is being built.
type helloEntry struct {
	address netip.Addr
	code    wire.LinkCode
	lq, nlq uint8
}

func (in *Instance) sendHello(timing Timing) bool {
	// Looking at the tables now spares a wake-up that would find nothing expired.
	if in.linkTimer.at <= in.Hello.due {
		in.expireLinks()
	}
	if in.topologyTimer.at <= in.Hello.due {
		in.expireTopology()
	}
	in.SelectMPRs()
	for _, p := range in.ports {
		if !p.up {
			continue
		}
		in.sendHelloOn(p, timing)
		in.piggybacking = true
		for _, send := range in.hooks.withHello {
			send(p.index, timing)
		}
		in.piggybacking = false
	}
	return true
}

// sendHelloOn sends one interface's HELLO, in parts if it is long
// (RFC 3626 §6.2).
func (in *Instance) sendHelloOn(p *port, timing Timing) {
	rest := in.listNeighbours(p)
	size, room := in.entrySize(), p.limit-wire.PacketHeaderLen-in.node.family.HeaderLen()
	for first := true; first || len(rest) > 0; first = false {
		body := wire.AppendHello(in.body[:0], 0, wire.EncodeTime(timing.Interval), in.willingness)
		for len(rest) > 0 && len(body)+wire.BlockHeaderLen+size <= room {
			count, fit := 1, min(len(rest), (room-len(body)-wire.BlockHeaderLen)/size)
			for count < fit && rest[count].code == rest[0].code {
				count++
			}
			body = wire.AppendBlock(body, rest[0].code, count*size)
			for _, l := range rest[:count] {
				body = in.appendEntry(body, l.address, l.lq, l.nlq)
			}
			rest = rest[count:]
		}
		in.body = body
		in.Send(p.index, Outgoing{Type: in.helloType, Validity: timing.Validity, TTL: 1, Body: body, Urgent: true})
	}
}

// listNeighbours returns what a HELLO on p says, in the order of olsrd's blocks,
// on which some of its versions depend.
func (in *Instance) listNeighbours(p *port) []helloEntry {
	list := in.listed[:0]
	for _, nb := range in.neighbours {
		kind := wire.NotNeighbour
		if nb.symmetric && nb.mpr {
			kind = wire.MPRNeighbour
		} else if nb.symmetric {
			kind = wire.SymNeighbour
		}
		known, here, symmetricHere := false, false, false
		for _, l := range nb.links {
			known = known || l.state != Pending
			if l.port == p && l.state != Pending {
				linkType := [...]wire.LinkType{Lost: wire.LostLink, Heard: wire.AsymLink, Symmetric: wire.SymLink}[l.state]
				list = append(list, helloEntry{l.address, wire.Code(kind, linkType), l.lq, l.nlq})
				here, symmetricHere = true, symmetricHere || l.state == Symmetric
			}
		}
		// Under ETX, a broken link here would hide the cost of a good one elsewhere.
		if known && !here || in.node.config.ETX && nb.symmetric && !symmetricHere {
			other := helloEntry{address: nb.address, code: wire.Code(kind, wire.UnspecLink)}
			if best := nb.BestLink(); best != nil {
				other.lq, other.nlq = best.lq, best.nlq
			}
			list = append(list, other)
		}
	}
	rank := func(c wire.LinkCode) uint8 {
		return uint8(c.Neighbour())<<2 | [...]uint8{wire.UnspecLink: 0, wire.LostLink: 1, wire.AsymLink: 2, wire.SymLink: 3}[c.Link()]
	}
	slices.SortStableFunc(list, func(a, b helloEntry) int { return cmp.Compare(rank(a.code), rank(b.code)) })
	in.listed = list
	return list
}

// entrySize is the size of one neighbour in a HELLO or a TC.
func (in *Instance) entrySize() int {
	if in.node.config.ETX {
		return in.node.family.AddrLen() + wire.QualityLen
	}
	return in.node.family.AddrLen()
}

func (in *Instance) appendEntry(b []byte, address netip.Addr, lq, nlq uint8) []byte {
	b = wire.AppendAddr(b, address)
	if config := &in.node.config; config.ETX {
		var q [wire.QualityLen]byte
		q[config.QualityOffset], q[config.QualityOffset+1] = lq, nlq
		b = append(b, q[:]...)
	}
	return b
}

// entryCost is the cost of the i-th link in a HELLO or a TC.
func (in *Instance) entryCost(list wire.List, i int) uint32 {
	config := &in.node.config
	if !config.ETX {
		return UnitCost
	}
	q := list.Quality(i)
	return etx(q[config.QualityOffset], q[config.QualityOffset+1])
}

func (in *Instance) receiveHello(p *port, r *Received, packetSeq uint16) error {
	hello, err := r.Hello()
	if err != nil {
		return err
	}
	if r.Type() != in.helloType {
		in.node.warn(r.From, func() string {
			return fmt.Sprintf("%v sends %v and we send %v; give both the same metric", r.From, r.Type(), in.helloType)
		})
		return nil
	}
	if !all(in.hooks.admit, r) {
		return nil
	}
	main := in.originator(r, maxAddresses+neighbourReserve)
	if main == none {
		return nil
	}
	l := in.ensureLink(p, r.From, main)
	if l == nil {
		r.Sender = nil
		return nil
	}
	nb := l.neighbour
	r.Sender = nb
	if in.watchesLoss() {
		if l.samples == 0 {
			l.sample(true)
		}
		l.htime = hello.Htime.Duration()
		l.heard(in.node.now, packetSeq)
	}
	// A HELLO can come before the MID that ties its source to its originator.
	if e := &in.addresses.entries[l.id]; e.neighbour == nil && (in.addresses.main[l.id] == l.id || in.addresses.main[l.id] == main) {
		in.holdAlias(l.id, main, max(e.aliasUntil, in.validUntil(r)))
	}
	if nb.willingness != hello.Willingness {
		nb.willingness = hello.Willingness
		in.MPRsChanged()
		in.recomputePaths()
	}
	selected := in.senseLink(l, r, hello)
	if nb.symmetric {
		in.takeTwoHop(nb, r, hello)
		// A selector goes only by expiry, which a shorter validity brings forward.
		if selected || nb.selector && nb.selectorUntil > in.validUntil(r) {
			in.HoldSelector(nb, r.Vtime().Duration())
		}
	}
	in.accept(r)
	return nil
}

// senseLink updates a link from a HELLO (RFC 3626 §7.1.1), and reports whether
// the sender names us as its MPR (§8.4.1).
func (in *Instance) senseLink(l *Link, r *Received, hello wire.Hello) (selected bool) {
	var buf [16]byte
	here := wire.AppendAddr(buf[:0], l.port.Address)
	heard, lost := false, false
	for block := range hello.Blocks {
		if !block.Code.Valid() {
			continue
		}
		linkType, isMPR := block.Code.Link(), block.Code.Neighbour() == wire.MPRNeighbour
		for i := range block.Addresses.Len() {
			address := block.Addresses.AddrBytes(i)
			if address[len(here)-1] != here[len(here)-1] || !bytes.Equal(address, here) {
				selected = selected || isMPR && in.isOwn(address)
				continue
			}
			selected = selected || isMPR
			if linkType != wire.UnspecLink {
				heard, lost = heard || linkType != wire.LostLink, lost || linkType == wire.LostLink
				in.takeQuality(l, block.Addresses.Quality(i))
			}
		}
	}
	now, validity := in.node.now, r.Vtime().Duration()
	if in.node.config.ETX {
		validity = l.holdTime(validity)
	}
	l.heardUntil = now + validity
	if heard {
		l.symUntil = l.heardUntil
		l.until = l.symUntil + in.neighbourHold()
	} else if lost {
		l.symUntil = expired
	}
	// A neighbour that has restarted, or that no longer hears us, lists nothing.
	// Its shorter validity then replaces the one that it gave before.
	l.symUntil = min(l.symUntil, l.heardUntil)
	l.until = max(l.until, in.validUntil(r))
	in.updateLink(l)
	return selected
}

func (in *Instance) isOwn(address []byte) bool {
	i := in.addresses.find(address)
	return i != none && in.addresses.main[i] == self
}

// takeQuality reads how well the neighbour hears us.
func (in *Instance) takeQuality(l *Link, q [wire.QualityLen]byte) {
	ours := in.node.config.QualityOffset
	l.nlq = q[ours]
	if l.nlq == 0 && q[ours^2] != 0 {
		in.node.warn(l.address, func() string {
			return fmt.Sprintf("%v puts link quality in the other two bytes; give both the same etx_encoding", l.address)
		})
	}
}

// takeTwoHop updates the two-hop set from a symmetric neighbour's HELLO
// (RFC 3626 §8.2.1).
func (in *Instance) takeTwoHop(nb *Neighbour, r *Received, hello wire.Hello) {
	digest, until := in.digest(r.Body()), in.validUntil(r)
	if nb.twoHop.refresh(digest, until) {
		return
	}
	s := in.twoHopOf(nb)
	for block := range hello.Blocks {
		in.prefetchList(s.arcSet, block.Addresses)
	}
	in.beginListing(s, digest, until)
	for block := range hello.Blocks {
		if !block.Code.Valid() {
			continue
		}
		for i := range block.Addresses.Len() {
			address := block.Addresses.AddrBytes(i)
			if block.Code.Neighbour() == wire.NotNeighbour {
				in.withdraw(s, address)
			} else if to := in.learn(address, maxAddresses+neighbourReserve/2); to == none || in.addresses.main[to] != self {
				in.list(s, to, in.entryCost(block.Addresses, i))
			}
		}
	}
	in.linkTimer.NoLaterThan(after(in.endListing(s, false)))
}

// withdraw ends the arcs to the node that has an address, unless the same
// message lists them.
func (in *Instance) withdraw(s ownedArcs, address []byte) {
	gone := in.addresses.find(address)
	if gone == none {
		return
	}
	main := in.addresses.main
	for i := range s.arcs {
		if a := &s.arcs[i]; a.until != current && main[a.to] == main[gone] {
			a.until = expired
		}
	}
}
