package hub

import (
	"encoding/binary"
	"slices"
)

// Sizes and numbers of the headers that a medium looks into.
const (
	ethernetHeader = 14
	etherTypeIPv4  = 0x0800
	etherTypeIPv6  = 0x86dd
	ipv4Header     = 20
	ipv6Header     = 40
	protocolUDP    = 17
)

// Destinations that are not a port.
const (
	// Broadcast stands for any group address.
	Broadcast = -1
	// Nobody stands for a unicast address that no port has.
	Nobody = 1<<31 - 1
)

// MAC returns a port's Ethernet address: locally administered, and ending in
// the port's number plus one.
func MAC(p int) [6]byte {
	mac := [6]byte{0x02}
	binary.BigEndian.PutUint32(mac[2:], uint32(p)+1)
	return mac
}

// Destination returns the port that a frame is addressed to, or Broadcast, or Nobody.
func Destination(frame []byte, ports int) int {
	if frame[0]&1 != 0 {
		return Broadcast
	}
	n := binary.BigEndian.Uint32(frame[2:])
	if frame[0] != 0x02 || frame[1] != 0 || n == 0 || uint64(n) > uint64(ports) {
		return Nobody
	}
	return int(n - 1)
}

// IsControl reports whether a frame holds UDP for one of the ports.
func IsControl(frame []byte, ports []uint16) bool {
	if len(frame) < ethernetHeader+ipv4Header {
		return false
	}
	ip := frame[ethernetHeader:]
	var header int
	switch binary.BigEndian.Uint16(frame[12:]) {
	case etherTypeIPv4:
		laterFragment := binary.BigEndian.Uint16(ip[6:])&0x1fff != 0
		if ip[9] != protocolUDP || laterFragment {
			return false
		}
		header = int(ip[0]&0x0f) * 4
	case etherTypeIPv6:
		if ip[6] != protocolUDP {
			return false
		}
		header = ipv6Header
	default:
		return false
	}
	return len(ip) >= header+4 && slices.Contains(ports, binary.BigEndian.Uint16(ip[header+2:]))
}
