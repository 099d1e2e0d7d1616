package olsr_test

import (
	"fmt"
	"testing"

	"github.com/meshbed/meshbed/daemon/internal/simnet"
	"github.com/meshbed/meshbed/daemon/wire"
)

func TestAHelloHasTheBytesOfTheRFC(t *testing.T) {
	g := newRig(t, 1)
	g.meet(2, symmetric, 9)
	g.from(3, g.hello(3))
	e := g.wait(jitter, wire.TypeHello)[0]
	expect(t, "header", e.Header(), wire.Header{Type: 1, Vtime: 0x86, Originator: ip(us), TTL: 1, Seq: e.Seq()})
	expect(t, "body", fmt.Sprintf("%x", e.Body()), "00000503"+"01000008"+"0a000003"+"0a000008"+"0a000002")
}

func TestHowAHelloChangesALink(t *testing.T) {
	for name, c := range map[string]struct {
		wasSymmetric bool
		blocks       [][]byte
		want         string
	}{
		"not listed":                      {false, nil, "2:heard"},
		"listed as heard":                 {false, [][]byte{block(heard, us)}, "2:symmetric"},
		"listed as symmetric":             {false, [][]byte{block(symmetric, 7), block(symmetric, us)}, "2:symmetric"},
		"listed without a link type":      {false, [][]byte{block(elsewhere, us)}, "2:heard"},
		"our other interface listed":      {false, [][]byte{block(symmetric, other+us)}, "2:heard"},
		"listed as lost":                  {true, [][]byte{block(lost, us)}, "2:heard"},
		"left out of one part":            {true, [][]byte{block(symmetric, 7)}, "2:symmetric"},
		"unspecified, then symmetric":     {false, [][]byte{block(elsewhere, us), block(symmetric, us)}, "2:symmetric"},
		"symmetric, then unspecified":     {false, [][]byte{block(symmetric, us), block(elsewhere, us)}, "2:symmetric"},
		"only in blocks of invalid codes": {false, [][]byte{block(2, us), block(14, us), block(22, us)}, "2:heard"},
		"after a block of unknown code":   {false, [][]byte{{99, 0, 0, 6, 1, 2}, {99, 0, 0, 6, 1, 2}, block(heard, us)}, "2:symmetric"},
	} {
		g := newRig(t, 2)
		if c.wasSymmetric {
			g.from(2, g.hello(2, block(symmetric, us)))
		}
		g.from(2, g.hello(2, c.blocks...))
		expect(t, name, g.links(), c.want)
	}
}

func TestALinkHoldsForTheSendersValidityAndIsThenAdvertisedAsLost(t *testing.T) {
	g := newRig(t, 1)
	g.from(2, g.hello(2, block(mpr, us), block(symmetric, 3)).valid(20*second))
	g.wait(20 * second)
	expect(t, "at the very end of its validity", g.links(), "2:symmetric")
	g.wait(1)
	expect(t, "just after", g.links(), "2:lost")
	expect(t, "routes", g.routes(), "")
	neighbour := g.status().Neighbours[0]
	expect(t, "anything left of it", neighbour.MPR || neighbour.MPRSelector || len(neighbour.TwoHop) > 0, false)
	expect(t, "HELLO", g.nextHello(0), "2:3")
	g.wait(6 * second)
	expect(t, "HELLO after NEIGHB_HOLD_TIME", g.nextHello(0), "")
	expect(t, "neighbours", len(g.status().Neighbours), 0)
}

func TestNeighboursOnOtherInterfacesAreListedByMainAddress(t *testing.T) {
	g := newRig(t, 2)
	g.meet(2, symmetric)
	g.from(other+3, g.hello(3, block(symmetric, other+us, 9)))
	expect(t, "first interface", g.nextHello(0), "2:6 3:8")
	expect(t, "second interface", g.nextHello(1), "2:4 3':10")
}

func TestTheTwoHopSetFollowsNeighbourTypes(t *testing.T) {
	g := newRig(t, 2)
	g.from(2, g.hello(2, block(symmetric, 3)))
	expect(t, "from a neighbour that is only heard", len(g.status().Neighbours[0].TwoHop), 0)
	g.from(2, g.hello(2, block(symmetric, us, 3), block(mpr, 4), block(elsewhere, 5, other+us), block(7, 6), block(heard, 7)))
	expect(t, "routes", g.routes(), "2>2/1 3>2/2 4>2/2 5>2/2 6>2/2")
	g.from(2, g.hello(2, block(symmetric, us), block(lost, 3), block(0, 5)))
	expect(t, "after two are withdrawn and two left out", g.routes(), "2>2/1 4>2/2 6>2/2")
	g.wait(4 * second)
	g.from(2, g.hello(2, block(symmetric, us, 6)))
	g.wait(2 * second)
	expect(t, "after one has expired", g.routes(), "2>2/1 6>2/2")
}

