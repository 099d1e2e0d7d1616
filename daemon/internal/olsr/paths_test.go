package olsr_test

import (
	"math/rand/v2"
	"net/netip"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/daemon/internal/simnet"
	"github.com/meshbed/meshbed/daemon/wire"
)

func TestRoutesFollowHellosThenDirectedTCsThenAliases(t *testing.T) {
	g := newRig(t, 2)
	g.from(other+2, g.hello(2, block(symmetric, other+us, 3)))
	g.from(other+2, g.tc(2, 1, 8), g.tc(3, 1, 4, us), g.tc(4, 1, 5, other+us), g.tc(6, 1, 5), g.mid(5, other+5))
	expect(t, "routes", g.routes(), "2>2'/1 3>2'/2 4>2'/3 5>2'/4 2'>2'/1 5'>2'/4")
}

func TestNoRouteRunsThroughANeighbourThatWillNeverRelay(t *testing.T) {
	g := newRig(t, 1)
	g.from(2, g.hello(2, block(symmetric, us, 3)).willing(0), g.tc(2, 1, 3))
	expect(t, "routes", g.routes(), "2>2/1")
}

func TestEqualPathsPreferTheWillingAndThenASelector(t *testing.T) {
	g := newRig(t, 1)
	g.meet(2, symmetric, 9)
	g.meet(3, symmetric, 9)
	g.from(2, g.tc(9, 1, 10))
	expect(t, "all equal", g.routes(), "2>2/1 3>3/1 9>2/2 10>2/3")
	g.meet(3, mpr, 9)
	expect(t, "with a selector", g.routes(), "2>2/1 3>3/1 9>3/2 10>3/3")
	g.from(2, g.hello(2, block(symmetric, us, 9)).willing(6))
	expect(t, "with one more willing", g.routes(), "2>2/1 3>3/1 9>2/2 10>2/3")
}

func TestEqualPathsTakeTheFasterRadio(t *testing.T) {
	for _, metric := range []string{"hops", "etx"} {
		for fast, rates := range [][]int64{{11e6, 1e6}, {1e6, 11e6}, {0, 1e9}} {
			net := simnet.New(t, 1, "metric="+metric)
			n := net.AddMany(3, 1, 2)
			net.Chain(n...)
			n[0].Config.Interfaces[0].Rate, n[0].Config.Interfaces[1].Rate = rates[0], rates[1]
			net.Run(30 * second)
			expect(t, "routes", len(n[0].Table), 4)
			for prefix, route := range n[0].Table {
				expect(t, metric+": interface to "+prefix.String(), route.Interface, fast%2)
			}
		}
	}
}

func TestOnlyDifferencesAreHandedOutWithNextHopsFirst(t *testing.T) {
	g := newRig(t, 2)
	changes := func() (list string) {
		g.now += second
		for _, c := range g.Advance(g.now).Routes {
			list += map[bool]string{false: " +", true: " -"}[c.Removed] + name(c.Prefix.Addr())
		}
		return list
	}
	g.from(other+9, g.hello(9, block(symmetric, other+us, 3, 4)))
	expect(t, "first", changes(), " +9' +9 +3 +4")
	g.from(other+9, g.hello(9, block(symmetric, other+us, 4, 5), block(lost, 3)))
	expect(t, "then", changes(), " +5 -3")
}

