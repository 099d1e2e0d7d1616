package olsr

import (
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/wire"
)

// A LinkState is what a HELLO would say of a link.
type LinkState uint8

// The states of a link. A pending one is not advertised (RFC 3626 §14).
const (
	Pending LinkState = iota
	Lost
	Heard
	Symmetric
)

func (s LinkState) String() string {
	return [...]string{"pending", "lost", "heard", "symmetric"}[s]
}

// A Link joins one of our interfaces to one of a neighbour's (RFC 3626 §4.2.1).
type Link struct {
	address   netip.Addr
	neighbour *Neighbour
	port      *port
	id        id
	state     LinkState
	// cost is noCost unless the link can carry routes.
	cost uint32
	// These are L_SYM_time, L_ASYM_time, L_LOST_LINK_time and L_time.
	symUntil, heardUntil, lostUntil, until time.Duration
	quality
}

// Address is the neighbour's address on the link.
func (l *Link) Address() netip.Addr { return l.address }

// Interface indexes the node's interfaces.
func (l *Link) Interface() int { return l.port.index }

// Neighbour is the node at the far end.
func (l *Link) Neighbour() *Neighbour { return l.neighbour }

// Cost is what a route pays for the link, if it can carry any.
func (l *Link) Cost() uint32 { return l.cost }

// State is the link's present state.
func (l *Link) State() LinkState { return l.state }

// Link returns the link to an address on one of the instance's interfaces, or
// nil.
func (in *Instance) Link(iface int, address netip.Addr) *Link {
	return in.node.ports[iface].link(address)
}

func (p *port) link(address netip.Addr) *Link {
	if i := slices.Index(p.peers, address); i >= 0 {
		return p.links[i]
	}
	return nil
}

// neighbourHold is NEIGHB_HOLD_TIME: how long a lost link is advertised.
func (in *Instance) neighbourHold() time.Duration {
	return holdIntervals * in.node.config.HelloInterval
}

// ensureLink returns the link to an address of the node main, or nil if it is
// new and does not fit.
func (in *Instance) ensureLink(p *port, address netip.Addr, main id) *Link {
	if l := p.link(address); l != nil {
		if l.neighbour.id == main {
			return l
		}
		in.removeLink(l)
	}
	if in.linkCount >= maxLinks {
		in.node.OverLimit()
		return nil
	}
	var buf [16]byte
	addressID := in.learn(wire.AppendAddr(buf[:0], address), maxAddresses+neighbourReserve)
	if addressID == none {
		return nil
	}
	l := &Link{
		address: address, id: addressID, port: p, neighbour: in.ensureNeighbour(main), cost: noCost,
		symUntil: expired, heardUntil: expired, lostUntil: expired, until: expired,
		quality: newQuality(in.node.config.Hysteresis),
	}
	p.links, p.peers = append(p.links, l), append(p.peers, address)
	l.neighbour.links = append(l.neighbour.links, l)
	in.linkCount++
	return l
}

func (in *Instance) removeLink(l *Link) {
	p, nb := l.port, l.neighbour
	i := slices.Index(p.links, l)
	p.links, p.peers = slices.Delete(p.links, i, i+1), slices.Delete(p.peers, i, i+1)
	nb.links = slices.DeleteFunc(nb.links, func(other *Link) bool { return other == l })
	in.linkCount--
	in.notifyLink(LinkChanged, l)
	in.setLink(l, Lost, noCost)
	if len(nb.links) == 0 {
		in.removeNeighbour(nb)
	}
}

func (in *Instance) notifyLink(kind EventKind, l *Link) {
	in.notify(Event{Kind: kind, From: l.neighbour.address, To: l.address, Interface: l.port.index})
}

// updateLink derives a link's state and cost from its times and quality.
func (in *Instance) updateLink(l *Link) {
	now, state, cost := in.node.now, Lost, noCost
	switch {
	case l.lostUntil >= now:
	case l.pending:
		state = Pending
	case l.symUntil >= now:
		state, cost = Symmetric, UnitCost
		if in.node.config.ETX {
			cost = etx(l.lq, l.nlq)
		}
	case l.heardUntil >= now:
		state = Heard
	}
	if state != l.state {
		in.notifyLink(LinkChanged, l)
	}
	in.setLink(l, state, cost)
	in.linkTimer.NoLaterThan(in.nextLinkChange(l))
}

func (in *Instance) setLink(l *Link, state LinkState, cost uint32) {
	flipped := (state == Symmetric) != (l.state == Symmetric)
	if flipped || cost != l.cost {
		in.mprsStale = true
		in.PathsChanged()
	}
	// A TC lists only the links that can carry routes.
	if (cost == noCost) != (l.cost == noCost) && (l.neighbour.selector || in.redundancy() > 0 || len(in.hooks.advertise) > 0) {
		in.TC.Reset()
	}
	l.state, l.cost = state, cost
	if flipped {
		in.node.expediteRoutes()
		in.updateNeighbour(l.neighbour)
	}
}

// nextLinkChange is when time alone will next change a link.
func (in *Instance) nextLinkChange(l *Link) time.Duration {
	next := l.until
	for _, t := range [...]time.Duration{l.symUntil, l.heardUntil, l.lostUntil, l.silentAt} {
		if t >= in.node.now {
			next = min(next, t)
		}
	}
	return after(next)
}

// expireLinks applies the passing of time to the links, the MPR selectors and
// the two-hop set.
func (in *Instance) expireLinks() {
	now, next := in.node.now, Never
	for i := len(in.neighbours) - 1; i >= 0; i-- {
		nb := in.neighbours[i]
		for j := len(nb.links) - 1; j >= 0; j-- {
			l := nb.links[j]
			if l.until < now {
				in.removeLink(l)
				continue
			}
			in.countSilence(l)
			in.updateLink(l)
			next = min(next, in.nextLinkChange(l))
		}
		if nb.selector && nb.selectorUntil < now {
			in.setSelector(nb, false)
		} else if nb.selector {
			next = min(next, after(nb.selectorUntil))
		}
		next = min(next, after(in.expireArcs(in.twoHopOf(nb), now)))
	}
	in.linkTimer.Set(next)
}

// failLink takes a notice from the link layer (RFC 3626 §13).
func (in *Instance) failLink(l *Link) {
	if l.state != Symmetric && l.state != Heard {
		return
	}
	l.lostUntil = in.node.now + in.neighbourHold()
	l.until, l.symUntil, l.heardUntil = l.lostUntil, expired, expired
	in.notifyLink(LinkFailed, l)
	in.updateLink(l)
}

// HoldLink makes the link to the sender of a one-hop message symmetric for at
// least validity, without a HELLO and whatever its history. It returns nil if
// the link does not fit the tables.
func (in *Instance) HoldLink(r *Received, validity time.Duration) *Link {
	main := in.originator(r, maxAddresses+neighbourReserve)
	if main == none {
		return nil
	}
	l := in.ensureLink(&in.node.ports[r.Interface], r.From, main)
	if l == nil {
		return nil
	}
	until := in.node.now + validity
	l.symUntil, l.heardUntil, l.lostUntil = max(l.symUntil, until), max(l.heardUntil, until), expired
	l.until = max(l.until, until+in.neighbourHold())
	l.assumeGood()
	in.updateLink(l)
	return l
}

// DropLink ends a link at once. It is advertised as lost until it is heard
// again or forgotten.
func (in *Instance) DropLink(l *Link) {
	if l.port.link(l.address) != l {
		return
	}
	l.symUntil, l.heardUntil, l.until = expired, expired, in.node.now+in.neighbourHold()
	in.updateLink(l)
}
