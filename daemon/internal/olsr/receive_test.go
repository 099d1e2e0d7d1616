package olsr_test

import (
	"bytes"
	"testing"

	"github.com/meshbed/meshbed/daemon/wire"
)

const unknown wire.Type = 150

func TestAMessageOfUnknownTypeIsRelayedOnAllInterfacesWithOnlyTTLAndHopCountChanged(t *testing.T) {
	g := newRig(t, 2)
	g.meet(2, mpr)
	m := g.message(unknown, 9, []byte{1, 2, 3, 4})
	g.from(2, m)
	relayed := g.wait(jitter, unknown)
	expect(t, "copies within MAXJITTER", len(relayed), 2)
	m.TTL, m.Hops = 254, 1
	for i, e := range relayed {
		expect(t, "interface", e.iface, i)
		expect(t, "header", e.Header(), m.Header)
		expect(t, "same body", bytes.Equal(e.Body(), m.body), true)
	}
}

func TestWhichCopiesAreRelayed(t *testing.T) {
	const selector, plain, asymmetric, stranger, selectorElsewhere = 2, 3, 4, 5, other + 6
	for name, c := range map[string]struct {
		senders []int
		ttl     uint8
		relays  int
	}{
		"one from a selector":                            {[]int{selector}, 2, 1},
		"none from a neighbour that is no selector":      {[]int{plain}, 255, 0},
		"none with TTL 1":                                {[]int{selector}, 1, 0},
		"only the first":                                 {[]int{selector, selector, selectorElsewhere}, 255, 1},
		"none once heard on the same interface":          {[]int{plain, selector}, 255, 0},
		"one that was heard only on another interface":   {[]int{plain, selectorElsewhere}, 255, 1},
		"one that only senders without symmetry brought": {[]int{asymmetric, stranger, selector}, 255, 1},
	} {
		t.Run(name, func(t *testing.T) {
			g := newRig(t, 2)
			g.meet(selector, mpr)
			g.meet(plain, symmetric)
			g.from(asymmetric, g.hello(asymmetric))
			g.from(selectorElsewhere, g.hello(6, block(mpr, other+us)))
			// The originator is a selector too: it is the IP source that counts.
			m := g.message(unknown, selector, nil).ttl(c.ttl)
			for _, sender := range c.senders {
				g.from(sender, m)
			}
			expect(t, "copies on two interfaces", len(g.wait(second, unknown)), 2*c.relays)
		})
	}
}

func TestTTL1IsProcessedButTTL0AndOurOwnMessagesAreNot(t *testing.T) {
	g := newRig(t, 1)
	g.meet(2, mpr, 3)
	g.from(2, g.tc(3, 1, 4).ttl(1), g.tc(4, 1, 5).ttl(0), g.tc(us, 1, 6))
	for _, e := range g.wait(second, wire.TypeTC) {
		expect(t, "hop count of a TC that was sent", e.Hops(), 0)
	}
	expect(t, "routes", g.routes(), "2>2/1 3>2/2 4>2/3")
	expect(t, "edges", len(g.status().Topology), 1)
}

func TestAHelloIsNeverRelayedOrTakenForADuplicate(t *testing.T) {
	g := newRig(t, 1)
	hello := g.hello(2, block(mpr, us)).ttl(9)
	for range 5 {
		g.from(2, hello)
		for _, e := range g.wait(3*second, wire.TypeHello) {
			expect(t, "originator", e.Originator(), ip(us))
		}
	}
	expect(t, "links", g.links(), "2:symmetric")
}

func TestADuplicateIsRememberedFor30Seconds(t *testing.T) {
	g := newRig(t, 1)
	g.meet(2, mpr)
	m := g.message(unknown, 9, nil)
	g.from(2, m)
	expect(t, "first copy", len(g.wait(30*second, unknown)), 1)
	g.from(2, m)
	expect(t, "copy after 30 s", len(g.wait(second, unknown)), 0)
	g.from(2, m)
	expect(t, "copy after 31 s", len(g.wait(second, unknown)), 1)
}

func TestOldAndNewMessagesOfARestartedNodeAreEachRelayedOnce(t *testing.T) {
	g := newRig(t, 1)
	g.meet(2, mpr)
	relays := map[uint16]int{}
	for range 20 {
		for i := range uint16(100) {
			for _, start := range []uint16{65500, 30000} {
				m := g.message(unknown, 9, nil)
				m.Seq = start + i
				g.from(2, m)
			}
		}
		for _, e := range g.wait(second, unknown) {
			relays[e.Seq()]++
		}
	}
	expect(t, "messages relayed", len(relays), 200)
	for seq, count := range relays {
		if count != 1 {
			t.Errorf("message %d was relayed %d times", seq, count)
		}
	}
}

func TestMalformedInputIsCountedAndWhatPrecedesItIsKept(t *testing.T) {
	g := newRig(t, 1)
	good := encode(1, g.hello(2, block(mpr, us)), g.message(unknown, 9, nil))
	good[len(good)-9] = 200 // the last message's size
	for i, data := range [][]byte{
		nil, good[:15], good[:20], good,
		encode(2, g.message(wire.TypeTC, 9, []byte{0, 1, 0, 0, 7})),
		encode(3, g.message(wire.TypeMID, 9, []byte{1})),
		encode(4, g.message(wire.TypeHNA, 9, []byte{10, 0, 0, 0})),
		encode(5, g.hello(2, []byte{6, 0, 0, 2})),
	} {
		g.Receive(g.now, 0, ip(2), data)
		expect(t, "malformed", g.status().Counters.Malformed, uint64(i+1))
	}
	expect(t, "links", g.links(), "2:symmetric")
	g.wait(second)
	expect(t, "relayed", g.status().Counters.MessagesRelayed, 0)
}

func TestOurOwnBroadcastsAreIgnored(t *testing.T) {
	g := newRig(t, 2)
	g.from(other+us, g.hello(other+us, block(symmetric, us)))
	g.from(2, g.hello(other+us, block(symmetric, us)))
	expect(t, "links", g.links(), "")
}
