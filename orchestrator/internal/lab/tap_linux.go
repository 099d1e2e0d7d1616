package lab

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/meshbed/meshbed/daemon/wire"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/traffic"
)

const (
	// noticeGap is the least time between two notices of the same broken link.
	noticeGap = 20 * time.Millisecond
	// mostNotices may wait. One that finds no room is made up for by the link's next frame.
	mostNotices = 256
)

// tap counts what crosses the medium. It runs on the medium's goroutine, and never waits.
type tap struct {
	lab          *Emulation
	controlPorts []uint16
	ledger       *traffic.Ledger
	stopped      atomic.Bool

	notices  chan [2]impairments.Port
	notified map[[2]impairments.Port]time.Duration
}

func newTap(l *Emulation) *tap {
	t := &tap{
		lab: l, ledger: traffic.NewLedger(),
		notices: make(chan [2]impairments.Port, mostNotices), notified: map[[2]impairments.Port]time.Duration{},
	}
	for _, node := range l.plan.Nodes {
		if port := node.Routing.ControlPort; port != 0 && !slices.Contains(t.controlPorts, port) {
			t.controlPorts = append(t.controlPorts, port)
		}
	}
	return t
}

func (t *tap) stopCounting() { t.stopped.Store(true) }

// time returns the time of the run, and whether the run is under way.
func (t *tap) time() (time.Duration, bool) {
	now := t.lab.Now()
	return now, now > 0 && !t.stopped.Load()
}

func (t *tap) isControl(p traffic.Packet) bool {
	return p.Protocol == traffic.UDP && (slices.Contains(t.controlPorts, p.Destination) || slices.Contains(t.controlPorts, p.Source))
}

// olsrIn returns the OLSR packet that a routing packet carries, or nil for another protocol's.
func olsrIn(p traffic.Packet) []byte {
	if p.Destination != wire.Port {
		return nil
	}
	return p.Payload
}

func (t *tap) node(port impairments.Port) int { return t.lab.plan.Ports[port].Node }

func (t *tap) Sent(from impairments.Port, frame []byte) {
	now, running := t.time()
	if !running {
		return
	}
	if capture := t.lab.recording.Capture; capture != nil {
		capture.Frame(now, from, frame)
	}
	switch p, ok := traffic.Parse(frame); {
	case !ok:
	case t.isControl(p):
		t.lab.recorder.ControlSent(now, from, p.Size, olsrIn(p))
	default:
		t.ledger.Leave(t.node(from), t.lab.traffic.Flow(p))
	}
}

func (t *tap) Received(to impairments.Port, frame []byte) {
	now, running := t.time()
	p, ok := traffic.Parse(frame)
	if !running || !ok {
		return
	}
	if t.isControl(p) {
		t.lab.recorder.ControlReceived(now, p.Size, olsrIn(p))
	} else if flow := t.lab.traffic.Flow(p); flow != traffic.NoFlow && t.lab.traffic.Relays(t.node(to), p) {
		t.ledger.Enter(t.node(to), flow)
	}
}

func (t *tap) Dropped(from, _ impairments.Port, frame []byte, cause impairments.Cause) {
	now, running := t.time()
	if !running {
		return
	}
	flow := traffic.NoFlow
	if p, ok := traffic.Parse(frame); ok {
		flow = t.lab.traffic.Flow(p)
	}
	if cause == impairments.DropQueue {
		t.ledger.Leave(t.node(from), flow)
	}
	t.lab.recorder.Dropped(now, flow, t.node(from), cause)
}

func (t *tap) Undeliverable(from, to impairments.Port) {
	link, now := [2]impairments.Port{from, to}, t.lab.Now()
	if last, ok := t.notified[link]; to == impairments.Broadcast || ok && now-last < noticeGap {
		return
	}
	select {
	case t.notices <- link:
		t.notified[link] = now
	default:
	}
}

// forwardNotices tells nodes of the unicasts that they could not deliver.
func (l *Emulation) forwardNotices(ctx context.Context) {
	for {
		select {
		case link := <-l.tap.notices:
			l.check(l.network.Notify(link[0], link[1]))
		case <-ctx.Done():
			return
		}
	}
}
