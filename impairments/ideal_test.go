package impairments

import (
	"testing"
	"time"
)

func TestRateBelongsToTheSenderAndDelayDoesNotPileUp(t *testing.T) {
	n := newNetwork(Radio{Rate: 1e6}, 3)
	n.join(0, 1, Link{Delay: 50 * ms})
	n.join(0, 2, Link{Delay: 20 * ms})
	n.send(0, Frame{To: 1, Size: 1000})
	n.send(0, Frame{To: Broadcast, Size: 1000})
	n.send(0, Frame{From: 1, To: 0, Size: 125})
	n.finish()
	want := []outcome{{at: 36 * ms, to: 2}, {at: 51 * ms, to: 0}, {at: 58 * ms, to: 1}, {at: 66 * ms, to: 1}}
	equal(t, "deliveries", len(n.delivered), len(want))
	for i, got := range n.delivered {
		equal(t, "delivery", outcome{at: got.at, to: got.to}, want[i])
	}
}

func TestTheQueueHoldsItsLimitBesideTheFrameOnTheAir(t *testing.T) {
	for _, access := range []Access{Ideal, CSMA} {
		for queue, want := range map[int]int{0: DefaultQueue + 1, 1: 2, 10: 11} {
			n := newNetwork(Radio{Rate: 1e6, Queue: queue, Access: access}, 2)
			n.join(0, 1, Link{})
			n.stream(Frame{To: 1, Size: 100}, 200, 0)
			equal(t, "delivered", len(n.delivered), want)
			equal(t, "queue drops", n.drops(DropQueue), 200-want)
		}
	}
}

func TestALinksRateLimitsThatLinkAlone(t *testing.T) {
	n := newNetwork(Radio{Queue: 4}, 3)
	n.join(0, 1, Link{Rate: 1e6})
	n.join(0, 2, Link{})
	n.stream(Frame{To: Broadcast, Size: 125}, 10, 0)
	equal(t, "delivered", len(n.delivered), 15)
	equal(t, "queue drops", n.drops(DropQueue), 5)
	equal(t, "last arrival without a rate", n.delivered[9].at, 0)
	equal(t, "last arrival with a rate", n.delivered[14].at, 5*ms)
}

func TestLossIsDrawnForEachReceiver(t *testing.T) {
	n := newNetwork(Radio{}, 3)
	n.join(0, 1, Link{Loss: 0.2})
	n.join(0, 2, Link{Loss: 0.5})
	const frames = 20000
	n.stream(Frame{To: Broadcast}, frames, ms)
	var heardBy [frames]int
	var heard [4]int
	for _, d := range n.delivered {
		heardBy[d.frame.ID] += int(d.to)
	}
	for _, set := range heardBy {
		heard[set]++
	}
	for set, p := range []float64{0.1, 0.4, 0.1, 0.4} {
		likely(t, "frames for one set of receivers", heard[set], frames, p)
	}
}

func TestJitterIsUniformWithinItsBounds(t *testing.T) {
	n := newNetwork(Radio{}, 2)
	n.join(0, 1, Link{Delay: 20 * ms, Jitter: 10 * ms})
	const frames = 10000
	n.stream(Frame{To: 1}, frames, time.Second)
	quarters := map[time.Duration]int{}
	for _, d := range n.delivered {
		quarters[d.at%time.Second/(5*ms)]++
	}
	equal(t, "quarters", len(quarters), 4)
	for quarter := time.Duration(2); quarter < 6; quarter++ {
		likely(t, "delays in a quarter", quarters[quarter], frames, 0.25)
	}
}

func TestABurstSilencesBothDirectionsForItsDuration(t *testing.T) {
	n := newNetwork(Radio{Burst: Burst{Probability: 0.01, Min: 50 * ms, Max: 150 * ms}}, 2)
	n.join(0, 1, Link{})
	const frames = 200000
	for i := range frames {
		n.send(time.Duration(i)*ms, Frame{From: Port(i % 2), To: Port(1 - i%2)})
	}
	n.finish()
	outages := 0
	for i := 1; i < len(n.delivered); i++ {
		if gap := n.delivered[i].at - n.delivered[i-1].at; gap > ms {
			outages++
			if gap < 50*ms {
				t.Fatalf("an outage of only %v", gap)
			}
		}
	}
	likely(t, "outages", outages, len(n.delivered), 0.01)
	if mean := n.drops(DropBurst) / outages; mean < 95 || mean > 107 {
		t.Errorf("an outage took %d frames on average, want 100", mean)
	}
}

func TestOnlyNotifyReportsAFailedUnicast(t *testing.T) {
	for _, access := range []Access{Ideal, CSMA} {
		for notify, want := range map[bool]int{false: 0, true: 1} {
			n := newNetwork(Radio{Rate: 1e6, Access: access, Notify: notify, Queue: 2}, 3)
			n.join(0, 1, Link{})
			for _, to := range []Port{2, Broadcast, 1, 1} {
				n.send(0, Frame{To: to, Size: 100})
			}
			n.finish()
			equal(t, "notices", len(n.notices), want)
			equal(t, "out of range", n.drops(DropOutOfRange), 1)
			equal(t, "queue drops", n.drops(DropQueue), 1)
		}
	}
}

func TestOnlyNeighboursOverhear(t *testing.T) {
	for _, access := range []Access{Ideal, CSMA} {
		n := newNetwork(Radio{Access: access}, 4)
		n.join(0, 1, Link{})
		n.join(0, 2, Link{})
		n.join(0, 3, Link{Sensed: true})
		n.stream(Frame{To: 1}, 1, 0)
		equal(t, "overheard", len(n.overheard), 1)
		equal(t, "bystander", n.overheard[0].to, 2)
	}
}

func TestFlushEmptiesTheQueueAndEndsRetries(t *testing.T) {
	n := newNetwork(Radio{Rate: 1e6, Access: CSMA, Notify: true}, 2)
	for range 5 {
		n.send(0, Frame{To: 1, Size: 100})
	}
	n.Flush(0, 0)
	n.finish()
	equal(t, "queue drops", n.drops(DropQueue), 4)
	equal(t, "attempts", n.signals, 1)
	equal(t, "notices", len(n.notices), 0)
	equal(t, "done", len(n.done), 5)
}
