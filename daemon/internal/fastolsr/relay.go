package fastolsr

import (
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

const (
	// maxReplyJitter spreads the replies to one call, which would otherwise collide.
	maxReplyJitter = 10 * time.Millisecond
	// maxListed bounds an offer and a FAST_LINK, so that each fits any packet.
	maxListed = 16
)

// A served is a mobile that has named us as its relay.
type served struct {
	address netip.Addr
	until   time.Duration
}

// A relay is a node's part in default mode: it answers mobiles, and speaks for
// those that choose it. It sends nothing unless it is called.
type relay struct {
	in      *olsr.Instance
	claims  *claims
	mobiles []served
	// offers are the mobiles that the next reply lists, and callers has a bit for
	// each interface that it goes out on.
	offers        []netip.Addr
	callers       uint32
	reply, expiry *olsr.Timer
}

func newRelay(in *olsr.Instance, claims *claims) *relay {
	y := &relay{in: in, claims: claims}
	y.reply, y.expiry = in.Node().NewTimer(y.sendReply), in.Node().NewTimer(y.expire)
	return y
}

func (y *relay) find(a netip.Addr) int {
	return slices.IndexFunc(y.mobiles, func(m served) bool { return m.address == a })
}

// hear takes a call or a farewell.
func (y *relay) hear(r *olsr.Received, h fastHello) {
	mobile := r.Originator()
	if y.in.Node().Config().Willingness == olsr.WillNever {
		return
	}
	y.offers = slices.DeleteFunc(y.offers, func(a netip.Addr) bool { return a == mobile })
	if h.listed.contains(y.in.Main()) {
		y.serve(r, h.kind)
		return
	}
	y.release(mobile)
	if h.kind == call && h.listed.len() < maxRelays && len(y.offers) < maxListed {
		y.offers = append(y.offers, mobile)
		y.replySoon(r)
	}
}

func (y *relay) serve(r *olsr.Received, k kind) {
	// The core holds the link for longer than we do, so that it is we who end it.
	validity := r.Vtime().Duration()
	link := y.in.HoldLink(r, 2*validity)
	if link == nil {
		return
	}
	y.in.HoldSelector(link.Neighbour(), 2*validity)
	m := served{r.Originator(), y.in.Node().Now() + validity}
	at := y.find(m.address)
	switch {
	case k == farewell:
		y.mobiles = slices.DeleteFunc(y.mobiles, func(other served) bool { return other.address == m.address })
		return
	case at >= 0:
		y.mobiles[at] = m
	default:
		y.mobiles = append(y.mobiles, m)
		y.claims.announceGain(m.address, validity)
	}
	y.expiry.NoLaterThan(m.until)
	y.replySoon(r)
}

func (y *relay) replySoon(r *olsr.Received) {
	node := y.in.Node()
	y.callers |= 1 << r.Interface
	y.reply.NoLaterThan(node.Now() + node.Jitter(min(r.Vtime().Duration()/32, maxReplyJitter)))
}

// sendReply serves all the calls since the last one: an offer is an answer too.
func (y *relay) sendReply() {
	k := answer
	if len(y.offers) > 0 {
		k = offer
	}
	body := appendFastHello(nil, k, y.offers)
	for iface := range y.in.Interfaces {
		if y.callers&(1<<iface) != 0 && len(y.offers)+len(y.mobiles) > 0 {
			y.in.Send(iface, olsr.Outgoing{Type: wire.TypeFastHello, Validity: wire.MinTime, TTL: 1, Body: body, Urgent: true})
		}
	}
	y.offers, y.callers = y.offers[:0], 0
}

func (y *relay) expire() {
	for i := len(y.mobiles) - 1; i >= 0; i-- {
		if m := y.mobiles[i]; m.until <= y.in.Node().Now() {
			y.release(m.address)
		} else {
			y.expiry.NoLaterThan(m.until)
		}
	}
}

// release ends the fast link to a mobile, if there is one.
func (y *relay) release(mobile netip.Addr) {
	if at := y.find(mobile); at >= 0 {
		y.mobiles = slices.Delete(y.mobiles, at, at+1)
		dropLinks(y.in, mobile)
		y.claims.announce()
	}
}

func (y *relay) releaseAll() {
	for len(y.mobiles) > 0 {
		y.release(y.mobiles[0].address)
	}
	y.offers = nil
}
