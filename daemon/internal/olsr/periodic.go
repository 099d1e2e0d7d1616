package olsr

import (
	"time"

	"github.com/meshbed/meshbed/daemon/wire"
)

// A Timing is the timing that one sending of a periodic message announces.
type Timing struct {
	// Interval is the longest time until the next sending.
	Interval time.Duration
	// Validity covers the next three intervals, or more on lossy links.
	Validity time.Duration
}

// A Periodic sends one kind of message again and again, with jitter
// (RFC 3626 §3.5), at the pace that the instance's interval policy sets.
type Periodic struct {
	instance *Instance
	base     time.Duration
	send     func(Timing) bool
	timer    *Timer
	// step counts the sendings since the last reset.
	step int
	last time.Duration
	// due is when the next sending falls if none is asked for earlier.
	due time.Duration
	// pausesWhenIdle stops the timer while there is nothing to send, until a Reset.
	pausesWhenIdle bool
}

// maxStep keeps the count of sendings from overflowing.
const maxStep = 1 << 16

// Every calls send soon, and then each interval. send reports whether it had
// anything to say: only then does the interval grow. What it sends leaves at
// once.
func (in *Instance) Every(interval time.Duration, send func(Timing) bool) *Periodic {
	p := &Periodic{instance: in, base: interval, send: send, last: expired}
	p.timer = in.node.NewTimer(p.fire)
	p.due = in.node.now + in.node.Jitter(in.maxJitter())
	p.timer.Set(p.due)
	in.periodics = append(in.periodics, p)
	return p
}

// Periodics lists all the instance's periodic messages, the extensions' too.
func (in *Instance) Periodics() []*Periodic { return in.periodics }

// Paced reports whether an interval policy may slow the periodic messages.
func (in *Instance) Paced() bool { return in.hooks.pace != nil }

// maxJitter is MAXJITTER at the configured HELLO interval.
func (in *Instance) maxJitter() time.Duration { return in.node.config.HelloInterval / 4 }

func (p *Periodic) interval(step int) time.Duration {
	if pace := p.instance.hooks.pace; pace != nil {
		return pace(p.base, step)
	}
	return p.base
}

// Timing is the timing that the last sending announced, or after a reset the one
// that the next will.
func (p *Periodic) Timing() Timing {
	step := max(p.step-1, 0)
	timing := Timing{Interval: p.interval(step)}
	for k := range holdIntervals {
		timing.Validity += p.interval(step + k)
	}
	if p.instance.node.config.ETX {
		timing.Validity = timing.Validity * lossyHoldIntervals / holdIntervals
	}
	timing.Validity = min(timing.Validity, wire.MaxTime)
	return timing
}

func (p *Periodic) fire() {
	in, node := p.instance, p.instance.node
	before := p.step
	// An early sending repeats the last one's timing.
	if node.now >= p.due || p.step == 0 {
		p.step = min(p.step+1, maxStep)
	}
	timing := p.Timing()
	p.due = node.now + timing.Interval - node.Jitter(min(timing.Interval, in.Hello.Timing().Interval)/4)
	p.timer.Set(p.due)
	if p.send(timing) {
		p.last = node.now
		in.flushAt = node.now
		return
	}
	p.step = min(p.step, before)
	if p.pausesWhenIdle {
		p.due = Never
		p.timer.Set(Never)
	}
}

// Slowed reports whether the interval has grown since the last reset.
func (p *Periodic) Slowed() bool { return p.Timing().Interval > p.base }

// Reset returns to the base interval, and sends soon if the interval had grown.
// Call it when the message's content changes. Without an interval policy the
// schedule stays as it is.
func (p *Periodic) Reset() {
	slowed := p.Slowed()
	p.step = 0
	if slowed || p.due == Never {
		p.SendSoon()
	}
}

// SendSoon brings the next sending forward to within the jitter, but keeps it a
// quarter of the base interval from the last.
func (p *Periodic) SendSoon() {
	node := p.instance.node
	earliest := max(node.now, p.last+p.base/4)
	if p.timer.at > earliest+p.instance.maxJitter() {
		p.timer.Set(earliest + node.Jitter(p.instance.maxJitter()))
	}
}

// SendNow brings the next sending forward to this instant.
func (p *Periodic) SendNow() { p.timer.Set(p.instance.node.now) }
