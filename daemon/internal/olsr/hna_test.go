package olsr_test

import (
	"net/netip"
	"testing"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/daemon/internal/simnet"
	"github.com/meshbed/meshbed/daemon/wire"
)

func prefixes(texts ...string) []netip.Prefix {
	var list []netip.Prefix
	for _, text := range texts {
		list = append(list, netip.MustParsePrefix(text))
	}
	return list
}

func TestAMIDIsSentOnlyWithSeveralInterfacesAndLeavesOutTheMainAddress(t *testing.T) {
	expect(t, "MIDs of one interface", len(newRig(t, 1).wait(20*second, wire.TypeMID)), 0)
	g := newRig(t, 3)
	list, _ := g.wait(5*second, wire.TypeMID)[0].MID()
	expect(t, "aliases", describeList(list), "1' 1''")
	g.SetInterfaceUp(g.now, 1, false)
	list, _ = g.wait(5*second, wire.TypeMID)[0].MID()
	expect(t, "aliases with one interface down", describeList(list), "1''")
}

func TestAliasesAndNetworksComeFromSymmetricSendersAndGoByExpiry(t *testing.T) {
	g := newRig(t, 2)
	g.meet(2, symmetric)
	g.from(3, g.hello(3), g.mid(2, other+7), g.hna(2, "192.0.2.0/24"))
	expect(t, "from a sender that is only heard", g.routes(), "2>2/1")
	g.from(2, g.mid(2, other+2, other+us), g.hna(2, "192.0.2.0/24", "198.51.100.0/24"), g.hna(9, "203.0.113.0/24"))
	g.wait(10 * second)
	g.from(2, g.mid(2), g.hna(2))
	expect(t, "routes", g.routes(), "2>2/1 2'>2/1 192.0.2.0/24>2/1 198.51.100.0/24>2/1")
	g.wait(5 * second)
	expect(t, "after the hold time", g.routes(), "2>2/1")
}

func TestHostBitsAreClearedAndBadMasksAndMartiansIgnored(t *testing.T) {
	g := newRig(t, 1)
	g.meet(2, symmetric)
	g.from(2, g.message(wire.TypeHNA, 2, []byte{
		171, 159, 48, 121, 254, 0, 0, 0,
		0, 0, 0, 0, 0, 7, 4, 4,
		10, 9, 0, 0, 255, 0, 255, 0,
		127, 0, 0, 0, 255, 0, 0, 0,
		224, 0, 0, 5, 255, 255, 255, 255,
		10, 0, 0, us, 255, 255, 255, 255,
	}))
	expect(t, "routes", g.routes(), "2>2/1 170.0.0.0/7>2/1")
	expect(t, "malformed entries", g.status().Counters.Malformed, 2)
}

func TestTwoGatewaysServeTheNearerNodesAndNeverEachOther(t *testing.T) {
	net := simnet.New(t, 1)
	n := net.Line(6)
	n[0].Config.Announce, n[5].Config.Announce = prefixes("0.0.0.0/0"), prefixes("0.0.0.0/0")
	exit := func(from *simnet.Node) *simnet.Node {
		path, fate := net.Walk(from, netip.MustParseAddr("192.0.2.1"))
		expect(t, "fate", fate, simnet.Arrived)
		return path[len(path)-1]
	}
	net.Run(20 * second)
	for i, node := range n {
		expect(t, "gateway of "+node.String(), exit(node), n[i/3*5])
	}
	_, routed := n[0].Table[prefixes("0.0.0.0/0")[0]]
	expect(t, "a gateway routes its own network", routed, false)
	n[0].Stop()
	net.Run(second + jitter)
	expect(t, "gateway after a goodbye", exit(n[2]), n[5])
}

func TestTheLongestFilterEntryDecides(t *testing.T) {
	const all = "0.0.0.0/0>2/1 2>2/1 3>2/2 192.168.0.0/16>2/1 192.168.1.0/24>2/1"
	for name, c := range map[string]struct {
		accept, reject []netip.Prefix
		want           string
	}{
		"no filter":         {nil, nil, all},
		"accept only":       {prefixes("10.0.0.0/8", "192.168.1.0/24"), nil, "2>2/1 3>2/2 192.168.1.0/24>2/1"},
		"reject only":       {nil, prefixes("10.0.0.3/32", "192.168.0.0/16"), "0.0.0.0/0>2/1 2>2/1"},
		"a hole in a hole":  {prefixes("0.0.0.0/0", "192.168.1.0/24"), prefixes("192.168.0.0/16"), "0.0.0.0/0>2/1 2>2/1 3>2/2 192.168.1.0/24>2/1"},
		"reject wins a tie": {prefixes("10.0.0.0/8"), prefixes("10.0.0.0/8"), ""},
		"all but a default": {prefixes("0.0.0.0/1", "128.0.0.0/1"), nil, "2>2/1 3>2/2 192.168.0.0/16>2/1 192.168.1.0/24>2/1"},
	} {
		g := newRig(t, 1)
		g.meet(2, symmetric, 3)
		g.from(2, g.hna(2, "0.0.0.0/0", "192.168.0.0/16", "192.168.1.0/24"))
		g.wait(second)
		g.reconfigure(func(config *daemon.Config) { config.Accept, config.Reject = c.accept, c.reject })
		g.wait(second)
		expect(t, name, g.routes(), c.want)
	}
}
