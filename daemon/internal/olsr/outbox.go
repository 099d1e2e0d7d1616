package olsr

import (
	"time"

	"github.com/meshbed/meshbed/daemon/protocol"
	"github.com/meshbed/meshbed/daemon/wire"
)

// An outbox holds the packets that wait for one interface, end to end.
type outbox struct {
	data []byte
	// starts are the offsets of the packets in data.
	starts []int
	limit  int
	seq    uint16
}

// payloadLimit is the largest UDP payload to send. It stays within what olsrd
// can receive and relay, whatever the MTU.
func payloadLimit(family wire.Family, mtu int) int {
	const ethernetMTU, overheadIPv4, overheadIPv6 = 1500, 28, 62
	if mtu == 0 || mtu > ethernetMTU {
		mtu = ethernetMTU
	}
	if family == wire.IPv4 {
		return mtu - overheadIPv4
	}
	return mtu - overheadIPv6
}

// makeRoom readies the outbox for a message: in the last packet if it may share
// and fits, otherwise in a new one. It reports false if too much is waiting.
func (o *outbox) makeRoom(size int, share bool) bool {
	if len(o.data)+size > maxQueuedBytes {
		return false
	}
	if !share || len(o.starts) == 0 || len(o.data)-o.starts[len(o.starts)-1]+size > o.limit {
		o.starts = append(o.starts, len(o.data))
		o.data = append(o.data, make([]byte, wire.PacketHeaderLen)...)
	}
	return true
}

func (o *outbox) discard() {
	if cap(o.data) > 8*o.limit && len(o.data) < cap(o.data)/8 {
		o.data = nil
	}
	o.data, o.starts = o.data[:0], o.starts[:0]
}

// flush numbers and hands out the packets of the instances that are due.
func (n *Node) flush() []protocol.Packet {
	n.packets = n.packets[:0]
	for _, in := range n.instances {
		if in.flushAt > n.now {
			continue
		}
		in.flushAt, in.flushed = Never, n.now
		for _, p := range in.ports {
			for i, start := range p.starts {
				end := len(p.data)
				if i+1 < len(p.starts) {
					end = p.starts[i+1]
				}
				data := p.data[start:end:end]
				p.seq++
				wire.PutPacketHeader(data, p.seq)
				n.packets = append(n.packets, protocol.Packet{Interface: p.index, Data: data})
			}
			n.counters.PacketsSent += uint64(len(p.starts))
			n.counters.BytesSent += uint64(len(p.data))
			p.discard()
		}
	}
	return n.packets
}

// AllInterfaces sends a message on each of the instance's interfaces.
const AllInterfaces = -1

// An Outgoing is a message that the instance originates.
type Outgoing struct {
	Type     wire.Type
	Validity time.Duration
	TTL      uint8
	// Body is copied. It should be no longer than MaxBody.
	Body []byte
	// Urgent sends at once. Otherwise the message waits for up to MAXJITTER.
	Urgent bool
}

// MaxBody is the longest body that fits a packet on all the instance's
// interfaces.
func (in *Instance) MaxBody() int {
	limit := in.ports[0].limit
	for _, p := range in.ports[1:] {
		limit = min(limit, p.limit)
	}
	return limit - wire.PacketHeaderLen - in.node.family.HeaderLen()
}

// Send queues a message for one of the instance's interfaces, or for
// AllInterfaces under one sequence number.
func (in *Instance) Send(iface int, m Outgoing) {
	in.messageSeq++
	header := wire.Header{Type: m.Type, Vtime: wire.EncodeTime(m.Validity), Originator: in.main, TTL: m.TTL, Seq: in.messageSeq}
	for _, p := range in.ports {
		if in.enqueue(p, iface, in.node.family.HeaderLen()+len(m.Body)) {
			p.data = wire.AppendMessage(p.data, header, m.Body)
		}
	}
	in.node.counters.MessagesSent++
	in.scheduleFlush(m.Urgent)
}

// Relay queues another node's message, with the given TTL and one more hop.
func (in *Instance) Relay(iface int, m wire.Message, ttl uint8, urgent bool) {
	for _, p := range in.ports {
		if in.enqueue(p, iface, m.Size()) {
			p.data = m.AppendRelayed(p.data, ttl)
		}
	}
	in.node.counters.MessagesRelayed++
	in.scheduleFlush(urgent)
}

// enqueue reports whether a message for iface is to be appended to p.
func (in *Instance) enqueue(p *port, iface, size int) bool {
	if !p.up || iface != AllInterfaces && iface != p.index {
		return false
	}
	if !p.makeRoom(size, in.node.config.Bundle || in.piggybacking) {
		in.node.OverLimit()
		return false
	}
	return true
}

// scheduleFlush lets the first message that waits draw the jitter for all that
// join it (RFC 3626 §3.5). A busy relay draws from the last quarter of the range:
// its packets are fuller, and each one wakes all its neighbours.
func (in *Instance) scheduleFlush(urgent bool) {
	switch now := in.node.now; {
	case urgent:
		in.flushAt = now
	case in.flushAt != Never:
	case in.Hello.timer.at <= now+in.maxJitter():
		in.flushAt = in.Hello.timer.at
	case in.node.config.Bundle && now < in.flushed+in.maxJitter()/2:
		in.flushAt = now + in.maxJitter() - in.node.Jitter(in.maxJitter()/4)
	default:
		in.flushAt = now + in.node.Jitter(in.maxJitter())
	}
}

// sendList floods count entries of one size, in as many messages as they need.
// Each begins with head, and appendEntry adds the i-th entry.
func (in *Instance) sendList(kind wire.Type, validity time.Duration, head []byte, count, size int, appendEntry func(b []byte, i int) []byte) {
	room, ttl := (in.MaxBody()-len(head))/size, uint8(FloodTTL)
	if kind == wire.TypeHNA {
		ttl = in.networkTTL
	}
	for first := 0; first == 0 || first < count; first += room {
		in.body = append(in.body[:0], head...)
		for i := first; i < min(first+room, count); i++ {
			in.body = appendEntry(in.body, i)
		}
		in.Send(AllInterfaces, Outgoing{Type: kind, Validity: validity, TTL: ttl, Body: in.body})
	}
}
