package daemon_test

import (
	"encoding/json"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/daemon/internal/simnet"
	"github.com/meshbed/meshbed/daemon/wire"
)

// The two lowest bits of a fuzz input's setup choose the base.
const (
	flat = iota
	holsr
	morhe
	trees
)

// The other bits of a setup.
const (
	withIOLSR = 4 << iota
	withFastOLSR
	withETX
	withIPv6
	withHysteresis
	asPlainNode
)

// fuzzNetwork is a small settled network on two levels, and the node that gets
// the fuzzer's messages.
func fuzzNetwork(t testing.TB, setup uint8, tap func(simnet.Transmission)) (*simnet.Network, *simnet.Node) {
	net := simnet.New(t, 1, "hello_interval=1s", "tc_interval=2s", "trees.max_depth=1", "fast-olsr.interval=500ms")
	net.Options.Protocol = daemon.Protocol{
		Base:  []daemon.Base{daemon.OLSR, daemon.HOLSR, daemon.MORHE, daemon.Trees}[setup&3],
		IOLSR: setup&withIOLSR != 0, FastOLSR: setup&withFastOLSR != 0,
	}
	net.Options.Hysteresis, net.IPv6, net.Tap = setup&withHysteresis != 0, setup&withIPv6 != 0, tap
	if setup&withETX != 0 {
		net.Options.Metric = daemon.ETX
	}
	n := []*simnet.Node{net.Add(1), net.Add(1), net.Add(1, 2), net.Add(1, 2), net.Add(1), net.Add(1)}
	net.Chain(n[:3]...)
	net.Chain(n[3:]...)
	net.Link(n[2], n[3], 2)
	n[0].Set("fast-olsr.mode=always")
	n[5].Config.Announce = []netip.Prefix{netip.PrefixFrom(n[5].Addr(), 0)}
	n[2].Config.Interfaces[0].Subnet = netip.PrefixFrom(n[2].Addr(), n[2].Addr().BitLen()-2)
	net.Run(12 * time.Second)
	if setup&asPlainNode != 0 {
		return net, n[1]
	}
	return net, n[2]
}

// FuzzRouter has a neighbour send arbitrary messages into a working network. An
// input is a row of steps: an action, a size, and that many bytes of a message.
func FuzzRouter(f *testing.F) {
	for _, setup := range []uint8{
		flat, flat | withETX | withIPv6 | withHysteresis, flat | withIOLSR | withFastOLSR | asPlainNode,
		holsr, holsr | asPlainNode | withIPv6 | withFastOLSR, holsr | withIOLSR | withETX,
		morhe | withIOLSR, morhe | withFastOLSR | withIPv6,
		trees, trees | asPlainNode | withIOLSR | withFastOLSR, trees | withIPv6 | withETX,
	} {
		latest := map[wire.Type][]byte{}
		fuzzNetwork(f, setup, func(m simnet.Transmission) {
			header := m.Header()
			header.Seq += 1000
			latest[m.Type()] = wire.AppendMessage(nil, header, m.Body())
		})
		var steps []byte
		for kind := range 256 {
			if m := latest[wire.Type(kind)]; len(m) > 0 && len(m) < 256 {
				steps = slices.Concat(steps, []byte{byte(kind), byte(len(m))}, m)
			}
		}
		f.Add(setup, steps)
	}
	f.Fuzz(func(t *testing.T, setup uint8, steps []byte) {
		net, target := fuzzNetwork(t, setup, nil)
		for count := 0; len(steps) >= 2 && count < 40; count++ {
			action, size := steps[0], min(int(steps[1]), len(steps)-2)
			fuzzStep(net, target, action, steps[2:2+size])
			steps = steps[2+size:]
		}
		net.Run(8 * time.Second)
		for _, node := range net.Nodes {
			if _, err := json.Marshal(node.Status()); err != nil {
				t.Error(err)
			}
			for prefix, route := range node.Table {
				if prefix != prefix.Masked() || prefix.Addr().BitLen() != node.Addr().BitLen() || prefix == netip.PrefixFrom(node.Addr(), node.Addr().BitLen()) ||
					route.Unreachable == route.NextHop.IsValid() || route.Interface < 0 || route.Interface >= len(node.Config.Interfaces) {
					t.Errorf("%v has the route %+v", node, route)
				}
			}
			node.Stop()
		}
	})
}

func fuzzStep(net *simnet.Network, target *simnet.Node, action byte, message []byte) {
	iface := int(action&1) % len(target.Config.Interfaces)
	from := net.Nodes[target.Index-1].Addr()
	if iface == 1 {
		from = net.Nodes[3].Config.Interfaces[1].Address
	}
	switch action >> 1 & 15 {
	case 15:
		from = from.Next().Next()
	case 14:
		target.Router.LinkFailed(net.Now(), iface, from)
	case 8:
		target.Router.SetInterfaceUp(net.Now(), iface, len(message)%2 == 0)
	case 7:
		target.Config.Willingness = len(message) % 8
		target.Reconfigure()
	}
	// The sizes are made right, so that most inputs get past the framing.
	packet := slices.Concat(make([]byte, wire.PacketHeaderLen), message)
	wire.PutPacketHeader(packet, uint16(action))
	if len(message) >= 4 {
		packet[6], packet[7] = 0, byte(len(message))
	}
	target.Router.Receive(net.Now(), iface, from, packet)
	net.Run(time.Duration(action>>5) * time.Duration(action>>5) * 20 * time.Millisecond)
}
