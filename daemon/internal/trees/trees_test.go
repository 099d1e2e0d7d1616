package trees_test

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/simnet"
	"github.com/meshbed/meshbed/daemon/internal/trees"
	"github.com/meshbed/meshbed/daemon/wire"
)

const (
	settle = 50 * time.Second
	seeds  = 60
)

func statusOf(t *testing.T, node *simnet.Node) (status trees.Status) {
	t.Helper()
	if err := json.Unmarshal(node.Status().Extensions["trees"], &status); err != nil {
		t.Fatal(err)
	}
	return status
}

func live(nodes []*simnet.Node) []*simnet.Node {
	return slices.DeleteFunc(slices.Clone(nodes), func(n *simnet.Node) bool { return n.Router == nil })
}

func degree(node *simnet.Node) int { return len(node.Peers()) }

func TestAParentRanksAboveItsChildAndDepthIsLimited(t *testing.T) {
	for _, limit := range []int{1, 3} {
		net := simnet.New(t, 1, "protocol=trees", fmt.Sprint("trees.max_depth=", limit))
		nodes := net.Random(80, 7)
		net.Run(settle)
		deepest := 0
		for _, node := range nodes {
			status := statusOf(t, node)
			deepest = max(deepest, status.Depth)
			if status.Root == node.Addr() {
				continue
			}
			parent := nodes[slices.IndexFunc(nodes, func(n *simnet.Node) bool { return n.Addr() == status.Parent })]
			above := statusOf(t, parent)
			if degree(parent) < degree(node) || degree(parent) == degree(node) && parent.Index < node.Index {
				t.Errorf("%v of degree %d has parent %v of degree %d", node, degree(node), parent, degree(parent))
			}
			if above.Root != status.Root || above.Depth+1 != status.Depth || node.Status().Heads[1] != status.Root {
				t.Errorf("%v is at %+v, its parent at %+v", node, status, above)
			}
		}
		if deepest != limit {
			t.Errorf("the deepest node is at %d, with a limit of %d", deepest, limit)
		}
	}
}

func TestAGridWithNoDepthLimitIsOneTree(t *testing.T) {
	net := simnet.New(t, 1, "protocol=trees", "trees.max_depth=0")
	nodes := net.Grid(7, 7)
	net.Run(settle)
	net.Must(net.Reachable())
	if status := statusOf(t, nodes[0]); status.Members != len(nodes) {
		t.Errorf("%+v", status)
	}
}

// TestEveryAddressIsReachedWithNoLoop is the invariant, on random networks with
// one-way links, second radios, gateways, failures and restarts.
func TestEveryAddressIsReachedWithNoLoop(t *testing.T) {
	for seed := range uint64(seeds) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			net := simnet.New(t, seed, "protocol=trees", fmt.Sprint("trees.max_depth=", seed%4), []string{"metric=hops", "metric=hops", "metric=etx"}[seed%3])
			net.IPv6 = seed%5 == 0
			random := net.Rand
			var nodes, twoRadios []*simnet.Node
			for range 10 + random.IntN(60) {
				if random.IntN(8) > 0 {
					nodes = append(nodes, net.Add(1))
				} else {
					nodes = append(nodes, net.Add(1, 2))
					twoRadios = append(twoRadios, nodes[len(nodes)-1])
				}
			}
			places := net.Scatter(len(nodes))
			net.Disk(nodes, places, 1, simnet.Reach(len(nodes), 5+5*random.Float64()))
			net.Disk(twoRadios, net.Scatter(len(twoRadios)), 2, simnet.Reach(len(twoRadios)+1, 1.5))
			pick := func() *simnet.Node { return nodes[random.IntN(len(nodes))] }
			for range len(nodes) / 4 {
				if a, b := pick(), pick(); a != b {
					net.SetLoss(a, b, 0, 1)
				}
			}
			wait := settle
			if seed%3 == 2 {
				wait *= 3 // Link quality is slow to rise and to expire.
			}
			net.Run(wait)
			net.Must(net.Reachable())

			for range 1 + len(nodes)/8 {
				switch node := pick(); {
				case node.Router == nil:
				case random.IntN(3) == 0:
					node.Start()
				case random.IntN(2) == 0 && degree(node) > 0:
					net.Cut(node, node.Peers()[0])
				default:
					node.Down()
				}
			}
			net.Run(wait)
			net.Must(net.Reachable())
			nobody := nodes[len(nodes)-1].Addr().Next()
			for _, node := range live(nodes) {
				if path, fate := net.Walk(node, nobody); fate != simnet.Refused {
					t.Fatalf("a packet for nobody %s along %v", fate, path)
				}
			}
		})
	}
}

