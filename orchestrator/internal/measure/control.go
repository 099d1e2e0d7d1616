package measure

import (
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/wire"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// controlCounts is routing traffic, as seen on the wire.
type controlCounts struct {
	result.Control
	byType [256]result.Messages
}

// ControlSent counts a routing packet that a port has put on the air. olsr is
// its UDP payload, or nil for another protocol's, which counts as one message.
func (r *Recorder) ControlSent(now time.Duration, _ impairments.Port, ipBytes int, olsr []byte) {
	r.counting.Lock()
	defer r.counting.Unlock()
	c, counted := &r.control, now >= r.plan.Warmup
	if counted {
		c.Packets++
		c.Bytes += int64(ipBytes)
	}
	if olsr == nil {
		if counted {
			c.Messages++
		}
		if r.observer != nil {
			r.observer.Control(now, "", ipBytes)
		}
		return
	}
	packet, err := wire.Parse(r.family(), olsr)
	if err != nil {
		return
	}
	for message, ok := packet.Next(); ok; message, ok = packet.Next() {
		if counted {
			c.Messages++
			addMessage(&c.byType[message.Type()], message.Size())
		}
		if r.observer != nil {
			r.observer.Control(now, message.Type().String(), message.Size())
		}
	}
}

// ControlReceived counts a routing packet that has reached one receiver. olsr is as for ControlSent.
func (r *Recorder) ControlReceived(now time.Duration, ipBytes int, olsr []byte) {
	if now < r.plan.Warmup {
		return
	}
	r.counting.Lock()
	defer r.counting.Unlock()
	c := &r.control
	c.PacketsReceived++
	c.BytesReceived += int64(ipBytes)
	if packet, err := wire.Parse(r.family(), olsr); err == nil {
		for message, ok := packet.Next(); ok; message, ok = packet.Next() {
			c.byType[message.Type()].BytesReceived += int64(message.Size())
		}
	}
}

// countsControl reports whether a plan's routing traffic can be told from the rest. Static routing has none.
func countsControl(plan *topologies.Plan) bool {
	return slices.ContainsFunc(plan.Nodes, func(n topologies.Node) bool { return n.Routing.ControlPort != 0 }) ||
		!slices.ContainsFunc(plan.Nodes, func(n topologies.Node) bool { return n.Routing.Kind != topologies.Static })
}

func (r *Recorder) family() wire.Family {
	if r.plan.IPv6 {
		return wire.IPv6
	}
	return wire.IPv4
}

func addMessage(m *result.Messages, size int) {
	m.Messages++
	m.Bytes += int64(size)
}

func namedTypes(counts *[256]result.Messages) map[string]result.Messages {
	named := map[string]result.Messages{}
	for kind, count := range counts {
		if count.Messages > 0 {
			named[wire.Type(kind).String()] = count
		}
	}
	return named
}

func messageTypes() []string {
	names := make([]string, 256)
	for kind := range names {
		names[kind] = wire.Type(kind).String()
	}
	return names
}
