package fastolsr

import (
	"maps"
	"net/netip"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

const maxClaims = 1 << 10

// A claim says which relay has most lately gained a mobile.
type claim struct {
	relay netip.Addr
	until time.Duration
}

// claims spreads the news of fast links, and settles which of two relays has a
// mobile. A TC cannot say that it is urgent or which of its links is new, so a
// FAST_LINK travels behind it and says both.
type claims struct {
	in       *olsr.Instance
	byMobile map[netip.Addr]claim
	expiry   *olsr.Timer
	// lastTC is the originator of the last TC that was taken.
	lastTC netip.Addr
	// gained are the mobiles that our next FAST_LINK lists, for validity.
	gained   []netip.Addr
	validity time.Duration
	sender   *olsr.Timer
}

func newClaims(in *olsr.Instance) *claims {
	c := &claims{in: in, byMobile: map[netip.Addr]claim{}}
	c.expiry, c.sender = in.Node().NewTimer(c.expire), in.Node().NewTimer(c.send)
	in.Handle(wire.TypeFastLink, olsr.Flooded, c.receive)
	in.Plug(olsr.Hooks{Accepted: c.noteTC, Scope: c.expedite, Arc: c.allows, Event: c.watch})
	return c
}

// announce tells of a change in our fast links without jitter. Our neighbours
// route by our HELLOs, and all others by our TCs (RFC 3626 §10). The core's
// timers are older than ours, so the FAST_LINK leaves last.
func (c *claims) announce() {
	c.in.Hello.SendNow()
	c.in.TC.SendNow()
	c.sender.Set(c.in.Node().Now())
}

// announceGain claims a mobile until its last relay has surely let go: that one
// waits for as long as a call holds, and its first HELLO may be lost.
func (c *claims) announceGain(mobile netip.Addr, callValidity time.Duration) {
	if len(c.gained) < maxListed {
		c.gained = append(c.gained, mobile)
	}
	c.validity = max(c.validity, callValidity+c.in.Node().Config().HelloInterval)
	c.announce()
}

func (c *claims) send() {
	body := appendAddresses(nil, c.gained)
	c.in.Send(olsr.AllInterfaces, olsr.Outgoing{Type: wire.TypeFastLink, Validity: c.validity, TTL: olsr.FloodTTL, Body: body, Urgent: true})
	c.gained, c.validity = c.gained[:0], 0
}

func (c *claims) noteTC(r *olsr.Received) {
	if r.Type() == wire.TypeTC || r.Type() == wire.TypeLQTC {
		c.lastTC = r.Originator()
	}
}

// expedite relays a FAST_LINK at once, and with it the TC that waits before it. It
// goes no further than that TC, which a hierarchy may keep within a cluster.
func (c *claims) expedite(r *olsr.Received, v *olsr.Verdict) {
	if r.Type() != wire.TypeFastLink {
		return
	}
	v.Urgent = true
	if r.Originator() != c.lastTC {
		*v = olsr.Verdict{}
	}
}

func (c *claims) receive(r *olsr.Received) error {
	mobiles, err := parseAddresses(r.Family(), r.Body())
	if err != nil {
		return err
	}
	node := c.in.Node()
	for i := range mobiles.len() {
		if _, known := c.byMobile[mobiles.at(i)]; !known && len(c.byMobile) >= maxClaims {
			node.OverLimit()
			continue
		}
		until := node.Now() + r.Vtime().Duration()
		c.byMobile[mobiles.at(i)] = claim{r.Originator(), until}
		c.expiry.NoLaterThan(until)
		c.in.PathsChanged()
	}
	return nil
}

// allows lets the newer claim win. Claims run out, as nodes that heard two in a
// different order would otherwise disagree for ever.
func (c *claims) allows(from, to netip.Addr) bool {
	if len(c.byMobile) == 0 {
		return true
	}
	newest, claimed := c.byMobile[to]
	return !claimed || newest.relay == from
}

// watch ends a claim whose relay has let go, or is itself gone.
func (c *claims) watch(e olsr.Event) {
	switch e.Kind {
	case olsr.EdgeRemoved, olsr.TwoHopRemoved:
		if c.byMobile[e.To].relay == e.From {
			delete(c.byMobile, e.To)
			c.in.PathsChanged()
		}
	}
}

func (c *claims) expire() {
	before := len(c.byMobile)
	maps.DeleteFunc(c.byMobile, func(_ netip.Addr, m claim) bool { return m.until <= c.in.Node().Now() })
	for _, m := range c.byMobile {
		c.expiry.NoLaterThan(m.until)
	}
	if len(c.byMobile) < before {
		c.in.PathsChanged()
	}
}
