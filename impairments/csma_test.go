package impairments

import (
	"math"
	"testing"
	"time"
)

var dsss = Radio{Rate: 1e6, Access: CSMA}

// udpHeaders is what Ethernet, IPv4 and UDP add to a payload.
const udpHeaders = 42

// saturate keeps a frame waiting at the sender of each given one, and returns
// the goodput of all of them in bit/s.
func saturate(n *network, payload int, frames ...Frame) float64 {
	const duration = 100 * time.Second
	n.onTransmit = n.Send
	for _, f := range frames {
		f.Size = payload + udpHeaders
		n.Send(0, f)
	}
	n.Advance(duration)
	return float64(len(n.delivered)*payload*8) / duration.Seconds()
}

func TestSaturationGoodputIsWithinFivePercentOfNS3(t *testing.T) {
	// ns-3 3.37: 802.11b at 1 Mbit/s, long preamble, no RTS, one receiver.
	for _, ns3 := range []struct {
		senders, payload int
		goodput          float64
	}{{1, 1000, 853e3}, {5, 1000, 792e3}, {20, 1000, 681e3}, {1, 64, 271e3}} {
		n := seededNetwork(dsss, ns3.senders+1, 1, false)
		var frames []Frame
		for a := Port(1); int(a) <= ns3.senders; a++ {
			frames = append(frames, Frame{From: a})
			for b := range a {
				n.join(a, b, Link{})
			}
		}
		got := saturate(n, ns3.payload, frames...)
		t.Logf("%d senders, %d bytes: %.1f kbit/s, ns-3 %.0f", ns3.senders, ns3.payload, got/1e3, ns3.goodput/1e3)
		if math.Abs(got/ns3.goodput-1) > 0.05 {
			t.Error("more than 5% off")
		}
	}
}

func TestHiddenSendersLoseMoreThanSendersThatSenseEachOther(t *testing.T) {
	goodput := func(between *Link) float64 {
		n := newNetwork(dsss, 3)
		n.join(0, 1, Link{})
		n.join(0, 2, Link{})
		if between != nil {
			n.join(1, 2, *between)
		}
		return saturate(n, 1000, Frame{From: 1}, Frame{From: 2})
	}
	hidden, sensing, hearing := goodput(nil), goodput(&Link{Sensed: true}), goodput(&Link{})
	t.Logf("hidden %.0f, sensing %.0f, hearing %.0f bit/s", hidden, sensing, hearing)
	if hidden > hearing/2 || sensing < 0.98*hearing {
		t.Error("want hidden under half of hearing, and sensing like hearing")
	}
}

func TestDistantPairsReuseTheChannel(t *testing.T) {
	n := newNetwork(dsss, 4)
	n.join(0, 1, Link{})
	n.join(2, 3, Link{})
	if got := saturate(n, 1000, Frame{From: 0, To: 1}, Frame{From: 2, To: 3}); got < 2*850e3 {
		t.Errorf("two pairs carry %.0f bit/s, want twice what one does", got)
	}
}

func TestBroadcastsUseTheBasicRate(t *testing.T) {
	for to, want := range map[Port]time.Duration{1: 192 + 800, Broadcast: 192 + 8800} {
		n := newNetwork(Radio{Rate: 11e6, BasicRate: 1e6, Access: CSMA}, 2)
		n.join(0, 1, Link{})
		n.stream(Frame{To: to, Size: 1100 - macOverhead}, 1, 0)
		equal(t, "airtime", n.delivered[0].at, want*time.Microsecond)
	}
}

func TestHiddenBroadcastsCollideAndAreNotRepeated(t *testing.T) {
	n := newNetwork(dsss, 3)
	n.join(0, 1, Link{})
	n.join(0, 2, Link{})
	n.send(0, Frame{From: 1, To: Broadcast, Size: 1000})
	n.send(5*ms, Frame{From: 2, To: Broadcast, Size: 1000})
	n.finish()
	equal(t, "collisions", n.drops(DropCollision), 2)
	equal(t, "delivered", len(n.delivered), 0)
}

func TestAUnicastGetsSevenAttempts(t *testing.T) {
	n := newNetwork(dsss, 2)
	n.join(0, 1, Link{})
	n.SetLink(0, Link{From: 0, To: 1, Up: true, Loss: 0.7})
	const frames = 20000
	n.stream(Frame{To: 1, Size: 100}, frames, time.Second)
	likely(t, "lost", n.drops(DropLoss), frames, math.Pow(0.7, 7))
}

func TestALostAckNeitherDuplicatesNorDrops(t *testing.T) {
	n := newNetwork(Radio{Rate: 1e6, Access: CSMA, Notify: true}, 2)
	n.SetLink(0, Link{From: 0, To: 1, Up: true})
	n.stream(Frame{To: 1, Size: 100}, 1, 0)
	equal(t, "delivered", len(n.delivered), 1)
	equal(t, "dropped", len(n.dropped), 0)
	equal(t, "notices", len(n.notices), 1)
}

func TestRoutingFramesGoFirstAndDisplaceTheLastData(t *testing.T) {
	n := newNetwork(Radio{Rate: 1e6, Access: CSMA, Queue: 3}, 2)
	n.join(0, 1, Link{})
	for i := range 5 {
		n.send(0, Frame{To: 1, Size: 100, Control: i == 4})
	}
	n.finish()
	for i, want := range []uint32{0, 4, 1, 2} {
		equal(t, "frame", n.delivered[i].frame.ID, want)
	}
	equal(t, "displaced", n.dropped[0].frame.ID, 3)
}
