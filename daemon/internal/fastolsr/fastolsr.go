// Package fastolsr is Fast-OLSR (Benzaid, Minet and Al Agha). A node that moves
// fast keeps a few links alive with tiny, frequent Fast-Hellos, and the fixed
// nodes at their other ends tell the network at once when one comes or goes.
// HELLOs, TCs and routes remain the core's.
package fastolsr

import (
	"net/netip"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

// Config tunes a node's own fast mode. Serving other nodes needs no setting.
type Config struct {
	// Always keeps the node in fast mode, whether it moves or not.
	Always bool
	// Interval is the time between Fast-Hellos. With 0, the node chooses it so
	// as to lose no more than TargetLoss.
	Interval   time.Duration
	TargetLoss float64
}

// An agent is Fast-OLSR on one instance. It is a mobile in fast mode, and may be
// a relay otherwise.
type agent struct {
	in     *olsr.Instance
	config Config
	motion motion
	mobile *mobile
	relay  *relay
	// judged is when the mode was last decided, and entries counts the switches
	// into fast mode.
	judged  time.Duration
	entries int
}

// Attach adds Fast-OLSR to each of a node's instances.
func Attach(node *olsr.Node, config Config) {
	var agents []*agent
	for _, in := range node.Instances() {
		a := &agent{in: in, config: config, motion: newMotion(node.Config().HelloInterval)}
		a.mobile, a.relay = newMobile(in, config, a.judge), newRelay(in, newClaims(in))
		in.Handle(wire.TypeFastHello, olsr.OneHop, a.receive)
		in.Plug(olsr.Hooks{Admit: a.admit, Event: a.watch})
		if config.Always {
			a.enter()
		}
		agents = append(agents, a)
	}
	olsr.Describe(node, "fast-olsr", func() []status { return describe(agents) })
}

func (a *agent) receive(r *olsr.Received) error {
	h, err := parseFastHello(r.Family(), r.Body())
	if err != nil || a.in.Node().Owns(r.Originator()) {
		return err
	}
	switch {
	case h.kind == answer || h.kind == offer:
		a.mobile.hear(r, h)
	case !a.mobile.fast:
		a.relay.hear(r, h)
	}
	if h.kind == call {
		a.motion.forget(r.Originator())
	}
	return nil
}

// admit sees every HELLO, even one from a node that is only passed.
func (a *agent) admit(r *olsr.Received) bool {
	if hello, err := r.Hello(); err != nil || hello.Willingness == olsr.WillNever {
		a.motion.forget(r.Originator())
	} else if !a.config.Always {
		now := a.in.Node().Now()
		a.motion.hear(now, r.Originator(), now+r.Vtime().Duration())
		a.judge()
	}
	return a.mobile.admits(r.Originator())
}

func (a *agent) watch(e olsr.Event) {
	if e.Kind != olsr.NeighbourDown && e.Kind != olsr.LinkFailed || symmetric(a.in, e.From) {
		return
	}
	if lostRelay := a.mobile.drop(e.From); lostRelay || e.Kind == olsr.LinkFailed {
		a.motion.lose(a.in.Node().Now(), e.From)
	}
	a.relay.release(e.From)
}

// judge decides the mode, at most twice in a HELLO interval.
func (a *agent) judge() {
	node := a.in.Node()
	if a.config.Always || node.Now() < a.judged+node.Config().HelloInterval/2 {
		return
	}
	a.judged = node.Now()
	a.motion.expire(node.Now())
	switch {
	case !a.mobile.fast && a.motion.moving(node.Now()):
		a.enter()
	case a.mobile.fast && a.motion.stationary(node.Now()):
		a.mobile.stop()
	}
}

func (a *agent) enter() {
	a.entries++
	a.relay.releaseAll()
	a.mobile.start()
}

func symmetric(in *olsr.Instance, neighbour netip.Addr) bool {
	nb := in.Neighbour(neighbour)
	return nb != nil && nb.Symmetric()
}

// dropLinks ends all links to a neighbour.
func dropLinks(in *olsr.Instance, neighbour netip.Addr) {
	if nb := in.Neighbour(neighbour); nb != nil {
		for _, l := range nb.Links() {
			in.DropLink(l)
		}
	}
}
