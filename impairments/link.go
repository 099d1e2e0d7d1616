package impairments

import (
	"slices"
	"time"
)

type link struct {
	to            Port
	up            bool
	loss, burst   chance
	delay, jitter time.Duration
	// lastArrival keeps jitter from reordering.
	lastArrival time.Duration
	outageEnds  time.Duration
	limit       *limiter
}

// limiter is the queue behind a link that has a rate of its own.
type limiter struct {
	rate       Rate
	departures fifo[time.Duration]
}

// SetLink puts one direction of a link into the given state. Frames that have
// left their sender still arrive.
func (c *Channel) SetLink(_ time.Duration, state Link) {
	p := &c.ports[state.From]
	i, found := p.search(state.To)
	if !state.Up && (!state.Sensed || p.radio.Access != CSMA) {
		if found {
			p.links = slices.Delete(p.links, i, i+1)
		}
		return
	}
	if !found {
		p.links = slices.Insert(p.links, i, link{to: state.To})
	}
	l := &p.links[i]
	l.up, l.delay, l.jitter = state.Up, state.Delay, state.Jitter
	l.loss, l.burst = chanceOf(state.Loss), chanceOf(p.radio.Burst.Probability)
	if l.limit == nil && state.Rate > 0 {
		l.limit = new(limiter)
	}
	if l.limit != nil {
		l.limit.rate = state.Rate
	}
}

func (p *port) search(to Port) (index int, found bool) {
	low, high := 0, len(p.links)
	for low < high {
		if middle := (low + high) / 2; p.links[middle].to < to {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low, low < len(p.links) && p.links[low].to == to
}

// linkTo returns the link to a port if it is up, or nil.
func (p *port) linkTo(to Port) *link {
	if i, found := p.search(to); found && p.links[i].up {
		return &p.links[i]
	}
	return nil
}

// cross decides whether a frame gets over a link that is up. An outage that it
// starts takes the frame itself, and both directions.
func (c *Channel) cross(now time.Duration, from Port, l *link) (cause Cause, ok bool) {
	p := &c.ports[from]
	switch {
	case now < l.outageEnds:
		return DropBurst, false
	case p.random.happens(l.loss):
		return DropLoss, false
	case p.random.happens(l.burst):
		l.outageEnds = now + p.random.between(p.radio.Burst.Min, p.radio.Burst.Max)
		if back := c.ports[l.to].linkTo(from); back != nil {
			back.outageEnds = max(back.outageEnds, l.outageEnds)
		}
		return DropBurst, false
	}
	return 0, true
}

func (l *link) travel(r *random) time.Duration {
	if l.jitter == 0 {
		return l.delay
	}
	return max(l.delay+r.between(-l.jitter, l.jitter), 0)
}

// admit returns when a frame that reaches the limiter at the given time leaves
// it, or false if the queue is full.
func (l *limiter) admit(at time.Duration, size, queue int) (time.Duration, bool) {
	d := &l.departures
	for d.length > 0 && d.at(0) <= at {
		d.pop()
	}
	if d.length > queue {
		return 0, false
	}
	if d.length > 0 {
		at = d.at(d.length - 1)
	}
	at += l.rate.time(size)
	d.push(at)
	return at, true
}
