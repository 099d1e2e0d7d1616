// Package iolsr is iOLSR (Larsen, Flathagen, Pham and Landmark). It lengthens the
// intervals of all periodic messages while nothing changes, returns to the short
// ones when something does, and has a quiet network repeat itself for a newcomer.
// Sending, and the validity that goes with an interval, are the core's.
package iolsr

import (
	"net/netip"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

// freshIntervals is the longest HELLO interval, in base intervals, that still
// tells of a recent reset: it takes in the first two HELLOs under every growth.
const freshIntervals = 3

// A pacer resets the intervals of one instance.
type pacer struct {
	in *olsr.Instance
	// reselect chooses MPRs between HELLOs, which may be too far apart to wait for.
	reselect *olsr.Timer
}

// Attach adds iOLSR to each of a node's instances.
func Attach(node *olsr.Node, growth Growth) {
	for _, in := range node.Instances() {
		p := &pacer{in: in, reselect: node.NewTimer(func() { in.SelectMPRs() })}
		in.Plug(olsr.Hooks{Pace: growth.interval, Event: p.watch, Accepted: p.answerHello})
		attachRefresher(in)
	}
	olsr.Describe(node, "iolsr", func() []status { return describe(node) })
}

func (p *pacer) watch(e olsr.Event) {
	switch e.Kind {
	// The three resets of §IV.A.
	case olsr.LinkChanged, olsr.LinkFailed, olsr.SelectorAdded, olsr.SelectorLost:
		p.in.Hello.Reset()
		p.in.TC.Reset()
	// Only a HELLO can tell a neighbour that it has been chosen.
	case olsr.MPRSetChanged:
		p.in.Hello.Reset()
	case olsr.TwoHopAdded, olsr.TwoHopRemoved, olsr.AliasAdded, olsr.AliasRemoved:
		p.reselectSoon()
	}
}

func (p *pacer) reselectSoon() {
	if node := p.in.Node(); p.in.Hello.Slowed() {
		p.reselect.NoLaterThan(node.Now() + node.Config().HelloInterval/4)
	}
}

// answerHello sends one HELLO early to a neighbour that has just reset and does
// not count us as symmetric: it has restarted, or given up a link that works
// again. None of our links has changed, so nothing else would wake us.
func (p *pacer) answerHello(r *olsr.Received) {
	if r.Type() != wire.TypeHello && r.Type() != wire.TypeLQHello {
		return
	}
	hello, err := r.Hello()
	config := p.in.Node().Config()
	fresh := wire.EncodeTime(freshIntervals * config.HelloInterval).Duration()
	if err != nil || hello.Htime.Duration() > fresh {
		return
	}
	p.reselectSoon() // the sender's willingness may be what has changed
	if p.in.Hello.Timing().Interval > fresh && !listsAsSymmetric(hello, config.Interfaces[r.Interface].Address) {
		p.in.Hello.SendSoon()
	}
}

func listsAsSymmetric(hello wire.Hello, address netip.Addr) bool {
	for block := range hello.Blocks {
		for i := range block.Addresses.Len() {
			if block.Code.Link() == wire.SymLink && block.Addresses.Addr(i) == address {
				return true
			}
		}
	}
	return false
}

// A status gives the present intervals of one instance.
type status struct {
	Level         int     `json:"level"`
	HelloInterval float64 `json:"hello_interval_s"`
	TCInterval    float64 `json:"tc_interval_s"`
}

func describe(node *olsr.Node) (all []status) {
	for _, in := range node.Instances() {
		all = append(all, status{in.Level(), in.Hello.Timing().Interval.Seconds(), in.TC.Timing().Interval.Seconds()})
	}
	return all
}
