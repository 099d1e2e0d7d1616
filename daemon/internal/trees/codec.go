package trees

import (
	"encoding/binary"
	"net/netip"

	"github.com/meshbed/meshbed/daemon/wire"
)

var bigEndian = binary.BigEndian

// A reader takes a body apart. Past its end it yields zeros, and err says so.
type reader struct {
	family wire.Family
	rest   []byte
	bad    bool
}

func (r *reader) take(n int) []byte {
	if n > len(r.rest) {
		r.bad, r.rest = true, nil
		return make([]byte, n)
	}
	taken := r.rest[:n]
	r.rest = r.rest[n:]
	return taken
}

func (r *reader) uint8() uint8     { return r.take(1)[0] }
func (r *reader) uint16() uint16   { return bigEndian.Uint16(r.take(2)) }
func (r *reader) uint32() uint32   { return bigEndian.Uint32(r.take(4)) }
func (r *reader) addr() netip.Addr { return r.family.Addr(r.take(r.family.AddrLen())) }

func (r *reader) err() error {
	if r.bad {
		return wire.ErrBody
	}
	return nil
}

// The first byte of a packed prefix.
const (
	hasLength  = 0x80
	sharedMask = 0x1F
)

// appendPrefixes packs a list. Each address leaves out the leading bytes that
// it shares with the one before, so in a sorted list most take two bytes.
func appendPrefixes(b []byte, prefixes []netip.Prefix) []byte {
	prefixes = prefixes[:min(len(prefixes), 0xFFFF)]
	b = bigEndian.AppendUint16(b, uint16(len(prefixes)))
	var previous [16]byte
	for _, p := range prefixes {
		var buffer [16]byte
		address, shared := wire.AppendAddr(buffer[:0], p.Addr()), 0
		for shared < len(address) && address[shared] == previous[shared] {
			shared++
		}
		if p.IsSingleIP() {
			b = append(b, byte(shared))
		} else {
			b = append(b, hasLength|byte(shared), byte(p.Bits()))
		}
		b, previous = append(b, address[shared:]...), buffer
	}
	return b
}

func (r *reader) prefixes() []netip.Prefix {
	count, size := int(r.uint16()), r.family.AddrLen()
	prefixes := make([]netip.Prefix, 0, min(count, len(r.rest)))
	var address [16]byte
	for len(prefixes) < count && !r.bad {
		head, bits := r.uint8(), 8*size
		if head&hasLength != 0 {
			bits = int(r.uint8())
		}
		shared := int(head & sharedMask)
		if shared > size || bits > 8*size {
			r.bad = true
			break
		}
		copy(address[shared:size], r.take(size-shared))
		prefixes = append(prefixes, netip.PrefixFrom(r.family.Addr(address[:]), bits).Masked())
	}
	return prefixes
}

// pad fills a body up to whole words.
func pad(b []byte) []byte { return append(b, make([]byte, -len(b)&3)...) }
