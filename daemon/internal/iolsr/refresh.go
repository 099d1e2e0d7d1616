package iolsr

import (
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

// requests is how many REFRESH messages follow a join, as one may be lost or
// come before the MPRs that must carry it are chosen.
const requests = 2

// A refresher has the network repeat what it has said when a node or a whole
// part joins, which would otherwise wait for up to 22 minutes for its routes.
type refresher struct {
	in *olsr.Instance
	// wait is the time that links and MPRs take to form.
	wait time.Duration
	// due counts the requests that are still to go out.
	due             int
	request, answer *olsr.Timer
	// nextAnswer keeps answers a TC interval apart, as plain OLSR's TCs are.
	nextAnswer time.Duration
	joined     bool
}

func attachRefresher(in *olsr.Instance) {
	node := in.Node()
	f := &refresher{in: in, wait: max(node.Config().TCInterval, node.Config().HelloInterval*5/2)}
	f.request, f.answer = node.NewTimer(f.ask), node.NewTimer(f.repeatAll)
	in.Handle(wire.TypeRefresh, olsr.Flooded, f.receive)
	in.Plug(olsr.Hooks{Event: f.watch})
}

// watch takes a new neighbour to which there was no path as a join: floods have
// not passed between its side and ours.
func (f *refresher) watch(e olsr.Event) {
	if e.Kind != olsr.NeighbourUp {
		return
	}
	if !f.joined {
		// TCs from before a restart may hold for another hour.
		f.joined = true
		f.in.SendEmptyTCs(4 * f.wait)
	}
	if _, known := f.in.Path(e.From); !known {
		f.due = requests
		f.request.NoLaterThan(f.after(f.wait))
	}
}

func (f *refresher) after(wait time.Duration) time.Duration {
	node := f.in.Node()
	return node.Now() + wait + node.Jitter(f.wait/2)
}

func (f *refresher) ask() {
	f.in.Send(olsr.AllInterfaces, olsr.Outgoing{Type: wire.TypeRefresh, Validity: wire.MinTime, TTL: olsr.FloodTTL})
	f.count()
	f.answerSoon()
}

// count notes that one of the requests has been made, by whichever node.
func (f *refresher) count() {
	f.request.Set(olsr.Never)
	if f.due--; f.due > 0 {
		f.request.Set(f.after(2 * f.wait))
	}
}

func (f *refresher) receive(r *olsr.Received) error {
	if len(r.Body()) > 0 {
		return wire.ErrBody
	}
	if f.request.At() <= f.in.Node().Now()+f.wait/2 {
		f.count()
	}
	f.answerSoon()
	return nil
}

func (f *refresher) answerSoon() { f.answer.NoLaterThan(max(f.in.Node().Now(), f.nextAnswer)) }

// repeatAll sends each flooded message once, and leaves its interval as it is.
func (f *refresher) repeatAll() {
	node := f.in.Node()
	f.nextAnswer = node.Now() + node.Config().TCInterval
	for _, p := range f.in.Periodics() {
		if p != f.in.Hello && p.Slowed() {
			p.SendSoon()
		}
	}
}
