package olsr_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/simnet"
	"github.com/meshbed/meshbed/daemon/wire"
)

func TestHysteresisAdmitsALinkAtTheThirdPacketOfAnyKind(t *testing.T) {
	g := newRig(t, 1, "hysteresis=true")
	g.meet(2, symmetric)
	g.from(2, g.message(unknown, 9, nil))
	expect(t, "after two", g.links(), "2:pending")
	expect(t, "HELLO", g.nextHello(0), "")
	expect(t, "routes", g.routes(), "")
	g.from(2, g.message(unknown, 9, nil))
	expect(t, "after three", g.links(), "2:symmetric")
}

func goodLink(t *testing.T) *rig {
	g := newRig(t, 1, "hysteresis=true")
	for range 10 {
		g.meet(2, symmetric)
	}
	return g
}

func TestHysteresisGivesUpALinkAfterTwoLosses(t *testing.T) {
	g := goodLink(t)
	g.packetSeq[2]++
	g.meet(2, symmetric)
	expect(t, "after a gap of one", g.links(), "2:symmetric")

	g = goodLink(t)
	g.packetSeq[2] += 2
	g.meet(2, symmetric)
	expect(t, "after a gap of two", g.nextHello(0), "2:3")

	g = goodLink(t)
	g.wait(4 * second)
	expect(t, "after one silent interval", g.links(), "2:symmetric")
	g.wait(2 * second)
	expect(t, "after two", g.links(), "2:lost")
	g.wait(6 * second)
	expect(t, "after NEIGHB_HOLD_TIME", g.links(), "2:pending")
}

func TestALossSeenBySilenceIsNotCountedAgainByItsGap(t *testing.T) {
	g := goodLink(t)
	g.wait(4 * second)
	g.packetSeq[2]++
	g.meet(2, symmetric)
	expect(t, "links", g.links(), "2:symmetric")
}

func TestLinkQualityStandsWhereOlsrdExpectsIt(t *testing.T) {
	for encoding, quality := range map[string]string{"etx_ff": "ffff0000", "etx_ffeth": "0000ffff"} {
		net := simnet.New(t, 1, "metric=etx", "etx_encoding="+encoding)
		n := net.Line(2)
		net.Run(20 * second)
		bodies := map[wire.Type]string{}
		net.Tap = func(m simnet.Transmission) {
			if m.Node == n[0] {
				bodies[m.Type()] = fmt.Sprintf("%x", m.Body()[2:])
			}
		}
		net.Run(5 * second)
		expect(t, "LQ_HELLO", bodies[wire.TypeLQHello], "0503"+"0600000c"+"0a000002"+quality)
		expect(t, "LQ_TC", bodies[wire.TypeLQTC], "ffff"+"0a000002"+quality)
		expect(t, "types", len(bodies), 2)
	}
}

// olsrd lists a link before it has measured it, and routes to no node that sends
// no TC.
func TestALinkIsAdvertisedOnceItsQualityAllows(t *testing.T) {
	g := newRig(t, 1, "metric=etx")
	hear := func(nlq uint8) []emission {
		hello := g.hello(2, append(wire.AppendAddr(wire.AppendBlock(nil, symmetric, 8), ip(us)), nlq, 255, 0, 0))
		hello.Type = wire.TypeLQHello
		g.from(2, hello)
		return g.wait(2*second, wire.TypeLQTC)
	}
	expect(t, "TCs while the link is too poor", len(hear(0)), 0)
	expect(t, "TCs once it will do", len(hear(200)), 1)
}

func TestANeighbourWithOtherSettingsIsReported(t *testing.T) {
	for setting, advice := range map[string]string{"etx_encoding=etx_ffeth": "same etx_encoding", "metric=hops": "same metric"} {
		net := simnet.New(t, 1, "metric=etx")
		n := net.Line(2)
		n[1].Set(setting)
		net.Run(20 * second)
		for _, node := range n {
			warnings := node.Status().Warnings
			if len(warnings) != 1 || !strings.Contains(warnings[0], advice) || len(node.Table) > 0 {
				t.Errorf("%s: %v warns %q and has %d routes", setting, node, warnings, len(node.Table))
			}
		}
		n[1].Down()
		net.Run(2 * time.Minute)
		expect(t, "warnings once it is gone", len(n[0].Status().Warnings), 0)
	}
}

func TestETXMeasuresEachDirectionAndAvoidsALossyShortcut(t *testing.T) {
	net := simnet.New(t, 1, "metric=etx")
	n := net.Line(3)
	net.SetLoss(n[0], n[2], 0.7)
	net.SetLoss(n[2], n[0], 0.2)
	net.Run(time.Minute)
	var lq, nlq, samples float64
	for range 200 {
		net.Run(5 * second)
		path, _ := net.Walk(n[0], n[2].Addr())
		expect(t, "path", fmt.Sprint(path), "[n1 n2 n3]")
		for _, l := range n[0].Status().Links {
			if l.Remote == n[2].Addr() {
				lq, nlq, samples = lq+l.LQ, nlq+l.NLQ, samples+1
			}
		}
	}
	if lq, nlq = lq/samples, nlq/samples; lq < 0.74 || lq > 0.86 || nlq < 0.24 || nlq > 0.36 {
		t.Errorf("mean LQ %.2f and NLQ %.2f; want 0.8 and 0.3", lq, nlq)
	}
}

func TestETXKeepsALossyLinkButDropsADeadOneInThreeIntervals(t *testing.T) {
	net := simnet.New(t, 1, "metric=etx")
	n := net.Line(3)
	net.SetLoss(n[1], n[2], 0.4)
	net.SetLoss(n[2], n[1], 0.4)
	net.Run(time.Minute)
	outages := 0
	for range 1000 {
		net.Run(second)
		if net.Reachable() != nil {
			outages++
		}
	}
	if outages > 10 {
		t.Errorf("a link with 40%% loss was unusable for %d s of 1000", outages)
	}
	net.Cut(n[0], n[1])
	net.Run(6*second + 10*time.Millisecond)
	expect(t, "routes over a dead link", len(n[0].Table), 0)
}
