package daemon_test

import (
	"fmt"
	"hash/fnv"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/simnet"
)

// settling covers a neighbour's and then a topology's hold time, and what
// follows from each.
const settling = 35 * time.Second

// mixedNetwork scatters nodes with one to three radios, and makes some links
// one-way.
func mixedNetwork(t testing.TB, seed uint64, settings ...string) *simnet.Network {
	net := simnet.New(t, seed, settings...)
	net.IPv6 = seed%3 == 0
	radios := [][]int{{1}, {1}, {1}, {1, 2}, {2, 1}, {2}, {1, 2, 3}}
	count := 8 + net.Rand.IntN(25)
	for range count {
		net.Add(radios[net.Rand.IntN(len(radios))]...)
	}
	places := net.Scatter(count)
	for level := 1; level <= 3; level++ {
		net.Disk(net.Nodes, places, level, simnet.Reach(count, float64(4+2*level)))
	}
	for range count {
		net.SetLoss(anyNode(net), anyNode(net), 1, 1+net.Rand.IntN(2))
	}
	return net
}

func anyNode(net *simnet.Network) *simnet.Node { return net.Nodes[net.Rand.IntN(len(net.Nodes))] }

// disturb breaks and makes some links, and stops and restarts some nodes.
func disturb(net *simnet.Network) {
	for range 6 {
		a, b := anyNode(net), anyNode(net)
		peers := a.Peers()
		switch kind := net.Rand.IntN(7); {
		case kind == 0:
			a.Down()
		case kind == 1:
			a.Start()
		case kind == 2 && a.Router != nil:
			a.Stop()
		case kind == 3 && a != b:
			net.Link(a, b)
		case kind == 4 && len(peers) > 0:
			net.SetLoss(a, peers[0], 1)
		case len(peers) > 0:
			net.Cut(a, peers[net.Rand.IntN(len(peers))], 1)
			net.Notify(a)
		}
		net.Run(time.Duration(net.Rand.IntN(2000)) * time.Millisecond)
	}
}

func TestRandomNetworksSettleOnShortestPathsAfterEveryFailure(t *testing.T) {
	for _, setting := range []string{
		"bundle=true", "bundle=false", "hysteresis=true", "tc_redundancy=1", "tc_redundancy=2", "mpr_coverage=2", "metric=etx",
	} {
		t.Run(setting, func(t *testing.T) {
			for seed := range uint64(6) {
				net := mixedNetwork(t, seed+uint64(len(setting))*100, setting)
				for round := range 3 {
					net.Run(settling)
					if setting == "metric=etx" {
						net.Run(4 * settling) // a link's losses must leave its history
					}
					if err := net.Shortest(); err != nil {
						t.Fatalf("seed %d, round %d: %v", seed, round, err)
					}
					disturb(net)
				}
			}
		})
	}
}

func TestASeedDecidesEveryByte(t *testing.T) {
	run := func(seed uint64) uint64 {
		sum := fnv.New64()
		net := mixedNetwork(t, seed, "metric=etx")
		net.Tap = func(m simnet.Transmission) { fmt.Fprint(sum, net.Now(), m.Node, m.Header(), string(m.Body())) }
		net.Run(15 * time.Second)
		disturb(net)
		for _, node := range net.Nodes {
			if node.Router != nil {
				fmt.Fprint(sum, node.Status())
			}
		}
		return sum.Sum64()
	}
	first := run(1)
	if again := run(1); again != first {
		t.Error("two runs of one seed differ")
	}
	if run(2) == first {
		t.Error("two seeds give the same run")
	}
}