func TestAQuietNetworkComputesNothingAndAllocatesNothing(t *testing.T) {
	for _, metric := range []string{"hops", "etx"} {
		net := simnet.New(t, 1, "metric="+metric)
		n := net.Grid(5, 5)
		n[0].Config.Announce = prefixes("0.0.0.0/0")
		net.Run(time.Minute)
		before := n[12].Router.Summary()
		net.Run(time.Minute)
		expect(t, "changes", n[12].Router.Summary().Changes, before.Changes)
		expect(t, "calculations", n[12].Router.Summary().Calculations, before.Calculations)
	}

	g := newRig(t, 2)
	g.meet(2, mpr, 3)
	packet := encode(0, g.tc(3, 1, 4, 5), g.mid(3, other+3), g.hna(3, "192.0.2.0/24"), g.hello(2, block(mpr, us, 3)))
	step := func() {
		for _, at := range []int{15, 39, 55} { // the flooded messages' numbers
			packet[at] += 3
		}
		g.now += second
		g.Receive(g.now, 0, ip(2), packet)
		g.Advance(g.now)
	}
	allocations := testing.AllocsPerRun(1, func() {
		for range 200 {
			step()
		}
	})
	expect(t, "allocations in 200 s", allocations, 0)
	expect(t, "relayed", g.status().Counters.MessagesRelayed, 1200)
}

func TestAChangeOffTheShortestPathsIsCountedButNotComputed(t *testing.T) {
	g := newRig(t, 1)
	g.meet(2, symmetric, 3, 4)
	g.wait(second)
	before := g.Summary()
	g.from(2, g.tc(3, 1, 4), g.tc(3, 2))
	g.wait(second)
	expect(t, "changes", g.Summary().Changes, before.Changes+2)
	expect(t, "calculations", g.Summary().Calculations, before.Calculations)
}

// Most changes are judged not to matter and skip the search. After each, the
// routes must still cost what a search from scratch finds.
func TestRoutesStayTheCheapestThroughRandomChanges(t *testing.T) {
	const nodes = 14
	random := rand.New(rand.NewPCG(1, 2))
	g := newRig(t, 1, "metric=etx")
	entry := func(b []byte, k int, lq uint8) []byte { return append(wire.AppendAddr(b, ip(k)), lq, 255, 0, 0) }
	costs := map[int]map[int]int{us: {2: 1024, 3: 1024}}
	for ansn := range uint16(1500) {
		for k := range costs[us] {
			hello := g.hello(k, entry(wire.AppendBlock(nil, symmetric, 8), us, 255))
			hello.Type = wire.TypeLQHello
			g.from(k, hello)
		}
		from := 2 + random.IntN(nodes)
		tc := g.tc(from, ansn).valid(time.Hour)
		tc.Type, costs[from] = wire.TypeLQTC, map[int]int{}
		for range 4 {
			if to, lq := 2+(from+random.IntN(5))%nodes, 255/(1+random.IntN(3)); costs[from][to] == 0 {
				tc.body, costs[from][to] = entry(tc.body, to, uint8(lq)), 1024*255/lq
			}
		}
		g.from(2, tc)
		g.wait(second / 2)
		best := map[int]int{us: 0}
		for range nodes {
			for a, cost := range best {
				for b, arc := range costs[a] {
					if known, ok := best[b]; !ok || cost+arc < known {
						best[b] = cost + arc
					}
				}
			}
		}
		if ansn < 8 {
			continue // our own two links are still proving themselves
		}
		routes := g.status().Routes
		expect(t, "routes", len(routes), len(best)-1)
		for _, r := range routes {
			expect(t, "cost", r.Cost, float64(best[number(r.Prefix.Addr())]*1000/1024)/1000)
		}
	}
}

func TestIPv6RoutesNoLinkLocalAddress(t *testing.T) {
	net := simnet.New(t, 1)
	net.IPv6 = true
	n := net.AddMany(3, 1, 2)
	net.Chain(n...)
	n[2].Config.Interfaces[1].Address = netip.MustParseAddr("fe80::3")
	n[2].Config.Announce = prefixes("2001:db8::/32")
	net.Run(20 * second)
	var got []netip.Prefix
	for _, r := range n[0].Status().Routes {
		got = append(got, r.Prefix)
	}
	expect(t, "routes", len(got), 4)
	expect(t, "network", n[0].Table[got[0]], daemon.Route{Prefix: prefixes("2001:db8::/32")[0], NextHop: n[1].Addr(), Hops: 2})
}
