package holsr_test

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/simnet"
	"github.com/meshbed/meshbed/daemon/wire"
)

const settle = 30 * time.Second

// figure1 is the paper's example. Its nodes 1 to 10 are n[1] to n[10].
type figure1 struct {
	*simnet.Network
	n             []*simnet.Node
	A, B, C, E, F *simnet.Node
}

func newFigure1(t *testing.T, settings ...string) figure1 {
	f := figure1{Network: simnet.New(t, 1, append([]string{"protocol=holsr"}, settings...)...)}
	f.n = append([]*simnet.Node{nil}, f.AddMany(10)...)
	f.A, f.B, f.C, f.E, f.F = f.Add(1, 2), f.Add(1, 2, 3), f.Add(1, 2), f.Add(1, 2), f.Add(2, 3)
	f.Chain(f.A, f.n[1], f.n[2], f.n[3], f.B, f.n[4], f.n[5], f.n[6], f.n[7], f.C)
	f.Chain(f.n[8], f.n[9], f.E, f.n[10])
	f.Link(f.A, f.B, 2)
	f.Chain(f.C, f.F, f.E)
	f.Link(f.B, f.F, 3)
	return f
}

func wantPath(t *testing.T, net *simnet.Network, to netip.Addr, want ...*simnet.Node) {
	t.Helper()
	if path, fate := net.Walk(want[0], to); fate != simnet.Arrived || !slices.Equal(path, want) {
		t.Errorf("a packet for %v %s along %v; want %v", to, fate, path, want)
	}
}

func wantHead(t *testing.T, head *simnet.Node, members ...*simnet.Node) {
	t.Helper()
	for _, m := range members {
		if got := m.Router.Summary().Heads[1]; got != head.Addr() {
			t.Errorf("%v has the head %v, not %v", m, got, head.Addr())
		}
	}
}

func TestFigure1(t *testing.T) {
	for _, metric := range []string{"hops", "etx"} {
		f := newFigure1(t, "metric="+metric)
		f.Run(settle)
		f.Must(f.Reachable())
		wantPath(t, f.Network, f.n[10].Addr(), f.n[1], f.A, f.B, f.F, f.E, f.n[10])
		wantPath(t, f.Network, f.B.Addr(), f.n[2], f.n[3], f.B)
		wantHead(t, f.A, f.n[1], f.n[2])
		wantHead(t, f.B, f.n[3], f.n[4], f.n[5])
	}
}

func TestAHeadListsItsMembersAndThoseBeneath(t *testing.T) {
	f := newFigure1(t)
	f.Run(settle)
	for head, want := range map[*simnet.Node]string{
		f.A: "[10.0.0.1/32 10.0.0.2/32 10.0.0.11/32]",
		f.B: "[10.0.0.1/32 10.0.0.2/32 10.0.0.3/32 10.0.0.4/32 10.0.0.5/32 10.0.0.11/32 10.0.0.12/32 10.1.0.11/32 10.1.0.12/32]",
	} {
		if got := fmt.Sprint(sentBy(t, head).Reached); got != want {
			t.Errorf("%v lists %s; want %s", head, got, want)
		}
	}
}

func TestMembersOfAFailedHeadJoinOthers(t *testing.T) {
	f := newFigure1(t)
	f.Run(settle)
	f.Cut(f.B, f.n[3])
	f.Cut(f.B, f.n[4])
	f.Run(20 * time.Second)
	wantHead(t, f.A, f.n[3])
	wantHead(t, f.C, f.n[4], f.n[5])
	f.Must(f.Reachable())
}

func TestAHeadThatLeadsNowhereStepsDown(t *testing.T) {
	f := newFigure1(t)
	f.Run(settle)
	f.Cut(f.A, f.B, 2)
	f.Run(settle)
	wantHead(t, f.B, f.A, f.n[1], f.n[2])
	f.Must(f.Reachable())
	f.Link(f.A, f.B, 2)
	f.Run(settle)
	wantHead(t, f.A, f.A, f.n[1], f.n[2])
	f.Must(f.Reachable())
}

func TestATCCrossesABorderByOneRelayAndAnHTCNever(t *testing.T) {
	f := newFigure1(t)
	f.Run(settle)
	relays := map[string]uint8{}
	f.Tap = func(m simnet.Transmission) {
		if m.Type() == wire.TypeTC && m.Originator() == f.n[3].Addr() {
			relays[m.Node.String()] = m.TTL()
		}
		if m.Type() == wire.TypeHTC && m.Node.Config.Interfaces[m.Interface].Level == 1 {
			t.Errorf("%v sent an HTC on level 1", m.Node)
		}
	}
	f.Run(settle)
	if want := map[string]uint8{"n2": 1, "n3": 255, f.B.String(): 254, "n4": 253, "n5": 252}; !maps.Equal(relays, want) {
		t.Errorf("node 3's TC was sent with the TTLs %v; want %v", relays, want)
	}
}

