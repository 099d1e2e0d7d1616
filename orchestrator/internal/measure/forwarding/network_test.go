package forwarding

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies"
)

// testPlan has nodes with two radios each. Node i has ports 2i and 2i+1, and addresses fall as i rises.
func testPlan(nodes int) *topologies.Plan {
	plan := &topologies.Plan{Radios: make([]impairments.Radio, 2)}
	for i := range nodes {
		node := topologies.Node{Routing: topologies.Routing{Kind: topologies.Static}}
		for radio := range 2 {
			node.Ports = append(node.Ports, impairments.Port(len(plan.Ports)))
			address := netip.AddrFrom4([4]byte{10, byte(radio), byte((nodes - i) >> 8), byte(nodes - i)})
			plan.Ports = append(plan.Ports, topologies.Port{Node: i, Radio: radio, Address: address})
		}
		plan.Nodes = append(plan.Nodes, node)
	}
	return plan
}

// model is the plainest possible account of a network.
type model struct {
	plan   *topologies.Plan
	routes []map[netip.Prefix]daemon.Route
	up     map[direction]bool
	dead   map[int]bool
}

func (m *model) follow(from, to int) (hops int, arrives, loops bool) {
	address := m.plan.Ports[2*to].Address
	for ; from != to; hops++ {
		if hops > len(m.routes) {
			return 0, false, true
		}
		best := daemon.Route{Unreachable: true}
		for prefix, route := range m.routes[from] {
			if prefix.Contains(address) && prefix.Bits() > best.Prefix.Bits() {
				best = route
			}
		}
		gateway := address
		if best.NextHop.IsValid() {
			gateway = best.NextHop
		}
		next := slices.IndexFunc(m.plan.Ports, func(p topologies.Port) bool { return p.Address == gateway }) / 2
		if best.Unreachable || !m.up[direction{impairments.Port(2*from + best.Interface), impairments.Port(2*next + best.Interface)}] {
			return 0, false, false
		}
		from = next
	}
	return hops, true, false
}

func (m *model) distances(from int) map[int]int {
	distance := map[int]int{from: 0}
	for range m.routes {
		for d, up := range m.up {
			a, b := int(d.from/2), int(d.to/2)
			known, reached := distance[a]
			if old, ok := distance[b]; up && m.up[direction{d.to, d.from}] && reached && !m.dead[b] && (!ok || known+1 < old) {
				distance[b] = known + 1
			}
		}
	}
	return distance
}

func (m *model) survey() (reach Reach, taken, shortest int64) {
	for from := range m.routes {
		distance := m.distances(from)
		for to := range m.routes {
			if from == to || m.dead[from] || m.dead[to] {
				continue
			}
			reach.Pairs++
			hops, arrives, loops := m.follow(from, to)
			if loops {
				reach.Looping++
			}
			if d, joined := distance[to]; joined {
				reach.Joined++
				if arrives {
					reach.Arriving, taken, shortest = reach.Arriving+1, taken+int64(hops), shortest+int64(d)
				}
			}
		}
	}
	return reach, taken, shortest
}

func (m *model) changeAtRandom(random *rand.Rand, n *Network) {
	a, b, radio := random.IntN(len(m.routes)), random.IntN(len(m.routes)), random.IntN(2)
	switch kind := random.IntN(20); {
	case a == b:
		m.dead[a] = random.IntN(4) == 0
		n.SetAlive(a, !m.dead[a])
	case kind < 8:
		d := direction{impairments.Port(2*a + radio), impairments.Port(2*b + radio)}
		m.up[d] = random.IntN(5) > 0
		n.SetLink(d.from, d.to, m.up[d])
	default:
		bits := []int{32, 32, 32, 31, 30, 8, 0}[random.IntN(7)]
		prefix, _ := m.plan.Ports[random.IntN(len(m.plan.Ports))].Address.Prefix(bits)
		change := daemon.RouteChange{Removed: kind == 8, Route: daemon.Route{Prefix: prefix, Interface: radio, Unreachable: kind == 9}}
		if kind != 10 {
			change.NextHop = m.plan.Ports[2*b+random.IntN(2)].Address
		}
		if m.routes[a][prefix] = change.Route; change.Removed {
			delete(m.routes[a], prefix)
		}
		n.SetRoute(a, change)
	}
}

