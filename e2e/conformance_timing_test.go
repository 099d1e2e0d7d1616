package e2e_test

import (
	"math"
	"slices"
	"time"

	. "github.com/onsi/gomega"

	"github.com/meshbed/meshbed/e2e/internal/rig"
	"github.com/meshbed/meshbed/impairments"
)

func timingPromises() []promise {
	const ms = time.Millisecond
	paced := []rig.Stream{{To: 1, Count: 21, Interval: 4 * ms}}
	return []promise{{
		"delays each direction once, by its own value",
		rig.Trial{Nodes: 2, Steps: []rig.Step{{
			Links:   []impairments.Link{{To: 1, Up: true, Delay: 50 * ms}, {From: 1, Up: true, Delay: 10 * ms}},
			Streams: []rig.Stream{paced[0], {From: 1, Count: 21, Interval: 4 * ms}},
			Drain:   50 * ms,
		}}},
		func(o rig.Observation) {
			expectDelays(o.Streams[0].Delays(1), 21, 50*ms)
			expectDelays(o.Streams[1].Delays(0), 21, 10*ms)
		},
	}, {
		"delays a second's worth of 2,000 packets/s without losing one or piling up delay",
		// The rate is far above what a sender reaches when it catches up after a stall.
		rig.Trial{Nodes: 2, Radio: impairments.Radio{Rate: 10e9}, Steps: []rig.Step{{
			Links:   fromFirst(1, impairments.Link{Delay: time.Second}),
			Streams: []rig.Stream{{To: 1, Count: 2500, Interval: ms / 2}},
			Drain:   time.Second,
		}}},
		func(o rig.Observation) {
			delays := o.Streams[0].Delays(1)
			expectDrops(o, 0, 0, 0)
			expectDelays(delays, 2500, time.Second)
			expectDelays(delays[2000:], 500, time.Second)
		},
	}, {
		"draws jitter uniformly within plus and minus its value",
		rig.Trial{Nodes: 21, Steps: []rig.Step{{
			Links:   fromFirst(20, impairments.Link{Delay: 20 * ms, Jitter: 15 * ms}),
			Streams: []rig.Stream{{To: impairments.Broadcast, Count: 50, Interval: 35 * ms}},
			Drain:   35 * ms,
		}}},
		func(o rig.Observation) {
			var delays []time.Duration
			for node := range 21 {
				delays = append(delays, o.Streams[0].Delays(node)...)
			}
			slices.Sort(delays)
			Expect(delays).To(HaveLen(1000))
			Expect(delays[0]).To(BeNumerically(">=", 5*ms-clockError))
			// The Dvoretzky-Kiefer-Wolfowitz band for one failure in a million.
			band := time.Duration(math.Sqrt(math.Log(2e6)/2000) * float64(30*ms))
			for tenth := 1; tenth < 9; tenth++ {
				want := 5*ms + time.Duration(tenth)*3*ms
				Expect(delays[100*tenth]).To(BeNumerically("~", want+hostSlack/2, band+hostSlack/2))
			}
		},
	}, {
		"never lets jitter reorder",
		rig.Trial{Nodes: 2, Steps: []rig.Step{{
			Links:   fromFirst(1, impairments.Link{Delay: 20 * ms, Jitter: 20 * ms}),
			Streams: []rig.Stream{{To: 1, Count: 300, Interval: ms / 2}},
			Drain:   40 * ms,
		}}},
		func(o rig.Observation) {
			Expect(arrived(o.Streams[0])).To(Equal([]int{0, 300}))
			for i, a := range o.Streams[0].Arrivals[1] {
				Expect(a.Number).To(Equal(i))
			}
		},
	}, {
		"takes every setting during a run as before it, and clears it with zero",
		rig.Trial{Nodes: 2, Steps: []rig.Step{
			{Links: fromFirst(1, impairments.Link{Delay: 30 * ms}), Streams: paced, Drain: 30 * ms},
			{Links: fromFirst(1, impairments.Link{Delay: 10 * ms, Jitter: 10 * ms, Loss: 1}), Streams: paced},
			{Links: fromFirst(1, impairments.Link{Rate: 64e3}), Streams: paced, Drain: 100 * ms},
			{Links: fromFirst(1, impairments.Link{}), Streams: paced},
			{Links: []impairments.Link{{To: 1}}, Streams: paced},
			{Links: fromFirst(1, impairments.Link{Delay: 30 * ms}), Streams: paced, Drain: 30 * ms},
		}},
		func(o rig.Observation) {
			expectDelays(o.Streams[0].Delays(1), 21, 30*ms)
			Expect(o.Streams[1].Arrivals[1]).To(BeEmpty())
			expectDelays(beyondQueueing(o.Streams[2], 1, 8*ms), 21, 0)
			expectDelays(o.Streams[3].Delays(1), 21, 0)
			Expect(o.Streams[4].Arrivals[1]).To(BeEmpty())
			expectDelays(o.Streams[5].Delays(1), 21, 30*ms)
			expectDrops(o, 21, 0, 21)
		},
	}, {
		"delivers what is on its way when a link is cut",
		rig.Trial{Nodes: 2, Steps: []rig.Step{
			{Links: fromFirst(1, impairments.Link{Delay: 300 * ms}), Streams: []rig.Stream{{To: 1, Count: 5}}},
			{Links: []impairments.Link{{To: 1}}, Drain: 300 * ms},
		}},
		func(o rig.Observation) { Expect(arrived(o.Streams[0])).To(Equal([]int{0, 5})) },
	}}
}

