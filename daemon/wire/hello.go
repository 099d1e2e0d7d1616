package wire

import "encoding/binary"

// A LinkType is the state of a link between two interfaces (RFC 3626 §18.5).
type LinkType uint8

// The link types.
const (
	UnspecLink LinkType = iota
	AsymLink
	SymLink
	LostLink
)

// A NeighbourType is the state of a neighbour over all its links
// (RFC 3626 §18.6).
type NeighbourType uint8

// The neighbour types.
const (
	NotNeighbour NeighbourType = iota
	SymNeighbour
	MPRNeighbour
)

// A LinkCode joins a neighbour type and a link type (RFC 3626 §6.1.1).
type LinkCode uint8

// Code returns the link code of a neighbour type and a link type.
func Code(n NeighbourType, l LinkType) LinkCode { return LinkCode(n)<<2 | LinkCode(l) }

// Link is the code's link type.
func (c LinkCode) Link() LinkType { return LinkType(c & 3) }

// Neighbour is the code's neighbour type.
func (c LinkCode) Neighbour() NeighbourType { return NeighbourType(c >> 2 & 3) }

// Valid reports whether the RFC gives the code a meaning. A receiver skips the
// block of any other.
func (c LinkCode) Valid() bool { return c < 12 && c != Code(NotNeighbour, SymLink) }

// The sizes of the fixed parts of a HELLO's body and of each block in it.
const (
	HelloHeaderLen = 4
	BlockHeaderLen = 4
)

// A Hello is the body of a HELLO or LQ_HELLO message (RFC 3626 §6.1).
type Hello struct {
	// Reserved is zero in the RFC.
	Reserved uint16
	// Htime is the sender's HELLO interval.
	Htime Time
	// Willingness is how readily the sender relays, from 0 (never) to 7 (always).
	Willingness uint8
	blocks      List
}

// A Block lists the interface addresses that share a link code.
type Block struct {
	// Code is the state of the links and of their neighbours.
	Code LinkCode
	// Addresses are those of the neighbours' interfaces.
	Addresses List
}

// Hello decodes the body of a HELLO or LQ_HELLO, and checks all its blocks.
func (m Message) Hello() (Hello, error) {
	body := m.Body()
	if len(body) < HelloHeaderLen {
		return Hello{}, ErrBody
	}
	blocks, _ := m.list(nil)
	blocks.data = body[HelloHeaderLen:]
	for rest := blocks.data; len(rest) > 0; {
		if len(rest) < BlockHeaderLen {
			return Hello{}, ErrBody
		}
		size := int(binary.BigEndian.Uint16(rest[2:]))
		if size < BlockHeaderLen || size > len(rest) {
			return Hello{}, ErrBody
		}
		// The layout of a block with an unknown code is not ours to judge.
		if rest[0] < 16 && (size-BlockHeaderLen)%int(blocks.stride) != 0 {
			return Hello{}, ErrBody
		}
		rest = rest[size:]
	}
	return Hello{binary.BigEndian.Uint16(body), Time(body[2]), body[3], blocks}, nil
}

// Blocks yields the blocks in order, those with an invalid code included.
func (h Hello) Blocks(yield func(Block) bool) {
	list := h.blocks
	for rest := h.blocks.data; len(rest) > 0; {
		size := binary.BigEndian.Uint16(rest[2:])
		list.data = rest[BlockHeaderLen:size]
		if !yield(Block{LinkCode(rest[0]), list}) {
			return
		}
		rest = rest[size:]
	}
}

// AppendHello appends the fixed part of a HELLO's body. The blocks follow it.
func AppendHello(b []byte, reserved uint16, htime Time, willingness uint8) []byte {
	return append(binary.BigEndian.AppendUint16(b, reserved), byte(htime), willingness)
}

// AppendBlock appends the header of a block whose entries take size bytes. The
// entries follow it.
func AppendBlock(b []byte, code LinkCode, size int) []byte {
	return binary.BigEndian.AppendUint16(append(b, byte(code), 0), uint16(BlockHeaderLen+size))
}
