package fastolsr_test

import (
	"encoding/json"
	"net/netip"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/simnet"
)

// cellMetres is the mobile's way through one cell of the paper's ring.
const cellMetres = 108.8

func cellTime(kmh float64) time.Duration {
	return time.Duration(cellMetres * 3.6 / kmh * float64(time.Second))
}

// A ring is the paper's figure 2: a centre, six cells, and a mobile that is in
// exactly one.
type ring struct {
	*simnet.Network
	centre, mobile *simnet.Node
	cells          []*simnet.Node
	at             int
}

func newRing(net *simnet.Network, mobileSettings ...string) *ring {
	r := &ring{Network: net, centre: net.Add(), cells: net.AddMany(6)}
	r.mobile = net.Add().Set(mobileSettings...)
	for _, cell := range r.cells {
		net.Link(r.centre, cell)
	}
	net.Link(r.mobile, r.cell())
	return r
}

func (r *ring) cell() *simnet.Node { return r.cells[r.at%len(r.cells)] }

func (r *ring) handOver() {
	r.Cut(r.mobile, r.cell())
	r.at++
	r.Link(r.mobile, r.cell())
}

// losses are the shares of the time in which a packet would not arrive.
type losses struct{ toMobile, fromMobile float64 }

func (l *losses) probe(net *simnet.Network, fixed, mobile *simnet.Node, share float64) {
	if _, fate := net.Walk(fixed, mobile.Addr()); fate != simnet.Arrived {
		l.toMobile += share
	}
	if _, fate := net.Walk(mobile, fixed.Addr()); fate != simnet.Arrived {
		l.fromMobile += share
	}
}

// drive passes through a number of cells, and probes both ways between the mobile
// and a fixed node.
func (r *ring) drive(kmh float64, cells int, fixed *simnet.Node) (lost losses) {
	const probes = 200
	share := 1 / float64(probes*cells)
	for range cells {
		r.handOver()
		for range probes {
			r.Run(cellTime(kmh) / probes)
			lost.probe(r.Network, fixed, r.mobile, share)
		}
	}
	return lost
}

type state struct {
	Fast            bool
	Entries         int
	Interval        float64 `json:"interval_ms"`
	Relays, Mobiles []netip.Addr
}

func stateOf(t *testing.T, node *simnet.Node) state {
	t.Helper()
	var all []state
	if err := json.Unmarshal(node.Status().Extensions["fast-olsr"], &all); err != nil {
		t.Fatal(err)
	}
	return all[0]
}
