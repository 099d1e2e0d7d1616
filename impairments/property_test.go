package impairments

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

// storm runs random traffic over randomly changing links.
func storm(seed uint64, overhear bool) *network {
	const ports = 6
	r := rand.New(rand.NewPCG(seed, 0))
	span := func(most time.Duration) time.Duration { return time.Duration(r.IntN(2) * r.IntN(int(most))) }
	n := seededNetwork(Radio{
		Rate: Rate(r.IntN(3) * 1e6), Queue: r.IntN(8), Access: Access(r.IntN(2)), Notify: true,
		Burst: Burst{Probability: float64(r.IntN(2)) / 50, Max: 20 * ms},
	}, ports, seed, overhear)
	var now time.Duration
	for range 1000 {
		now += span(5 * ms)
		n.Advance(now)
		from := Port(r.IntN(ports))
		to := (from + 1 + Port(r.IntN(ports-1))) % ports
		switch choice := r.IntN(100); {
		case choice == 0:
			n.Flush(now, from)
		case choice < 25:
			n.SetLink(now, Link{
				From: from, To: to, Up: r.IntN(5) > 0, Sensed: r.IntN(2) > 0,
				Delay: span(9 * ms), Jitter: span(9 * ms), Loss: float64(r.IntN(3)) / 8, Rate: Rate(r.IntN(2) * 5e5),
			})
		case choice < 50:
			n.send(now, Frame{From: from, To: Broadcast, Size: r.IntN(1500), Control: true})
		default:
			n.send(now, Frame{From: from, To: to, Size: r.IntN(1500)})
		}
	}
	n.finish()
	return n
}

func TestEveryFrameIsAccountedForExactlyOnce(t *testing.T) {
	for seed := range uint64(200) {
		n := storm(seed, true)
		slices.Sort(n.done)
		equal(t, "calls of Done", len(n.done), int(n.ids))
		equal(t, "frames done", len(slices.Compact(n.done)), int(n.ids))
		fates := map[[2]int]int{}
		for _, o := range slices.Concat(n.delivered, n.dropped) {
			fates[[2]int{int(o.frame.ID), int(o.to)}]++
		}
		for fate, count := range fates {
			if count != 1 {
				t.Fatalf("seed %d: frame and port %v have %d fates", seed, fate, count)
			}
		}
		for _, s := range n.sent {
			if s.frame.To != Broadcast && fates[[2]int{int(s.frame.ID), int(s.frame.To)}] != 1 {
				t.Fatalf("seed %d: frame %d vanished", seed, s.frame.ID)
			}
		}
		if !slices.IsSortedFunc(n.delivered, func(a, b outcome) int { return int(a.at - b.at) }) {
			t.Fatalf("seed %d: time went back", seed)
		}
	}
}

func TestTheSeedAloneDecidesAndOverhearingChangesNothing(t *testing.T) {
	for seed := range uint64(50) {
		a, b := storm(seed, true), storm(seed, false)
		byFrame := func(x, y outcome) int { return (int(x.frame.ID)-int(y.frame.ID))*8 + int(x.to-y.to) }
		slices.SortFunc(a.delivered, byFrame)
		slices.SortFunc(b.delivered, byFrame)
		if !slices.Equal(a.delivered, b.delivered) || !slices.Equal(a.dropped, b.dropped) {
			t.Fatalf("seed %d: the runs differ", seed)
		}
	}
}

func TestNeitherJitterNorAShorterDelayReorders(t *testing.T) {
	n := newNetwork(Radio{}, 4)
	for i := range 3000 {
		for to := Port(1); to < 4; to++ {
			n.join(0, to, Link{Delay: time.Duration(i/100%3) * 10 * ms, Jitter: 10 * ms})
		}
		n.send(time.Duration(i)*ms/4, Frame{To: Broadcast})
	}
	n.finish()
	var next [4]uint32
	for _, d := range n.delivered {
		if d.frame.ID != next[d.to] {
			t.Fatalf("port %d got frame %d before %d", d.to, d.frame.ID, next[d.to])
		}
		next[d.to]++
	}
	equal(t, "frames", next, [4]uint32{0, 3000, 3000, 3000})
}
