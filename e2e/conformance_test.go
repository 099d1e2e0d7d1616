package e2e_test

import (
	"math"
	"slices"
	"time"

	. "github.com/onsi/gomega"

	"github.com/meshbed/meshbed/e2e/internal/rig"
	"github.com/meshbed/meshbed/impairments"
)

// promise is something that every medium does, with the trial that shows it.
type promise struct {
	text  string
	trial rig.Trial
	check func(rig.Observation)
}

func conformance() []promise {
	return slices.Concat(timingPromises(), lossPromises(), ratePromises(), reachPromises())
}

// fromFirst links node 0 to each of the next nodes, one way.
func fromFirst(receivers int, like impairments.Link) (links []impairments.Link) {
	for to := range impairments.Port(receivers) {
		like.To, like.Up = to+1, true
		links = append(links, like)
	}
	return links
}

func bothWays(a, b impairments.Port, like impairments.Link) []impairments.Link {
	like.Up = true
	there, back := like, like
	there.From, there.To, back.From, back.To = a, b, b, a
	return []impairments.Link{there, back}
}

// A host can make a frame late but never early. So the bound below is that of
// the clocks, and the one above is on the median.
const (
	clockError = 100 * time.Microsecond
	hostSlack  = 2 * time.Millisecond
)

func expectDelays(delays []time.Duration, count int, want time.Duration) {
	ExpectWithOffset(1, delays).To(HaveLen(count))
	delays = slices.Sorted(slices.Values(delays))
	ExpectWithOffset(1, delays[0]).To(BeNumerically(">=", want-clockError), "the least delay")
	ExpectWithOffset(1, delays[count/2]).To(BeNumerically("<=", want+hostSlack), "the median delay")
}

// beyondQueueing returns how much later than through a queue with the given
// time for each frame the datagrams reached a node.
func beyondQueueing(d rig.Delivery, node int, each time.Duration) (excess []time.Duration) {
	var free time.Duration
	for _, a := range d.Arrivals[node] {
		free = max(free, d.Sent[a.Number]) + each
		excess = append(excess, a.At-free)
	}
	return excess
}

// expectShare allows five standard deviations, which chance exceeds less than
// once in a million runs.
func expectShare(count, trials int, p float64) {
	mean := float64(trials) * p
	ExpectWithOffset(1, count).To(BeNumerically("~", int(mean), int(5*math.Sqrt(mean*(1-p)))))
}

func arrived(d rig.Delivery) (counts []int) {
	for _, arrivals := range d.Arrivals {
		counts = append(counts, len(arrivals))
	}
	return counts
}

// expectDrops takes the counts of loss, queue and out_of_range.
func expectDrops(o rig.Observation, loss, queue, outOfRange int) {
	ExpectWithOffset(1, o.Drops).To(Equal([impairments.Causes]uint64{
		impairments.DropLoss: uint64(loss), impairments.DropQueue: uint64(queue), impairments.DropOutOfRange: uint64(outOfRange),
	}))
}
