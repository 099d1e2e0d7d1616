package engine

import (
	"fmt"
	"sync"
	"time"

	"github.com/meshbed/meshbed/impairments"
)

// The bounds of a valid run, which docs/backends.md states.
const (
	// mostLate bounds the 99th percentile of how late frames are delivered.
	mostLate = 25 * time.Millisecond
	// In a short run one hiccup is a percentile, so it takes more than a few
	// seconds with late frames, or a few late wake-ups, to make a run invalid.
	fewSeconds, fewTicks = 2, 5
	// mostSlip bounds the 99th percentile of how late links change, events happen and packets are sent.
	mostSlip = 500 * time.Millisecond
	// mostSluggish bounds the share of meshbed's own regular wake-ups that are later than sluggish.
	mostSluggish = 0.1
	sluggish     = 50 * time.Millisecond
	// longestStall bounds how long meshbed may have stood still.
	longestStall = time.Second
	// mostDropped bounds the share of frames that the host itself loses.
	mostDropped = 0.001
	// mostWaiting bounds the share of its time that the mean daemon waits for a processor or for the kernel.
	mostWaiting = 0.25
	// fewLooks is too few looks at daemons to tell a share by.
	fewLooks = 64
)

// timing is how well the host kept time.
type timing struct {
	medium impairments.Stats
	// lateSeconds counts the seconds in which a frame was later than mostLate.
	lateSeconds int
	// changes covers links and events, and sending the packets of flows.
	changes, sending     impairments.Lateness
	ticks, sluggishTicks int
	stall                time.Duration
	// waiting is the share of time for which the mean daemon was ready to run, and did not.
	waiting float64
	// Of so many looks at some daemon, so many found it blocked in the kernel.
	looks, blocked int
}

// doubt says why a run is invalid, or nothing if it is not.
func (t *timing) doubt() string {
	late := t.medium.Late.Quantile(0.99)
	waiting := t.waiting + float64(t.blocked)/float64(max(t.looks, fewLooks))
	var cause string
	switch {
	case t.stall > longestStall:
		cause = fmt.Sprintf("meshbed stood still for %v (the bound is %v)", t.stall.Round(time.Millisecond), longestStall)
	case t.sluggishTicks > max(int(mostSluggish*float64(t.ticks)), fewTicks):
		cause = fmt.Sprintf("meshbed woke more than %v late %d times out of %d (the bound is %g%%)", sluggish, t.sluggishTicks, t.ticks, 100*mostSluggish)
	case late > mostLate && t.lateSeconds > fewSeconds, late > mostSlip:
		cause = fmt.Sprintf("one frame in a hundred was %v late or more (the bound is %v)", late.Round(time.Millisecond), mostLate)
	case float64(t.medium.HostDrops) > mostDropped*float64(t.medium.Frames):
		cause = fmt.Sprintf("it dropped %d frames beside the %d that it carried (the bound is %g%%)", t.medium.HostDrops, t.medium.Frames, 100*mostDropped)
	case t.changes.Quantile(0.99) > mostSlip:
		cause = fmt.Sprintf("link changes and events came up to %v late (the bound is %v)", t.changes.Quantile(1).Round(time.Millisecond), mostSlip)
	case t.sending.Quantile(0.99) > mostSlip:
		cause = fmt.Sprintf("flows sent their packets up to %v late (the bound is %v)", t.sending.Quantile(1).Round(time.Millisecond), mostSlip)
	case waiting > mostWaiting:
		cause = fmt.Sprintf("the daemons waited for a processor or for the kernel %.0f%% of the time (the bound is %.0f%%)", 100*waiting, 100*mostWaiting)
	default:
		return ""
	}
	return "the host could not keep time: " + cause + "; stop other work, use fewer nodes, less traffic or longer intervals, or use --backend virtual"
}

// timekeeper gathers a timing while a run goes on. It is safe for concurrent use.
type timekeeper struct {
	mu sync.Mutex
	timing
	// These stood at the start of the counted period.
	mediumBefore  impairments.Stats
	waitingBefore time.Duration
}

func (k *timekeeper) changeApplied(due, now time.Duration) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.changes.Add(now - due)
}

func (k *timekeeper) ticked(due, now time.Duration) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.stall = max(k.stall, now-due)
	k.ticks++
	if now-due > sluggish {
		k.sluggishTicks++
	}
}
