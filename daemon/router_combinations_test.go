package daemon_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/simnet"
	"github.com/meshbed/meshbed/daemon/wire"
)

const combinationSeeds = 3

// A field is scattered nodes, of which a few have a second radio that joins them
// all, so that a hierarchy can use every link.
type field struct {
	*simnet.Network
	places []simnet.Point
	reach  float64
}

func newField(t *testing.T, seed uint64, protocol string) *field {
	growth := []string{"exp2", "exp3", "linear"}[seed%3]
	net := simnet.New(t, seed, "protocol="+protocol, "iolsr.growth="+growth, "fast-olsr.interval=300ms")
	net.IPv6 = seed%2 == 1
	heads := net.AddMany(3, 1, 2)
	for i, head := range heads {
		net.Link(head, heads[(i+1)%len(heads)], 2)
	}
	net.AddMany(12 + net.Rand.IntN(14))
	f := &field{net, net.Scatter(len(net.Nodes)), simnet.Reach(len(net.Nodes), 7)}
	f.Disk(f.Nodes, f.places, 1, f.reach)
	return f
}

// drive takes the last node through the field, fast, and leaves it there.
func (f *field) drive() {
	last := len(f.Nodes) - 1
	for range 12 {
		f.places[last] = f.Scatter(1)[0]
		f.Disk(f.Nodes, f.places, 1, f.reach)
		f.Run(3 * time.Second)
	}
}

// fail cuts links and stops or restarts nodes.
func (f *field) fail() {
	for range 5 {
		switch node := anyNode(f.Network); f.Rand.IntN(4) {
		case 0:
			node.Down()
		case 1:
			node.Start()
		default:
			if peers := node.Peers(); len(peers) > 0 {
				f.Cut(node, peers[f.Rand.IntN(len(peers))], 1)
			}
		}
		f.Run(time.Duration(f.Rand.IntN(2000)) * time.Millisecond)
	}
}

func (f *field) notifyAll() {
	for _, node := range f.Nodes {
		f.Notify(node)
	}
}

func (f *field) check(t *testing.T, stage string) {
	t.Helper()
	if err := f.Reachable(); err != nil {
		t.Fatalf("%s: %v", stage, err)
	}
	nobody := f.Nodes[len(f.Nodes)-1].Addr().Next()
	for _, node := range f.Nodes {
		if path, fate := f.Walk(node, nobody); fate != simnet.Refused {
			t.Fatalf("%s: a packet for nobody %s along %v", stage, fate, path)
		}
	}
}

func forEachCombination(t *testing.T, timings []string, test func(t *testing.T, f *field, slowed bool)) {
	for _, base := range []string{"olsr", "holsr", "morhe", "trees"} {
		for _, timing := range timings {
			for seed := range uint64(combinationSeeds) {
				t.Run(fmt.Sprintf("%s+%s/%d", base, timing, seed), func(t *testing.T) {
					test(t, newField(t, seed, base+"+"+timing), strings.Contains(timing, "iolsr"))
				})
			}
		}
	}
}

func TestEveryCombinationSettlesWithNoLoopAndNoHole(t *testing.T) {
	forEachCombination(t, []string{"iolsr", "fast-olsr", "iolsr+fast-olsr"}, func(t *testing.T, f *field, slowed bool) {
		// With no notice, a link and then what was said of it must each run out.
		settle, quiet := 100*time.Second, time.Duration(0)
		if slowed {
			settle, quiet = 2*wire.MaxTime+settle, time.Hour
		}
		f.Run(70 * time.Second)
		f.check(t, "at first")
		f.drive()
		f.Run(settle)
		f.check(t, "after a drive")
		f.Run(quiet)
		f.fail()
		f.Run(settle)
		f.check(t, "after failures")
	})
}

func TestWithNoticesAQuietNetworkHealsLongBeforeAnyValidityEnds(t *testing.T) {
	forEachCombination(t, []string{"iolsr"}, func(t *testing.T, f *field, _ bool) {
		for round := range 2 {
			f.Run(time.Hour)
			f.fail()
			f.notifyAll()
			// An HNA cannot withdraw, so under MORHE a lost address runs out at one level after another.
			f.Run(5 * time.Minute)
			f.check(t, fmt.Sprint("round ", round))
		}
	})
}

func TestANodeInFastModeIsReachedUnderEveryBase(t *testing.T) {
	forEachCombination(t, []string{"fast-olsr", "iolsr+fast-olsr"}, func(t *testing.T, f *field, _ bool) {
		f.Run(time.Minute)
		// It relays nothing, so it is given neighbours that are joined without it.
		mobile := f.Add().Set("fast-olsr.mode=always")
		for range 3 {
			for _, peer := range mobile.Peers() {
				f.Cut(mobile, peer)
			}
			host := f.Nodes[f.Rand.IntN(mobile.Index)]
			near := slices.DeleteFunc(host.Peers(), func(n *simnet.Node) bool { return n == mobile })
			for _, node := range append(near[:min(len(near), 2)], host) {
				f.Link(mobile, node, 1)
			}
			f.Run(time.Minute)
			f.check(t, "beside "+host.String())
		}
	})
}
