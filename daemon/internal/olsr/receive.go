package olsr

import (
	"net/netip"
	"time"

	"github.com/meshbed/meshbed/daemon/wire"
)

// Receive takes the UDP payload that arrived on an interface from an IP source.
// It keeps no reference to data.
func (n *Node) Receive(now time.Duration, iface int, from netip.Addr, data []byte) {
	p := n.enter(now, iface)
	if p == nil || !p.up {
		return
	}
	from = from.WithZone("").Unmap()
	link := p.link(from)
	if link == nil && n.Owns(from) {
		return
	}
	n.counters.PacketsReceived++
	n.counters.BytesReceived += uint64(len(data))
	packet, err := wire.Parse(n.family, data)
	if err != nil || from.BitLen() != 8*n.family.AddrLen() {
		n.counters.Malformed++
		return
	}
	in := p.instance
	in.prefetchPacket(packet)
	if link != nil && in.watchesLoss() {
		in.countPacket(link, packet.Seq)
		n.settle()
	}
	r := &in.received
	r.Interface, r.From, r.Sender = iface, from, in.sender(link, from)
	for m, ok := packet.Next(); ok; m, ok = packet.Next() {
		n.counters.MessagesReceived++
		key := in.duplicates.originatorKey(m.OriginatorBytes())
		if m.TTL() == 0 || key == in.ownKey {
			continue
		}
		if err := in.receive(p, m, key, packet.Seq); err != nil {
			n.counters.Malformed++
		}
		n.settle()
	}
	if packet.Err() != nil {
		n.counters.Malformed++
	}
	r.Message = wire.Message{}
}

// sender finds the neighbour that has an IP source, on this link or another.
func (in *Instance) sender(link *Link, from netip.Addr) *Neighbour {
	if link != nil {
		return link.neighbour
	}
	return in.Neighbour(in.MainOf(from))
}

func (in *Instance) receive(p *port, m wire.Message, originator uint64, packetSeq uint16) error {
	r := &in.received
	kind := m.Type()
	if kind == wire.TypeHello || kind == wire.TypeLQHello {
		r.Message = m
		return in.receiveHello(p, r, packetSeq)
	}
	var own *handler
	for i := range in.handlers {
		if in.handlers[i].kind == kind {
			own = &in.handlers[i]
		}
	}
	if own != nil && own.reach == OneHop {
		r.Message = m
		err := own.receive(r)
		r.Sender = in.sender(p.link(r.From), r.From)
		return err
	}
	// A copy from a sender that is not symmetric leaves no trace, or it would
	// mask a later good one.
	if r.Sender == nil || !r.Sender.symmetric {
		return nil
	}
	d := in.duplicates.get(originator|uint64(m.Seq()), in.node.now)
	spent := d.state&wasRelayed != 0 || d.heardOn&p.bit != 0
	if d.state&wasProcessed != 0 {
		in.node.counters.Duplicates++
		if spent {
			return nil
		}
	}
	r.Message = m
	return in.flood(p, r, own, d, spent)
}

// flood processes and relays a copy of a flooded message (RFC 3626 §3.4.1). It
// is spent if the RFC's rules no longer let it be relayed.
func (in *Instance) flood(p *port, r *Received, own *handler, d *duplicate, spent bool) error {
	fresh := d.state&wasProcessed == 0
	v := &in.verdict
	*v = Verdict{Process: fresh, Relay: !spent && r.Sender.selector && r.TTL() > 1, TTL: r.TTL() - 1, Remember: true}
	for _, scope := range in.hooks.scope {
		scope(r, v)
	}
	if v.Process && fresh {
		d.state |= wasProcessed
		if err := in.process(r, own); err != nil {
			d.state |= wasRelayed
			return err
		}
	}
	relay := v.Relay && v.TTL > 0 && d.state&wasRelayed == 0
	if relay {
		in.Relay(AllInterfaces, r.Message, v.TTL, v.Urgent)
	}
	if v.Remember {
		d.heardOn |= p.bit
		if relay {
			d.state |= wasRelayed
		}
	}
	return nil
}

func (in *Instance) process(r *Received, own *handler) error {
	switch kind := r.Type(); {
	case own != nil:
		return own.receive(r)
	case kind == in.tcType:
		return in.receiveTC(r)
	case kind == wire.TypeMID:
		return in.receiveMID(r)
	case kind == wire.TypeHNA:
		return in.receiveHNA(r)
	}
	return nil
}

// originator returns the id of a message's originator, which is thereby a main
// address. It returns none for one of our own and when the table is full.
func (in *Instance) originator(r *Received, limit int) id {
	from := in.learn(r.OriginatorBytes(), limit)
	if from == none || in.addresses.main[from] == self {
		return none
	}
	in.setMain(from, from)
	return from
}

func (in *Instance) accept(r *Received) {
	for _, accepted := range in.hooks.accepted {
		accepted(r)
	}
}

// validUntil is when the content of a message that arrives now expires.
func (in *Instance) validUntil(r *Received) time.Duration {
	return in.node.now + r.Vtime().Duration()
}
