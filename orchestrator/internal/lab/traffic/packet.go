package traffic

import (
	"encoding/binary"
	"net/netip"
	"time"

	"github.com/meshbed/meshbed/topologies"
)

const (
	// udpPort is the discard service's, which no application of a user is likely to want.
	udpPort = 9
	// firstTCPPort is above Linux's ephemeral ports. Each TCP flow has a port of its own.
	firstTCPPort = 61000
	// hopLimit is the TTL with which a packet starts.
	hopLimit = 255
	// stampSize is the start of a payload: the flow's index, the time of sending and the pair's index.
	stampSize = topologies.MinPayload
)

// Protocol numbers.
const (
	TCP = 6
	UDP = 17
)

// NoFlow is the flow of a packet that is no test traffic.
const NoFlow = -1

func putStamp(payload []byte, flow, pair int, sentAt time.Duration) {
	binary.BigEndian.PutUint32(payload, uint32(flow))
	binary.BigEndian.PutUint64(payload[4:], uint64(sentAt))
	binary.BigEndian.PutUint32(payload[12:], uint32(pair))
}

func stamp(payload []byte) (flow, pair int, sentAt time.Duration) {
	if len(payload) < stampSize {
		return NoFlow, 0, 0
	}
	return int(int32(binary.BigEndian.Uint32(payload))), int(int32(binary.BigEndian.Uint32(payload[12:]))), time.Duration(binary.BigEndian.Uint64(payload[4:]))
}

// Packet is the UDP or TCP packet in a frame.
type Packet struct {
	Protocol byte
	To       netip.Addr
	// Source and Destination are ports.
	Source, Destination uint16
	// Size counts from the IP header on.
	Size int
	// Payload is set for UDP.
	Payload []byte
}

// Parse reads an Ethernet frame. It reports false for other protocols, and for
// fragments after the first.
func Parse(frame []byte) (p Packet, ok bool) {
	const ethernet, ipv4, ipv6, udp, fragmentHeader = 14, 20, 40, 8, 44
	if len(frame) < ethernet+ipv4 {
		return Packet{}, false
	}
	ip := frame[ethernet:]
	var header int
	switch kind := binary.BigEndian.Uint16(frame[12:]); {
	case kind == 0x0800 && binary.BigEndian.Uint16(ip[6:])&0x1fff == 0:
		p.Protocol, p.Size, header = ip[9], int(binary.BigEndian.Uint16(ip[2:])), int(ip[0]&0xf)*4
		p.To = netip.AddrFrom4([4]byte(ip[16:]))
	case kind == 0x86dd && len(ip) >= ipv6+udp:
		p.Protocol, p.Size, header = ip[6], ipv6+int(binary.BigEndian.Uint16(ip[4:])), ipv6
		p.To = netip.AddrFrom16([16]byte(ip[24:]))
		if p.Protocol == fragmentHeader && binary.BigEndian.Uint16(ip[ipv6+2:])>>3 == 0 {
			p.Protocol, header = ip[ipv6], ipv6+8
		}
	}
	end := min(p.Size, len(ip))
	if p.Protocol != UDP && p.Protocol != TCP || end < header+udp {
		return Packet{}, false
	}
	p.Source, p.Destination = binary.BigEndian.Uint16(ip[header:]), binary.BigEndian.Uint16(ip[header+2:])
	if p.Protocol == UDP {
		p.Payload = ip[header+udp : end]
	}
	return p, true
}

// Classifier tells which flow a packet belongs to.
type Classifier struct {
	flows []topologies.Flow
	// tcp lists the TCP flows in the order of their ports.
	tcp []int
}

// NewClassifier returns the Classifier for a plan's flows.
func NewClassifier(flows []topologies.Flow) Classifier {
	c := Classifier{flows: flows}
	for i, flow := range flows {
		if flow.TCP {
			c.tcp = append(c.tcp, i)
		}
	}
	return c
}

// Flow returns the index of a packet's flow, or NoFlow.
func (c Classifier) Flow(p Packet) int {
	if p.Protocol == TCP {
		if i := int(max(p.Source, p.Destination)) - firstTCPPort; i >= 0 && i < len(c.tcp) {
			return c.tcp[i]
		}
	} else if flow, _, _ := stamp(p.Payload); p.Destination == udpPort && c.isUDP(flow) {
		return flow
	}
	return NoFlow
}

func (c Classifier) isUDP(flow int) bool {
	return flow >= 0 && flow < len(c.flows) && !c.flows[flow].TCP
}

func (c Classifier) hasPair(flow, pair int) bool { return pair >= 0 && pair < len(c.flows[flow].Pairs) }
