package impairments

import "time"

// exchange is a sender's progress with one frame: backoff, transmission, ACK
// and retries.
type exchange struct {
	// serving says that the event queue holds an event for this sender.
	serving  bool
	current  *flight
	attempts int
	// signal numbers the frame or its ACK, whichever is on the air.
	signal uint64
	// received says that the addressee has the frame, even if its ACK was lost.
	// Until then, failure says why not.
	received  bool
	failure   Cause
	abandoned bool
}

func (c *Channel) admitCSMA(now time.Duration, p *port, f Frame) {
	if p.waiting() >= p.radio.QueueLimit() {
		if !f.Control || p.data.length == 0 {
			c.discard(now, f)
			return
		}
		c.discard(now, p.data.popLast())
	}
	if f.Control {
		p.control.push(f)
	} else {
		p.data.push(f)
	}
	if p.serving {
		return
	}
	p.serving = true
	if s := &c.stations[f.From]; s.quietAt > now && s.readyAt < s.quietAt {
		c.backOff(now, f.From)
	}
	c.access(now, f.From)
}

// backOff starts a countdown, over a window that doubles with each attempt.
func (c *Channel) backOff(now time.Duration, at Port) {
	p, s := &c.ports[at], &c.stations[at]
	window := min(minWindow<<p.attempts, maxWindow)
	s.quietAt = max(s.quietAt, now)
	s.readyAt = s.quietAt + slot*time.Duration(p.random.next()%uint64(window))
}

// access transmits if the countdown has ended, and otherwise looks again when
// it would end if nobody else sent.
func (c *Channel) access(now time.Duration, at Port) {
	p := &c.ports[at]
	if p.current != nil && p.abandoned {
		c.finish(now, at)
		return
	}
	if p.current == nil && p.waiting() == 0 {
		p.serving = false
		return
	}
	if ready := c.stations[at].readyAt; ready > now {
		c.events.schedule(ready, backoffEnds, int32(at))
		return
	}
	if p.current == nil {
		p.exchange = exchange{serving: true, current: c.newFlight(p.take())}
		p.current.held = true
		c.sink.Transmit(now, p.current.Frame)
	}
	p.attempts++
	var reserved time.Duration
	if p.current.To != Broadcast {
		reserved = sifs + p.radio.ackTime()
	}
	end := now + p.radio.airtime(p.current.Frame)
	p.signal = c.radiate(now, end, reserved, at)
	c.events.schedule(end, frameEnds, int32(at))
}

func (c *Channel) endFrame(now time.Duration, at Port) {
	p := &c.ports[at]
	fl := p.current
	if fl.To == Broadcast {
		c.endBroadcast(now, p)
		c.finish(now, at)
		return
	}
	l := p.linkTo(fl.To)
	var ok bool
	if p.failure, ok = c.hear(now, at, l, p.signal); !ok {
		c.events.schedule(now+ackTimeout, ackTimesOut, int32(at))
		return
	}
	if !p.received {
		p.received = true
		c.carry(now, now, fl, l)
		c.overhearCSMA(now, p)
		c.launch(fl)
	}
	c.events.schedule(now+sifs, ackStarts, int32(at))
}

func (c *Channel) endBroadcast(now time.Duration, p *port) {
	fl := p.current
	for i := range p.links {
		switch l := &p.links[i]; {
		case !l.up:
		case c.stations[l.to].clean != p.signal:
			c.sink.Drop(now, fl.Frame, l.to, DropCollision)
		default:
			c.offer(now, now, fl, l)
		}
	}
	p.received = true
	c.launch(fl)
}

// overhearCSMA shows bystanders the attempt that reached the addressee.
func (c *Channel) overhearCSMA(now time.Duration, p *port) {
	if !c.overhear {
		return
	}
	for i := range p.links {
		if l := &p.links[i]; l.up && c.stations[l.to].clean == p.signal {
			c.eavesdrop(now, p.current, l)
		}
	}
}

// hear decides whether a signal that ends now was received over a link, which
// is nil if it is down.
func (c *Channel) hear(now time.Duration, from Port, l *link, signal uint64) (Cause, bool) {
	switch {
	case l == nil:
		return DropOutOfRange, false
	case c.stations[l.to].clean != signal:
		return DropCollision, false
	}
	return c.cross(now, from, l)
}

func (c *Channel) startAck(now time.Duration, at Port) {
	p := &c.ports[at]
	end := now + p.radio.ackTime()
	p.signal = c.radiate(now, end, 0, p.current.To)
	c.events.schedule(end, ackEnds, int32(at))
}

// endAck judges an ACK, which can be lost like any frame but starts no outage.
func (c *Channel) endAck(now time.Duration, at Port) {
	p := &c.ports[at]
	back := c.ports[p.current.To].linkTo(at)
	if back != nil && c.stations[at].clean == p.signal && now >= back.outageEnds && !p.random.happens(back.loss) {
		c.finish(now, at)
	} else {
		c.retry(now, at)
	}
}

func (c *Channel) retry(now time.Duration, at Port) {
	p, s := &c.ports[at], &c.stations[at]
	s.quietAt = max(s.quietAt, now+difs)
	if p.attempts < maxAttempts {
		c.backOff(now, at)
		c.access(now, at)
		return
	}
	if p.radio.Notify && !p.abandoned {
		c.sink.Undeliverable(now, p.current.Frame)
	}
	c.finish(now, at)
}

// finish ends an exchange. A backoff follows even if no frame waits.
func (c *Channel) finish(now time.Duration, at Port) {
	p := &c.ports[at]
	fl := p.current
	if !p.received {
		c.sink.Drop(now, fl.Frame, fl.To, p.failure)
	}
	p.current, p.attempts, fl.held = nil, 0, false
	c.retire(fl)
	c.backOff(now, at)
	c.access(now, at)
}
