package virtual

import (
	"net/netip"
	"time"
)

// Header sizes, in bytes.
const (
	ethernetHeader = 14
	ipv4Header     = 20
	ipv6Header     = 40
	udpHeader      = 8
)

// noFlow marks a routing packet.
const noFlow = -1

// packet is the content of a frame that is on the channel.
type packet struct {
	datagram
	olsr []byte
}

// datagram is a test packet. Nothing reads its payload, so it has none.
type datagram struct {
	flow, pair, source int
	destination        netip.Addr
	sentAt             time.Duration
	hops               int
}

// packets holds the frames in flight by their ID, and reuses their buffers.
type packets struct {
	all  []*packet
	free []uint32
}

func (p *packets) take() (uint32, *packet) {
	if len(p.free) == 0 {
		p.free, p.all = append(p.free, uint32(len(p.all))), append(p.all, &packet{})
	}
	id := p.free[len(p.free)-1]
	p.free = p.free[:len(p.free)-1]
	return id, p.all[id]
}

func (p *packets) release(id uint32) { p.free = append(p.free, id) }
