package fastolsr_test

import (
	"slices"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/simnet"
	"github.com/meshbed/meshbed/daemon/wire"
)

const always = "fast-olsr.mode=always"

func TestAHandoverCostsLessThanTwoIntervalsUnderEveryOption(t *testing.T) {
	for i, setting := range []string{
		"bundle=true", "bundle=false", "hysteresis=true", "metric=etx", "tc_redundancy=2",
		"protocol=iolsr+fast-olsr", "protocol=holsr+fast-olsr", "protocol=morhe+fast-olsr",
	} {
		net := simnet.New(t, 1, "protocol=fast-olsr", setting)
		net.IPv6 = i%2 == 1
		r := newRing(net, always)
		r.Run(30 * time.Second)
		limit := 0.2 / cellTime(150).Seconds()
		if lost := r.drive(150, 30, r.centre); lost.toMobile > limit/2 || lost.fromMobile > limit {
			t.Errorf("%s: lost %+v", setting, lost)
		}
	}
}

// With a centre for each half of the ring, the far node must change its next hop.
func TestTheNewsOfAFastLinkCrossesTheNetworkWithoutJitter(t *testing.T) {
	net := simnet.New(t, 1, "protocol=fast-olsr")
	line := net.Line(11)
	r := &ring{Network: net, cells: []*simnet.Node{line[0], line[10]}, mobile: net.Add().Set(always)}
	// Leaves make the ends relays from the start, as cells in a mesh are.
	net.Link(net.Add(), line[0])
	net.Link(net.Add(), line[10])
	net.Link(r.mobile, r.cell())
	r.Run(30 * time.Second)
	if lost := r.drive(90, 20, line[5]); lost.toMobile > 0.12/cellTime(90).Seconds() {
		t.Errorf("lost %+v", lost)
	}
}

func TestTheNewerClaimWinsWhileTheOldRelayStillHoldsOn(t *testing.T) {
	r := newRing(simnet.New(t, 1, "protocol=fast-olsr"), always, "fast-olsr.interval=1s")
	r.Run(20 * time.Second)
	for range 2 * len(r.cells) {
		old := r.cell()
		r.handOver()
		r.Run(1200 * time.Millisecond)
		if s := stateOf(t, old); len(s.Mobiles) != 1 {
			t.Fatalf("the old relay has already let go: %+v", s)
		}
		if path, fate := r.Walk(r.centre, r.mobile.Addr()); fate != simnet.Arrived {
			t.Fatalf("a packet %s along %v", fate, path)
		}
		r.Run(5 * time.Second)
	}
}

func TestARelayWithdrawsAMobileThatVanishes(t *testing.T) {
	r := newRing(simnet.New(t, 1, "protocol=fast-olsr"), always)
	r.Run(20 * time.Second)
	r.mobile.Down()
	r.Run(400 * time.Millisecond)
	for _, node := range append(r.cells, r.centre) {
		if route, ok := node.Lookup(r.mobile.Addr()); ok {
			t.Errorf("%v still has %+v", node, route)
		}
	}
	r.Sent = simnet.Traffic{}
	r.Run(10 * time.Second)
	if sent := r.Sent.Messages[wire.TypeFastHello]; sent > 0 {
		t.Errorf("%d Fast-Hellos with no mobile", sent)
	}
}

func TestOnlyTwoOfManyNeighboursKeepAnswering(t *testing.T) {
	net := simnet.New(t, 1, "protocol=fast-olsr")
	line, mobile := net.Line(10), net.Add().Set(always)
	for _, node := range line {
		net.Link(mobile, node)
	}
	net.Run(30 * time.Second)
	net.Sent = simnet.Traffic{}
	net.Run(10 * time.Second)
	if sent := net.Sent.Messages[wire.TypeFastHello]; sent < 295 || sent > 305 {
		t.Errorf("%d Fast-Hellos in 100 intervals, want 300", sent)
	}
	net.Must(net.Reachable())
	if path, _ := net.Walk(line[0], line[9].Addr()); slices.Contains(path, mobile) {
		t.Errorf("the mobile relays: %v", path)
	}
}

func TestOnlyAWillingNodeInDefaultModeThatHearsTheMobileBecomesItsRelay(t *testing.T) {
	net := simnet.New(t, 1, "protocol=fast-olsr")
	mobile, other, unwilling, deaf := net.Add().Set(always), net.Add().Set(always), net.Add().Set("willingness=0"), net.Add()
	net.Chain(unwilling, mobile, other, deaf)
	net.SetLoss(deaf, mobile, 0)
	net.Run(20 * time.Second)
	if s := stateOf(t, mobile); len(s.Relays) > 0 {
		t.Errorf("%+v", s)
	}
	if s := stateOf(t, other); len(s.Relays) != 1 || s.Relays[0] != deaf.Addr() {
		t.Errorf("%+v", s)
	}
}

func TestAMobileAmongPlainNodesIsAPlainNode(t *testing.T) {
	r := newRing(simnet.New(t, 1), "protocol=fast-olsr", always)
	r.cells[1].Set("protocol=fast-olsr")
	for range 4 {
		r.Run(30 * time.Second)
		r.Must(r.Shortest())
		r.handOver()
	}
	for _, node := range r.Nodes {
		if bad := node.Status().Counters.Malformed; bad > 0 {
			t.Errorf("%v took %d messages as malformed", node, bad)
		}
	}
}

func TestAPlainCentreFollowsTheMobileByHellosAlone(t *testing.T) {
	r := newRing(simnet.New(t, 1, "protocol=fast-olsr"), always)
	r.centre.Set("protocol=olsr")
	r.Run(20 * time.Second)
	if lost := r.drive(90, 30, r.centre); lost.toMobile > 0.35/cellTime(90).Seconds() {
		t.Errorf("lost %+v", lost)
	}
}
