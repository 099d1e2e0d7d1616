package measure

import (
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/result"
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

// AddEvent is for a change to one link that the plan does not list. Call it
// before the change is recorded, and what it returns where Event would be called.
// In the result the event follows those of the plan.
func (r *Recorder) AddEvent(now time.Duration, text string, changes []impairments.Link) (done func(now time.Duration)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	event := topologies.Event{At: now, Index: len(r.events.results), Node: -1}
	if event.Index >= len(r.plan.Events)+mostAddedEvents {
		return func(time.Duration) {}
	}
	for _, link := range changes {
		event.Ports, event.Cuts = []impairments.Port{link.From, link.To}, event.Cuts || !link.Up
	}
	r.events.results = append(r.events.results, result.Event{AtS: *seconds(now), Event: text})
	r.events.fallDue(event, &r.history)
	return func(now time.Duration) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.recordEvent(now, event.Index)
	}
}
