package hub

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

// Never is the wake-up time of a Step that waits only for frames.
const Never = time.Duration(1<<63 - 1)

// Waking costs more than a frame does. So after freeWakes in quick succession
// the loop wakes only every wakeSpacing, and takes frames in batches.
const (
	wakeSpacing = 50 * time.Microsecond
	freeWakes   = 16
)

// Step does a bounded amount of work and returns when it next has some, as a
// time since the start. A time that has passed means at once.
type Step func(start time.Time) (wake time.Duration)

// Loop is the goroutine of a medium. It sleeps on the ring and on a timerfd,
// since Go's own timers can be a millisecond late.
type Loop struct {
	ring             *Ring
	timer, interrupt int
	stopping         atomic.Bool
	done             chan error
	// Stop ends the goroutine and returns the fault that ended it earlier, if any.
	Stop func() error
}

// StartLoop calls step whenever the ring has frames or the time it named has come.
func StartLoop(ring *Ring, step Step) (*Loop, error) {
	timer, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_CLOEXEC)
	if err != nil {
		return nil, fmt.Errorf("create a timer: %w", err)
	}
	interrupt, err := unix.Eventfd(0, unix.EFD_CLOEXEC)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("create an eventfd: %w", err), unix.Close(timer))
	}
	l := &Loop{ring: ring, timer: timer, interrupt: interrupt, done: make(chan error, 1)}
	l.Stop = sync.OnceValue(l.stop)
	go func() { l.done <- l.run(step) }()
	return l, nil
}

func (l *Loop) run(step Step) error {
	start, armed := time.Now(), Never
	var rested time.Duration
	waitOn := []unix.PollFd{
		{Fd: int32(l.ring.FD), Events: unix.POLLIN},
		{Fd: int32(l.timer), Events: unix.POLLIN},
		{Fd: int32(l.interrupt), Events: unix.POLLIN},
	}
	for !l.stopping.Load() {
		wake := step(start)
		now := time.Since(start)
		if wake <= now {
			continue
		}
		waitOn[0].Fd = int32(l.ring.FD)
		if rested = max(rested, now-freeWakes*wakeSpacing) + wakeSpacing; rested > now {
			wake, waitOn[0].Fd = rested, -1
		}
		// Setting the timer also clears an expiry, so it is never read.
		if wake != armed || waitOn[1].Revents != 0 {
			var setting unix.ItimerSpec
			if wake != Never {
				setting.Value = unix.NsecToTimespec(int64(wake - now))
			}
			if err := unix.TimerfdSettime(l.timer, 0, &setting, nil); err != nil {
				return fmt.Errorf("set the medium's timer: %w", err)
			}
			armed = wake
		}
		if _, err := unix.Ppoll(waitOn, nil, nil); err != nil && !errors.Is(err, unix.EINTR) {
			return fmt.Errorf("wait for frames: %w", err)
		}
	}
	return nil
}

func (l *Loop) stop() error {
	l.stopping.Store(true)
	if _, err := unix.Write(l.interrupt, []byte{1, 0, 0, 0, 0, 0, 0, 0}); err != nil {
		return fmt.Errorf("stop the medium: %w", err)
	}
	return errors.Join(<-l.done, unix.Close(l.timer), unix.Close(l.interrupt))
}