func TestATwoHopAddressIsRekeyedByALaterMID(t *testing.T) {
	g := newRig(t, 1)
	g.meet(2, symmetric, other+4)
	g.meet(3, symmetric, 4, 5)
	expect(t, "HELLO before the MID", g.nextHello(0), "2:10 3:10")
	g.from(2, g.mid(4, other+4))
	expect(t, "HELLO after it", g.nextHello(0), "2:6 3:10")
	g.from(2, g.hello(2, block(symmetric, us), block(lost, 4)))
	expect(t, "routes once it is withdrawn by its main address", g.routes(), "2>2/1 3>3/1 4>3/2 5>3/2 4'>3/2")
}

func TestASelectorNamesAnyOfOurAddressesAndGoesOnlyByExpiry(t *testing.T) {
	g := newRig(t, 2)
	g.from(2, g.hello(2, block(symmetric, us), block(mprThere, other+us)))
	g.wait(4 * second)
	g.from(2, g.hello(2, block(symmetric, us)))
	expect(t, "after a HELLO that lists us plainly", g.status().Neighbours[0].MPRSelector, true)
	g.wait(2*second + 1)
	expect(t, "after its validity", g.status().Neighbours[0].MPRSelector, false)
	expect(t, "links", g.links(), "2:symmetric")
}

func TestANeighbourStaysSymmetricWhileOneOfItsLinksIs(t *testing.T) {
	g := newRig(t, 2)
	g.meet(2, symmetric, 3)
	g.from(other+2, g.hello(2, block(symmetric, other+us)).valid(60*second))
	expect(t, "routes", g.routes(), "2>2/1 3>2/2 2'>2'/1")
	g.from(2, g.hello(2, block(lost, us), block(symmetric, 3)))
	expect(t, "links", g.links(), "2:heard 2':symmetric")
	expect(t, "routes", g.routes(), "2>2'/1 3>2'/2 2'>2'/1")
}

func TestOneSourceAddressOnTwoInterfacesIsTwoNeighbours(t *testing.T) {
	g := newRig(t, 2)
	for range 3 {
		g.Receive(g.now, 0, ip(99), encode(1, g.hello(2, block(symmetric, us))))
		g.Receive(g.now, 1, ip(99), encode(1, g.hello(3, block(symmetric, other+us))))
		g.wait(second)
	}
	interfaces := map[string]string{}
	for _, r := range g.status().Routes {
		interfaces[name(r.Prefix.Addr())] = r.Interface
	}
	expect(t, "interface to 2", interfaces["2"], "if0")
	expect(t, "interface to 3", interfaces["3"], "if1")
}

func TestALinkLayerNoticeEndsALinkAtOnce(t *testing.T) {
	g := newRig(t, 1)
	g.meet(2, symmetric)
	g.meet(3, symmetric, 2)
	g.wait(second)
	g.LinkFailed(g.now, 0, ip(2))
	expect(t, "wait for new routes", g.Deadline(), g.now)
	expect(t, "routes", g.routes(), "2>3/2 3>3/1")
	g.meet(2, symmetric)
	expect(t, "HELLO, though the neighbour is heard", g.nextHello(0), "2:3 3:10")
	g.wait(6 * second)
	expect(t, "routes after NEIGHB_HOLD_TIME", g.routes(), "2>2/1 3>3/1")
}

func TestANodeThatIsOnlyHeardIsReachedOverTwoHops(t *testing.T) {
	for _, bothWays := range []bool{true, false} {
		net := simnet.New(t, 1)
		n := net.Line(3)
		net.Link(n[0], n[2])
		net.Run(10 * second)
		net.SetLoss(n[0], n[2], 1)
		if bothWays {
			net.SetLoss(n[2], n[0], 1)
		}
		net.Run(9 * second)
		route, _ := n[0].Lookup(n[2].Addr())
		expect(t, "next hop", route.NextHop, n[1].Addr())
		expect(t, "hops", route.Hops, 2)
		expect(t, "neighbours still known", len(n[0].Status().Neighbours), 2)
	}
}
