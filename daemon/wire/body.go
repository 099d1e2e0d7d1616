package wire

import (
	"encoding/binary"
	"net/netip"
)

// QualityLen is the size of the link quality that follows each address in
// LQ_HELLO and LQ_TC.
const QualityLen = 4

// A List is a view of the addresses in a message, each with its link quality
// if the message has those.
type List struct {
	data   []byte
	family Family
	stride uint8
}

func (m Message) list(data []byte) (List, error) {
	l := List{data, m.family, uint8(m.family)}
	if t := m.Type(); t == TypeLQHello || t == TypeLQTC {
		l.stride += QualityLen
	}
	if len(data)%int(l.stride) != 0 {
		return List{}, ErrBody
	}
	return l, nil
}

// Len counts the addresses.
func (l List) Len() int {
	if len(l.data) == 0 {
		return 0
	}
	return len(l.data) / int(l.stride)
}

// Addr decodes the i-th address.
func (l List) Addr(i int) netip.Addr { return l.family.Addr(l.AddrBytes(i)) }

// AddrBytes is the i-th address as it stands in the packet.
func (l List) AddrBytes(i int) []byte { return l.data[i*int(l.stride):][:l.family] }

// Quality returns the bytes that follow the i-th address, or zeros in a message
// of the RFC. olsrd's etx_ff puts LQ and NLQ in the first two, and its
// etx_ffeth in the last two.
func (l List) Quality(i int) [QualityLen]byte {
	if l.stride == uint8(l.family) {
		return [QualityLen]byte{}
	}
	return [QualityLen]byte(l.data[i*int(l.stride)+int(l.family):])
}

// A TC is the body of a TC or LQ_TC message (RFC 3626 §9.1).
type TC struct {
	// ANSN is the advertised neighbour sequence number. It steps when the list changes.
	ANSN uint16
	// Reserved is zero in the RFC. In LQ_TC it holds olsrd's two border bytes.
	Reserved uint16
	// Neighbours are the main addresses that the originator advertises.
	Neighbours List
}

// TCHeaderLen is the size of the fixed part of a TC's body.
const TCHeaderLen = 4

// TC decodes the body of a TC or LQ_TC.
func (m Message) TC() (TC, error) {
	body := m.Body()
	if len(body) < TCHeaderLen {
		return TC{}, ErrBody
	}
	list, err := m.list(body[TCHeaderLen:])
	return TC{binary.BigEndian.Uint16(body), binary.BigEndian.Uint16(body[2:]), list}, err
}

// AppendTC appends the fixed part of a TC's body. The addresses follow it.
func AppendTC(b []byte, ansn, reserved uint16) []byte {
	return binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(b, ansn), reserved)
}

// MID decodes the body of a MID: the originator's other interface addresses
// (RFC 3626 §5.1).
func (m Message) MID() (List, error) { return m.list(m.Body()) }

// An HNA is the body of an HNA message (RFC 3626 §12.1).
type HNA struct {
	data   []byte
	family Family
}

// HNA decodes the body of an HNA.
func (m Message) HNA() (HNA, error) {
	if len(m.Body())%(2*m.family.AddrLen()) != 0 {
		return HNA{family: m.family}, ErrBody
	}
	return HNA{m.Body(), m.family}, nil
}

// Len counts the networks.
func (h HNA) Len() int { return len(h.data) / (2 * h.family.AddrLen()) }

// Pair returns the i-th address and netmask as they were sent.
func (h HNA) Pair(i int) (address, mask netip.Addr) {
	b := h.data[2*i*h.family.AddrLen():]
	return h.family.Addr(b), h.family.Addr(b[h.family:])
}

// Prefix returns the i-th network, as Family.Prefix reads it.
func (h HNA) Prefix(i int) (netip.Prefix, bool) {
	return h.family.Prefix(h.data[2*i*h.family.AddrLen():])
}
