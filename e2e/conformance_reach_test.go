package e2e_test

import (
	"slices"
	"time"

	. "github.com/onsi/gomega"

	"github.com/meshbed/meshbed/e2e/internal/rig"
	"github.com/meshbed/meshbed/impairments"
)

func lossPromises() []promise {
	const count = 1500
	flood := func(from, to impairments.Port) rig.Stream {
		return rig.Stream{From: from, To: to, Count: count, Interval: time.Millisecond / 4}
	}
	return []promise{{
		"loses in each direction what that direction says, and counts every loss",
		rig.Trial{Nodes: 2, Steps: []rig.Step{
			{Links: []impairments.Link{{To: 1, Up: true, Loss: 0.2}, {From: 1, Up: true}}, Streams: []rig.Stream{flood(0, 1), flood(1, 0)}},
			{Links: bothWays(0, 1, impairments.Link{Loss: 0.4}), Streams: []rig.Stream{flood(0, 1), flood(1, 0)}},
		}},
		func(o rig.Observation) {
			lost := 0
			for i, loss := range []float64{0.2, 0, 0.4, 0.4} {
				missing := count - len(o.Streams[i].Arrivals[1-i%2])
				expectShare(missing, count, loss)
				lost += missing
			}
			expectDrops(o, lost, 0, 0)
		},
	}, {
		"draws the loss of a broadcast for each receiver",
		rig.Trial{Nodes: 3, Steps: []rig.Step{{
			Links: fromFirst(2, impairments.Link{Loss: 0.5}), Streams: []rig.Stream{flood(0, impairments.Broadcast)},
		}}},
		func(o rig.Observation) {
			var receivers [count]int
			for _, a := range slices.Concat(o.Streams[0].Arrivals...) {
				receivers[a.Number]++
			}
			var reaching [3]int
			for _, n := range receivers {
				reaching[n]++
			}
			for n, share := range []float64{0.25, 0.5, 0.25} {
				expectShare(reaching[n], count, share)
			}
		},
	}}
}

func reachPromises() []promise {
	// Node 0 reaches 1 and 2. Node 3 reaches 0 but hears only 1.
	kite := slices.Concat(fromFirst(2, impairments.Link{}), bothWays(1, 3, impairments.Link{}), []impairments.Link{{From: 3, Up: true}})
	everyKind := []rig.Step{{Links: kite, Streams: []rig.Stream{
		{To: 1, Count: 5}, {To: 3, Count: 5}, {To: impairments.Broadcast, Count: 5}, {To: rig.Multicast, Count: 5},
	}}}
	return []promise{{
		"lets no unicast, broadcast or multicast frame cross where there is no link",
		rig.Trial{Nodes: 4, Steps: everyKind},
		func(o rig.Observation) {
			for i, want := range [][]int{{0, 5, 0, 0}, {0, 0, 0, 0}, {0, 5, 5, 0}, {0, 5, 5, 0}} {
				Expect(arrived(o.Streams[i])).To(Equal(want))
			}
			Expect(o.Captured).To(Equal([]int{0, 15, 10, 0}))
			expectDrops(o, 0, 0, 5)
		},
	}, {
		"lets every neighbour overhear a unicast, and nobody two hops away",
		rig.Trial{Nodes: 4, Overhear: true, Radio: impairments.Radio{Rate: 11e6}, Steps: everyKind},
		func(o rig.Observation) {
			Expect(arrived(o.Streams[0])).To(Equal([]int{0, 5, 0, 0}))
			Expect(o.Captured).To(Equal([]int{0, 20, 20, 0}))
			expectDrops(o, 0, 0, 5)
		},
	}, {
		"does not count what a bystander misses as a drop",
		rig.Trial{Nodes: 3, Overhear: true, Steps: []rig.Step{{
			Links:   []impairments.Link{{To: 1, Up: true}, {To: 2, Up: true, Loss: 1}},
			Streams: []rig.Stream{{To: 1, Count: 5}},
		}}},
		func(o rig.Observation) {
			Expect(o.Captured).To(Equal([]int{0, 5, 0}))
			expectDrops(o, 0, 0, 0)
		},
	}, {
		"reaches 130 neighbours, and loses just the one that is cut",
		rig.Trial{Nodes: 131, Steps: []rig.Step{
			{Links: fromFirst(130, impairments.Link{}), Streams: []rig.Stream{{To: impairments.Broadcast, Count: 2}}},
			{Links: []impairments.Link{{To: 40}}, Streams: []rig.Stream{{To: impairments.Broadcast, Count: 2}, {To: 130, Count: 2}}},
		}},
		func(o rig.Observation) {
			want := append([]int{0}, slices.Repeat([]int{2}, 130)...)
			Expect(arrived(o.Streams[0])).To(Equal(want))
			want[40] = 0
			Expect(arrived(o.Streams[1])).To(Equal(want))
			Expect(o.Streams[2].Arrivals[130]).To(HaveLen(2))
		},
	}, {
		"counts routing traffic once as sent and once for each receiver",
		rig.Trial{Nodes: 4, Overhear: true, Radio: impairments.Radio{Rate: 11e6}, Steps: []rig.Step{{
			Links: append(fromFirst(2, impairments.Link{}), impairments.Link{To: 3, Up: true, Loss: 1}),
			Streams: []rig.Stream{
				{To: impairments.Broadcast, Count: 10, Control: true}, {To: 1, Count: 3, Control: true}, {To: 1, Count: 7},
			},
		}}},
		func(o rig.Observation) {
			Expect(o.ControlSent).To(Equal(13))
			Expect(o.ControlReceived).To(Equal(23))
		},
	}}
}
