package holsr_test

import (
	"encoding/json"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/simnet"
	"github.com/meshbed/meshbed/daemon/wire"
)

type sent struct{ Subnets, Reached, Gone []netip.Prefix }

// sentBy returns the HTC of a node's top level, from its status.
func sentBy(t *testing.T, node *simnet.Node) sent {
	t.Helper()
	var levels []struct {
		Sent sent `json:"htc_sent"`
	}
	if err := json.Unmarshal(node.Status().Extensions["holsr"], &levels); err != nil {
		t.Fatal(err)
	}
	return levels[len(levels)-1].Sent
}

// A fleet has clusters of eight members in two rows, two clusters under each node of
// level 3. Cluster c has the addresses 10.9.c.0/24.
type fleet struct {
	*simnet.Network
	members     [][]*simnet.Node
	heads, tops []*simnet.Node
}

func newFleet(t *testing.T, clusters int, subnets bool) fleet {
	f := fleet{Network: simnet.New(t, 1, "protocol=holsr")}
	for c := range clusters {
		members, head := f.Grid(4, 2), f.Add(1, 2)
		for i, node := range append(slices.Clone(members), head) {
			node.Config.Interfaces[0].Address = netip.AddrFrom4([4]byte{10, 9, byte(c), byte(i + 1)})
		}
		if subnets {
			head.Config.Interfaces[0].Subnet = netip.PrefixFrom(head.Addr(), 24).Masked()
		}
		if c%2 == 0 {
			f.tops = append(f.tops, f.Add(2, 3))
		}
		// A relay on level 2 has to agree with both about every prefix.
		f.Chain(members[0], head, f.Add(2), f.tops[c/2])
		f.members, f.heads = append(f.members, members), append(f.heads, head)
	}
	for i := 1; i < len(f.tops); i++ {
		f.Link(f.tops[i-1], f.tops[i], 3)
	}
	for _, node := range f.Nodes {
		node.Config.MeshPrefixes = []netip.Prefix{netip.MustParsePrefix("10.0.0.0/8")}
	}
	return f
}

// wantEnd checks where packets from every node end: at one node, or with nil in an error.
func (f fleet) wantEnd(t *testing.T, to string, end *simnet.Node) {
	t.Helper()
	for _, from := range f.Nodes {
		if from.Router == nil {
			continue
		}
		path, fate := f.Walk(from, netip.MustParseAddr(to))
		if end == nil && fate != simnet.Refused || end != nil && (fate != simnet.Arrived || path[len(path)-1] != end) {
			t.Fatalf("a packet for %s %s along %v", to, fate, path)
		}
	}
}

func announce(node *simnet.Node, network string) *simnet.Node {
	node.Config.Announce = []netip.Prefix{netip.MustParsePrefix(network)}
	return node
}

func TestAGatewayIsReachedFromEveryClusterAndTheLongestPrefixWins(t *testing.T) {
	f := newFleet(t, 4, false)
	uplink, wide, narrow := announce(f.members[0][7], "0.0.0.0/0"), announce(f.members[1][7], "172.16.0.0/12"), announce(f.members[3][7], "172.16.5.0/24")
	f.Run(settle)
	f.wantEnd(t, "198.51.100.1", uplink)
	f.wantEnd(t, "172.16.4.1", wide)
	f.wantEnd(t, "172.16.5.1", narrow)
	f.Must(f.Reachable())
	if path, fate := f.Walk(f.members[0][3], netip.MustParseAddr("10.77.0.1")); fate != simnet.Refused {
		t.Errorf("a packet for nobody in the mesh %s along %v", fate, path)
	}
	narrow.Down()
	f.Run(settle)
	f.wantEnd(t, "172.16.5.1", wide)
}

func TestAMembersTableDoesNotGrowWithFarClusters(t *testing.T) {
	size := func(clusters int) (member, top int) {
		f := newFleet(t, clusters, false)
		f.Run(settle)
		f.Must(f.Reachable())
		return len(f.members[0][5].Table), len(f.tops[0].Table)
	}
	member, top := size(2)
	if laterMember, laterTop := size(10); laterMember != member || laterTop < 4*top {
		t.Errorf("a member went from %d to %d routes, and a top node from %d to %d", member, laterMember, top, laterTop)
	}
}

func TestGroupAddressingShrinksHTCsAndUpperTables(t *testing.T) {
	cost := func(subnets bool) (bytes, routes int) {
		f := newFleet(t, 6, subnets)
		f.Run(settle)
		f.Sent = simnet.Traffic{}
		f.Run(settle)
		f.Must(f.Reachable())
		return f.Sent.Bytes[wire.TypeHTC], len(f.tops[0].Table)
	}
	bytes, routes := cost(false)
	fewerBytes, fewerRoutes := cost(true)
	t.Logf("HTC bytes %d to %d, a top node's routes %d to %d", bytes, fewerBytes, routes, fewerRoutes)
	if 5*fewerBytes > 3*bytes || 2*fewerRoutes > routes {
		t.Error("subnets save too little")
	}
}

func TestAVisitorIsReachedAndAMemberThatLeftIsGone(t *testing.T) {
	f := newFleet(t, 4, true)
	f.Run(settle)
	home, away, visitor, dead := f.members[0], f.members[3], f.members[0][3], f.members[0][4]
	f.Cut(visitor, home[2])
	f.Cut(visitor, home[7])
	f.Link(visitor, away[7])
	dead.Down()
	f.Run(settle)
	f.Must(f.Reachable())
	f.wantEnd(t, "10.9.0.200", nil)
	f.wantEnd(t, dead.Addr().String(), nil)
	if gone := sentBy(t, f.heads[0]).Gone; len(gone) != 1 || gone[0].Addr() != dead.Addr() {
		t.Errorf("the head lists %v as gone", gone)
	}
	if path, _ := f.Walk(f.tops[1], dead.Addr()); len(path) != 1 {
		t.Errorf("a packet for a member that is gone travelled %v", path)
	}
	f.Cut(visitor, away[7])
	f.Link(visitor, home[2])
	f.Run(time.Minute)
	f.Must(f.Reachable())
	if list := sentBy(t, f.heads[0]); len(list.Subnets) != 1 || len(list.Reached)+len(list.Gone) > 0 {
		t.Errorf("with all settled, the head lists %v", list)
	}
}
