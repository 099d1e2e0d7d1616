package measure

import (
	"time"

	"github.com/meshbed/meshbed/topologies"
)

// mostAddedEvents bounds what a lab that runs for weeks remembers.
const mostAddedEvents = 10_000

// Outlast says that the run goes on past the plan's duration. Counters do too.
// The observer, which has room for that duration only, is told nothing more.
func (r *Recorder) Outlast() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.counting.Lock()
	defer r.counting.Unlock()
	r.outlasted, r.observer = true, nil
}

// counted returns the length of the counted period at a time.
func (r *Recorder) counted(now time.Duration) time.Duration {
	if !r.outlasted {
		now = min(now, r.plan.Duration)
	}
	return max(now-r.plan.Warmup, 0)
}

// AddEvent is Event for a change of links that the plan does not list. In the result it follows those that the plan does.
func (r *Recorder) AddEvent(now time.Duration, text string) {
	r.mu.Lock()
	index := len(r.history.events)
	room := index < len(r.plan.Events)+mostAddedEvents
	if room {
		r.history.events = append(r.history.events, Event{AtS: *seconds(now), Event: text})
	}
	r.mu.Unlock()
	if room {
		r.Event(now, topologies.Event{At: now, Index: index})
	}
}
