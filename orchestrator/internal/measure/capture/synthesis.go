package capture

import (
	"encoding/binary"
	"net/netip"
	"time"

	"github.com/meshbed/meshbed/impairments"
)

const (
	etherIPv4   = 0x0800
	etherIPv6   = 0x86dd
	protocolUDP = 17

	ipv4Header   = 20
	udpHeader    = 8
	dontFragment = 0x4000
)

var big = binary.BigEndian

// Datagram is a UDP packet on one hop of a simulated network, which has no frames of its own.
type Datagram struct {
	// From sends it on this hop, and To is the next hop or impairments.Broadcast.
	From, To            impairments.Port
	Source, Destination netip.AddrPort
	TTL                 uint8
	// Payload is filled up with zeros to Size bytes.
	Payload []byte
	Size    int
}

// Datagram adds the frame that a real node would have sent.
func (w *Writer) Datagram(now time.Duration, d Datagram) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.frame = d.appendFrame(w.frame[:0])
	w.packet(now, d.From, w.frame)
}

func (d Datagram) appendFrame(b []byte) []byte {
	source, destination := d.Source.Addr(), d.Destination.Addr()
	to, from := d.destinationMAC(), impairments.MAC(d.From)
	b = append(append(b, to[:]...), from[:]...)

	size := max(d.Size, len(d.Payload))
	length := uint16(udpHeader + size)
	if source.Is4() {
		b = big.AppendUint16(b, etherIPv4)
		b = big.AppendUint16(append(b, 0x45, 0), ipv4Header+length)
		b = append(big.AppendUint32(b, dontFragment), d.TTL, protocolUDP, 0, 0)
	} else {
		b = big.AppendUint16(b, etherIPv6)
		b = append(big.AppendUint16(big.AppendUint32(b, 6<<28), length), protocolUDP, d.TTL)
	}
	addresses := len(b)
	b = append(append(b, source.AsSlice()...), destination.AsSlice()...)
	udp := len(b)
	if source.Is4() {
		big.PutUint16(b[addresses-2:], checksum(0, b[udp-ipv4Header:]))
	}

	b = big.AppendUint16(big.AppendUint16(b, d.Source.Port()), d.Destination.Port())
	b = append(big.AppendUint16(b, length), 0, 0)
	b = append(append(b, d.Payload...), make([]byte, size-len(d.Payload))...)
	// In both families the pseudo-header is the addresses, which lie just before the datagram, the protocol and the length.
	sum := checksum(protocolUDP+uint32(length), b[addresses:])
	if sum == 0 {
		sum = 0xffff // zero would mean that there is no checksum (RFC 768)
	}
	big.PutUint16(b[udp+6:], sum)
	return b
}

func (d Datagram) destinationMAC() [6]byte {
	switch group := d.Destination.Addr(); {
	case d.To != impairments.Broadcast:
		return impairments.MAC(d.To)
	case group.Is6():
		a := group.As16()
		return [6]byte{0x33, 0x33, a[12], a[13], a[14], a[15]} // RFC 2464 §7
	}
	return [6]byte{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}
}

// checksum is the Internet checksum (RFC 1071) of data, begun at sum.
func checksum(sum uint32, data []byte) uint16 {
	for ; len(data) >= 2; data = data[2:] {
		sum += uint32(big.Uint16(data))
	}
	if len(data) == 1 {
		sum += uint32(data[0]) << 8
	}
	for sum > 0xffff {
		sum = sum>>16 + sum&0xffff
	}
	return ^uint16(sum)
}
