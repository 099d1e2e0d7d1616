package hub

import (
	"encoding/binary"
	"slices"

	"github.com/meshbed/meshbed/impairments/internal/channel"
)

// Sizes and numbers of the headers that a medium looks into.
const (
	EthernetHeader = 14
	EtherTypeIPv4  = 0x0800
	EtherTypeIPv6  = 0x86dd
	IPv4Header     = 20
	IPv6Header     = 40
	ProtocolUDP    = 17
)

// Nobody is the destination of a unicast frame whose address no port has.
const Nobody channel.Port = 1<<31 - 1

// MAC returns a port's Ethernet address: locally administered, and ending in
// the port's number plus one.
func MAC(p channel.Port) [6]byte {
	mac := [6]byte{0x02}
	binary.BigEndian.PutUint32(mac[2:], uint32(p)+1)
	return mac
}

// Destination returns the port that a frame is addressed to, Broadcast for any
// group address, or Nobody.
func Destination(frame []byte, ports int) channel.Port {
	if frame[0]&1 != 0 {
		return channel.Broadcast
	}
	n := binary.BigEndian.Uint32(frame[2:])
	if frame[0] != 0x02 || frame[1] != 0 || n == 0 || uint64(n) > uint64(ports) {
		return Nobody
	}
	return channel.Port(n - 1)
}

// IsControl reports whether a frame holds UDP for one of the ports.
func IsControl(frame []byte, ports []uint16) bool {
	if len(frame) < EthernetHeader+IPv4Header {
		return false
	}
	ip := frame[EthernetHeader:]
	var header int
	switch binary.BigEndian.Uint16(frame[12:]) {
	case EtherTypeIPv4:
		laterFragment := binary.BigEndian.Uint16(ip[6:])&0x1fff != 0
		if ip[9] != ProtocolUDP || laterFragment {
			return false
		}
		header = int(ip[0]&0x0f) * 4
	case EtherTypeIPv6:
		if ip[6] != ProtocolUDP {
			return false
		}
		header = IPv6Header
	default:
		return false
	}
	return len(ip) >= header+4 && slices.Contains(ports, binary.BigEndian.Uint16(ip[header+2:]))
}
