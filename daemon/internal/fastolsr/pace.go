package fastolsr

import "time"

// The range of interval: auto, and where it starts.
const (
	minAutoInterval   = 25 * time.Millisecond
	firstAutoInterval = 100 * time.Millisecond
	maxAutoInterval   = time.Second
)

// A pace chooses the interval between calls.
type pace struct {
	config Config
	// cell is the expected time with one relay, or 0 until one has been left.
	cell time.Duration
}

// observe takes the time that a relay served. The estimate falls faster than it
// rises, since too long an interval loses packets.
func (p *pace) observe(stay time.Duration) {
	switch {
	case p.cell == 0:
		p.cell = stay
	case stay < p.cell:
		p.cell = (p.cell + 3*stay) / 4
	default:
		p.cell = (3*p.cell + stay) / 4
	}
}

// interval is the configured one, or else the longest that meets the target: at
// worst, each cell ends with a dead link in use until the missed calls show it.
// stay is the time with the present relay, which tells of slowing down.
func (p *pace) interval(stay time.Duration) time.Duration {
	if p.config.Interval > 0 {
		return p.config.Interval
	}
	allowed := time.Duration(float64(max(p.cell, stay)) * p.config.TargetLoss / missedCalls)
	if p.cell == 0 {
		allowed = max(allowed, firstAutoInterval)
	}
	return min(max(allowed, minAutoInterval), maxAutoInterval)
}
