package routewatch

import (
	"cmp"
	"net/netip"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
	"pgregory.net/rapid"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/rtnl"
	"github.com/meshbed/meshbed/orchestrator/internal/measure/forwarding"
	"github.com/meshbed/meshbed/topologies"
)

// walked is a Sink that keeps what reachability is worked out from.
type walked struct{ *forwarding.Network }

func (w walked) SetRoute(_ time.Duration, node int, change daemon.RouteChange) {
	w.Network.SetRoute(node, change)
}

func (w walked) ReplaceRoutes(now time.Duration, node int, routes []daemon.Route) {
	for _, route := range w.Routes(node) {
		w.SetRoute(now, node, daemon.RouteChange{Route: route, Removed: true})
	}
	for _, route := range routes {
		w.SetRoute(now, node, daemon.RouteChange{Route: route})
	}
}

func TestTheNextHopOfAMirroredMainTableIsTheKernels(t *testing.T) {
	const nodes = 12
	for _, base := range []string{"10.1.0.0", "fd00:1::"} {
		b := newBench(t, base)
		plan := &topologies.Plan{Radios: []impairments.Radio{{Name: "wlan"}}}
		for node := range nodes {
			plan.Nodes = append(plan.Nodes, topologies.Node{Ports: []impairments.Port{impairments.Port(node)}})
			plan.Ports = append(plan.Ports, topologies.Port{Node: node, Address: b.address(node + 1)})
		}
		ours := walked{forwarding.New(plan)}
		b.sink = ours
		rapid.Check(t, func(t *rapid.T) {
			route := b.route(rapid.IntRange(2, nodes).Draw(t, "to"), rapid.IntRange(2, nodes).Draw(t, "via"), rapid.Uint32Range(1, 3).Draw(t, "metric"))
			route.Prefix, _ = route.Prefix.Addr().Prefix(b.base.BitLen() - rapid.SampledFrom([]int{0, 0, 1, 2, 3, b.base.BitLen()}).Draw(t, "host bits"))
			var batch rtnl.Batch
			switch rapid.SampledFrom([]string{"gateway", "gateway", "on link", "unreachable", "remove", "remove"}).Draw(t, "kind") {
			case "on link":
				route.Gateway = netip.Addr{}
				batch.Route(route)
			case "unreachable":
				route.Type, route.Gateway, route.Index = unix.RTN_UNREACHABLE, netip.Addr{}, 0
				batch.Route(route)
			case "remove":
				batch.DeleteRoute(route)
			default:
				batch.Route(route)
			}
			_ = b.send(&batch) // what the kernel refuses is in neither table
			must(t, b.Update(0))
			for _, port := range plan.Ports[1:] {
				var got, want netip.Addr
				if _, to, ok := ours.NextHop(0, port.Address); ok {
					got = plan.Ports[to].Address
				}
				must(t, nsenter.Do(b.network.Node(0).Namespace, func() error {
					if answer, err := netlink.RouteGet(port.Address.AsSlice()); err == nil {
						gateway, _ := netip.AddrFromSlice(answer[0].Gw)
						want = cmp.Or(gateway.Unmap(), port.Address)
					}
					return nil
				}))
				if got != want {
					t.Fatalf("to %v: the next hop is %v, and the kernel's %v", port.Address, got, want)
				}
			}
		})
	}
}
