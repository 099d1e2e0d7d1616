package olsr

import (
	"math"
	"time"
)

// Never is the time of a timer that is not set.
const Never = time.Duration(math.MaxInt64)

// A Timer calls a function from Node.Advance. Timers last as long as their node
// and are searched in turn, so keep one for each purpose, not for each entry.
type Timer struct {
	node *Node
	at   time.Duration
	fire func()
}

// NewTimer returns a timer that is not set.
func (n *Node) NewTimer(fire func()) *Timer {
	t := &Timer{node: n, at: Never, fire: fire}
	n.timers = append(n.timers, t)
	return t
}

// At is when the timer will fire.
func (t *Timer) At() time.Duration { return t.at }

// Set makes the timer fire once, at the given time.
func (t *Timer) Set(at time.Duration) {
	n, was := t.node, t.at
	t.at = at
	if at <= n.nextTimer {
		n.nextTimer = at
	} else if was == n.nextTimer {
		n.nextTimer = n.firstTimer().at
	}
}

// NoLaterThan sets the timer unless it will fire by then anyway.
func (t *Timer) NoLaterThan(at time.Duration) {
	if at < t.at {
		t.Set(at)
	}
}

func (n *Node) firstTimer() *Timer {
	first := n.timers[0]
	for _, t := range n.timers[1:] {
		if t.at < first.at {
			first = t
		}
	}
	return first
}

func (n *Node) fireTimers() {
	for n.nextTimer <= n.now {
		t := n.firstTimer()
		t.Set(Never)
		t.fire()
		n.settle()
	}
}

// after is the first moment at which something valid until t has expired: a
// time equal to now still holds (RFC 3626 §1.1).
func after(t time.Duration) time.Duration {
	if t == Never {
		return Never
	}
	return t + 1
}

// expired is a time that has always passed.
const expired = time.Duration(math.MinInt64 / 2)
