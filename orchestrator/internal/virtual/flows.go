package virtual

import (
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies"
)

// ttl is that of test traffic on the real back ends.
const ttl = 255

// sender is one pair of a flow.
type sender struct {
	topologies.Pair
	flow, pair int
	next       time.Duration
}

func senders(plan *topologies.Plan) (all []sender) {
	for i, flow := range plan.Flows {
		for j, pair := range flow.Pairs {
			all = append(all, sender{pair, i, j, flow.Start + pair.Offset})
		}
	}
	return all
}

func (s *simulation) scheduleSender(index int) {
	due := s.senders[index].next
	if due >= s.plan.Flows[s.senders[index].flow].Stop {
		due = never
	}
	s.timers.set(len(s.nodes)+index, due)
}

func (s *simulation) send(index int) {
	from := &s.senders[index]
	flow := &s.plan.Flows[from.flow]
	s.recorder.Sent(s.now, from.flow, from.pair)
	s.forward(from.From, datagram{flow: from.flow, pair: from.pair, source: from.From, destination: from.Address, sentAt: s.now})
	from.next += flow.Interval
	s.scheduleSender(index)
}

// forward does with a test packet what a node's kernel would.
func (s *simulation) forward(node int, d datagram) {
	size := s.plan.Flows[d.flow].Size
	if s.tables.Delivers(node, d.destination) {
		s.recorder.Received(s.now, d.flow, d.pair, d.sentAt, size, d.hops)
		return
	}
	switch from, to, sends := s.tables.NextHop(node, d.destination); {
	case !sends || d.hops == ttl:
		s.recorder.Dropped(s.now, d.flow, node, impairments.DropNoRoute)
	default:
		id, p := s.packets.take()
		p.datagram = d
		p.hops++
		s.channel.Send(s.now, impairments.Frame{From: from, To: to, Size: ethernetHeader + s.headerBytes + size, ID: id})
	}
}