func TestCIARidesWithHelloEvenWithoutBundling(t *testing.T) {
	f := newFigure1(t, "bundle=false")
	f.Run(settle)
	sent := f.Sent.Messages
	if alone := sent[wire.TypeHello] + sent[wire.TypeTC] + sent[wire.TypeMID] + sent[wire.TypeHTC]; sent[wire.TypeCIA] == 0 || f.Sent.Packets != alone {
		t.Errorf("%d packets for %d CIAs and %d other messages", f.Sent.Packets, sent[wire.TypeCIA], alone)
	}
}

func TestWithoutAHeadALevelIsPlainOLSRToTheByte(t *testing.T) {
	record := func(protocol string) (all []byte) {
		net := simnet.New(t, 3, "protocol="+protocol)
		nodes := net.Random(20, 6)
		nodes[4].Config.Announce = []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24")}
		net.Tap = func(m simnet.Transmission) { all = append(fmt.Append(all, net.Now()), m.Packet...) }
		net.Run(settle)
		nodes[0].Down()
		net.Run(settle)
		for _, node := range nodes[1:] {
			all = fmt.Append(all, node.Router.Routes())
		}
		return all
	}
	if !slices.Equal(record("holsr"), record("olsr")) {
		t.Error("packets or routes differ")
	}
}

func TestMembersOfADeadHeadDoNotCountToInfinity(t *testing.T) {
	for seed := range uint64(8) {
		net := simnet.New(t, seed, "protocol=holsr")
		members, head, above := net.Grid(5, 5), net.Add(1, 2), net.Add(2)
		net.Chain(members[0], head, above)
		net.Run(settle)
		head.Down()
		farthest := byte(0)
		net.Tap = func(m simnet.Transmission) {
			if m.Type() == wire.TypeCIA && m.Body()[2] != 255 {
				farthest = max(farthest, m.Body()[2])
			}
		}
		net.Run(settle)
		net.Sent = simnet.Traffic{}
		net.Run(10 * time.Second)
		if farthest > 11 || net.Sent.Messages[wire.TypeCIA] > 0 {
			t.Errorf("seed %d: distances rose from 9 to %d, and %d CIAs are still sent", seed, farthest, net.Sent.Messages[wire.TypeCIA])
		}
		net.Must(net.Shortest())
	}
}

func TestALostUpdateIsRepairedByARequest(t *testing.T) {
	// Full HTCs are so rare here that they cannot be what repairs the list.
	net := simnet.New(t, 1, "protocol=holsr", "tc_interval=100s")
	head, peer := net.Add(1, 2), net.Add(2)
	net.Link(head, peer)
	join := func() *simnet.Node {
		member := net.Add(1)
		net.Link(member, head)
		return member
	}
	join()
	var forms []byte
	net.Tap = func(m simnet.Transmission) {
		if m.Type() == wire.TypeHTC {
			forms = append(forms, m.Body()[0])
		}
	}
	net.Run(60 * time.Second)
	forms = nil
	net.RunUntil(200*time.Second, func() bool { return len(forms) > 0 })
	forms = nil
	net.Drop = func(_, to *simnet.Node, _ []byte) bool { return to == peer && len(forms) == 1 }
	missed := join()
	net.RunUntil(settle, func() bool { return len(forms) > 0 })
	net.Drop = nil
	if _, fate := net.Walk(peer, missed.Addr()); fate != simnet.Refused {
		t.Fatalf("a packet %s although the update was lost", fate)
	}
	join()
	net.Run(40 * time.Second)
	if !slices.Equal(forms, []byte{1, 1, 2, 0}) {
		t.Errorf("the forms sent were %v; want two updates, a request and a full HTC", forms)
	}
	net.Must(net.Reachable())
}

func TestAnHTCSpansPackets(t *testing.T) {
	net := simnet.New(t, 1, "protocol=holsr")
	net.IPv6 = true
	members, head, peer := net.Grid(6, 6), net.Add(1, 2), net.Add(2)
	head.Config.Interfaces[1].MTU = 256
	net.Chain(members[14], head, peer)
	parts := 0
	net.Tap = func(m simnet.Transmission) {
		if m.Type() == wire.TypeHTC {
			parts = max(parts, int(m.Body()[7]))
		}
		if m.Node == head && m.Interface == 1 && len(m.Packet) > 256-48 {
			t.Fatalf("a packet of %d bytes", len(m.Packet))
		}
	}
	net.Run(settle)
	net.Must(net.Reachable())
	if parts < 4 {
		t.Errorf("37 addresses took %d parts", parts)
	}
}
