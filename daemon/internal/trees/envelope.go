package trees

import (
	"net/netip"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

// An envelope takes a super message from one root to the next (paper §4.2.1):
// down the branches to a leaf, across, and up the other tree. OLSR packets are
// broadcast, so it names the one neighbour that is to act on it.
type envelope struct {
	nextSuperHop, leaf, nextHop netip.Addr
}

func (e envelope) append(body []byte) []byte {
	return wire.AppendAddr(wire.AppendAddr(wire.AppendAddr(body, e.nextSuperHop), e.leaf), e.nextHop)
}

func (r *reader) envelope() envelope { return envelope{r.addr(), r.addr(), r.addr()} }

// address fills in the next hop from this node, and returns the link to it, or nil.
func (f *forest) address(e *envelope) *olsr.Link {
	e.nextHop = f.branch.parent
	if e.nextSuperHop != f.branch.root {
		next := f.toward(e.nextSuperHop, e.leaf)
		if next == nil {
			return nil
		}
		e.nextHop = next.node
	}
	return f.linkTo(e.nextHop)
}

// sendSuper sends a root's message through a contact. Only one node takes it,
// so there is no rush of relays that jitter would have to spread.
func (f *forest) sendSuper(to contact, kind wire.Type, validity time.Duration, content []byte) {
	e := envelope{nextSuperHop: to.tree, leaf: to.leaf}
	if link := f.address(&e); link != nil {
		f.in.Send(link.Interface(), olsr.Outgoing{
			Type: kind, Validity: validity, TTL: uint8(min(2*to.distance+4, olsr.FloodTTL)), Body: append(e.append(nil), content...), Urgent: true,
		})
	}
}

func (f *forest) receiveSuper(r *olsr.Received) error {
	body := reader{family: r.Family(), rest: r.Body()}
	e := body.envelope()
	switch {
	case body.bad || e.nextHop != f.self || r.Sender == nil || !r.Sender.Symmetric() || !f.inTree():
		return body.err()
	case e.nextSuperHop != f.self:
		f.passOn(r, e, body.rest)
	case f.super == nil:
	case r.Type() == wire.TypeSuperHello:
		return f.super.receiveHello(r, &body)
	default:
		return f.super.receiveRecord(r, &body)
	}
	return nil
}

func (f *forest) passOn(r *olsr.Received, e envelope, content []byte) {
	link := f.address(&e)
	if link == nil || r.TTL() <= 1 {
		return
	}
	data := wire.AppendMessage(make([]byte, wire.PacketHeaderLen, wire.PacketHeaderLen+r.Size()), r.Header(), append(e.append(nil), content...))
	wire.PutPacketHeader(data, 0)
	if packet, err := wire.Parse(r.Family(), data); err == nil {
		if message, ok := packet.Next(); ok {
			f.in.Relay(link.Interface(), message, r.TTL()-1, true)
		}
	}
}