func ratePromises() []promise {
	const ms = time.Millisecond
	return []promise{{
		"shares one rate among a sender's neighbours, and charges a broadcast once",
		rig.Trial{Nodes: 3, Radio: impairments.Radio{Rate: 1e6}, Steps: []rig.Step{{
			Links: append(fromFirst(2, impairments.Link{}), impairments.Link{From: 2, To: 1, Up: true}),
			Streams: []rig.Stream{
				{To: 1, Count: 15, Size: 1000},
				{To: 2, Count: 15, Size: 1000},
				{To: impairments.Broadcast, Count: 15, Size: 1000},
				{From: 2, To: 1, Count: 15, Size: 1000},
			},
			Drain: 360 * ms,
		}}},
		func(o rig.Observation) {
			for i, node := range []int{1, 2, 1} {
				var sinceFirst []time.Duration
				for _, a := range o.Streams[i].Arrivals[node] {
					sinceFirst = append(sinceFirst, a.At-o.Streams[0].Sent[0]-time.Duration(15*i+a.Number+1)*8*ms)
				}
				expectDelays(sinceFirst, 15, 0)
			}
			expectDelays(beyondQueueing(o.Streams[3], 1, 8*ms), 15, 0)
		},
	}, {
		"drops what does not fit the queue, and counts that apart from loss",
		rig.Trial{Nodes: 2, Radio: impairments.Radio{Rate: 200e3, Queue: 10}, Steps: []rig.Step{{
			Links:   fromFirst(1, impairments.Link{}),
			Streams: []rig.Stream{{To: 1, Count: 50, Size: 1000}},
			Drain:   440 * ms,
		}}},
		func(o rig.Observation) { expectQueueOfTen(o, 40*ms) },
	}, {
		"gives a link with a rate of its own its own queue",
		rig.Trial{Nodes: 3, Radio: impairments.Radio{Queue: 10}, Steps: []rig.Step{{
			Links:   []impairments.Link{{To: 1, Up: true, Rate: 200e3, Delay: 5 * ms}, {To: 2, Up: true}},
			Streams: []rig.Stream{{To: impairments.Broadcast, Count: 50, Size: 1000}},
			Drain:   445 * ms,
		}}},
		func(o rig.Observation) {
			expectQueueOfTen(o, 40*ms)
			expectDelays(beyondQueueing(o.Streams[0], 1, 40*ms)[:11], 11, 5*ms)
			Expect(o.Streams[0].Arrivals[2]).To(HaveLen(50))
		},
	}, {
		"loses and delays a frame before it takes its link's own rate, and spares what is overheard",
		rig.Trial{Nodes: 3, Overhear: true, Radio: impairments.Radio{Queue: 10}, Steps: []rig.Step{{
			Links:   []impairments.Link{{To: 1, Up: true}, {To: 2, Up: true}},
			Streams: []rig.Stream{{To: 1, Count: 1}},
		}, {
			Links:   []impairments.Link{{To: 1, Up: true, Rate: 200e3, Loss: 0.5, Delay: 300 * ms}, {To: 2, Up: true, Rate: 8e3}},
			Streams: []rig.Stream{{To: 1, Count: 80, Size: 1000}},
			Drain:   800 * ms,
		}}},
		func(o rig.Observation) {
			Expect(len(o.Streams[1].Arrivals[1])).To(BeNumerically("~", 12, 1), "a full queue, though half are lost")
			Expect(o.Streams[1].Delays(1)[0]).To(BeNumerically(">=", 340*ms-clockError))
			expectShare(int(o.Drops[impairments.DropLoss]), 80, 0.5)
			Expect(int(o.Drops[impairments.DropLoss]+o.Drops[impairments.DropQueue]) + len(o.Streams[1].Arrivals[1])).To(Equal(80))
			Expect(o.Captured[2]).To(Equal(81))
		},
	}, {
		"empties a queue when told to, counts what it held, and carries on",
		rig.Trial{Nodes: 2, Radio: impairments.Radio{Rate: 8e3}, Steps: []rig.Step{
			{Links: fromFirst(1, impairments.Link{}), Streams: []rig.Stream{{To: 1, Count: 30, Size: 500}}, Flush: true, Drain: 500 * ms},
			{Streams: []rig.Stream{{To: 1, Count: 2}}, Drain: 200 * ms},
		}},
		func(o rig.Observation) {
			onTheAir := len(o.Streams[0].Arrivals[1])
			Expect(onTheAir).To(BeNumerically("<=", 1))
			expectDrops(o, 0, 30-onTheAir, 0)
			Expect(o.Streams[1].Arrivals[1]).To(HaveLen(2))
		},
	}, {
		"carries TCP at the rate, less its headers",
		rig.Trial{Nodes: 2, Radio: impairments.Radio{Rate: 4e6, Queue: 1000}, Steps: []rig.Step{{
			Links: bothWays(0, 1, impairments.Link{Delay: 5 * ms}),
			TCP:   1e6,
		}}},
		func(o rig.Observation) {
			const best = 4e6 * 1460 / 1514
			Expect(8e6 / o.TCP.Seconds()).To(And(BeNumerically(">", 0.85*best), BeNumerically("<", best)))
		},
	}}
}

// expectQueueOfTen checks that of a burst of 50, node 1 got the frame on the
// air, ten more, and those for which room came while the burst was being sent.
func expectQueueOfTen(o rig.Observation, each time.Duration) {
	burst := o.Streams[0]
	got := len(burst.Arrivals[1])
	ExpectWithOffset(1, got).To(And(BeNumerically(">=", 11), BeNumerically("<=", 11+int((burst.Sent[49]-burst.Sent[0]+hostSlack)/each))))
	expectDrops(o, 0, 50-got, 0)
}
