package morhe_test

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/simnet"
	"github.com/meshbed/meshbed/daemon/wire"
)

const settle = 45 * time.Second

// A layout has the paper's addresses: cluster c is 192.168.c.0/24, a line of three
// nodes on plain OLSR behind its backbone node.
type layout struct {
	*simnet.Network
	members   [][]*simnet.Node
	backbones []*simnet.Node
}

func address(cluster, host int) netip.Addr {
	return netip.AddrFrom4([4]byte{192, 168, byte(cluster), byte(host)})
}

func newLayout(t *testing.T, settings ...string) *layout {
	l := &layout{Network: simnet.New(t, 1, settings...)}
	for c := range 4 {
		l.members = append(l.members, l.Line(3))
		for i, node := range l.members[c] {
			node.Config.Interfaces[0].Address = address(c, i+1)
		}
		l.backbones = append(l.backbones, l.addBackbone(c, 253, l.members[c][0]))
		if c > 0 {
			l.Link(l.backbones[c-1], l.backbones[c], 2)
		}
	}
	return l
}

func (l *layout) addBackbone(cluster, host int, beside *simnet.Node) *simnet.Node {
	node := l.Add(1, 2).Set("protocol=morhe")
	in := node.Config.Interfaces
	in[0].Address, in[0].Subnet, in[1].Address = address(cluster, host), netip.PrefixFrom(address(cluster, 0), 24), address(cluster, host+1)
	l.Link(node, beside)
	return node
}

// move takes a node from all its links to the side of another.
func (l *layout) move(node, beside *simnet.Node) {
	for _, peer := range node.Peers() {
		l.Cut(node, peer)
	}
	l.Link(node, beside)
}

// heard lists the networks that a node holds from one gateway address.
func heard(node *simnet.Node, gateway netip.Addr) string {
	var prefixes []netip.Prefix
	for _, n := range node.Status().Networks {
		if n.Gateway == gateway {
			prefixes = append(prefixes, n.Prefix)
		}
	}
	return fmt.Sprint(prefixes)
}

func (l *layout) wantRefused(t *testing.T, to netip.Addr) {
	t.Helper()
	for _, from := range l.Nodes {
		if path, fate := l.Walk(from, to); fate != simnet.Refused {
			t.Fatalf("a packet for %v %s along %v", to, fate, path)
		}
	}
}

func TestEachReductionHasItsSwitch(t *testing.T) {
	const subnets = "192.168.0.0/24 192.168.1.0/24 192.168.2.0/24 192.168.3.0/24"
	for _, c := range []struct{ check, compact, up, down string }{
		{"false", "false", "[192.168.1.0/24 192.168.3.2/32 192.168.3.3/32]", "[" + subnets + " 192.168.3.2/32 192.168.3.3/32]"},
		{"true", "false", "[192.168.1.0/24 192.168.3.2/32 192.168.3.3/32]", "[" + subnets + "]"},
		{"false", "true", "[192.168.1.0/24 192.168.3.2/31]", "[192.168.0.0/22 192.168.3.2/31]"},
		{"true", "true", "[192.168.1.0/24 192.168.3.2/31]", "[192.168.0.0/22]"},
	} {
		l := newLayout(t, "morhe.redundancy_check="+c.check, "morhe.compacting="+c.compact)
		l.Cut(l.members[3][0], l.members[3][1])
		l.Link(l.members[1][2], l.members[3][1])
		l.Run(settle)
		l.Must(l.Reachable())
		l.wantRefused(t, address(2, 77))
		l.wantRefused(t, address(9, 1))
		if up, down := heard(l.backbones[0], address(1, 254)), heard(l.members[0][2], address(0, 253)); up != c.up || down != c.down {
			t.Errorf("check %s, compacting %s: the backbone hears %s and a cluster %s", c.check, c.compact, up, down)
		}
		if slices.Max(l.Sent.Messages[wire.TypeHNA+1:]) > 0 {
			t.Error("messages that are not the RFC's were sent")
		}
	}
}

func TestAPlainNodeRoamsAndReturns(t *testing.T) {
	l := newLayout(t)
	l.Run(settle)
	roamer := l.members[0][2]
	for _, cluster := range []int{2, 3, 0} {
		l.move(roamer, l.members[cluster][1])
		l.Run(settle)
		l.Must(l.Reachable())
	}
}

func TestALostSubnetLeavesTheOthers(t *testing.T) {
	l := newLayout(t)
	l.Run(settle)
	l.Cut(l.backbones[2], l.backbones[3])
	l.Run(settle)
	l.Must(l.Reachable())
	if down := heard(l.members[0][2], address(0, 253)); down != "[192.168.0.0/23 192.168.2.0/24]" {
		t.Errorf("a cluster hears %s", down)
	}
}

func TestAClusterMovesAlongTheBackboneAndOverlapsAnother(t *testing.T) {
	l := newLayout(t)
	l.Run(settle)
	l.Cut(l.backbones[2], l.backbones[3])
	l.Link(l.backbones[0], l.backbones[3], 2)
	l.Link(l.members[0][2], l.members[3][2])
	l.Run(settle)
	l.Must(l.Reachable())
	l.wantRefused(t, address(3, 77))
	l.Cut(l.members[0][2], l.members[3][2])
	l.Run(settle)
	l.Must(l.Reachable())
}

func TestASecondBackboneNodeTakesOverAndEchoesNothing(t *testing.T) {
	l := newLayout(t)
	second := l.addBackbone(0, 251, l.members[0][2])
	l.Link(second, l.backbones[2], 2)
	gateway, network := l.members[3][2], netip.MustParsePrefix("198.51.100.0/24")
	gateway.Config.Announce = []netip.Prefix{network}
	l.Run(settle)
	l.Must(l.Reachable())
	if path, fate := l.Walk(l.members[0][1], network.Addr().Next()); fate != simnet.Arrived {
		t.Errorf("a packet for the gateway's network %s along %v", fate, path)
	}

	gateway.Config.Announce = nil
	gateway.Reconfigure()
	l.Run(time.Minute)
	l.wantRefused(t, network.Addr().Next())

	l.Cut(l.backbones[0], l.backbones[1])
	l.Run(settle)
	l.Must(l.Reachable())
	if path, _ := l.Walk(l.backbones[0], address(3, 1)); !slices.Contains(path, second) {
		t.Errorf("a backbone node without a backbone sends along %v", path)
	}
}

func TestThreeLevels(t *testing.T) {
	l := newLayout(t)
	l.Cut(l.backbones[1], l.backbones[2])
	west, east := l.Add(2, 3).Set("protocol=morhe"), l.Add(2, 3).Set("protocol=morhe")
	west.Config.Interfaces[0].Subnet = netip.PrefixFrom(address(0, 0), 23)
	l.Chain(l.backbones[0], l.Add(2), west)
	l.Link(west, east, 3)
	l.Link(east, l.backbones[3])
	l.Cut(l.members[0][2], l.members[0][1])
	l.Link(l.members[0][2], l.members[2][2])
	l.Run(settle)
	l.Must(l.Reachable())
	l.wantRefused(t, address(0, 77))
	if up := heard(east, west.Config.Interfaces[1].Address); up != "[10.0.0.17/32 10.0.0.19/32 192.168.0.0/23]" {
		t.Errorf("level 3 hears %s", up)
	}
}
