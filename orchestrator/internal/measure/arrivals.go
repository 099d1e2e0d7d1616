package measure

import (
	"time"

	"github.com/meshbed/meshbed/topologies"
)

// payload is what some packets brought, and when.
type payload struct {
	bytes, packets          int64
	first, last, leastDelay time.Duration
}

func (p *payload) add(more payload) {
	switch {
	case more.packets == 0:
	case p.packets == 0:
		*p = more
	default:
		*p = payload{p.bytes + more.bytes, p.packets + more.packets, min(p.first, more.first), max(p.last, more.last), min(p.leastDelay, more.leastDelay)}
	}
}

// arriving is the time that the packets took to arrive. A queue stretches that beyond
// the time in which they were sent, and goodput over the shorter would pass the link's rate.
// The first packet's own time on the air is neither above any delay nor above the mean gap.
func (p payload) arriving() time.Duration {
	span := p.last - p.first
	if p.packets < 2 {
		return p.leastDelay
	}
	return span + min(span/time.Duration(p.packets-1), p.leastDelay)
}

// pairTimes follows the counted packets of one pair, for its longest outage.
type pairTimes struct {
	anySent, anyArrived bool
	firstSent, lastSent time.Duration
	// lastArrival is that of the latest packet, and newest the latest time of sending of any that arrived.
	lastArrival, newest time.Duration
	longest             time.Duration
}

func (p *pairTimes) sent(now time.Duration) {
	if p.lastSent = now; !p.anySent {
		p.anySent, p.firstSent = true, now
	}
}

func (p *pairTimes) arrived(now, sentAt time.Duration, flow *topologies.Flow, warmup time.Duration) {
	var gap time.Duration
	switch {
	case p.anyArrived:
		gap = now - p.lastArrival - flow.Interval
	case flow.TCP:
		// Nothing is sent until it has connected.
		gap = now - max(flow.Start, warmup)
	default:
		gap = sentAt - p.firstSent
	}
	p.longest = max(p.longest, noticeable(gap, flow))
	p.anyArrived, p.lastArrival, p.newest = true, max(p.lastArrival, now), max(p.newest, sentAt)
}

// noticeable takes a gap of under half a packet's turn for jitter.
func noticeable(gap time.Duration, flow *topologies.Flow) time.Duration {
	if gap < flow.Interval/2 {
		return 0
	}
	return gap
}

// outage is the longest gap so far, or the one that is still open, in a flow that was counted from start to stop.
func (p pairTimes) outage(flow *topologies.Flow, start, stop, now time.Duration) time.Duration {
	var open time.Duration
	switch {
	case flow.TCP:
		open = stop - max(p.lastArrival, start)
	case p.anyArrived:
		// What was sent less than a delay ago may still be on its way.
		open = min(p.lastSent, now-(p.lastArrival-p.newest)) - p.newest
	case p.anySent:
		return min(p.lastSent-p.firstSent+flow.Interval, stop-start)
	}
	return max(p.longest, noticeable(open, flow))
}
