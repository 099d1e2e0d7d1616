package wire

import (
	"encoding/binary"
	"net/netip"
	"strconv"
)

// A Type says what a message's body holds.
type Type uint8

// The types of RFC 3626, of olsrd's link quality extension, and of holsrd's
// extensions.
const (
	TypeHello       Type = 1
	TypeTC          Type = 2
	TypeMID         Type = 3
	TypeHNA         Type = 4
	TypeLQHello     Type = 201
	TypeLQTC        Type = 202
	TypeCIA         Type = 210
	TypeHTC         Type = 211
	TypeFastHello   Type = 214
	TypeFastLink    Type = 215
	TypeBranch      Type = 216
	TypeLeaf        Type = 217
	TypeSuperHello  Type = 218
	TypeSuperTC     Type = 219
	TypeSuperHNA    Type = 220
	TypeTreeMembers Type = 221
	TypeTreeExits   Type = 222
	TypeTreeMode    Type = 223
	TypeRefresh     Type = 225
)

var typeNames = [256]string{
	TypeHello:       "HELLO",
	TypeTC:          "TC",
	TypeMID:         "MID",
	TypeHNA:         "HNA",
	TypeLQHello:     "LQ_HELLO",
	TypeLQTC:        "LQ_TC",
	TypeCIA:         "CIA",
	TypeHTC:         "HTC",
	TypeFastHello:   "FAST_HELLO",
	TypeFastLink:    "FAST_LINK",
	TypeBranch:      "BRANCH",
	TypeLeaf:        "LEAF",
	TypeSuperHello:  "SUPER_HELLO",
	TypeSuperTC:     "SUPER_TC",
	TypeSuperHNA:    "SUPER_HNA",
	TypeTreeMembers: "TREE_MEMBERS",
	TypeTreeExits:   "TREE_EXITS",
	TypeTreeMode:    "TREE_MODE",
	TypeRefresh:     "REFRESH",
}

// String returns the type's name, or TYPE_n for a type that has none here.
func (t Type) String() string {
	if name := typeNames[t]; name != "" {
		return name
	}
	return "TYPE_" + strconv.Itoa(int(t))
}

// A Header is the part that all messages share (RFC 3626 §3.3.2).
type Header struct {
	// Type says what the body holds.
	Type Type
	// Vtime is how long the content holds.
	Vtime Time
	// Originator is the main address of the node that made the message.
	Originator netip.Addr
	// TTL is the number of hops that it may still take.
	TTL uint8
	// Hops is the number of times that it has been relayed.
	Hops uint8
	// Seq numbers it among all of its originator's messages.
	Seq uint16
}

// AppendMessage appends a whole message, in the family of its originator.
func AppendMessage(b []byte, h Header, body []byte) []byte {
	b = append(b, byte(h.Type), byte(h.Vtime))
	b = binary.BigEndian.AppendUint16(b, uint16(FamilyOf(h.Originator).HeaderLen()+len(body)))
	b = append(AppendAddr(b, h.Originator), h.TTL, h.Hops)
	b = binary.BigEndian.AppendUint16(b, h.Seq)
	return append(b, body...)
}

// A Message is a view of one message in a packet. It is valid as long as the
// packet's bytes are.
type Message struct {
	data   []byte
	family Family
}

// Family is the address family of the packet.
func (m Message) Family() Family { return m.family }

// Type is the message's type.
func (m Message) Type() Type { return Type(m.data[0]) }

// Vtime is how long the message's content holds.
func (m Message) Vtime() Time { return Time(m.data[1]) }

// Size counts the message's bytes, header included.
func (m Message) Size() int { return len(m.data) }

// Originator is the main address of the node that made the message.
func (m Message) Originator() netip.Addr { return m.family.Addr(m.data[4:]) }

// OriginatorBytes is the originator as it stands in the packet.
func (m Message) OriginatorBytes() []byte { return m.data[4 : 4+m.family] }

// TTL is the number of hops that the message may still take, this one included.
func (m Message) TTL() uint8 { return m.data[4+m.family] }

// Hops is the number of times that the message has been relayed.
func (m Message) Hops() uint8 { return m.data[5+m.family] }

// Seq numbers the message among all of its originator's.
func (m Message) Seq() uint16 { return binary.BigEndian.Uint16(m.data[6+m.family:]) }

// Body is what follows the header.
func (m Message) Body() []byte { return m.data[8+m.family:] }

// Header decodes the whole header.
func (m Message) Header() Header {
	return Header{m.Type(), m.Vtime(), m.Originator(), m.TTL(), m.Hops(), m.Seq()}
}

// AppendRelayed appends the message as a relay sends it on: with the given TTL
// and one more hop.
func (m Message) AppendRelayed(b []byte, ttl uint8) []byte {
	at := len(b) + 4 + m.family.AddrLen()
	b = append(b, m.data...)
	b[at] = ttl
	if b[at+1] < 255 {
		b[at+1]++
	}
	return b
}
