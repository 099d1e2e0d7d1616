package impairments

import (
	"cmp"
	"slices"
	"time"
)

// flight is a frame from its first transmission to its last delivery. However
// many receivers it has, it holds one place in the event queue.
type flight struct {
	Frame
	index    int32
	arrivals []arrival
	landed   int
	// held says that the sender still waits for an ACK.
	held bool
}

type arrival struct {
	at time.Duration
	to Port
}

func (c *Channel) newFlight(f Frame) *flight {
	if len(c.spare) == 0 {
		fresh := &flight{index: int32(len(c.flights))}
		c.flights = append(c.flights, fresh)
		c.spare = append(c.spare, fresh)
	}
	fl := c.spare[len(c.spare)-1]
	c.spare = c.spare[:len(c.spare)-1]
	fl.Frame, fl.arrivals, fl.landed = f, fl.arrivals[:0], 0
	return fl
}

// carry books the arrival of a frame that has crossed a link, and whose last
// bit is sent at end.
func (c *Channel) carry(now, end time.Duration, fl *flight, l *link) {
	p := &c.ports[fl.From]
	at := max(end+l.travel(&p.random), l.lastArrival)
	l.lastArrival = at
	if l.limit != nil {
		var ok bool
		if at, ok = l.limit.admit(at, fl.Size, p.radio.QueueLimit()); !ok {
			c.sink.Drop(now, fl.Frame, l.to, DropQueue)
			return
		}
	}
	fl.arrivals = append(fl.arrivals, arrival{at, l.to})
}

// eavesdrop books the arrival of a unicast frame at a bystander. It changes
// nothing of the link.
func (c *Channel) eavesdrop(end time.Duration, fl *flight, l *link) {
	if l.to != fl.To && end >= l.outageEnds && !c.bystanders.happens(l.loss) {
		fl.arrivals = append(fl.arrivals, arrival{end + l.travel(&c.bystanders), l.to})
	}
}

// launch schedules the booked arrivals.
func (c *Channel) launch(fl *flight) {
	if len(fl.arrivals) == 0 {
		c.retire(fl)
		return
	}
	for i := 1; i < len(fl.arrivals); i++ {
		if fl.arrivals[i].at < fl.arrivals[i-1].at {
			slices.SortFunc(fl.arrivals, func(a, b arrival) int {
				return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.to, b.to))
			})
			break
		}
	}
	c.events.schedule(fl.arrivals[0].at, arrive, fl.index)
}

func (c *Channel) land(e event) {
	fl := c.flights[e.subject()]
	for _, a := range fl.arrivals[fl.landed:] {
		if a.at > e.at {
			// Keeping its order keeps the flight ahead of later frames.
			e.at = a.at
			c.events.push(e)
			return
		}
		fl.landed++
		c.sink.Deliver(a.at, fl.Frame, a.to)
	}
	c.retire(fl)
}

// retire ends a flight once neither its sender nor a receiver waits for it.
func (c *Channel) retire(fl *flight) {
	if !fl.held && fl.landed == len(fl.arrivals) {
		c.spare = append(c.spare, fl)
		c.sink.Done(fl.Frame)
	}
}
