package holsr_test

import (
	"net/netip"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/simnet"
	"github.com/meshbed/meshbed/daemon/wire"
)

func TestClustersChangeQuicklyAfterIntervalsHaveGrown(t *testing.T) {
	f := newFigure1(t, "protocol=holsr+iolsr")
	f.Run(time.Hour)
	f.Sent = simnet.Traffic{}
	f.Run(10 * time.Minute)
	if sent := f.Sent.Messages[wire.TypeHTC] + f.Sent.Messages[wire.TypeCIA]; sent > 40 {
		t.Errorf("%d CIAs and HTCs in ten quiet minutes", sent)
	}
	f.Must(f.Reachable())
	f.Cut(f.B, f.n[4])
	f.Notify(f.B)
	f.Notify(f.n[4])
	f.Link(f.Add(1), f.n[8])
	f.Run(settle)
	wantHead(t, f.C, f.n[4], f.n[5])
	f.Must(f.Reachable())
}

func TestAReconfiguredNodeIsBackQuicklyAfterIntervalsHaveGrown(t *testing.T) {
	f := newFigure1(t, "protocol=holsr+iolsr")
	for _, node := range []*simnet.Node{f.n[6], f.A, f.B} {
		f.Run(time.Hour)
		node.Config.Announce = []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24")}
		node.Reconfigure()
		f.Run(15 * time.Second)
		f.Must(f.Reachable())
	}
}

func TestAFastMobileIsReachedSoonInEachCluster(t *testing.T) {
	f := newFigure1(t, "protocol=holsr+fast-olsr")
	mobile, relay := f.Add(1).Set("fast-olsr.mode=always"), f.n[1]
	f.Link(mobile, relay)
	f.Run(settle)
	for _, next := range []*simnet.Node{f.n[2], f.n[5], f.n[6], f.n[8]} {
		f.Cut(mobile, relay)
		f.Link(mobile, next)
		relay = next
		f.Run(3 * time.Second)
		_, there := f.Walk(f.n[10], mobile.Addr())
		_, back := f.Walk(mobile, f.n[10].Addr())
		if there != simnet.Arrived || back != simnet.Arrived {
			t.Errorf("3 s after a move to %v, a packet to the mobile %s and one from it %s", relay, there, back)
		}
		f.Run(10 * time.Second)
	}
}

func TestInventedHeadsDoNotCrowdOutARealOne(t *testing.T) {
	f := newFigure1(t)
	f.Run(settle)
	emptyFull := []byte{0, 0, 0, 0, 0, 0, 0, 1}
	for i := range 4096 {
		header := wire.Header{Type: wire.TypeHTC, Vtime: wire.EncodeTime(time.Hour), Originator: netip.AddrFrom4([4]byte{10, 9, byte(i >> 8), byte(i)}), TTL: 1}
		packet := wire.AppendMessage(make([]byte, wire.PacketHeaderLen), header, emptyFull)
		wire.PutPacketHeader(packet, uint16(i))
		f.F.Router.Receive(f.Now(), 0, f.C.Config.Interfaces[1].Address, packet)
	}
	head, member := f.Add(1, 2), f.Add(1)
	f.Chain(member, head, f.F)
	f.Run(settle)
	f.Must(f.Reachable())
	if f.F.Status().Counters.OverLimit == 0 {
		t.Error("the bound was never met")
	}
}
