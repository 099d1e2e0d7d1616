// Package wire encodes and decodes OLSR packets and messages: those of
// RFC 3626, and olsrd's LQ_HELLO and LQ_TC, over IPv4 and IPv6.
//
// Decoding makes views of the caller's bytes and encoding appends to them, so
// neither allocates. The package names the extensions' message types and
// leaves their bodies to the extensions.
package wire

import (
	"encoding/binary"
	"errors"
)

// Port is OLSR's UDP port.
const Port = 698

// PacketHeaderLen is the size of a packet's length and sequence number.
const PacketHeaderLen = 4

// The ways in which a packet can be malformed.
var (
	ErrShortPacket  = errors.New("packet is too short to hold a message")
	ErrPacketLength = errors.New("packet length does not match the datagram")
	ErrMessageSize  = errors.New("message size is below its header or past the end of the packet")
	ErrBody         = errors.New("message body does not have its type's layout")
)

// A Packet walks the messages of one datagram (RFC 3626 §3.3.1).
type Packet struct {
	// Seq steps by one for each packet that an interface sends.
	Seq    uint16
	family Family
	rest   []byte
}

// Parse checks the packet header of a UDP payload. Bytes past the packet's own
// length are padding.
func Parse(family Family, data []byte) (Packet, error) {
	least := PacketHeaderLen + family.HeaderLen()
	if len(data) < least {
		return Packet{}, ErrShortPacket
	}
	length := int(binary.BigEndian.Uint16(data))
	if length < least || length > len(data) {
		return Packet{}, ErrPacketLength
	}
	return Packet{Seq: binary.BigEndian.Uint16(data[2:]), family: family, rest: data[PacketHeaderLen:length]}, nil
}

// Next returns the next message. It reports false at the end of the packet and
// at a message of impossible size; Err tells the two apart.
func (p *Packet) Next() (Message, bool) {
	rest := p.rest
	if len(rest) < 4 {
		return Message{}, false
	}
	size := int(rest[2])<<8 | int(rest[3])
	if size < p.family.HeaderLen() || size > len(rest) {
		return Message{}, false
	}
	p.rest = rest[size:]
	return Message{data: rest[:size], family: p.family}, true
}

// Err reports, once Next has returned false, whether bytes were left over.
func (p *Packet) Err() error {
	if len(p.rest) > 0 {
		return ErrMessageSize
	}
	return nil
}

// PutPacketHeader fills the first PacketHeaderLen bytes of a whole packet.
func PutPacketHeader(packet []byte, seq uint16) {
	binary.BigEndian.PutUint16(packet, uint16(len(packet)))
	binary.BigEndian.PutUint16(packet[2:], seq)
}

// Newer reports whether sequence number a is later than b (RFC 3626 §19).
func Newer(a, b uint16) bool {
	const half = 0xFFFF / 2
	return a > b && a-b <= half || b > a && b-a > half
}
