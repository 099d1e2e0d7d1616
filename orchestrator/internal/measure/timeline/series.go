package timeline

import (
	"math"
	"time"
)

const maxBins = 100

// Series holds the numbers behind the charts. The slices have an item for each bin of time.
type Series struct {
	// Bin is the length of a bin. The last one may be cut short by the end of the run.
	Bin float64 `json:"bin"`
	// Reachability holds times and shares: the lowest share that was measured in each frame.
	Reachability [][2]float64 `json:"reachability"`
	// Traffic counts each packet in the bin in which it was sent.
	Traffic []Traffic `json:"traffic"`
	// Control is bytes by type of message.
	Control map[string][]int64 `json:"control"`
	// Drops is the flows' lost packets by cause.
	Drops map[string][]int64 `json:"drops"`
}

// Traffic is what became of the packets of one bin.
type Traffic struct {
	Sent     int `json:"sent"`
	Received int `json:"received"`
	// DelaySum and DelayMax are of the packets received.
	DelaySum float64 `json:"delaySum"`
	DelayMax float64 `json:"delayMax"`
}

type series struct {
	Series
	bin time.Duration
}

func newSeries(duration time.Duration) *series {
	bin := roundUp(duration/maxBins, time.Second)
	if duration >= time.Minute {
		// A bin shorter than the default HELLO interval would show its beat and hide the trend.
		bin = max(bin, 2*time.Second)
	}
	return &series{bin: bin, Series: Series{
		Bin: bin.Seconds(), Traffic: make([]Traffic, max((duration+bin-1)/bin, 1)),
		Control: map[string][]int64{}, Drops: map[string][]int64{},
	}}
}

func (s *series) index(at time.Duration) int { return min(max(int(at/s.bin), 0), len(s.Traffic)-1) }

func (s *series) add(counts map[string][]int64, name string, now time.Duration, n int) {
	bins, ok := counts[name]
	if !ok {
		bins = make([]int64, len(s.Traffic))
		counts[name] = bins
	}
	bins[s.index(now)] += int64(n)
}

func (s *series) control(now time.Duration, kind string, bytes int) {
	s.add(s.Control, kind, now, bytes)
}
func (s *series) dropped(now time.Duration, cause string) { s.add(s.Drops, cause, now, 1) }
func (s *series) sent(now time.Duration)                  { s.Traffic[s.index(now)].Sent++ }

func (s *series) received(now, sentAt time.Duration) {
	bin, delay := &s.Traffic[s.index(sentAt)], (now - sentAt).Seconds()
	bin.Received++
	bin.DelaySum += delay
	bin.DelayMax = max(bin.DelayMax, delay)
}

func (s *series) reachable(at time.Duration, share float64) {
	last := len(s.Reachability) - 1
	switch {
	case math.IsNaN(share):
	case last >= 0 && s.Reachability[last][0] == at.Seconds():
		s.Reachability[last][1] = min(s.Reachability[last][1], share)
	default:
		s.Reachability = append(s.Reachability, [2]float64{at.Seconds(), share})
	}
}

// finish leaves out the bins that an interrupted run did not reach.
func (s *series) finish(end time.Duration) Series {
	bins := s.index(end-1) + 1
	s.Traffic = s.Traffic[:bins]
	for _, counts := range []map[string][]int64{s.Control, s.Drops} {
		for name := range counts {
			counts[name] = counts[name][:bins]
		}
	}
	return s.Series
}
