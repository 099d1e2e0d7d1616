package impairments

import (
	"math"
	"testing"
	"time"
)

const ms = time.Millisecond

type outcome struct {
	at    time.Duration
	frame Frame
	to    Port
	cause Cause
}

// network is a Channel that records what its Sink is told.
type network struct {
	*Channel
	sent, delivered, overheard, dropped, notices []outcome
	done                                         []uint32
	ids                                          uint32
	onTransmit                                   func(time.Duration, Frame)
}

func newNetwork(radio Radio, ports int) *network {
	return seededNetwork(radio, ports, 1, true)
}

func seededNetwork(radio Radio, ports int, seed uint64, overhear bool) *network {
	n := new(network)
	n.Channel = NewChannel(ChannelConfig{Radios: []Radio{radio}, Ports: make([]int, ports), Seed: seed, Overhear: overhear}, n)
	return n
}

func (n *network) Transmit(now time.Duration, f Frame) {
	n.sent = append(n.sent, outcome{at: now, frame: f})
	if n.onTransmit != nil {
		n.onTransmit(now, f)
	}
}

func (n *network) Deliver(now time.Duration, f Frame, to Port) {
	if o := (outcome{at: now, frame: f, to: to}); f.To == to || f.To == Broadcast {
		n.delivered = append(n.delivered, o)
	} else {
		n.overheard = append(n.overheard, o)
	}
}

func (n *network) Drop(now time.Duration, f Frame, to Port, cause Cause) {
	n.dropped = append(n.dropped, outcome{now, f, to, cause})
}

func (n *network) Undeliverable(now time.Duration, f Frame) {
	n.notices = append(n.notices, outcome{at: now, frame: f})
}

func (n *network) Done(f Frame) { n.done = append(n.done, f.ID) }

func (n *network) join(a, b Port, like Link) {
	like.Up = !like.Sensed
	like.From, like.To = a, b
	n.SetLink(0, like)
	like.From, like.To = b, a
	n.SetLink(0, like)
}

func (n *network) send(now time.Duration, f Frame) {
	n.Advance(now)
	f.ID = n.ids
	n.ids++
	n.Send(now, f)
}

// stream sends count frames, then lets them all arrive.
func (n *network) stream(f Frame, count int, interval time.Duration) {
	for i := range count {
		n.send(time.Duration(i)*interval, f)
	}
	n.finish()
}

func (n *network) finish() { n.Advance(math.MaxInt64) }

func (n *network) drops(cause Cause) (count int) {
	for _, d := range n.dropped {
		if d.cause == cause {
			count++
		}
	}
	return count
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// likely checks a count against five standard deviations of its binomial law.
func likely(t *testing.T, what string, got, trials int, p float64) {
	t.Helper()
	mean := float64(trials) * p
	if math.Abs(float64(got)-mean) > 5*math.Sqrt(mean*(1-p)) {
		t.Errorf("%s: got %d of %d, want about %.0f", what, got, trials, mean)
	}
}
