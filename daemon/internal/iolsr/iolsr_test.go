package iolsr_test

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/simnet"
	"github.com/meshbed/meshbed/daemon/wire"
)

// A sending is the time and validity of one message.
type sending struct{ at, validity time.Duration }

// record collects the messages of one type that a node originates from now on.
func record(net *simnet.Network, node *simnet.Node, kind wire.Type) *[]sending {
	var sent []sending
	before := net.Tap
	net.Tap = func(m simnet.Transmission) {
		if before != nil {
			before(m)
		}
		if m.Node == node && m.Type() == kind && m.Hops() == 0 && m.Interface == 0 {
			sent = append(sent, sending{net.Now(), m.Vtime().Duration()})
		}
	}
	return &sent
}

func TestValidityCoversTheNextThreeIntervalsOfEveryMessage(t *testing.T) {
	for _, growth := range []string{"linear", "exp2", "exp3"} {
		net := simnet.New(t, 1, "protocol=iolsr", "iolsr.growth="+growth)
		middle := net.Add(1, 2)
		middle.Config.Announce = []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24")}
		net.Chain(net.Add(), middle, net.Add())
		records := map[wire.Type]*[]sending{}
		for _, kind := range []wire.Type{wire.TypeHello, wire.TypeTC, wire.TypeMID, wire.TypeHNA} {
			records[kind] = record(net, middle, kind)
		}
		net.Run(200 * time.Hour)
		for kind, recorded := range records {
			sent := *recorded
			for i := range len(sent) - 3 {
				if sent[i+3].at > sent[i].at+sent[i].validity {
					t.Fatalf("%s: %v %+v ends before %+v", growth, kind, sent[i], sent[i+3])
				}
			}
			if gap := sent[len(sent)-1].at - sent[len(sent)-2].at; gap < 990*time.Second || gap > 1322*time.Second {
				t.Errorf("%s: %v ends with a gap of %v", growth, kind, gap)
			}
		}
		net.Must(net.Shortest())
	}
}

func TestEachOfThePapersThreeEventsResetsHelloAndTC(t *testing.T) {
	for name, event := range map[string]func(net *simnet.Network, a, watched, b *simnet.Node){
		"a HELLO changes a link": func(net *simnet.Network, _, watched, _ *simnet.Node) { net.SetLoss(net.Add(), watched, 0) },
		// None of the watched node's links changes, but the two now need a relay.
		"a new MPR selector": func(net *simnet.Network, a, _, b *simnet.Node) {
			net.Cut(a, b)
			net.Notify(a)
		},
		"a link-layer notice": func(net *simnet.Network, a, watched, _ *simnet.Node) {
			net.Cut(a, watched)
			net.Notify(watched)
		},
	} {
		t.Run(name, func(t *testing.T) {
			net := simnet.New(t, 1, "protocol=iolsr")
			a, watched, b := net.Add(), net.Add(), net.Add()
			net.Chain(a, watched, b, a)
			// Only the watched node will relay between two that hear all the others.
			for _, outer := range net.AddMany(2) {
				net.Chain(a.Set("willingness=0"), outer, b.Set("willingness=0"))
				net.Link(outer.Set("willingness=0"), watched)
			}
			net.Run(time.Hour)
			hellos, tcs := record(net, watched, wire.TypeHello), record(net, watched, wire.TypeTC)
			event(net, a, watched, b)
			net.Run(10 * time.Second)
			for base, sent := range map[time.Duration][]sending{2 * time.Second: *hellos, 5 * time.Second: *tcs} {
				first := wire.EncodeTime((1 + 2 + 4) * base).Duration()
				if !slices.ContainsFunc(sent, func(s sending) bool { return s.validity == first }) {
					t.Errorf("no message with a validity of %v among %v", first, sent)
				}
			}
		})
	}
}

func TestAChangeResetsOnlyTheNodesNearIt(t *testing.T) {
	net := simnet.New(t, 1, "protocol=iolsr")
	grid := net.Grid(8, 2)
	net.Run(time.Hour)
	far := record(net, grid[7], wire.TypeHello)
	net.Cut(grid[0], grid[1])
	net.Notify(grid[0])
	net.Notify(grid[1])
	net.Run(time.Minute)
	net.Must(net.Shortest())
	if len(*far) > 1 {
		t.Errorf("the far corner sent %v", *far)
	}
}

func TestANewcomerToAQuietNetworkHasRoutesBothWaysWithin30s(t *testing.T) {
	for _, setting := range []string{"iolsr.growth=linear", "iolsr.growth=exp2", "iolsr.growth=exp3", "hysteresis=true", "metric=etx", "bundle=false"} {
		for seed := range uint64(4) {
			net := simnet.New(t, seed, "protocol=iolsr", setting)
			net.IPv6 = seed%2 == 1
			grid := net.Grid(6, 3)
			net.Link(net.Add(2, 1), grid[17])
			net.Run(time.Hour)
			newcomer := net.Add()
			net.Link(newcomer, grid[0])
			for _, what := range []string{"joined", "restarted"} {
				newcomer.Start()
				net.Run(30 * time.Second)
				if err := net.Reachable(); err != nil {
					t.Fatalf("%s, seed %d, %s: %v", setting, seed, what, err)
				}
				net.Run(time.Hour)
			}
		}
	}
}

func TestTwoQuietPartsThatMeetLearnEachOther(t *testing.T) {
	net := simnet.New(t, 1, "protocol=iolsr")
	west, east := net.Line(6), net.Line(6)
	net.Run(time.Hour)
	net.Chain(west[5], net.Add(), east[0])
	net.Run(30 * time.Second)
	net.Must(net.Shortest())
}

func TestARestartWithdrawsTheLinksOfTheLifeBefore(t *testing.T) {
	net := simnet.New(t, 1, "protocol=iolsr")
	line := net.Line(7)
	shortcut := net.Add()
	net.Chain(line[2], shortcut, line[6])
	net.Run(time.Hour)
	net.Cut(shortcut, line[6])
	net.Notify(line[6])
	shortcut.Start()
	net.Run(time.Minute)
	net.Must(net.Shortest())
}

func TestALinkThatOneEndGaveUpInABurstComesBack(t *testing.T) {
	for seed := range uint64(10) {
		net := simnet.New(t, seed, "protocol=iolsr")
		line := net.Line(4)
		net.Run(time.Hour)
		net.Cut(line[1], line[2])
		net.Notify(line[1])
		net.Run(3 * time.Second)
		net.Link(line[1], line[2])
		net.Run(15 * time.Second)
		net.Must(net.Shortest())
	}
}

func TestOneWayLinksDoNotKeepANetworkAwake(t *testing.T) {
	net := simnet.New(t, 1, "protocol=iolsr")
	ring := net.AddMany(3)
	for i, node := range ring {
		net.SetLoss(node, ring[(i+1)%3], 0)
	}
	net.Run(time.Hour)
	net.Sent = simnet.Traffic{}
	net.Run(time.Hour)
	if net.Sent.Packets > 3*4 {
		t.Errorf("%d packets in the second hour", net.Sent.Packets)
	}
}

func TestPlainNodesLiveAmongSlowOnesAndPassOnTheirRequests(t *testing.T) {
	net := simnet.New(t, 1, "protocol=iolsr")
	line := net.Line(8)
	line[2].Set("protocol=olsr")
	line[3].Set("protocol=olsr")
	net.Run(time.Hour)
	net.Link(net.Add(), line[0])
	net.Run(30 * time.Second)
	net.Must(net.Shortest())
}
