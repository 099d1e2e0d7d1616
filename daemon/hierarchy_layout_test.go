package daemon_test

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/meshbed/meshbed/daemon/internal/prefix"
	"github.com/meshbed/meshbed/daemon/internal/simnet"
)

// A tiered network is a random layout on several levels. Each level is a disk
// graph, with fewer nodes and a longer reach than the one below.
type tiered struct {
	*simnet.Network
	levels int
	places []simnet.Point
}

func newTiered(net *simnet.Network, levels int) *tiered {
	t := &tiered{Network: net, levels: levels}
	for top, count := range []int{16, 5, 3, 2}[:levels] {
		for range count {
			var has []int
			for level := 1; level <= top; level++ {
				if net.Rand.IntN(6) > 0 {
					has = append(has, level)
				}
			}
			if has = append(has, top+1); net.Rand.IntN(12) == 0 {
				has = append(has, has[0]) // two radios on one level
			}
			net.Add(has...)
		}
	}
	t.places = net.Scatter(len(net.Nodes))
	t.connect()
	return t
}

func (t *tiered) connect() {
	for level, reach := range []float64{0.24, 0.5, 0.7, 2}[:t.levels] {
		t.Disk(t.Nodes, t.places, level+1, reach)
	}
}

// address makes 10.a.b.c, or its like in IPv6, with a prefix length as in IPv4.
func (t *tiered) address(a, b, c, bits int) netip.Prefix {
	if t.IPv6 {
		return netip.PrefixFrom(netip.AddrFrom16([16]byte{0: 0xfd, 12: 10, 13: byte(a), 14: byte(b), 15: byte(c)}), 96+bits)
	}
	return netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(a), byte(b), byte(c)}), bits)
}

// assignSubnets gives most heads a subnet, nested as it falls, and every node an
// address in any of them: most nodes are visitors.
func (t *tiered) assignSubnets(shared bool) {
	used := map[netip.Prefix]bool{}
	for _, node := range t.Nodes {
		for i := range node.Config.Interfaces {
			in := &node.Config.Interfaces[i]
			in.Address = t.address(t.Rand.IntN(2), t.Rand.IntN(4), 4*node.Index+i%4, 32).Addr()
			if i == 4 {
				in.Address = t.address(3, 0, node.Index, 32).Addr()
			}
			subnet := t.address(t.Rand.IntN(2), t.Rand.IntN(4), 0, []int{24, 24, 23, 16}[t.Rand.IntN(4)]).Masked()
			if first := node.Config.Interfaces[0]; i > 0 && in.Level == first.Level {
				in.Subnet = first.Subnet
			} else if t.Rand.IntN(4) > 0 && len(node.Config.Interfaces) > 1 && (shared || !used[subnet]) {
				in.Subnet, used[subnet] = subnet, true
			}
		}
	}
}

// assignGateways spreads nested networks, one of them twice, and default routes.
func (t *tiered) assignGateways() {
	networks := []netip.Prefix{
		t.address(200, 0, 0, 16), t.address(200, 4, 0, 24), t.address(200, 5, 0, 24), t.address(200, 5, 0, 24), t.address(200, 5, 128, 25),
	}
	for range t.Rand.IntN(3) {
		networks = append(networks, netip.PrefixFrom(t.Nodes[0].Addr(), 0).Masked())
	}
	for i, at := range t.Rand.Perm(len(t.Nodes))[:len(networks)] {
		t.Nodes[at].Config.Announce = networks[i : i+1]
	}
	if t.Rand.IntN(3) > 0 {
		mesh := []netip.Prefix{t.address(0, 0, 0, 12)}
		if t.IPv6 {
			mesh = append(mesh, netip.MustParsePrefix("fd00::/112"), netip.MustParsePrefix("fd00::1:0:0/112"))
		}
		for _, node := range t.Nodes {
			node.Config.MeshPrefixes = mesh
		}
	}
}

// disturb kills and revives nodes, heads above all, and moves some.
func (t *tiered) disturb() {
	for _, node := range t.Nodes {
		switch {
		case node.Router == nil:
			node.Start()
		case t.Rand.IntN(20) < len(node.Config.Interfaces):
			node.Down()
		case t.Rand.IntN(5) == 0:
			t.places[node.Index] = t.Scatter(1)[0]
		}
	}
	t.connect()
}

// upperLevelsConnected is the condition of the invariant: for each level, the nodes
// that have a link on it or above, and are joined at all, are joined by such links.
func (t *tiered) upperLevelsConnected() bool {
	whole := t.parts(1)
	for level := 2; level <= t.levels; level++ {
		partOf := map[int]int{}
		for i, part := range t.parts(level) {
			if part < 0 {
				continue
			}
			if other, ok := partOf[whole[i]]; ok && other != part {
				return false
			}
			partOf[whole[i]] = part
		}
	}
	return true
}

// parts numbers the components of the links from a level up. A node without such a
// link gets -1.
func (t *tiered) parts(level int) []int {
	part := slices.Repeat([]int{-1}, len(t.Nodes))
	var spread func(node *simnet.Node, number int)
	spread = func(node *simnet.Node, number int) {
		for _, peer := range node.PeersFrom(level) {
			if part[peer.Index] < 0 {
				part[peer.Index] = number
				spread(peer, number)
			}
		}
	}
	for _, node := range t.Nodes {
		if node.Router != nil && part[node.Index] < 0 {
			spread(node, node.Index)
		}
	}
	return part
}

// checkOthers sends packets into the announced networks and to addresses that nobody
// has. Each must end at a gateway of the longest prefix, or be refused.
func (t *tiered) checkOthers() error {
	inMesh := []netip.Prefix{t.address(0, 1, 250, 32), t.address(1, 2, 251, 32), t.address(2, 9, 9, 32)}
	outside := []netip.Prefix{t.address(200, 1, 1, 32), t.address(200, 4, 1, 32), t.address(200, 5, 1, 32), t.address(200, 5, 129, 32), t.address(99, 0, 1, 32)}
	for _, from := range t.Nodes {
		if from.Router == nil {
			continue
		}
		distances := t.Distances(from)
		for _, to := range slices.Concat(inMesh, outside) {
			longest := -1
			for _, node := range t.Nodes {
				if distances[node.Index] >= 0 {
					longest = max(longest, prefix.NewSet(node.Config.Announce).Longest(to))
				}
			}
			path, fate := t.Walk(from, to.Addr())
			ok := fate == simnet.Arrived && prefix.NewSet(path[len(path)-1].Config.Announce).Longest(to) == longest ||
				fate == simnet.Refused && (longest < 0 || slices.Contains(inMesh, to))
			if !ok {
				return fmt.Errorf("at %v, a packet from %v to %v %s along %v; the longest prefix is /%d", t.Now(), from, to.Addr(), fate, path, longest)
			}
		}
	}
	return nil
}

// checkNoLoops is what remains of the invariant on any layout.
func (t *tiered) checkNoLoops() error {
	for _, from := range t.Nodes {
		for _, to := range t.Nodes {
			if from.Router == nil {
				continue
			}
			if path, fate := t.Walk(from, to.Addr()); fate == simnet.Looped || fate == simnet.BrokenLink {
				return fmt.Errorf("at %v, a packet from %v to %v %s along %v", t.Now(), from, to, fate, path)
			}
		}
	}
	return nil
}
