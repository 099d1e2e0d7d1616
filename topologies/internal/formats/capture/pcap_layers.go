package capture

import (
	"encoding/binary"
	"net/netip"

	"github.com/meshbed/meshbed/daemon/wire"
)

const (
	protocolUDP   = 17
	etherTypeIPv4 = 0x0800
	etherTypeIPv6 = 0x86dd
)

// skip drops a header, and gives nothing if there is no more.
func skip(data []byte, length int) []byte { return data[min(length, len(data)):] }

// field reads a big-endian field of two bytes, which is zero past the end.
func field(data []byte, at int) int {
	if len(data) < at+2 {
		return 0
	}
	return int(binary.BigEndian.Uint16(data[at:]))
}

// ipPacket takes the link layer off a frame. It reports whether it knows the link type, which is one of tcpdump's.
func ipPacket(linkType uint16, data []byte) (packet []byte, known bool) {
	switch linkType {
	case 0, 108: // BSD loopback
		return skip(data, 4), true
	case 1: // Ethernet
		return afterEtherType(skip(data, 12)), true
	case 9, 50: // PPP, with or without HDLC's address and control
		if field(data, 0) == 0xff03 {
			data = data[2:]
		}
		if protocol := field(data, 0); protocol == 0x21 || protocol == 0x57 {
			return data[2:], true
		}
		return nil, true
	case 12, 14, 101, 228, 229: // bare IP
		return data, true
	case 105:
		return after80211(data), true
	case 113: // Linux cooked
		return afterEtherType(skip(data, 14)), true
	case 119: // Prism
		return after80211(skip(data, 144)), true
	case 127, 192: // radiotap and PPI, which give their length in little-endian order
		length := field(data, 2)
		return after80211(skip(data, length>>8|length&0xff<<8)), true
	case 276: // Linux cooked, second version
		if kind := field(data, 0); kind == etherTypeIPv4 || kind == etherTypeIPv6 {
			return skip(data, 20), true
		}
		return nil, true
	}
	return nil, false
}

func afterEtherType(data []byte) []byte {
	for {
		switch field(data, 0) {
		case 0x8100, 0x88a8, 0x9100: // VLAN tags
			data = skip(data, 4)
		case etherTypeIPv4, etherTypeIPv6:
			return data[2:]
		default:
			return nil
		}
	}
}

func after80211(data []byte) []byte {
	const dataFrame, qos, bothDS, protected, ordered = 0x08, 0x80, 0x03, 0x40, 0x80
	if len(data) < 2 || data[0]&0x0c != dataFrame || data[1]&protected != 0 {
		return nil
	}
	length := 24
	if data[1]&bothDS == bothDS {
		length += 6
	}
	if data[0]&qos != 0 {
		length += 2
		if data[1]&ordered != 0 {
			length += 4
		}
	}
	// Some drivers pad the header to a multiple of four bytes.
	for _, start := range []int{length, (length + 3) &^ 3} {
		if snap := skip(data, start); field(snap, 0) == 0xaaaa {
			return afterEtherType(skip(snap, 6))
		}
	}
	return nil
}

// olsrPayload gives the sender and the payload of a UDP packet to or from OLSR's port.
// The payload is shorter than it says where the packet was cut or fragmented.
func olsrPayload(packet []byte) (from netip.Addr, payload []byte, ok bool) {
	var udp []byte
	switch {
	case len(packet) >= 20 && packet[0]>>4 == 4 && packet[9] == protocolUDP && field(packet, 6)&0x1fff == 0:
		from, udp = netip.AddrFrom4([4]byte(packet[12:])), skip(packet, int(packet[0]&0x0f)*4)
	case len(packet) >= 40 && packet[0]>>4 == 6:
		next := packet[6]
		from, udp = netip.AddrFrom16([16]byte(packet[8:])), packet[40:]
		for (next == 0 || next == 43 || next == 60) && len(udp) >= 8 { // hop-by-hop, routing and destination options
			next, udp = udp[0], skip(udp, 8+8*int(udp[1]))
		}
		if next != protocolUDP {
			return from, nil, false
		}
	}
	if len(udp) < 8 || field(udp, 0) != wire.Port && field(udp, 2) != wire.Port {
		return from, nil, false
	}
	return from, udp[8:min(max(field(udp, 4), 8), len(udp))], true
}
