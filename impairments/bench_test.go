package impairments

import (
	"testing"
	"time"
)

type deaf struct{}

func (deaf) Transmit(time.Duration, Frame)          {}
func (deaf) Deliver(time.Duration, Frame, Port)     {}
func (deaf) Drop(time.Duration, Frame, Port, Cause) {}
func (deaf) Undeliverable(time.Duration, Frame)     {}
func (deaf) Done(Frame)                             {}

// chatter returns a function that sends one more frame in a ring of ports with
// ten neighbours each.
func chatter(access Access, ports int, broadcast bool) func() {
	c := NewChannel(ChannelConfig{Radios: []Radio{{Rate: 11e6, Access: access}}, Ports: make([]int, ports)}, deaf{})
	for from := range ports {
		for step := -5; step <= 5; step++ {
			if step != 0 {
				c.SetLink(0, Link{From: Port(from), To: Port((from + step + ports) % ports), Up: true, Delay: time.Millisecond})
			}
		}
	}
	var now time.Duration
	var from int
	return func() {
		now += 300 * time.Microsecond
		from = (from + 37) % ports
		f := Frame{From: Port(from), To: Port((from + 1) % ports), Size: 200}
		if broadcast {
			f.To = Broadcast
		}
		c.Advance(now)
		c.Send(now, f)
	}
}

func BenchmarkFrame(b *testing.B) {
	for _, bench := range []struct {
		name string
		send func()
	}{
		{"ideal/unicast/100", chatter(Ideal, 100, false)},
		{"ideal/broadcast/100", chatter(Ideal, 100, true)},
		{"ideal/broadcast/10000", chatter(Ideal, 10000, true)},
		{"csma/unicast/100", chatter(CSMA, 100, false)},
		{"csma/broadcast/100", chatter(CSMA, 100, true)},
		{"csma/broadcast/10000", chatter(CSMA, 10000, true)},
	} {
		b.Run(bench.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				bench.send()
			}
		})
	}
}

func TestAFrameAllocatesNothing(t *testing.T) {
	for _, access := range []Access{Ideal, CSMA} {
		for _, broadcast := range []bool{false, true} {
			if n := testing.AllocsPerRun(5000, chatter(access, 100, broadcast)); n != 0 {
				t.Errorf("%v, broadcast %v: %v allocations for each frame", access, broadcast, n)
			}
		}
	}
}