// connected returns the largest part of a random network.
func connected(net *simnet.Network, count int) (largest []*simnet.Node) {
	nodes := net.Random(count, 9)
	net.Run(time.Millisecond)
	for _, from := range nodes {
		distances := net.Distances(from)
		if part := slices.DeleteFunc(slices.Clone(nodes), func(n *simnet.Node) bool { return distances[n.Index] < 0 }); len(part) > len(largest) {
			largest = part
		}
	}
	return largest
}

func TestTheLongestAnnouncedPrefixWinsAcrossTrees(t *testing.T) {
	for _, mesh := range [][]netip.Prefix{nil, {netip.MustParsePrefix("10.0.0.0/16")}} {
		net := simnet.New(t, 3, "protocol=trees", "trees.max_depth=2")
		nodes := connected(net, 90)
		for _, node := range nodes {
			node.Config.MeshPrefixes = mesh
		}
		networks := []string{"0.0.0.0/0", "192.0.2.0/24", "192.0.2.128/25"}
		for i, network := range networks {
			nodes[20*i].Config.Announce = []netip.Prefix{netip.MustParsePrefix(network)}
		}
		for _, node := range nodes {
			node.Start()
		}
		net.Run(settle)
		net.Must(net.Reachable())
		for _, from := range nodes {
			for i, address := range []string{"198.51.100.1", "192.0.2.1", "192.0.2.129"} {
				if path, fate := net.Walk(from, netip.MustParseAddr(address)); fate != simnet.Arrived || path[len(path)-1] != nodes[20*i] {
					t.Fatalf("with mesh prefixes %v, a packet for %s %s along %v", mesh, address, fate, path)
				}
			}
		}
	}
}

func TestTCsAndRemoteRoutesStayWhereTheyAreNeeded(t *testing.T) {
	net := simnet.New(t, 2, "protocol=trees")
	nodes := connected(net, 200)
	net.Run(settle)
	net.Must(net.Reachable())
	roots, without := map[netip.Addr]netip.Addr{}, 0
	for _, node := range nodes {
		roots[node.Addr()] = statusOf(t, node).Root
	}
	for _, node := range nodes {
		for _, edge := range node.Status().Topology {
			if roots[edge.From] != roots[node.Addr()] {
				t.Fatalf("%v holds a TC of %v, which is in another tree", node, edge.From)
			}
		}
		if statusOf(t, node).Remote == 0 {
			without++
		}
	}
	if without < len(nodes)/2 {
		t.Errorf("only %d of %d nodes hold no remote route", without, len(nodes))
	}

	// The border rule: a node outside relays with a TTL of 1, and only what it has from the originator's tree.
	borrowed := 0
	net.Tap = func(m simnet.Transmission) {
		tree := roots[m.Originator()]
		if m.Type() != wire.TypeTC || tree == roots[m.Node.Addr()] {
			return
		}
		borders := slices.ContainsFunc(m.Node.Peers(), func(p *simnet.Node) bool { return roots[p.Addr()] == tree })
		if borrowed++; m.TTL() != 1 || !borders {
			t.Fatalf("%v relayed a TC of %v with TTL %d", m.Node, m.Originator(), m.TTL())
		}
	}
	if net.Run(10 * time.Second); borrowed == 0 {
		t.Error("no TC was relayed just outside its tree")
	}
}

func TestLostMessagesAreMadeUpFor(t *testing.T) {
	net := simnet.New(t, 4, "protocol=trees")
	connected(net, 100)
	net.Drop = func(_, _ *simnet.Node, _ []byte) bool { return net.Rand.IntN(4) == 0 }
	net.Run(settle)
	net.Drop = nil
	net.Run(settle)
	net.Must(net.Reachable())
}

func TestANodeThatWillNeverForwardIsReachedAndCarriesNothing(t *testing.T) {
	net := simnet.New(t, 5, "protocol=trees", "trees.max_depth=1")
	nodes := net.Grid(6, 6)
	shy := []*simnet.Node{nodes[8], nodes[22], nodes[25]}
	for _, node := range shy {
		node.Set("willingness=0")
	}
	net.Run(settle)
	net.Must(net.Reachable())
	for _, from := range nodes {
		for _, to := range nodes {
			if path, _ := net.Walk(from, to.Addr()); len(path) > 2 && slices.ContainsFunc(path[1:len(path)-1], func(n *simnet.Node) bool { return slices.Contains(shy, n) }) {
				t.Fatalf("a packet went along %v", path)
			}
		}
	}
}
