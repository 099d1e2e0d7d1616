package olsr_test

import (
	"fmt"
	"net/netip"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/simnet"
	"github.com/meshbed/meshbed/daemon/wire"
)

func TestEachInterfaceNumbersItsPacketsAndTheNodeItsMessages(t *testing.T) {
	g := newRig(t, 2, "bundle=false")
	g.meet(2, mpr)
	g.wait(time.Minute)
	last := map[int]uint16{}
	numbered := map[uint16]wire.Type{}
	for _, e := range g.sent {
		if before, ok := last[e.iface]; ok {
			expect(t, "packet number", e.packetSeq, before+1)
		}
		last[e.iface] = e.packetSeq
		// A flooded message has one number on all interfaces, or it would flood twice.
		kind, seen := numbered[e.Seq()]
		expect(t, fmt.Sprint(e.Type(), " shares its number"), seen, e.iface == 1 && e.Type() != wire.TypeHello)
		expect(t, "with a copy of itself", !seen || kind == e.Type(), true)
		numbered[e.Seq()] = e.Type()
	}
	expect(t, "numbers used", uint64(len(numbered)), g.status().Counters.MessagesSent)
}

func TestBundlingSharesAPacketUnlessItIsOff(t *testing.T) {
	for setting, packets := range map[string]int{"bundle=true": 1, "bundle=false": 3} {
		g := newRig(t, 1, setting)
		g.meet(2, mpr)
		g.from(2, g.message(unknown, 7, nil), g.message(unknown, 8, nil), g.message(unknown, 9, nil))
		numbers := map[uint16]bool{}
		for _, e := range g.wait(jitter, unknown) {
			numbers[e.packetSeq] = true
		}
		expect(t, setting, len(numbers), packets)
	}
}

func TestABusyRelaySendsFewPacketsAndHoldsNothingPastMaxJitter(t *testing.T) {
	const step, span = 20 * time.Millisecond, time.Minute
	g := newRig(t, 1)
	g.meet(2, mpr)
	arrived := map[uint16]time.Duration{}
	for range span / step {
		g.from(2, g.message(unknown, 9, nil))
		arrived[g.seq] = g.now
		for _, e := range g.wait(step, unknown) {
			expect(t, "held past MAXJITTER", e.at-arrived[e.Seq()] > jitter, false)
		}
	}
	if rate := float64(g.status().Counters.PacketsSent) / span.Seconds(); rate > 2.8 {
		t.Errorf("%.1f packets a second", rate)
	}
}

func TestJitterOnlyShortensAnInterval(t *testing.T) {
	g := newRig(t, 1)
	g.meet(2, mpr)
	for kind, interval := range map[wire.Type]time.Duration{wire.TypeHello: 2 * second, wire.TypeTC: 5 * second} {
		sent := g.wait(10*time.Minute, kind)
		least, most := time.Hour, time.Duration(0)
		for i, e := range sent[1:] {
			least, most = min(least, e.at-sent[i].at), max(most, e.at-sent[i].at)
			expect(t, "validity", e.Vtime().Duration(), 3*interval)
		}
		if most > interval || least < interval-jitter || most-least < jitter*9/10 {
			t.Errorf("%v came every %v to %v; want it spread from %v to %v", kind, least, most, interval-jitter, interval)
		}
	}
}

func TestHoldTimesFollowAnyHelloInterval(t *testing.T) {
	for _, interval := range []time.Duration{100 * time.Millisecond, 700 * time.Millisecond, 7 * second, 30 * second} {
		net := simnet.New(t, 1, "hello_interval="+interval.String())
		nodes := net.Line(2)
		net.Tap = func(m simnet.Transmission) {
			hello, _ := m.Hello()
			if htime := hello.Htime.Duration(); htime < interval || htime > interval*17/16 || m.Vtime().Duration() < 3*interval {
				t.Fatalf("at an interval of %v, Htime is %v and Vtime %v", interval, htime, m.Vtime().Duration())
			}
		}
		net.Run(3 * interval)
		changes := nodes[0].Router.Summary().Changes
		net.Run(100 * interval)
		net.Must(net.Shortest())
		expect(t, "changes since the link came up", nodes[0].Router.Summary().Changes, changes)
	}
}

func TestLongListsAreSplitOverPacketsThatFitTheMTU(t *testing.T) {
	for _, metric := range []string{"hops", "etx"} {
		for ipv6, limit := range map[bool]int{false: 300 - 28, true: 300 - 62} {
			net := simnet.New(t, 1, "metric="+metric)
			net.IPv6 = ipv6
			hub := net.Add(1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2)
			for _, spoke := range net.AddMany(70) {
				net.Link(hub, spoke)
			}
			far := net.Line(2)
			net.Link(net.Nodes[1], far[0])
			for i := range 40 {
				address := netip.AddrFrom4([4]byte{192, 0, byte(i), 1})
				if ipv6 {
					address = netip.AddrFrom16([16]byte{0x20, 1, byte(i), 15: 1})
				}
				hub.Config.Announce = append(hub.Config.Announce, netip.PrefixFrom(address, 24))
			}
			for i := range hub.Config.Interfaces {
				hub.Config.Interfaces[i].MTU = 300
			}
			net.Tap = func(m simnet.Transmission) {
				if m.Node == hub && len(m.Packet) > limit {
					t.Fatalf("a packet with %v has %d bytes; the limit is %d", m.Type(), len(m.Packet), limit)
				}
			}
			net.Run(25 * second)
			net.Must(net.Shortest())
			expect(t, "networks", len(far[1].Status().Networks), 40)
		}
	}
}
