package lab

import (
	"fmt"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
	"github.com/meshbed/meshbed/topologies"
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
	// In a long run a bad spell is a small share, so mostInBurst bounds those among any burstTicks in a row.
	burstTicks, mostInBurst = 64, 16
	// longestStall bounds how long meshbed may have stood still.
	longestStall = time.Second
	// mostDropped bounds the share of frames that the host itself loses.
	mostDropped = 0.001
	// mostWaiting bounds the share of its time that the mean daemon waits for a processor or for the kernel.
	mostWaiting = 0.25
	// fewLooks is too few looks at daemons to tell a share by.
	fewLooks = 64
)

// timing is how well the host kept time in one period of a run: the warm-up, or the rest.
type timing struct {
	medium impairments.Stats
	// lateSeconds counts the seconds in which a frame was later than mostLate.
	lateSeconds int
	// changes covers links and events, and sending the packets of flows.
	changes, sending     impairments.Lateness
	ticks, sluggishTicks int
	// burst is the most sluggish ticks among any burstTicks in a row.
	burst int
	stall time.Duration
	// waiting is the share of time for which the mean daemon was ready to run, and did not.
	waiting float64
	// Of so many looks at some daemon, so many found it blocked in the kernel.
	looks, blocked int
}

// invalidReason says why a period is invalid, or nothing if it is not. lateBound is that on how late frames are.
func (t *timing) invalidReason(lateBound time.Duration) string {
	late := t.medium.Late.Quantile(0.99)
	waiting := t.waiting + float64(t.blocked)/float64(max(t.looks, fewLooks))
	switch {
	case t.stall > longestStall:
		return fmt.Sprintf("meshbed stood still for %v (the bound is %v)", t.stall.Round(time.Millisecond), longestStall)
	case t.sluggishTicks > max(int(mostSluggish*float64(t.ticks)), fewTicks):
		return fmt.Sprintf("meshbed woke more than %v late %d times out of %d (the bound is %g%%)", sluggish, t.sluggishTicks, t.ticks, 100*mostSluggish)
	case t.burst > mostInBurst:
		return fmt.Sprintf("meshbed woke more than %v late %d times out of %d in a row (the bound is %d)", sluggish, t.burst, burstTicks, mostInBurst)
	case late > lateBound && t.lateSeconds > fewSeconds, late > mostSlip:
		return fmt.Sprintf("one frame in a hundred was %v late or more (the bound is %v)", late.Round(time.Millisecond), lateBound)
	case float64(t.medium.HostDrops) > mostDropped*float64(t.medium.Frames):
		return fmt.Sprintf("it dropped %d frames beside the %d that it carried (the bound is %g%%)", t.medium.HostDrops, t.medium.Frames, 100*mostDropped)
	case t.changes.Quantile(0.99) > mostSlip:
		return fmt.Sprintf("link changes and events came up to %v late (the bound is %v)", t.changes.Quantile(1).Round(time.Millisecond), mostSlip)
	case t.sending.Quantile(0.99) > mostSlip:
		return fmt.Sprintf("flows sent their packets up to %v late (the bound is %v)", t.sending.Quantile(1).Round(time.Millisecond), mostSlip)
	case waiting > mostWaiting:
		return fmt.Sprintf("the daemons waited for a processor or for the kernel %.0f%% of the time (the bound is %.0f%%)", 100*waiting, 100*mostWaiting)
	}
	return ""
}

// longestHold bounds how long any one daemon of a plan may be held up: for the time
// between two HELLOs, since its neighbours then miss one that it should have sent.
func longestHold(plan *topologies.Plan) time.Duration {
	const least, most = 500 * time.Millisecond, 2 * time.Second
	bound := most
	for _, node := range plan.Nodes {
		if node.Routing.Kind != topologies.Static {
			bound = min(bound, node.Routing.Config.HelloInterval)
		}
	}
	return max(bound, least)
}

// A holdWatch tells from looks at a daemon for how long it has been held up. Time
// in which it is found held adds to that, and other time takes from it, so that
// many short holds in quick succession count as a long one.
type holdWatch struct {
	looked bool
	at     time.Duration
	state  process.State
	ran    time.Duration
	held   time.Duration
}

func (w *holdWatch) look(now time.Duration, state process.State, used func() process.Time) time.Duration {
	// A daemon that is ready to run is held up if it gets less than this part of a processor.
	const starved = 10
	elapsed, ran := now-w.at, w.ran
	if state != process.Idle {
		ran = used().Running
	}
	switch {
	case !w.looked:
	case state == process.Stopped, state != process.Idle && w.state != process.Idle && ran-w.ran < elapsed/starved:
		w.held += elapsed
	default:
		w.held = max(w.held-elapsed, 0)
	}
	*w = holdWatch{true, now, state, ran, w.held}
	return w.held
}
