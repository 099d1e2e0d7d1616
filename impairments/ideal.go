package impairments

import "time"

// An ideal sender serves its queue in order of arrival. A frame's fate is
// settled as it starts, so one that does not wait costs a single event.

func (c *Channel) admitIdeal(now time.Duration, p *port, f Frame) {
	switch {
	case !p.serving && p.freeAt <= now:
		c.transmitIdeal(now, p, f)
	case p.waiting() >= p.radio.QueueLimit():
		c.discard(now, f)
	default:
		p.data.push(f)
		if !p.serving {
			p.serving = true
			c.events.schedule(p.freeAt, senderFree, int32(f.From))
		}
	}
}

func (c *Channel) serveIdeal(now time.Duration, at Port) {
	p := &c.ports[at]
	if p.waiting() > 0 {
		c.transmitIdeal(now, p, p.take())
	}
	if p.serving = p.waiting() > 0; p.serving {
		c.events.schedule(p.freeAt, senderFree, int32(at))
	}
}

func (c *Channel) transmitIdeal(now time.Duration, p *port, f Frame) {
	p.freeAt = now + p.radio.Rate.time(f.Size)
	c.sink.Transmit(now, f)
	fl := c.newFlight(f)
	if f.To == Broadcast {
		for i := range p.links {
			c.offer(now, p.freeAt, fl, &p.links[i])
		}
		c.launch(fl)
		return
	}
	l := p.linkTo(f.To)
	if l == nil {
		c.sink.Drop(now, f, f.To, DropOutOfRange)
	}
	if (l == nil || !c.offer(now, p.freeAt, fl, l)) && p.radio.Notify {
		c.sink.Undeliverable(now, f)
	}
	if c.overhear {
		for i := range p.links {
			c.eavesdrop(p.freeAt, fl, &p.links[i])
		}
	}
	c.launch(fl)
}

// offer gives a frame its one chance to cross a link.
func (c *Channel) offer(now, end time.Duration, fl *flight, l *link) (crossed bool) {
	if l.loss|l.burst != 0 {
		if cause, ok := c.cross(now, fl.From, l); !ok {
			c.sink.Drop(now, fl.Frame, l.to, cause)
			return false
		}
	}
	c.carry(now, end, fl, l)
	return true
}
