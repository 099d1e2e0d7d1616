package olsr_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/simnet"
	"github.com/meshbed/meshbed/daemon/wire"
)

func lastTC(g *rig, d time.Duration) wire.TC {
	g.t.Helper()
	sent := g.wait(d, wire.TypeTC)
	if len(sent) == 0 {
		g.t.Fatalf("no TC in %v", d)
	}
	expect(g.t, "TTL", sent[0].TTL(), 255)
	tc, err := sent[len(sent)-1].TC()
	g.must(err)
	expect(g.t, "Reserved", tc.Reserved, 0)
	return tc
}

func TestWhatATCListsAtEachRedundancy(t *testing.T) {
	for redundancy, want := range []string{"2", "2 3", "2 3 4"} {
		g := newRig(t, 2, fmt.Sprint("tc_redundancy=", redundancy))
		g.from(other+2, g.hello(2, block(mpr, other+us)))
		g.meet(3, symmetric, 9)
		g.meet(4, symmetric)
		g.from(5, g.hello(5))
		expect(t, fmt.Sprint("redundancy ", redundancy), describeList(lastTC(g, 5*second).Neighbours), want)
	}
}

func TestTheANSNStepsWithTheSetAndNewAddressesGoLast(t *testing.T) {
	g := newRig(t, 1)
	g.meet(5, mpr)
	first := lastTC(g, 5*second)
	expect(t, "ANSN of the same set", lastTC(g, 20*second).ANSN, first.ANSN)
	g.meet(2, mpr)
	grown := lastTC(g, 5*second)
	expect(t, "ANSN of a grown set", grown.ANSN, first.ANSN+1)
	expect(t, "order", describeList(grown.Neighbours), "5 2")
}

func TestALostSelectorBringsEmptyTCsEarlyAndThenNone(t *testing.T) {
	g := newRig(t, 1)
	expect(t, "TCs without a selector", len(g.wait(20*second, wire.TypeTC)), 0)
	g.meet(2, mpr)
	full := lastTC(g, 2*second)
	g.LinkFailed(g.now, 0, ip(2))
	early := lastTC(g, jitter)
	expect(t, "list", early.Neighbours.Len(), 0)
	expect(t, "ANSN", early.ANSN, full.ANSN+1)
	expect(t, "further empty TCs while the full one holds", len(g.wait(13*second, wire.TypeTC)), 2)
	expect(t, "TCs after that", len(g.wait(time.Minute, wire.TypeTC)), 0)
}

func TestHowANSNsOrderTCs(t *testing.T) {
	for name, c := range map[string]struct {
		first, then uint16
		want        string
	}{
		"equal adds":         {7, 7, " 4>2/3 5>2/3"},
		"newer replaces":     {7, 8, " 5>2/3"},
		"older is dropped":   {7, 6, " 4>2/3"},
		"0 follows 65535":    {65535, 0, " 5>2/3"},
		"65535 comes before": {0, 65535, " 4>2/3"},
	} {
		g := newRig(t, 1)
		g.meet(2, symmetric, 3)
		g.from(2, g.tc(3, c.first, 4), g.tc(3, c.then, 5))
		expect(t, name, g.routes(), "2>2/1 3>2/2"+c.want)
	}
}

func TestALateOldTCDoesNotReviveWhatAnEmptyOneRemoved(t *testing.T) {
	g := newRig(t, 1)
	g.meet(2, symmetric, 3)
	g.from(2, g.tc(3, 8))
	g.wait(10 * second)
	g.from(2, g.tc(3, 7, 4))
	expect(t, "routes", g.routes(), "2>2/1 3>2/2")
}

func TestEachPartOfASplitTCExpiresByItself(t *testing.T) {
	g := newRig(t, 1)
	g.meet(2, symmetric, 3)
	g.from(2, g.tc(3, 1, 4), g.tc(3, 1, 5))
	g.wait(10 * second)
	g.from(2, g.tc(3, 1, 5))
	g.wait(5 * second)
	expect(t, "routes", g.routes(), "2>2/1 3>2/2 5>2/3")
	g.wait(10 * second)
	expect(t, "routes", g.routes(), "2>2/1 3>2/2")
}

func TestALongValidityDoesNotHideARestart(t *testing.T) {
	g := newRig(t, 1)
	g.meet(2, symmetric, 3)
	g.from(2, g.tc(3, 900, 4).valid(time.Hour))
	g.wait(31 * second)
	g.from(2, g.tc(3, 1, 5))
	expect(t, "routes", g.routes(), "2>2/1 3>2/2 5>2/3")
}

func TestARestartedRelayIsUsedAgainWithinTheHoldTimeAndOneInterval(t *testing.T) {
	for seed := range uint64(10) {
		net := simnet.New(t, seed)
		n := net.Line(7)
		net.Run(20 * second)
		n[3].Start()
		net.Run(20 * second)
		net.Must(net.Shortest())
	}
}

func TestAGoodbyeMovesTrafficBeforeAnyHoldTimeEnds(t *testing.T) {
	for _, setting := range []string{"bundle=true", "bundle=false", "metric=etx"} {
		net := simnet.New(t, 1, setting)
		n := net.Line(5)
		net.Link(n[4], n[0])
		net.Run(30 * second)
		n[1].Stop()
		net.Run(10 * time.Millisecond)
		for _, neighbour := range []*simnet.Node{n[0], n[2]} {
			for _, route := range neighbour.Table {
				expect(t, setting+": still routed through it", route.NextHop == n[1].Addr(), false)
			}
		}
		for _, edge := range n[0].Status().Topology {
			expect(t, setting+": its TC still holds", edge.From == n[1].Addr(), false)
		}
	}
}
