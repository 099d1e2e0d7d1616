package virtual

import (
	"net/netip"

	"github.com/meshbed/meshbed/daemon/wire"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/measure/capture"
)

// discardPort is where test traffic goes on the real back ends.
const discardPort = 9

// Where holsrd sends its packets.
var (
	allNeighbours4 = netip.AddrFrom4([4]byte{255, 255, 255, 255})
	allNeighbours6 = netip.AddrFrom16([16]byte{0: 0xff, 1: 0x02, 15: 0x6d})
)

// describe returns the headers that a frame would have had on a real back end.
func (s *simulation) describe(frame impairments.Frame) capture.Datagram {
	p := s.packets.all[frame.ID]
	d := capture.Datagram{From: frame.From, To: frame.To, Size: frame.Size - ethernetHeader - s.headerBytes}
	if !frame.Control {
		d.Source = netip.AddrPortFrom(s.plan.Ports[s.plan.Nodes[p.source].Ports[0]].Address, discardPort)
		d.Destination, d.TTL = netip.AddrPortFrom(p.destination, discardPort), uint8(ttl+1-p.hops)
		return d
	}
	everyone := allNeighbours4
	if s.plan.IPv6 {
		everyone = allNeighbours6
	}
	d.Source, d.Destination = netip.AddrPortFrom(s.plan.Ports[frame.From].Address, wire.Port), netip.AddrPortFrom(everyone, wire.Port)
	d.TTL, d.Payload = 1, p.olsr
	return d
}
