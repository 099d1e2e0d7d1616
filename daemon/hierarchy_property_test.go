package daemon_test

import (
	"flag"
	"fmt"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/daemon/internal/simnet"
	"github.com/meshbed/meshbed/daemon/wire"
)

var layouts = flag.Int("layouts", 15, "random layouts for each hierarchical protocol")

func TestHOLSRDeliversOnRandomLayouts(t *testing.T) { testHierarchy(t, "holsr") }

func TestMORHEDeliversOnRandomLayouts(t *testing.T) { testHierarchy(t, "morhe") }

// testHierarchy checks the invariant on two to four levels, in both families and
// metrics, with and without subnets and gateways, before and after failures.
func testHierarchy(t *testing.T, protocol string) {
	connected, all := 0, 0
	for seed := range *layouts {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			net := simnet.New(t, uint64(seed), "protocol="+protocol)
			net.IPv6 = net.Rand.IntN(4) == 0
			net.Options.MORHE.RedundancyCheck, net.Options.MORHE.Compacting = net.Rand.IntN(4) > 0, net.Rand.IntN(4) > 0
			settle := 90 * time.Second
			if net.Rand.IntN(6) == 0 {
				net.Must(net.Options.Set("metric", "etx"))
				settle *= 2
			}
			if seed%7 == 6 {
				// A dead link lasts 66 minutes, and so may what its ends then said.
				net.Options.Protocol.IOLSR, net.Options.Metric, settle = true, daemon.Hops, 140*time.Minute
			}
			layout := newTiered(net, 2+seed%3)
			if net.Rand.IntN(3) > 0 {
				// Plain HNA cannot tell two far backbone nodes that they share a subnet.
				layout.assignSubnets(protocol == "holsr" || layout.levels == 2)
			}
			if net.Rand.IntN(3) > 0 {
				layout.assignGateways()
			}
			if protocol == "morhe" {
				settle += time.Duration(layout.levels) * settle / 2 // HNAs are withdrawn by expiry, level after level
			}
			for round := range 3 {
				if round > 0 {
					layout.disturb()
					net.Drop = losingHalfOf(net, wire.TypeHTC)
					net.Run(20 * time.Second)
					net.Drop = nil
				}
				net.Run(settle)
				all++
				if net.Options.Metric == daemon.Hops {
					wantQuiet(t, net)
				}
				net.Must(layout.checkNoLoops())
				if layout.upperLevelsConnected() {
					connected++
					net.Must(net.Reachable())
					net.Must(layout.checkOthers())
				}
			}
		})
	}
	if 2*connected < all {
		t.Errorf("the upper levels were connected in only %d of %d layouts", connected, all)
	}
}

// wantQuiet fails if nodes still change each other's tables.
func wantQuiet(t *testing.T, net *simnet.Network) {
	t.Helper()
	changes := func() (sum uint64) {
		for _, node := range net.Nodes {
			if node.Router != nil {
				sum += node.Router.Summary().Changes
			}
		}
		return sum
	}
	before := changes()
	if net.Run(20 * time.Second); changes() != before {
		t.Fatalf("at %v, a settled network made %d changes in 20 s", net.Now(), changes()-before)
	}
}

func losingHalfOf(net *simnet.Network, kind wire.Type) func(from, to *simnet.Node, packet []byte) bool {
	return func(from, _ *simnet.Node, data []byte) bool {
		packet, _ := wire.Parse(wire.FamilyOf(from.Addr()), data)
		for m, ok := packet.Next(); ok; m, ok = packet.Next() {
			if m.Type() == kind {
				return net.Rand.IntN(2) == 0
			}
		}
		return false
	}
}
