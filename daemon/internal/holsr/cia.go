package holsr

import (
	"encoding/binary"
	"net/netip"

	"github.com/meshbed/meshbed/daemon/wire"
)

// A cia is the body of a Cluster ID Announcement: its sender's head, and how far
// away that is.
type cia struct {
	head netip.Addr
	// seq is the newest of the head's sequence numbers that the sender has.
	seq      uint16
	distance uint8
}

const (
	ciaHeaderLen = 4
	// lostHead as a distance says that the sender has left that head's cluster
	// and has no other.
	lostHead = 255
)

func (c cia) append(b []byte) []byte {
	b = binary.BigEndian.AppendUint16(b, c.seq)
	return wire.AppendAddr(append(b, c.distance, 0), c.head)
}

func parseCIA(family wire.Family, body []byte) (cia, error) {
	if len(body) != ciaHeaderLen+family.AddrLen() {
		return cia{}, wire.ErrBody
	}
	return cia{head: family.Addr(body[ciaHeaderLen:]), seq: binary.BigEndian.Uint16(body), distance: body[2]}, nil
}
