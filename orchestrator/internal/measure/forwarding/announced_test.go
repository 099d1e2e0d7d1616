package forwarding

import (
	"net/netip"
	"strings"
	"testing"

	"github.com/meshbed/meshbed/daemon"
)

func TestANetworkIsProbedWhereNoLongerPrefixClaimsIt(t *testing.T) {
	var claimed []netip.Prefix
	for _, text := range strings.Fields("0.0.0.0/0 0.0.0.0/8 1.0.0.0/32 10.0.0.0/8 10.0.0.0/9 10.0.0.0/16 192.0.2.0/24 192.0.2.0/25 192.0.2.128/25 255.255.255.254/31 255.255.255.254/32 255.255.255.255/32") {
		claimed = append(claimed, netip.MustParsePrefix(text))
	}
	for prefix, want := range map[string]string{"0.0.0.0/0": "1.0.0.1", "10.0.0.0/8": "10.128.0.0", "10.0.0.0/16": "10.0.0.0", "192.0.2.0/24": "", "255.255.255.254/31": ""} {
		if got, found := unclaimed(netip.MustParsePrefix(prefix), claimed); found != (want != "") || found && got.String() != want {
			t.Errorf("%s: got %v, %v; want %q", prefix, got, found, want)
		}
	}
}

func TestNetworksAreReachedWhenEveryJoinedNodeHasAWayToAGateway(t *testing.T) {
	plan := testPlan(5)
	lan := netip.MustParsePrefix("192.0.2.0/24")
	plan.Nodes[0].Announce, plan.Nodes[4].Announce = []netip.Prefix{lan}, []netip.Prefix{lan}
	plan.Nodes[2].Announce = []netip.Prefix{netip.MustParsePrefix("0.0.0.0/0")}
	n := New(plan)
	s := NewStatic(n.plan)
	step := func(what string, want bool) {
		t.Helper()
		if n.NetworksReached() != want {
			t.Errorf("%s: want %v", what, want)
		}
	}
	step("with no link", true)
	for node := range 4 {
		setTwoWay(n, node, node+1, true)
	}
	step("with no route", false)
	apply(n, s)
	step("with routes", true)
	setTwoWay(n, 0, 1, false)
	step("while a route leads to the gateway that was lost", false)
	apply(n, s)
	step("by the other gateway", true)
	n.SetRoute(2, daemon.RouteChange{Route: daemon.Route{Prefix: lan}, Removed: true})
	step("when it ends at the gateway of a wider network", false)
	n.SetAlive(4, false)
	step("with no live gateway", true)
}
