package virtual

import (
	"time"

	"github.com/meshbed/meshbed/impairments"
)

// sink is the simulation as the channel sees it: an impairments.Sink.
type sink simulation

func (k *sink) Transmit(now time.Duration, frame impairments.Frame) {
	if frame.Control {
		k.recorder.ControlSent(now, frame.From, frame.Size-ethernetHeader, k.packets.all[frame.ID].olsr)
	}
	if k.capture != nil {
		k.capture.Datagram(now, (*simulation)(k).describe(frame))
	}
}

func (k *sink) Deliver(now time.Duration, frame impairments.Frame, to impairments.Port) {
	s, p, index := (*simulation)(k), k.packets.all[frame.ID], k.plan.Ports[to].Node
	if !frame.Control {
		s.forward(index, p.datagram)
		return
	}
	s.recorder.ControlReceived(now, frame.Size-ethernetHeader, p.olsr)
	if router := s.nodes[index].router; router != nil {
		router.Receive(now, s.interfaceOf[to], s.plan.Ports[frame.From].Address, p.olsr)
		s.scheduleRouter(index)
	}
}

func (k *sink) Drop(now time.Duration, frame impairments.Frame, _ impairments.Port, cause impairments.Cause) {
	k.recorder.Dropped(now, k.packets.all[frame.ID].flow, k.plan.Ports[frame.From].Node, cause)
}

func (k *sink) Undeliverable(now time.Duration, frame impairments.Frame) {
	s, index := (*simulation)(k), k.plan.Ports[frame.From].Node
	if router := s.nodes[index].router; router != nil {
		router.LinkFailed(now, s.interfaceOf[frame.From], s.plan.Ports[frame.To].Address)
		s.scheduleRouter(index)
	}
}

func (k *sink) Done(frame impairments.Frame) { k.packets.release(frame.ID) }
