package lab

import (
	"fmt"
	"math/bits"
	"sync"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
	"github.com/meshbed/meshbed/topologies"
)

// A reading is the host's counters at one moment.
type reading struct {
	at      time.Duration
	medium  impairments.Stats
	daemons process.Time
	// living counts the daemons whose waiting is known.
	living int
}

// timekeeper gathers how well the host keeps time, from 0 s on. It is safe for concurrent use.
type timekeeper struct {
	plan        *topologies.Plan
	longestHold time.Duration

	mu sync.Mutex
	// timing is the present period's, which began with the reading began. warmup is set once it is the counted one.
	timing
	began  reading
	warmup *timing
	// recentTicks has a bit for each of the last ticks that was sluggish.
	recentTicks uint64
	lastSecond  impairments.Stats
	// The longest hold of any daemon, which ended at heldUntil.
	heldNode        int
	held, heldUntil time.Duration
}

func (k *timekeeper) changeApplied(due, now time.Duration) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.changes.Add(now - due)
}

func (k *timekeeper) ticked(due, now time.Duration) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.stall, k.ticks, k.recentTicks = max(k.stall, now-due), k.ticks+1, k.recentTicks<<1
	if now-due > sluggish {
		k.sluggishTicks++
		k.recentTicks |= 1
	}
	k.burst = max(k.burst, bits.OnesCount64(k.recentTicks))
}

func (k *timekeeper) looked(blocked bool) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.looks++; blocked {
		k.blocked++
	}
}

func (k *timekeeper) secondPassed(stats impairments.Stats) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if second := stats.Since(k.lastSecond); second.Late.Quantile(1) > mostLate {
		k.lateSeconds++
	}
	k.lastSecond = stats
}

// daemonHeld takes a hold that lasted until a time. What lies before 0 s does not count.
func (k *timekeeper) daemonHeld(node int, until, length time.Duration) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if length = min(length, until); length > k.held {
		k.heldNode, k.held, k.heldUntil = node, length, until
	}
}

// nextPeriod ends the warm-up.
func (k *timekeeper) nextPeriod(now reading) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.warmup = new(k.since(now))
	k.timing, k.began = timing{changes: k.changes}, now
}

func (k *timekeeper) since(now reading) timing {
	t := k.timing
	t.medium = now.medium.Since(k.began.medium)
	t.waiting = float64(now.daemons.Waiting-k.began.daemons.Waiting) / float64(max(now.living, 1)) / float64(max(now.at-k.began.at, time.Second))
	return t
}

// mediumAtWarmup returns the medium's counts at the start of the counted period, if that has begun.
func (k *timekeeper) mediumAtWarmup() (stats impairments.Stats, counting bool) {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.began.medium, k.warmup != nil
}

// finish ends the last period, with what the flows know of it, and returns it.
func (k *timekeeper) finish(now reading, sending impairments.Lateness, overflowed int64) timing {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.timing = k.since(now)
	k.sending = sending
	k.medium.HostDrops += uint64(overflowed)
	return k.timing
}

// invalidReason says, after finish, why the run is invalid, or nothing if it is not.
func (k *timekeeper) invalidReason() string {
	k.mu.Lock()
	defer k.mu.Unlock()
	cause := k.timing.invalidReason(mostLate)
	if k.warmup != nil && cause == "" {
		// No delay is counted then. What lateness can change is convergence, once it passes
		// the quarter of an interval for which a relay holds a message anyway (RFC 3626 §3.5).
		if cause = k.warmup.invalidReason(k.longestHold / 4); cause != "" {
			cause = "in the warm-up, " + cause
		}
	}
	if cause == "" && k.held > k.longestHold {
		cause = fmt.Sprintf("the daemon of %s was held up for %v, from about %.1fs on (the bound is %v)",
			k.plan.Nodes[k.heldNode].Name, k.held.Round(time.Millisecond), (k.heldUntil - k.held).Seconds(), k.longestHold)
	}
	if cause == "" {
		return ""
	}
	return "the host could not keep time: " + cause + "; stop other work, use fewer nodes, less traffic or longer intervals, or use --backend virtual"
}
