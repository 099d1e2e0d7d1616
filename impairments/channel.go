package impairments

import "time"

// ChannelConfig lists the ports of a network. All links start down.
type ChannelConfig struct {
	// Radios holds the kinds of radio.
	Radios []Radio
	// Ports holds each port's index into Radios.
	Ports []int
	// Seed decides every random draw of a Channel.
	Seed uint64
	// Overhear delivers unicast frames to every port in range.
	Overhear bool
}

// Channel is the state of all radios of a network. Send and SetLink feed it.
// The caller owns time, which must never go back, and calls Advance whenever
// Next is due. The same calls with the same seed give the same calls of the
// Sink. A Channel is not safe for concurrent use.
type Channel struct {
	sink     Sink
	overhear bool
	ports    []port
	// stations runs parallel to ports, so that the walk over a sender's
	// neighbours touches little memory.
	stations []station
	events   eventQueue
	flights  []*flight
	spare    []*flight
	// bystanders decides what overhearers get, so that overhearing changes no
	// other draw.
	bystanders random
	signals    uint64
	// While the Sink is being called, the frames that it sends wait in deferred.
	running  bool
	deferred []Frame
}

type port struct {
	radio *Radio
	// links is sorted by receiver, and holds only links that are up or sensed.
	links         []link
	random        random
	control, data fifo[Frame]
	// freeAt is when an ideal sender's last frame ends.
	freeAt time.Duration
	exchange
}

// NewChannel returns a channel with every link down.
func NewChannel(config ChannelConfig, sink Sink) *Channel {
	seeds := random(config.Seed)
	c := &Channel{
		sink:       sink,
		overhear:   config.Overhear,
		ports:      make([]port, len(config.Ports)),
		stations:   make([]station, len(config.Ports)),
		bystanders: random(seeds.next()),
	}
	for i, radio := range config.Ports {
		c.ports[i] = port{radio: &config.Radios[radio], random: random(seeds.next())}
	}
	return c
}

// Send queues a frame at its sender. The Sink may hear of its transmission or
// its drop at once, but only Advance delivers.
func (c *Channel) Send(now time.Duration, f Frame) {
	if c.running {
		c.deferred = append(c.deferred, f)
		return
	}
	c.running = true
	c.admit(now, f)
	c.settle(now)
}

func (c *Channel) admit(now time.Duration, f Frame) {
	if p := &c.ports[f.From]; p.radio.Access == CSMA {
		c.admitCSMA(now, p, f)
	} else {
		c.admitIdeal(now, p, f)
	}
}

// settle ends a step by admitting what the Sink sent during it.
func (c *Channel) settle(now time.Duration) {
	for i := 0; i < len(c.deferred); i++ {
		c.admit(now, c.deferred[i])
	}
	c.deferred = c.deferred[:0]
	c.running = false
}

// Flush drops the frames that wait at a port, as when its node loses power.
// A frame on the air is not tried again.
func (c *Channel) Flush(now time.Duration, at Port) {
	c.running = true
	p := &c.ports[at]
	for p.waiting() > 0 {
		c.discard(now, p.take())
	}
	p.abandoned = true
	c.settle(now)
}

// Next returns the time at which Advance next has work, if there is any.
func (c *Channel) Next() (time.Duration, bool) {
	if len(c.events.heap) == 0 {
		return 0, false
	}
	return c.events.heap[0].at, true
}

// Advance does all work that is due by now. The Sink is told the time at which
// each thing was due.
func (c *Channel) Advance(now time.Duration) {
	for len(c.events.heap) > 0 && c.events.heap[0].at <= now {
		e := c.events.pop()
		c.running = true
		switch at := Port(e.subject()); e.kind() {
		case arrive:
			c.land(e)
		case senderFree:
			c.serveIdeal(e.at, at)
		case backoffEnds:
			c.access(e.at, at)
		case frameEnds:
			c.endFrame(e.at, at)
		case ackStarts:
			c.startAck(e.at, at)
		case ackEnds:
			c.endAck(e.at, at)
		case ackTimesOut:
			c.retry(e.at, at)
		}
		c.settle(e.at)
	}
}

// discard drops a frame that never left its queue.
func (c *Channel) discard(now time.Duration, f Frame) {
	c.sink.Drop(now, f, f.To, DropQueue)
	c.sink.Done(f)
}

func (p *port) waiting() int { return p.control.length + p.data.length }

func (p *port) take() Frame {
	if p.control.length > 0 {
		return p.control.pop()
	}
	return p.data.pop()
}

// time returns how long that many bytes take to send.
func (r Rate) time(bytes int) time.Duration {
	if r <= 0 {
		return 0
	}
	return time.Duration(bytes) * 8 * time.Second / time.Duration(r)
}
