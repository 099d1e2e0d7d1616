package lab

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
	"github.com/meshbed/meshbed/topologies"
)

// heartbeat finds out whether meshbed itself wakes on time. It does nothing else, so
// that no hold can fall within its work.
func (l *Emulation) heartbeat(ctx context.Context) {
	// A CPU quota is dealt out every 100 ms, and must not be met at the same point each time.
	const interval = 97 * time.Millisecond
	for due, running := time.Duration(0), true; running; {
		running = l.clock.Wait(ctx, due)
		now := l.Now()
		if running || now > due {
			l.timekeeper.ticked(due, now)
		}
		due = now + interval
	}
}

// watchDaemons looks out for a daemon that is held up. holsrd tells of that itself.
func (l *Emulation) watchDaemons(ctx context.Context) {
	var others []int
	for node := range l.routers {
		if kind := l.kindOf(node); kind != topologies.Holsrd && kind != topologies.Static {
			others = append(others, node)
		}
	}
	// Reading /proc costs some tens of microseconds for each thread.
	pause := max(l.timekeeper.longestHold/8, time.Duration(len(others))*time.Millisecond)
	watches := make([]holdWatch, len(l.routers))
	for len(others) > 0 && l.clock.Wait(ctx, l.Now()+pause) {
		for _, node := range others {
			life := l.routers[node].running()
			if life == nil {
				watches[node] = holdWatch{}
				continue
			}
			// The agent of a container that is paused answers late.
			asked := l.Now()
			state := life.State()
			now := l.Now()
			l.timekeeper.daemonHeld(node, now, max(now-asked, watches[node].look(now, state, life.Time)))
		}
	}
}

// beginCounting ends the warm-up's period, and starts the counted one.
func (l *Emulation) beginCounting() { l.timekeeper.nextPeriod(l.readHost(l.Now())) }

func (l *Emulation) readHost(now time.Duration) reading {
	used, living := l.daemonTime()
	return reading{at: now, medium: l.medium.Stats(), daemons: used, living: living}
}

// lookAtHost is called once a second.
func (l *Emulation) lookAtHost() {
	// Route changes in all namespaces take one lock, and a daemon
	// that queues for it is not counted as waiting for a processor.
	const atOnce = 8
	lives := l.lives()
	for i := 0; i < atOnce && len(lives) >= crowd; i++ {
		l.timekeeper.looked(lives[rand.IntN(len(lives))].State() == process.Blocked)
	}
	// On netem the kernel delivers frames, and its counts are dear to read.
	if l.kind == impairments.Air {
		l.timekeeper.secondPassed(l.medium.Stats())
	}
}
