package trees_test

import (
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/simnet"
	"github.com/meshbed/meshbed/daemon/wire"
)

// growing is a grid of 8 by 5 nodes with diagonals left out, whose last two rows can be taken away.
type growing struct {
	*simnet.Network
	t           *testing.T
	core, extra []*simnet.Node
}

func newGrowing(t *testing.T, settings ...string) growing {
	net := simnet.New(t, 1, append([]string{"protocol=trees", "trees.threshold=35", "trees.max_depth=2"}, settings...)...)
	nodes := net.Grid(8, 5)
	return growing{net, t, nodes[:24], nodes[24:]}
}

func (g growing) allIn(mode string) bool {
	for _, node := range live(g.Nodes) {
		if node.Status().Extensions["trees"] != nil && statusOf(g.t, node).Mode != mode {
			return false
		}
	}
	return true
}

// until runs until all nodes are in a mode, and returns for how long some pair of the core was not joined.
func (g growing) until(mode string, limit time.Duration) (gap time.Duration) {
	g.t.Helper()
	const step = 20 * time.Millisecond
	for end, after := g.Now()+limit, time.Duration(0); after < 5*time.Second; g.Run(step) {
		if g.Now() > end {
			g.t.Fatalf("not all in mode %s after %v: n1 is at %+v", mode, limit, statusOf(g.t, g.core[0]))
		}
		if after > 0 || g.Now()%time.Second == 0 && g.allIn(mode) {
			after += step
		}
		if !g.coreJoined() {
			gap += step
		}
	}
	return gap
}

func (g growing) coreJoined() bool {
	for _, from := range []*simnet.Node{g.core[0], g.core[7], g.core[12], g.core[23]} {
		for _, to := range g.core {
			if _, fate := g.Walk(from, to.Addr()); fate != simnet.Arrived {
				return false
			}
		}
	}
	return true
}

func TestANetworkSwitchesIntoTreesAndBackWithNoGap(t *testing.T) {
	g := newGrowing(t)
	g.Run(time.Second)
	for _, node := range g.extra {
		node.Down()
	}
	g.Run(2 * time.Minute)
	if !g.allIn("flat") || g.Sent.Bytes[wire.TypeBranch] > 0 {
		t.Fatalf("under the threshold: %+v, %d bytes of Branch", statusOf(t, g.core[0]), g.Sent.Bytes[wire.TypeBranch])
	}

	for _, node := range g.extra {
		node.Start()
	}
	if gap := g.until("trees", 2*time.Minute); gap > 100*time.Millisecond {
		t.Errorf("packets were lost for %v on the way in", gap)
	}
	g.Must(g.Reachable())

	// 32 nodes are under the threshold, but not by a quarter.
	for _, node := range g.extra[8:] {
		node.Down()
	}
	if g.Run(3 * time.Minute); !g.allIn("trees") {
		t.Fatal("the network left trees with no hysteresis")
	}
	for _, node := range g.extra[:8] {
		node.Stop()
	}
	g.until("leaving", 2*time.Minute)
	if gap := g.until("flat", time.Minute); gap > 100*time.Millisecond {
		t.Errorf("packets were lost for %v on the way out", gap)
	}
	g.Must(g.Shortest())
	g.Run(10 * time.Second)
	g.Sent = simnet.Traffic{}
	if g.Run(time.Minute); g.Sent.Bytes[wire.TypeBranch] > 0 {
		t.Error("Branch messages go on in flat mode")
	}
}

func TestASwitchIsGivenUpForANodeThatCannotTakePart(t *testing.T) {
	g := newGrowing(t)
	// A corner is nobody's MPR, and sends no TC that could show it.
	g.core[0].Set("protocol=olsr")
	g.Run(30 * time.Second)
	if mode := statusOf(t, g.core[9]).Mode; mode != "forming" {
		t.Fatalf("mode %s", mode)
	}
	if gap := g.until("flat", 3*time.Minute); gap > 0 {
		t.Errorf("packets were lost for %v", gap)
	}
	if g.Run(3 * time.Minute); !g.allIn("flat") || g.Sent.Bytes[wire.TypeTreeMode] > 0 {
		t.Error("the network switched, or tried again at once")
	}

	g.core[0].Set("protocol=trees").Start()
	g.Run(20 * time.Second)
	g.until("trees", 2*time.Minute)
}

func TestAPlainNodeThatJoinsTakesTheNetworkOutOfTrees(t *testing.T) {
	g := newGrowing(t)
	g.until("trees", 2*time.Minute)
	g.Link(g.Add(1).Set("protocol=olsr"), g.core[0])
	g.Run(time.Minute)
	g.Must(g.Shortest())
}

func TestANewcomerTakesTheModeOfTheNetwork(t *testing.T) {
	g := newGrowing(t)
	g.until("trees", 2*time.Minute)
	g.Link(g.Add(1), g.core[0])
	if g.Run(settle); !g.allIn("trees") {
		t.Errorf("%+v", statusOf(t, g.Nodes[len(g.Nodes)-1]))
	}
	g.Must(g.Reachable())
}
