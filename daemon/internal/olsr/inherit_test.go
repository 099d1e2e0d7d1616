package olsr_test

import (
	"maps"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/daemon/internal/simnet"
)

func TestAReloadLosesNoRouteAnywhere(t *testing.T) {
	net := simnet.New(t, 1)
	n := net.Line(5)
	net.Run(20 * second)
	n[2].Set("hello_interval=1s", "hysteresis=true", "tc_redundancy=2")
	n[2].Config.Announce = prefixes("192.0.2.0/24")
	n[2].Reconfigure()
	if net.RunUntil(30*second, func() bool { return net.Shortest() != nil }) {
		t.Fatal(net.Shortest())
	}
	_, fate := net.Walk(n[0], netip.MustParseAddr("192.0.2.7"))
	expect(t, "a packet for the new network", fate, simnet.Arrived)
}

func TestAnInterfaceMayGoDownAndComeBack(t *testing.T) {
	net := simnet.New(t, 1)
	n := net.AddMany(2, 1, 2)
	net.Link(n[0], n[1])
	net.Run(20 * second)
	n[0].Router.SetInterfaceUp(net.Now(), 0, false)
	net.Tap = func(m simnet.Transmission) {
		expect(t, "sent on the interface that is down", m.Node == n[0] && m.Interface == 0, false)
	}
	net.Run(time.Millisecond)
	expect(t, "interface", n[0].Table[netip.PrefixFrom(n[1].Addr(), 32)].Interface, 1)
	net.Run(20 * second)
	net.Tap = nil
	n[0].Router.SetInterfaceUp(net.Now(), 0, true)
	net.Run(5 * second)
	expect(t, "interface", n[0].Table[netip.PrefixFrom(n[1].Addr(), 32)].Interface, 0)
}

func TestAChangedAddressOrMetricIsTakenUp(t *testing.T) {
	for name, change := range map[string]func(n []*simnet.Node){
		"main address":   func(n []*simnet.Node) { n[1].Config.Interfaces[0].Address = ip(77) },
		"second address": func(n []*simnet.Node) { n[1].Config.Interfaces[1].Address = ip(77) },
		"metric": func(n []*simnet.Node) {
			for _, node := range n {
				node.Set("metric=etx")
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			net := simnet.New(t, 1)
			n := []*simnet.Node{net.Add(1), net.Add(1, 2), net.Add(2), net.Add(2)}
			net.Chain(n...)
			net.Run(20 * second)
			change(n)
			for _, node := range n {
				node.Reconfigure()
			}
			net.Run(30 * second)
			net.Must(net.Shortest())
			for _, node := range n {
				expect(t, "routes", len(node.Table), 5-len(node.Config.Interfaces))
				table := map[netip.Prefix]daemon.Route{}
				for _, r := range node.Router.Routes() {
					table[r.Prefix] = r
				}
				expect(t, "Routes is what the outputs add up to", maps.Equal(table, node.Table), true)
			}
		})
	}
}

func TestInterfacesMayBeAddedAndRemoved(t *testing.T) {
	g := newRig(t, 3)
	g.from(other+2, g.hello(2, block(symmetric, other+us)).valid(time.Hour))
	g.from(2*other+3, g.hello(3, block(symmetric, 2*other+us)).valid(time.Hour))
	g.wait(second)
	removed := g.config.Interfaces[1]
	g.reconfigure(func(c *daemon.Config) { c.Interfaces = slices.Delete(c.Interfaces, 1, 2) })
	changes := g.Advance(g.now).Routes
	expect(t, "changes", len(changes), 4)
	expect(t, "the route whose interface moved up", changes[0].Route,
		daemon.Route{Prefix: netip.PrefixFrom(ip(2*other+3), 32), NextHop: ip(2*other + 3), Interface: 1, Hops: 1})
	expect(t, "routes", g.routes(), "3>3''/1 3''>3''/1")
	g.reconfigure(func(c *daemon.Config) { c.Interfaces = append(c.Interfaces, removed) })
	expect(t, "HELLO on the new interface", g.nextHello(2), "3:4")
}

func TestABadConfigChangesNothing(t *testing.T) {
	g := newRig(t, 1)
	g.meet(2, symmetric)
	expect(t, "refused", g.Reconfigure(g.now, daemon.Config{}) != nil, true)
	expect(t, "routes", g.routes(), "2>2/1")
}
