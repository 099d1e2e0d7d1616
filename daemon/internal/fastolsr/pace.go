package fastolsr

import "time"

// The range of interval: auto, and where it starts.
const (
	minAutoInterval   = 25 * time.Millisecond
	firstAutoInterval = 100 * time.Millisecond
	maxAutoInterval   = 500 * time.Millisecond
)

// A pace chooses the interval between calls.
type pace struct {
	config Config
	// cells are the last two times between one lost relay and the next.
	cells [2]time.Duration
	// lost is when a relay last was, and steady since when the node has had the
	// same ones.
	lost, steady time.Duration
}

func newPace(config Config, now time.Duration) pace {
	assumed := time.Duration(float64(firstAutoInterval*missedCalls) / config.TargetLoss)
	return pace{config, [2]time.Duration{assumed, assumed}, now, now}
}

// lose takes the end of a relay that has served since a time. Two that go together
// count as if they had taken turns, unless that would lengthen the interval.
func (p *pace) lose(now, since time.Duration) {
	stay := now - since
	turn := min(stay/maxRelays, p.cells[0], p.cells[1])
	p.cells = [2]time.Duration{p.cells[1], max(min(now-p.lost, stay), turn)}
	p.lost, p.steady = now, now
}

// interval is the configured one, or else the longest that meets the target: at
// worst, each cell ends with a dead link in use until the missed calls show it.
// One long cell is not trusted, since the node may have been waiting in it, but
// it lengthens the interval while it lasts.
func (p *pace) interval(now time.Duration) time.Duration {
	if p.config.Interval > 0 {
		return p.config.Interval
	}
	cell := max(min(p.cells[0], p.cells[1]), now-p.steady)
	return min(max(time.Duration(float64(cell)*p.config.TargetLoss/missedCalls), minAutoInterval), maxAutoInterval)
}