func TestTheSurveyAgreesWithFollowingEveryPacket(t *testing.T) {
	var seen Reach
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 0))
		m := &model{plan: testPlan(2 + random.IntN(5)), up: map[direction]bool{}, dead: map[int]bool{}}
		for range m.plan.Nodes {
			m.routes = append(m.routes, map[netip.Prefix]daemon.Route{})
		}
		n := New(m.plan)
		for step := range 300 {
			m.changeAtRandom(random, n)
			want, wantTaken, wantShortest := m.survey()
			taken, shortest := n.PathLengths()
			if got := n.Reach(); got != want || taken != wantTaken || shortest != wantShortest {
				t.Fatalf("seed %d, step %d: got %+v %d/%d, want %+v %d/%d", seed, step, got, taken, shortest, want, wantTaken, wantShortest)
			}
			hops, wantArrives, _ := m.follow(0, 1)
			if path, arrives := n.Path(0, m.plan.Ports[2].Address); arrives != wantArrives || arrives && len(path) != hops+1 {
				t.Fatalf("seed %d, step %d: path %v arrives %v, want %d hops, %v", seed, step, path, arrives, hops, wantArrives)
			}
			if n.Size(0) != len(m.routes[0]) || len(n.Routes(0)) != len(m.routes[0]) {
				t.Fatalf("seed %d, step %d: %d routes, %d listed, want %d", seed, step, n.Size(0), len(n.Routes(0)), len(m.routes[0]))
			}
			seen.Arriving, seen.Looping = seen.Arriving+want.Arriving, seen.Looping+want.Looping
		}
	}
	if seen.Arriving == 0 || seen.Looping == 0 {
		t.Errorf("the random networks covered too little: %+v", seen)
	}
}

func setTwoWay(n *Network, a, b int, up bool) {
	n.SetLink(impairments.Port(2*a), impairments.Port(2*b), up)
	n.SetLink(impairments.Port(2*b), impairments.Port(2*a), up)
}

func apply(n *Network, s *Static) {
	for d := range s.graph.up {
		s.SetLinks(impairments.Link{From: d.from, To: d.to, Up: n.up[d]})
	}
	for d := range n.up {
		s.SetLinks(impairments.Link{From: d.from, To: d.to, Up: true})
	}
	for node, alive := range n.alive {
		s.SetAlive(node, alive)
	}
	s.Update(func(node int, changes []daemon.RouteChange) {
		for _, change := range changes {
			n.SetRoute(node, change)
		}
	})
}

func TestStaticRoutesFollowTheLinksOnShortestPaths(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	n := New(testPlan(12))
	s := NewStatic(n.plan)
	for step := range 200 {
		a := random.IntN(12)
		setTwoWay(n, a, (a+1+random.IntN(11))%12, random.IntN(3) == 0)
		apply(n, s)
		reach := n.Reach()
		if taken, shortest := n.PathLengths(); reach.Arriving != reach.Joined || reach.Looping > 0 || taken != shortest {
			t.Fatalf("step %d: %+v, %d hops where %d would do", step, reach, taken, shortest)
		}
		s.Update(func(_ int, again []daemon.RouteChange) { t.Fatalf("step %d: changes with no cause: %v", step, again) })
	}
}

func TestAnAnnouncedNetworkIsReachedAtTheNearestGateway(t *testing.T) {
	plan := testPlan(5)
	for _, gateway := range []int{0, 4} {
		plan.Nodes[gateway].Announce = []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24")}
	}
	n := New(plan)
	for node := range 4 {
		setTwoWay(n, node, node+1, true)
	}
	apply(n, NewStatic(n.plan))
	if path, arrives := n.Path(3, netip.MustParseAddr("192.0.2.9")); !arrives || !slices.Equal(path, []int{3, 4}) {
		t.Errorf("path %v, arrives %v", path, arrives)
	}
}

// BenchmarkReach is the cost of one sample after a link has changed, which is the dearest kind.
func BenchmarkReach(b *testing.B) {
	for _, side := range []int{10, 32} {
		b.Run(fmt.Sprint(side*side, "nodes"), func(b *testing.B) {
			n := New(testPlan(side * side))
			for node := range side * side {
				setTwoWay(n, node, (node+1)%(side*side), true)
				setTwoWay(n, node, (node+side)%(side*side), true)
			}
			apply(n, NewStatic(n.plan))
			for up := false; b.Loop(); up = !up {
				setTwoWay(n, 0, 1, up)
				n.Reach()
			}
		})
	}
}
