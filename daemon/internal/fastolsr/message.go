package fastolsr

import (
	"net/netip"

	"github.com/meshbed/meshbed/daemon/wire"
)

// A kind says what a Fast-Hello is for.
type kind uint8

const (
	// An answer tells a relay's mobiles that it is still there. It has no body.
	answer kind = iota
	// A call comes from a node in fast mode, and lists its relays.
	call
	// An offer comes from a node in default mode, and lists the mobiles that it
	// has heard and would serve.
	offer
	// A farewell is the last call: its links go on as ordinary ones.
	farewell
)

// kindLen is the size of the kind and the reserved bytes that follow it.
const kindLen = 4

// A fastHello is the body of a FAST_HELLO.
type fastHello struct {
	kind   kind
	listed addresses
}

func parseFastHello(family wire.Family, body []byte) (fastHello, error) {
	if len(body) == 0 {
		return fastHello{answer, addresses{family: family}}, nil
	}
	if len(body) < kindLen || kind(body[0]) < call || kind(body[0]) > farewell {
		return fastHello{}, wire.ErrBody
	}
	listed, err := parseAddresses(family, body[kindLen:])
	return fastHello{kind(body[0]), listed}, err
}

func appendFastHello(b []byte, k kind, listed []netip.Addr) []byte {
	if k == answer {
		return b
	}
	return appendAddresses(append(b, byte(k), 0, 0, 0), listed)
}

// addresses is a view of main addresses that stand end to end. It is the whole
// body of a FAST_LINK.
type addresses struct {
	family wire.Family
	data   []byte
}

func parseAddresses(family wire.Family, data []byte) (addresses, error) {
	if len(data)%family.AddrLen() != 0 {
		return addresses{}, wire.ErrBody
	}
	return addresses{family, data}, nil
}

func appendAddresses(b []byte, listed []netip.Addr) []byte {
	for _, a := range listed {
		b = wire.AppendAddr(b, a)
	}
	return b
}

func (l addresses) len() int { return len(l.data) / l.family.AddrLen() }

func (l addresses) at(i int) netip.Addr { return l.family.Addr(l.data[i*l.family.AddrLen():]) }

func (l addresses) contains(a netip.Addr) bool {
	for i := range l.len() {
		if l.at(i) == a {
			return true
		}
	}
	return false
}
